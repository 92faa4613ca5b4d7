"""t-tests of partial correlations, each given a gene's other neighbours, for many genes at once."""

import numpy as np

from ..spectrum import Spectrum
from .inner_products import InnerProducts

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
        spread, rotation = np.linalg.eigh(unit.T @ unit)
        self._sums = InnerProducts(unit @ (rotation * np.sqrt(np.maximum(spread, 0))))

    def t_values(
        self, members: np.ndarray, partners: np.ndarray, linked: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the size of t and its degrees of freedom, for each gene and its ``partners``.

        A row of ``members`` has padding, a gene's neighbours, and the gene. ``linked`` marks the
        partners that are among those neighbours.
        """
        width = members.shape[1] - 1
        gram = self._correlations.between(members, members)
        real = members[:, :-1] >= 0
        gram.reshape(len(gram), -1)[:, : -1 : width + 2] = 1 + _RIDGE
        inverse = np.linalg.inv(gram[:, :-1, :-1])
        # The residual, as a combination of the members.
        weights = np.ones(members.shape)
        weights[:, :-1] = -(inverse @ gram[:, :-1, -1:])[:, :, 0]
        left = np.maximum(np.einsum("bw,bw->b", weights, gram[:, -1]), _RIDGE)[:, None]

        products = self._correlations.between(members, partners)
        explained = np.einsum("bwc,bwc->bc", inverse @ products[:, :-1], products[:, :-1])
        gain = (weights[:, None] @ products)[:, 0] ** 2 / np.maximum(1 - explained, _RIDGE)
        ratio = gain / np.maximum(left - gain, _RIDGE)
        rows, columns = linked.nonzero()
        places = (members[rows] == partners[rows, columns, None]).argmax(axis=1)
        ratio[rows, columns] = (
            weights[rows, places] ** 2 / inverse[rows, places, places] / left[rows, 0]
        )

        sizes = real.sum(axis=1, keepdims=True)
        freedom = linked + (self._n_samples - 2.0 - sizes)
        ratio *= (freedom >= 1) / self._inflation(members, inverse, weights, left, sizes)
        freedom = np.maximum(freedom, 1)
        return np.sqrt(freedom * ratio), freedom

    def _inflation(
        self,
        members: np.ndarray,
        inverse: np.ndarray,
        weights: np.ndarray,
        left: np.ndarray,
        sizes: np.ndarray,
    ) -> np.ndarray:
        """Compare each gene's squared partial correlations with those of pure noise."""
        sums = self._sums.between(members, members)
        signal = (weights[:, None] @ sums @ weights[:, :, None])[:, 0] - left**2
        room = self._n_genes - np.einsum("bvw,bvw->b", inverse, sums[:, :-1, :-1])[:, None] - left
        excess = (self._n_samples - 1 - sizes) * signal / (np.maximum(room, 1) * left)
        return np.minimum(
            np.maximum(excess, 1) ** _INFLATION_POWER, 1 + (_FEW_SAMPLES / self._n_samples) ** 3
        )
