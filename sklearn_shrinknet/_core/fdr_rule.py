"""The "fdr" rule: a selection that keeps the share of false edges near a given level.

This is not in the paper. Pairs are tested along the ranking by t-tests of their partial
correlation, each given a gene's other neighbours, against a Benjamini–Hochberg threshold. The
calibration is measured, not proved: see docs/samples-and-rules.md.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtr

from .blocks import Advance, Threads, padded_batches, silent
from .fast.gram_matrices import InnerProducts, diagonals, inverse_factors
from .pairs import Edge, count_pairs, group_ends, top_pairs
from .spectrum import Spectrum
from .triangle import Scores

_PAIRS_PER_GENE = 20
_PASSES = 4

#: A segment of a pass is cut to hold about this many changes for each gene.
CHANGES_PER_GENE = 0.75

#: With few samples most of a gene's neighbours are not found, and unlinked pairs look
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


def select_by_fdr(
    spectrum: Spectrum,
    scores: Scores,
    level: float,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> list[Edge]:
    """Return the edges in rank order, each with its p-value."""
    n_pairs = count_pairs(spectrum.n_genes)
    tests = PairTests(spectrum)
    depth = _PAIRS_PER_GENE * spectrum.n_genes
    step = level / n_pairs
    while True:
        with Threads(n_jobs) as threads:
            graph = _Graph(tests, *top_pairs(scores, depth), spectrum.n_genes, threads)
            for _ in range(_PASSES):
                if not graph.run_pass(step, adding=True):
                    break
                graph.run_pass(step, adding=False)
                advance(1)
            while graph.run_pass(step, adding=False):
                pass
            # A graph that fills much of its part of the ranking may reach past it.
            if depth >= n_pairs or 2 * graph.n_edges <= depth:
                return graph.edges()
        depth *= 2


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


class Hypotheses(NamedTuple):
    """For some genes: test each partner, given a prefix of the gene's neighbours."""

    genes: np.ndarray
    neighbours: Lists
    partners: Lists
    sizes: np.ndarray  # for each partner: the length of that prefix
    linked: bool  # whether every partner is among those, and so is left out of them


