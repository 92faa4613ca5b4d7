"""t-tests of partial correlations, each given a gene's other neighbours, for many genes at once."""

import numpy as np

from ..spectrum import Spectrum
from .inner_products import InnerProducts
from .whitening import diagonals, whiteners

#: With few samples most of a gene's neighbours go unfound, and unlinked pairs look
#: dependent through them. Each t² is therefore divided by this power of the gene's
#: mean t² over all genes, but by no more than 1 + (_FEW_SAMPLES / n)³.
_INFLATION_POWER = 0.7
_FEW_SAMPLES = 40

#: Keeps regressions on identical genes defined.
_RIDGE = 1e-10


class PairTests:
    def __init__(self, spectrum: Spectrum) -> None:
        unit = spectrum.unit_profiles
        self._n_samples, self._n_genes = spectrum.n_samples, spectrum.n_genes
        self._correlations = InnerProducts(unit)
        # Entries of the squared correlation matrix: sums over all genes.
        spread = unit.T @ unit * (1 + _RIDGE * np.eye(spectrum.rank))
        self._sums = InnerProducts(unit @ np.linalg.cholesky(spread))

    def t_values(
        self, genes: np.ndarray, partners: np.ndarray, linked: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the size of t and its degrees of freedom, for each gene and its ``partners``.

        ``linked`` marks the partners that are its neighbours.
        """
        sizes, (rows, columns) = linked.sum(axis=1), linked.nonzero()
        places = np.arange(len(rows)) - rows.searchsorted(rows)
        members = np.full((len(genes), sizes.max() + 1), -1)
        members[rows, places], members[:, -1] = partners[rows, columns], genes
        gram = self._correlations.between(members, members)
        diagonals(gram)[:] = 1 + _RIDGE
        whitener = whiteners(gram, np.zeros(len(gram)))
        # What each neighbour's residual, and last the gene's, explains of a partner.
        shares = whitener @ self._correlations.between(members, partners)
        shares *= shares
        squared = shares[:, -1] / np.maximum(1 - shares[:, :-1].sum(axis=1), _RIDGE)
        ratio = squared / np.maximum(1 - squared, _RIDGE)

        # The diagonal of the neighbours' inverse gives the tests of the neighbours themselves.
        squares = whitener * whitener
        own = squares[:, -1, :-1] / squares[:, :-1, :-1].sum(axis=1)
        ratio[rows, columns] = own[rows, places]

        freedom = linked + (self._n_samples - 2.0 - sizes)[:, None]
        inflation = self._inflation(members, whitener, 1 / squares[:, -1, -1], sizes)
        ratio *= (freedom >= 1) / inflation[:, None]
        freedom = np.maximum(freedom, 1)
        return np.sqrt(freedom * ratio), freedom

    def _inflation(
        self, members: np.ndarray, whitener: np.ndarray, left: np.ndarray, sizes: np.ndarray
    ) -> np.ndarray:
        """Compare each gene's squared partial correlations with those of pure noise."""
        sums = whitener @ self._sums.between(members, members)
        shares = np.einsum("bvw,bvw->bv", sums, whitener)  # as above, of all genes together
        room = np.maximum(self._n_genes - shares[:, :-1].sum(axis=1) - left, 1)
        excess = (self._n_samples - 1 - sizes) * (shares[:, -1] - left) / room
        most = 1 + (_FEW_SAMPLES / self._n_samples) ** 3
        return np.minimum(np.maximum(excess, 1) ** _INFLATION_POWER, most)
