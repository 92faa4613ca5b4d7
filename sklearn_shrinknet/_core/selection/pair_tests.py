"""t-tests of partial correlations, each given a gene's other neighbours, for many genes at once."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtr

from ..blocks import Threads, padded_batches
from ..spectrum import Spectrum
from .inner_products import InnerProducts
from .whitening import diagonals, whiteners

#: With few samples most of a gene's neighbours go unfound, and unlinked pairs look
#: dependent through them. Each t² is therefore divided by this power of the gene's
#: mean t² over all genes, but by no more than 1 + (_FEW_SAMPLES / n)³.
_INFLATION_POWER = 0.7
_FEW_SAMPLES = 40

#: Keeps regressions on identical genes defined. With less, rounding would decide them.
_RIDGE = 1e-12
#: Added to a diagonal, relatively, so that rounding leaves the matrix definite.
_JITTER = 1e-10

#: Array entries that cost about as much as the calls for one more batch, and the most in one.
_MOST_PADDING = 15_000
_LARGEST_BATCH = 100_000


class Lists(NamedTuple):
    """List i holds ``genes[bounds[i]:bounds[i + 1]]``."""

    genes: np.ndarray
    bounds: np.ndarray

    def places(self, lists: np.ndarray) -> np.ndarray:
        """Return a row of places for each of some lists, padded with −1."""
        starts = self.bounds[lists, None]
        stops = self.bounds[lists + 1, None]
        places = starts + np.arange((stops - starts).max())
        return np.where(places < stops, places, -1)


class Questions(NamedTuple):
    """For some genes: test each partner, given the first so many of the gene's neighbours."""

    genes: np.ndarray
    neighbours: Lists
    partners: Lists
    sizes: np.ndarray  # for each partner: how many
    linked: bool  # whether every partner is among those, and so is left out of them


class PairTests:
    def __init__(self, spectrum: Spectrum) -> None:
        unit = spectrum.unit_profiles
        self._n_samples = spectrum.n_samples
        self._n_genes = spectrum.n_genes
        self._correlations = InnerProducts(unit)
        # Entries of the squared correlation matrix: sums over all genes.
        spread = unit.T @ unit * (1 + _JITTER * np.eye(spectrum.rank))
        self._sums = InnerProducts(unit @ np.linalg.cholesky(spread), tabulate=False)
        self._most_inflation = 1 + (_FEW_SAMPLES / spectrum.n_samples) ** 3

    def p_values(self, questions: Questions, threads: Threads) -> np.ndarray:
        ratios, freedom = self._answer(questions, True, threads)
        return 2 * stdtr(freedom, -np.sqrt(freedom * ratios))

    def bounds(self, questions: Questions, threads: Threads) -> np.ndarray:
        """Return lower and upper bounds on the p-values, which cost half as much as those.

        They span all inflations. With f degrees of freedom, the normal deviate that has the same
        tail as t has a square between f − ½ and f times log(1 + t²/f).
        """
        ratios, freedom = self._answer(questions, False, threads)
        squares = (
            freedom * np.log1p(ratios),
            (freedom - 0.5) * np.log1p(ratios / self._most_inflation),
        )
        return 2 * ndtr(-np.sqrt(squares))

    def _answer(
        self, questions: Questions, deflate: bool, threads: Threads
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return t² over its degrees of freedom, and those."""
        genes, neighbours, partners, sizes, linked = questions
        widths = np.diff(neighbours.bounds) + 3
        costs = widths * (widths + np.diff(partners.bounds))
        order = np.argsort(-costs)
        ratios = np.empty(len(sizes) + 1)
        given = np.append(neighbours.genes, -1)
        tested = np.append(partners.genes, -1)

        def test(batch: slice) -> None:
            lists = order[batch]
            members = np.hstack([given[neighbours.places(lists)], genes[lists, None]])
            places = partners.places(lists)
            ratios[places] = self._ratios(members, tested[places], sizes[places], linked, deflate)

        threads.run(test, padded_batches(costs[order], _MOST_PADDING, _LARGEST_BATCH))
        freedom = self._n_samples - 2.0 + linked - sizes
        return ratios[:-1] * (freedom >= 1), np.maximum(freedom, 1)

    def _ratios(
        self,
        members: np.ndarray,
        partners: np.ndarray,
        sizes: np.ndarray,
        linked: bool,
        deflate: bool,
    ) -> np.ndarray:
        """Test one batch. A row of ``members`` has neighbours, padding, and last the response.

        Each neighbour is made orthogonal to those before it, so that sums over the first so many
        give the regression on them.
        """
        gram = self._correlations.between(members, members)
        diagonals(gram)[:] = 1 + _RIDGE
        whitener = whiteners(gram, np.zeros(len(gram)))[:, :-1]
        used = np.arange(whitener.shape[1])[:, None] < sizes[:, None]
        signal = (whitener @ gram[:, :, -1:]) * used
        left = np.maximum(1 - np.einsum("bkc,bkc->bc", signal, signal), _RIDGE)

        if linked:
            products = (members[:, :, None] == partners[:, None]).astype(float)
        else:
            products = self._correlations.between(members, partners)
        overlap = whitener @ products
        overlap *= used
        link, length = (np.einsum("bkc,bkc->bc", overlap, other) for other in (signal, overlap))
        if linked:  # these are its coefficient, and its entry on the diagonal of the inverse
            ratios = link**2 / np.maximum(length, _RIDGE) / left
        else:
            gain = (products[:, -1] - link) ** 2 / np.maximum(1 - length, _RIDGE)
            ratios = gain / np.maximum(left - gain, _RIDGE)
        if not deflate:
            return ratios

        # Compare the gene's squared partial correlations with all genes with those of pure noise.
        sums = self._sums.between(members, members)
        residual = whitener.swapaxes(1, 2) @ signal
        residual[:, -1] = -1
        squares = np.einsum("bkc,bkc->bc", sums @ residual, residual) - left**2
        explained = np.einsum("bkj,bkj->bk", whitener @ sums, whitener)
        room = self._n_genes - (explained[:, None] @ used)[:, 0] - left
        excess = (self._n_samples - 1 - sizes) * squares / (np.maximum(room, 1) * left)
        return ratios / np.minimum(np.maximum(excess, 1) ** _INFLATION_POWER, self._most_inflation)
