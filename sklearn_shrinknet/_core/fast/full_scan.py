"""Screen all genes for some models, and cache enough to do so again with less work.

Step: the screen of `screening`, for a gene that has gone past its sorted partners.
Identity: the share of a candidate that a model explains is a sum with one term for each covariate.
If it is cached, the augmented model needs three products with each gene instead of k + 2.
Gain: without the cache, a fit takes 1.5 times as long at a mean degree of 54, and 1.3 times at 26.
"""

from collections.abc import Iterator

import numpy as np

from .screening import ROUNDING, Allowances, Screen, ScreenedModels, squared_lengths
from .small_models import SmallModels

#: This many products stay in the CPU's cache while they are screened. With fewer at a time, the
#: threads would mostly wait for each other.
_CACHED = 400_000
#: A row of the table costs about as much to read as this many columns of the profiles to multiply.
_COLUMNS_PER_ROW = 10
#: The rounding errors of longer sums would loosen the screen.
_HIGHEST_RANK = 600
#: A share is cached as a multiple of one over this number, rounded up.
_STEPS = 2**16 - 1
_NO_MODEL = -2


class FullScan:
    """The screen of all genes, with a cache of ``n_slots`` models for each gene."""

    def __init__(self, screen: Screen, fitter: SmallModels, n_slots: int) -> None:
        p, rank = fitter.profiles.shape
        self._screen = screen
        self._shares = ExplainedShares(p, n_slots)
        self._uses_profiles = n_slots > 0 and rank <= _HIGHEST_RANK
        if self._uses_profiles:
            self._profiles = fitter.profiles.astype(np.float32)
            self._units = (fitter.profiles.T * fitter.squares**-0.5).astype(np.float32, order="C")
        self.error = (rank + 2) * ROUNDING * self._uses_profiles  # in a product of those

    def are_cached(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Mark the models that are cached, either as they are or without their last covariate."""
        return self._shares.has(genes, sizes) | self._shares.has(genes, sizes - 1)

    def invalidate(self, genes: list[int], degrees: np.ndarray) -> None:
        """Note that these genes have lost edges, and are left with these ``degrees``."""
        self._shares.invalidate(genes, degrees)

    def survivors(self, pieces: list[ScreenedModels]) -> tuple[np.ndarray, np.ndarray]:
        """List the models, counted through all pieces, and the genes that might pass in them."""
        columns = [(one.members[:, -1], one.sizes, *one.allowances) for one in pieces]
        genes, sizes, *slack = (np.concatenate(part) for part in zip(*columns, strict=True))
        allowances = Allowances(*slack)
        weights, cutoffs = self._screen.tangents(allowances)
        are_cached = bool(self.are_cached(genes, sizes).all())
        earlier = sizes - ~self._shares.has(genes, sizes)  # the sizes of the cached models

        found = []
        start = 0
        project = self._new_projections if are_cached else self._all_projections
        for projections in project(pieces):
            some = slice(start, start + len(projections))
            explained, covariances = squared_lengths(projections, allowances.discount[some])
            if are_cached:
                explained += self._shares.read(genes[some], earlier[some])
            self._shares.write(genes[some], sizes[some], explained)
            totals = weights[some] * explained
            totals += covariances
            places = np.flatnonzero(totals >= cutoffs[some])
            offset = start * totals.shape[1]
            found.append((places + offset, explained.take(places), covariances.take(places)))
            start = some.stop

        places, explained, covariances = (
            np.concatenate(part)[:, None] for part in zip(*found, strict=True)
        )
        owners, partners = np.divmod(places, len(self._screen.table))
        allowances = allowances.take(owners[:, 0])
        passing = self._screen.test(genes[owners], partners, allowances, explained, covariances)
        return owners[passing], partners[passing]

    def _all_projections(self, pieces: list[ScreenedModels]) -> Iterator[np.ndarray]:
        for models in pieces:
            yield from self._from_table(models.members, models.matrices)

    def _new_projections(self, pieces: list[ScreenedModels]) -> Iterator[np.ndarray]:
        """Yield the projections on the newest covariate's row, and on the response's two rows."""
        parts = []
        for members, sizes, matrices, _ in pieces:
            newest = matrices[np.arange(len(sizes)), sizes - 1]
            newest *= ~self._shares.has(members[:, -1], sizes)[:, None]
            parts.append((members, np.concatenate([newest[:, None], matrices[:, -2:]], axis=1)))
        widest = max(members.shape[1] for members, _ in parts)
        if not self._uses_profiles or len(self._units) > _COLUMNS_PER_ROW * widest:
            for members, rows in parts:
                yield from self._from_table(members, rows)
            return
        directions = np.concatenate([rows @ self._profiles[members] for members, rows in parts])
        projections = directions.reshape(-1, len(self._units)) @ self._units
        projections = projections.reshape(len(directions), 3, -1)
        step = max(1, _CACHED // projections[0].size)
        for start in range(0, len(projections), step):
            yield projections[start : start + step]

    def _from_table(self, members: np.ndarray, matrices: np.ndarray) -> Iterator[np.ndarray]:
        table = self._screen.table
        step = max(1, _CACHED // (len(table) * max(4, members.shape[1])))
        for start in range(0, len(members), step):
            some = slice(start, start + step)
            yield matrices[some] @ table.take(members[some], axis=0, mode="wrap")


class ExplainedShares:
    """The share of every gene's sum of squares that a gene's latest models explain, 1 − h.

    Each gene has ``n_slots`` rows, which its models take in turn. With a second slot, a gene that
    loses an edge as a rule still has its previous model.
    """

    def __init__(self, n_genes: int, n_slots: int) -> None:
        self._n_slots = n_slots
        self._steps = np.empty((n_slots, n_genes, n_genes), np.uint16)
        self._sizes = np.full((n_slots, n_genes), _NO_MODEL)  # of the models in the slots

    def has(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        if not self._n_slots:
            return np.zeros(len(genes), dtype=bool)
        return self._sizes[sizes % self._n_slots, genes] == sizes

    def read(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        return self._steps[sizes % self._n_slots, genes] * np.float32(1 / _STEPS)

    def write(self, genes: np.ndarray, sizes: np.ndarray, shares: np.ndarray) -> None:
        if not self._n_slots:
            return
        steps = shares * _STEPS
        steps += 1
        slots = sizes % self._n_slots
        self._steps[slots, genes] = steps.clip(0, _STEPS, out=steps)  # quicker than np.minimum
        self._sizes[slots, genes] = sizes

    def invalidate(self, genes: list[int], degrees: np.ndarray) -> None:
        """Drop the models that are larger than the genes' ``degrees``."""
        sizes = self._sizes[:, genes]
        self._sizes[:, genes] = np.where(sizes > degrees, _NO_MODEL, sizes)
