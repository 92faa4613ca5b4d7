"""Screen all genes for some models, and remember enough to do so again with less work."""

from collections.abc import Iterator

import numpy as np

from .explained_shares import ExplainedShares
from .screening import ROUNDING, Allowances, Probes, Screen, lengths
from .small_models import SmallModels

#: So many products stay in the cache while they are screened. With fewer at a time, the threads
#: would mostly wait for each other.
_CACHED = 400_000
#: A row of the table costs about as much to read as so many columns of the profiles to multiply.
_COLUMNS_PER_ROW = 10
#: The rounding errors of longer sums would loosen the screen.
_HIGHEST_RANK = 600


class Tails:
    """A model whose forerunner was screened needs three products with a gene, not one per row."""

    def __init__(self, screen: Screen, fitter: SmallModels, n_slots: int) -> None:
        p, rank = fitter.profiles.shape
        self._screen = screen
        self._shares = ExplainedShares(p, n_slots)
        self._uses_profiles = n_slots > 0 and rank <= _HIGHEST_RANK
        if self._uses_profiles:
            self._profiles = fitter.profiles.astype(np.float32)
            self._units = (fitter.profiles.T * fitter.squares**-0.5).astype(np.float32, order="C")
        self.error = (rank + 2) * ROUNDING * self._uses_profiles  # in a product of those

    def are_known(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Mark the models that were screened already, if with one neighbour less."""
        return self._shares.has(genes, sizes) | self._shares.has(genes, sizes - 1)

    def forget(self, genes: list[int], degrees: np.ndarray) -> None:
        """Note that these genes have lost edges, and are left with these ``degrees``."""
        self._shares.forget(genes, degrees)

    def survivors(self, pieces: list[Probes]) -> tuple[np.ndarray, np.ndarray]:
        """List the models, counted through all pieces, and the genes that might pass in them."""
        columns = [(one.members[:, -1], one.sizes, *one.allowances) for one in pieces]
        genes, sizes, *granted = (np.concatenate(part) for part in zip(*columns, strict=True))
        allowances = Allowances(*granted)
        weights, bars = self._screen.tangents(allowances)
        are_known = bool(self.are_known(genes, sizes).all())
        earlier = sizes - ~self._shares.has(genes, sizes)  # the sizes of the known models

        found = []
        start = 0
        for images in self._new_images(pieces) if are_known else self._all_images(pieces):
            some = slice(start, start + len(images))
            explained, links = lengths(images, allowances.discount[some])
            if are_known:
                explained += self._shares.read(genes[some], earlier[some])
            self._shares.write(genes[some], sizes[some], explained)
            totals = weights[some] * explained
            totals += links
            places = np.flatnonzero(totals >= bars[some])
            offset = start * totals.shape[1]
            found.append((places + offset, explained.take(places), links.take(places)))
            start = some.stop

        places, explained, links = (
            np.concatenate(part)[:, None] for part in zip(*found, strict=True)
        )
        owners, partners = np.divmod(places, len(self._screen.table))
        allowances = allowances.take(owners[:, 0])
        passing = self._screen.test(genes[owners], partners, allowances, explained, links)
        return owners[passing], partners[passing]

    def _all_images(self, pieces: list[Probes]) -> Iterator[np.ndarray]:
        for probes in pieces:
            yield from self._from_table(probes.members, probes.matrices)

    def _new_images(self, pieces: list[Probes]) -> Iterator[np.ndarray]:
        """Yield the images under the newest neighbour's row, and under the response's two."""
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
        images = directions.reshape(-1, len(self._units)) @ self._units
        images = images.reshape(len(directions), 3, -1)
        step = max(1, _CACHED // images[0].size)
        for start in range(0, len(images), step):
            yield images[start : start + step]

    def _from_table(self, members: np.ndarray, matrices: np.ndarray) -> Iterator[np.ndarray]:
        table = self._screen.table
        step = max(1, _CACHED // (len(table) * max(4, members.shape[1])))
        for start in range(0, len(members), step):
            some = slice(start, start + step)
            yield matrices[some] @ table.take(members[some], axis=0, mode="wrap")
