"""Fit the models of one round, in batches of similar size: by growing them, or else afresh."""

from typing import NamedTuple

import numpy as np

from ..blocks import Threads, padded_batches
from .growing_models import GrowingModels, Growth
from .room import room
from .small_models import Curves, SmallModels

#: With fewer samples the models stay too small for growing to pay.
FEWEST_SAMPLES = 30
#: Array entries that cost about as much as the calls for one more batch, and the most in one.
#: Growing takes more calls than a new fit, and less time for an entry.
_MOST_PADDING = 20_000
_MOST_PADDING_TO_GROW = 80_000
_LARGEST_BATCH = 300_000


class Wanted(NamedTuple):
    """Models of different genes: the present ones, or those with one more neighbour."""

    genes: np.ndarray
    degrees: np.ndarray  # of the present ones
    sizes: np.ndarray
    neighbours: np.ndarray  # padded with −1

    def members(self, places: np.ndarray) -> np.ndarray:
        """Lay out some models as in `Models`."""
        neighbours = self.neighbours[places, : self.sizes[places].max()]
        return np.concatenate([neighbours, self.genes[places, None]], axis=1)

    def batches(self, chosen: np.ndarray, most_padding: int) -> list[np.ndarray]:
        """Group the places of the ``chosen`` models by size."""
        places = chosen.nonzero()[0]
        places = places[np.argsort(-self.sizes[places], kind="stable")]
        costs = (self.sizes[places] + 10) ** 2
        return [places[batch] for batch in padded_batches(costs, most_padding, _LARGEST_BATCH)]


class Batch(NamedTuple):
    places: np.ndarray  # among the wanted
    members: np.ndarray
    matrices: np.ndarray
    has_grown: bool


class Fitted(NamedTuple):
    wanted: Wanted
    curves: Curves
    batches: list[Batch]
    has_grown: np.ndarray  # a model that failed to is in a second batch, which counts

    def rows(self, batch: Batch, chosen: np.ndarray) -> np.ndarray:
        """Return where a batch has the ``chosen`` models."""
        counts = self.has_grown[batch.places] == batch.has_grown
        return (chosen[batch.places] & counts).nonzero()[0]


class BatchFitter:
    """A round calls `fit`, and then tells `keep` which of the models stand."""

    def __init__(self, fitter: SmallModels, threads: Threads) -> None:
        n_bytes = room(*fitter.profiles.shape).whitener_bytes
        pays = n_bytes > 0 and fitter.n_samples >= FEWEST_SAMPLES
        self._fitter = fitter
        self._threads = threads
        self._growing = GrowingModels(fitter, n_bytes) if pays else None
        self._weighed = np.arange(0)  # the places of the models that tried to grow

    def fit(self, wanted: Wanted) -> Fitted:
        table = np.empty((len(Curves._fields), len(wanted.genes)))
        has_grown = np.zeros(len(wanted.genes), dtype=bool)
        batches = []
        if self._growing:
            batches = self._grow(self._growing, wanted, table, has_grown)

        def afresh(places: np.ndarray) -> Batch:
            models = self._fitter.fit(wanted.members(places))
            table[:, places] = models.curves
            return Batch(places, models.members, models.matrices, has_grown=False)

        batches += self._threads.run(afresh, wanted.batches(~has_grown, _MOST_PADDING))
        return Fitted(wanted, Curves(*table), batches, has_grown)

    def keep(self, fitted: Fitted, stands: np.ndarray) -> None:
        if not self._growing:
            return
        genes = fitted.wanted.genes
        self._growing.keep(genes[self._weighed], (stands & fitted.has_grown)[self._weighed])
        afresh = stands & ~fitted.has_grown
        self._growing.replace(genes[afresh], Curves(*(row[afresh] for row in fitted.curves)))

    def forget(self, genes: list[int]) -> None:
        """Note that these genes have lost an edge."""
        if self._growing:
            self._growing.forget(genes)

    def _grow(
        self, growing: GrowingModels, wanted: Wanted, table: np.ndarray, has_grown: np.ndarray
    ) -> list[Batch]:
        """Enter the models that can grow in the ``table`` of curves, and mark them."""
        can_grow, is_stale = growing.admit(wanted.genes, wanted.degrees)
        groups = wanted.batches(can_grow & is_stale, _MOST_PADDING_TO_GROW)
        groups += wanted.batches(can_grow & ~is_stale, _MOST_PADDING_TO_GROW)
        growth = Growth.empty(len(wanted.genes))

        def grow(places: np.ndarray) -> Batch:
            members = wanted.members(places)
            matrices, own = growing.grow(members, wanted.degrees[places])
            for of_all, of_batch in zip(growth, own, strict=True):
                of_all[..., places] = of_batch
            return Batch(places, members, matrices, has_grown=True)

        batches = self._threads.run(grow, groups)
        places = self._weighed = can_grow.nonzero()[0]
        growth = Growth(*(part[..., places] for part in growth))
        weighed = growing.weigh(wanted.genes[places], wanted.sizes[places], growth)
        table[:, places], has_grown[places] = weighed
        return batches