class PairTests:
    """t-tests of partial correlations, for many genes at once."""

    def __init__(self, spectrum: Spectrum) -> None:
        unit = spectrum.unit_profiles
        self._n_samples = spectrum.n_samples
        self._n_genes = spectrum.n_genes
        self._correlations = InnerProducts(unit)
        # Entries of the squared correlation matrix: sums over all genes.
        spread = unit.T @ unit * (1 + _JITTER * np.eye(spectrum.rank))
        self._sums = InnerProducts(unit @ np.linalg.cholesky(spread), tabulate=False)
        self._most_inflation = 1 + (_FEW_SAMPLES / spectrum.n_samples) ** 3

    def p_values(self, hypotheses: Hypotheses, threads: Threads) -> np.ndarray:
        ratios, freedom = self._statistics(hypotheses, True, threads)
        return 2 * stdtr(freedom, -np.sqrt(freedom * ratios))

    def bounds(self, hypotheses: Hypotheses, threads: Threads) -> np.ndarray:
        """Return lower and upper bounds on the p-values, which cost half as much as those.

        They span all inflations. With f degrees of freedom, the normal deviate with the same
        p-value as t has a square between f − ½ and f times log(1 + t²/f).
        """
        ratios, freedom = self._statistics(hypotheses, False, threads)
        squares = (
            freedom * np.log1p(ratios),
            (freedom - 0.5) * np.log1p(ratios / self._most_inflation),
        )
        return 2 * ndtr(-np.sqrt(squares))

    def _statistics(
        self, hypotheses: Hypotheses, deflate: bool, threads: Threads
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return t² over its degrees of freedom, and those."""
        genes, neighbours, partners, sizes, linked = hypotheses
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

        Each neighbour is made orthogonal to those before it, so that sums over a prefix give the
        regression on that prefix.
        """
        gram = self._correlations.between(members, members)
        diagonals(gram)[:] = 1 + _RIDGE
        inverse = inverse_factors(gram, np.zeros(len(gram)))[:, :-1]
        used = np.arange(inverse.shape[1])[:, None] < sizes[:, None]
        signal = (inverse @ gram[:, :, -1:]) * used
        left = np.maximum(1 - np.einsum("bkc,bkc->bc", signal, signal), _RIDGE)

        if linked:
            products = (members[:, :, None] == partners[:, None]).astype(float)
        else:
            products = self._correlations.between(members, partners)
        overlap = inverse @ products
        overlap *= used
        covariance, length = (
            np.einsum("bkc,bkc->bc", overlap, other) for other in (signal, overlap)
        )
        if linked:  # these are its coefficient, and its entry on the diagonal of the inverse
            ratios = covariance**2 / np.maximum(length, _RIDGE) / left
        else:
            gain = (products[:, -1] - covariance) ** 2 / np.maximum(1 - length, _RIDGE)
            ratios = gain / np.maximum(left - gain, _RIDGE)
        if not deflate:
            return ratios

        # Compare the gene's squared partial correlations with all genes with those of pure noise.
        sums = self._sums.between(members, members)
        residual = inverse.swapaxes(1, 2) @ signal
        residual[:, -1] = -1
        squares = np.einsum("bkc,bkc->bc", sums @ residual, residual) - left**2
        explained = np.einsum("bkj,bkj->bk", inverse @ sums, inverse)
        unexplained = self._n_genes - (explained[:, None] @ used)[:, 0] - left
        excess = (self._n_samples - 1 - sizes) * squares / (np.maximum(unexplained, 1) * left)
        return ratios / np.minimum(np.maximum(excess, 1) ** _INFLATION_POWER, self._most_inflation)


class _Graph:
    """A graph among some pairs, and each pair's test at both of its ends.

    A *pass* goes along the ranking, and adds or removes edges. A segment of it is decided all at
    once, by fixed-point iteration: its pairs are tested under a guess of which of them change, and
    the results are the next guess. The first wrong guess is always corrected, so this ends with the
    changes of a pass that takes one pair at a time.
    """

    def __init__(
        self,
        tests: PairTests,
        first: np.ndarray,
        second: np.ndarray,
        n_genes: int,
        threads: Threads,
    ) -> None:
        self._tests = tests
        self._threads = threads
        self._pairs = np.column_stack([first, second])
        self._grouped = group_ends(first, second, n_genes)
        self._genes = self._pairs.ravel()  # of each end
        self._linked, self._changing = np.zeros((2, len(first)), dtype=bool)
        self._bounds = np.ones((2, len(self._genes)))  # on each end's p-value, lower and upper
        self._fresh = np.zeros(len(self._genes), dtype=bool)
        self._rate = 1.0  # of changes among the pairs of the last segment
        self.n_edges = 0

    def run_pass(self, step: float, *, adding: bool) -> bool:
        """Add edges down the ranking, or drop them on the way up; tell whether there were any."""
        before = self.n_edges
        n_genes = len(self._grouped.bounds) - 1
        ahead = np.flatnonzero(self._linked != adding)[:: 1 if adding else -1]
        while len(ahead):
            segment, ahead = np.split(ahead, [1 + int(CHANGES_PER_GENE * n_genes / self._rate)])
            changed = self._decide(segment, step, adding)
            self._linked[changed] = adding
            self._changing[changed] = False
            self._fresh[self._ends_of(np.unique(self._pairs[changed]))] = False
            self.n_edges += len(changed) if adding else -len(changed)
            self._rate = (len(changed) + 1) / (len(segment) + 1)
        return self.n_edges != before

    def edges(self) -> list[Edge]:
        ends = np.flatnonzero(self._linked.repeat(2))
        self._test(ends, adding=False, exact=True)
        p_values = np.sqrt(self._bounds[0, ends]).reshape(-1, 2).prod(axis=1)
        return list(map(Edge, *self._pairs[self._linked].T.tolist(), p_values.tolist()))

    def _decide(self, segment: np.ndarray, step: float, adding: bool) -> np.ndarray:
        """Return the pairs of a segment that change."""
        ends = (2 * segment[:, None] + np.arange(2)).ravel()
        genes = self._genes[ends]
        turns = np.arange(len(ends)) // 2
        guess = np.zeros(len(segment), dtype=bool)
        while True:
            self._test(ends[~self._fresh[ends]], adding, exact=False)
            earlier = guess.cumsum() - guess
            thresholds = step * (self.n_edges + earlier + 1 if adding else self.n_edges - earlier)
            results = self._passing(ends, thresholds, adding) == adding
            wrong = np.flatnonzero((results != guess).repeat(2))
            if not len(wrong):
                return segment[guess]
            self._changing[segment] = guess = results
            first_wrong = np.full(len(self._grouped.bounds), len(segment))
            np.minimum.at(first_wrong, genes[wrong], turns[wrong])
            self._fresh[ends] = turns <= first_wrong[genes]

    def _passing(self, ends: np.ndarray, thresholds: np.ndarray, adding: bool) -> np.ndarray:
        """Tell whether the geometric mean of each pair's two p-values is within its threshold."""

        def below() -> np.ndarray:
            return (
                self._bounds[:, ends[::2]] * self._bounds[:, ends[1::2]] <= thresholds * thresholds
            )

        perhaps, surely = below()
        self._test(ends[(perhaps != surely).repeat(2)], adding, exact=True)
        return below()[0]

    def _test(self, ends: np.ndarray, adding: bool, exact: bool) -> None:
        """Test ends, each given the neighbours that its gene has when the pass gets there.

        With those that change listed last, in rank order, these are a prefix of the gene's list.
        """
        if not len(ends):
            return
        ends = ends[np.argsort(self._genes[ends] * len(self._genes) + ends)]
        genes, owners = np.unique(self._genes[ends], return_inverse=True)
        members = self._ends_of(genes)
        members = members[(self._linked | self._changing)[members >> 1]]

        def keys(ends: np.ndarray, changing: np.ndarray | bool) -> np.ndarray:
            return (2 * self._genes[ends] + changing) * len(self._genes) + ends

        listed = keys(members, self._changing[members >> 1])
        order = np.argsort(listed)
        members = members[order]
        listed = listed[order]
        bounds = np.append(self._genes[members].searchsorted(genes), len(members))
        stops = listed.searchsorted(keys(ends, True), "left" if adding else "right")
        hypotheses = Hypotheses(
            genes,
            Lists(self._genes[members ^ 1], bounds),
            Lists(self._genes[ends ^ 1], owners.searchsorted(np.arange(len(genes) + 1))),
            stops - bounds[owners],
            linked=not adding,
        )
        compute = self._tests.p_values if exact else self._tests.bounds
        self._bounds[:, ends] = compute(hypotheses, self._threads)
        self._fresh[ends] = True

    def _ends_of(self, genes: np.ndarray) -> np.ndarray:
        starts = self._grouped.bounds[genes]
        counts = self._grouped.bounds[genes + 1] - starts
        places = np.arange(counts.sum()) + (starts - counts.cumsum() + counts).repeat(counts)
        return self._grouped.ends[places]
