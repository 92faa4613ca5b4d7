"""Fit the models of one round in batches of similar size, on several threads.

Step: step 2 of the forward selection. Each model goes to `cholesky_updates` if that can fit it
accurately, and to `small_models` otherwise.
Identity: a covariate with an infinite penalty has no effect, so models are padded to one size.
Gain: the interpreter's overhead is paid once for each batch, and not for each model.
"""

from typing import NamedTuple

import numpy as np

from ..blocks import Threads, padded_batches
from .cholesky_updates import CholeskyUpdates, NewRows
from .memory_budget import memory_budget
from .small_models import SmallModels, Summaries

#: With fewer samples the models stay too small for updates to pay.
FEWEST_SAMPLES = 30
#: Array entries that cost about as much as the calls for one more batch, and the most in one.
#: An update takes more calls than a fit from scratch, and less time for each entry.
_MOST_PADDING = 20_000
_MOST_UPDATE_PADDING = 80_000
_LARGEST_BATCH = 300_000


class ModelList(NamedTuple):
    """Models of different genes: their current ones, or those augmented by one covariate."""

    genes: np.ndarray
    degrees: np.ndarray  # the sizes of the current models
    sizes: np.ndarray
    covariates: np.ndarray  # padded with −1

    def members(self, places: np.ndarray) -> np.ndarray:
        """Lay out some models as in `Models`."""
        covariates = self.covariates[places, : self.sizes[places].max()]
        return np.concatenate([covariates, self.genes[places, None]], axis=1)

    def batches(self, chosen: np.ndarray, most_padding: int) -> list[np.ndarray]:
        """Group the places of the ``chosen`` models by size."""
        places = chosen.nonzero()[0]
        places = places[np.argsort(-self.sizes[places], kind="stable")]
        costs = (self.sizes[places] + 10) ** 2
        return [places[batch] for batch in padded_batches(costs, most_padding, _LARGEST_BATCH)]


class Batch(NamedTuple):
    places: np.ndarray  # in the `ModelList`
    members: np.ndarray
    matrices: np.ndarray
    is_updated: bool


class FittedModels(NamedTuple):
    models: ModelList
    summaries: Summaries
    batches: list[Batch]
    is_updated: np.ndarray  # a model whose update was inaccurate is also in a second batch

    def rows(self, batch: Batch, chosen: np.ndarray) -> np.ndarray:
        """Return where a batch has the ``chosen`` models."""
        is_valid = self.is_updated[batch.places] == batch.is_updated
        return (chosen[batch.places] & is_valid).nonzero()[0]


class BatchFitter:
    """A round calls `fit`, and then tells `keep` which models have become current."""

    def __init__(self, fitter: SmallModels, threads: Threads) -> None:
        n_bytes = memory_budget(*fitter.profiles.shape).factor_bytes
        pays = n_bytes > 0 and fitter.n_samples >= FEWEST_SAMPLES
        self._fitter = fitter
        self._threads = threads
        self._updates = CholeskyUpdates(fitter, n_bytes) if pays else None
        self._attempted = np.arange(0)  # the places of the last round's updates

    def fit(self, models: ModelList) -> FittedModels:
        table = np.empty((len(Summaries._fields), len(models.genes)))
        is_updated = np.zeros(len(models.genes), dtype=bool)
        batches = []
        if self._updates:
            batches = self._update(self._updates, models, table, is_updated)

        def from_scratch(places: np.ndarray) -> Batch:
            fit = self._fitter.fit(models.members(places))
            table[:, places] = fit.summaries
            return Batch(places, fit.members, fit.matrices, is_updated=False)

        batches += self._threads.run(from_scratch, models.batches(~is_updated, _MOST_PADDING))
        return FittedModels(models, Summaries(*table), batches, is_updated)

    def keep(self, fitted: FittedModels, is_current: np.ndarray) -> None:
        if not self._updates:
            return
        genes = fitted.models.genes
        is_kept = is_current & fitted.is_updated
        self._updates.keep(genes[self._attempted], is_kept[self._attempted])
        is_new = is_current & ~fitted.is_updated
        summaries = Summaries(*(row[is_new] for row in fitted.summaries))
        self._updates.replace(genes[is_new], summaries)

    def invalidate(self, genes: list[int]) -> None:
        """Note that these genes have lost an edge."""
        if self._updates:
            self._updates.invalidate(genes)

    def _update(
        self, updates: CholeskyUpdates, models: ModelList, table: np.ndarray, is_updated: np.ndarray
    ) -> list[Batch]:
        """Enter the summaries of the updated models in ``table``, and mark the accurate ones."""
        can_update, is_stale = updates.admit(models.genes, models.degrees)
        groups = models.batches(can_update & is_stale, _MOST_UPDATE_PADDING)
        groups += models.batches(can_update & ~is_stale, _MOST_UPDATE_PADDING)
        new_rows = NewRows.empty(len(models.genes))

        def update(places: np.ndarray) -> Batch:
            members = models.members(places)
            matrices, own = updates.add_rows(members, models.degrees[places])
            for of_all, of_batch in zip(new_rows, own, strict=True):
                of_all[..., places] = of_batch
            return Batch(places, members, matrices, is_updated=True)

        batches = self._threads.run(update, groups)
        places = self._attempted = can_update.nonzero()[0]
        new_rows = NewRows(*(part[..., places] for part in new_rows))
        genes = models.genes[places]
        summaries, is_accurate = updates.summarise(genes, models.sizes[places], new_rows)
        table[:, places] = summaries
        is_updated[places] = is_accurate
        return batches
