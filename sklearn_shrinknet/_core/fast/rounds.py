"""Carry out the forward selection in rounds of candidate edges that share no gene.

Step: section 2.4.5, the order in which steps 2 to 4 visit the pairs.
Identity: the Bayes factors of a pair depend only on the earlier edges of its two genes, so pairs
that share no gene can be decided together. Each gene keeps a queue of its next *candidates*, the
partners that the screen does not rule out, and only a gene that gains an edge needs a new queue.
Gain: with one candidate in each round, a fit takes 3.5 times as long for 100 or 200 genes, and 8
times as long for 2,600.

The rounds are speculative. A new queue may hold a pair that is ranked before an edge which the
partner has already; such a candidate is *out of order*. If it is selected, that edge is rolled
back, with all that depended on it. An edge is final once no candidate is ranked before it, and so
the graph is exactly that of taking the pairs one at a time.
"""

from typing import NamedTuple

import numpy as np

from ..blocks import Threads
from ..pairs import Edge, PairValues, comes_before
from ..paper.bayes_factors import log_bayes_factor
from ..spectrum import Spectrum
from ..triangle import Scores
from .batches import BatchFitter, FittedModels, ModelList
from .candidates import NO_GENE, QUEUE_LENGTH, CandidateSearch
from .small_models import SmallModels

#: A round looks at the best-ranked candidates: this many, and those of this share of the genes.
#: With more, too many edges have to be rolled back.
LOOKAHEAD = 25
LOOKAHEAD_SHARE = 0.12
#: Past this many candidates the overhead of a round is negligible, and the share is quartered.
_MANY_CANDIDATES = 500
#: The final edges are collected once in this many rounds.
_ROUNDS_PER_COLLECTION = 10


class Pairs(NamedTuple):
    """Some genes, each with the first partner in its queue."""

    genes: np.ndarray
    partners: np.ndarray

    def take(self, chosen: np.ndarray) -> "Pairs":
        return Pairs(self.genes[chosen], self.partners[chosen])


class Candidates(NamedTuple):
    """The work of one round, in which no gene occurs twice."""

    pairs: Pairs  # to be decided by both of their Bayes factors
    # The partner of such a pair has gone past it, and so has ruled it out in its own model. Only
    # the gene's factor is computed, and if that fails, no edge needs to be rolled back.
    out_of_order: Pairs
    exhausted: Pairs  # genes with an empty queue, and the partners that their search has reached


class RoundModels(NamedTuple):
    """The fitted models of a round."""

    candidates: Candidates
    fitted: FittedModels  # for both genes of the pairs, and then for the genes of the other two
    latest: np.ndarray  # for each of these models, the last partner that it deals with
    current: np.ndarray  # (2, n_pairs): the lower bounds of the pairs' current models, m₀
    augmented: np.ndarray  # and those of their augmented models, m₁


class Rounds:
    """The state of the selection. A round calls `next_candidates`, `fit_models` and `update`."""

    def __init__(
        self, spectrum: Spectrum, scores: Scores, log_gamma: PairValues, threads: Threads
    ) -> None:
        p = len(scores)
        fitter = SmallModels(spectrum)
        self._scores = scores
        self._log_gamma = log_gamma
        self._graph = TentativeGraph(scores)
        self._search = CandidateSearch(fitter, scores, log_gamma, threads)
        self._fitter = BatchFitter(fitter, threads)
        share = LOOKAHEAD_SHARE * p
        self._lookahead = LOOKAHEAD + int(min(share, _MANY_CANDIDATES + share / 4))
        self._n_rounds = 0
        self._best_score = np.inf  # of any candidate, at the start of the last round
        # Each gene's last rejected candidate, and its last one that passed out of order. Until
        # there is one, the entry is the gene itself.
        self._rejected = np.arange(p)
        self._passed = np.arange(p)

    def next_candidates(self) -> Candidates | None:
        """Return the work of the next round, or None if every pair has been dealt with."""
        self._n_rounds += 1
        if self._n_rounds == 1:  # every gene fits its empty model, and fills its queue
            genes = np.arange(len(self._scores))
            none = Pairs(genes[:0], genes[:0])
            return Candidates(none, none, Pairs(genes, np.full(len(genes), NO_GENE)))
        while True:
            genes, partners, has_candidate = self._graph.first_in_queues(self._lookahead)
            if not len(genes):
                self._best_score = -np.inf
                return None
            self._best_score = self._scores.item(genes[0], partners[0])
            pairs = Pairs(genes, partners)
            involved = np.where(has_candidate, partners, genes)
            is_free = _share_no_earlier_gene(genes, involved, len(self._scores))
            is_ready = is_free & has_candidate
            is_out_of_order = is_ready & self._graph.have_later_edges(partners, genes)
            must_roll_back = is_out_of_order & self._are_likely_edges(pairs)
            if not must_roll_back.any():
                return Candidates(
                    pairs.take(is_ready & ~is_out_of_order),
                    pairs.take(is_out_of_order),
                    pairs.take(is_free & ~has_candidate),
                )
            self._roll_back(pairs.take(must_roll_back))  # this changes the queues

    def fit_models(self, candidates: Candidates) -> RoundModels:
        """Fit the augmented models of the candidates, and the current ones of exhausted genes."""
        pairs, out_of_order, exhausted = candidates
        genes = np.concatenate([pairs.genes, pairs.partners, out_of_order.genes, exhausted.genes])
        added = np.concatenate([pairs.partners, pairs.genes, out_of_order.partners])
        fitted = self._fitter.fit(self._graph.models(genes, added))

        n_ends = 2 * len(pairs.genes)
        current = self._graph.lower_bounds(genes[:n_ends]).reshape(2, -1)
        augmented = fitted.summaries.lower_bound[:n_ends].reshape(2, -1)
        latest = np.concatenate([added, exhausted.partners])
        return RoundModels(candidates, fitted, latest, current, augmented)

    def update(self, models: RoundModels, selected: np.ndarray, log_factors: np.ndarray) -> None:
        """Add the ``selected`` pairs to the graph, and fill the queues of the new models."""
        pairs, out_of_order, _ = models.candidates
        fitted = models.fitted
        genes = fitted.models.genes
        bounds = fitted.summaries.lower_bound
        n_ends = 2 * len(pairs.genes)
        n_augmented = n_ends + len(out_of_order.genes)

        self._reject(pairs, ~selected)
        self._graph.add_edges(*pairs.take(selected), log_factors[selected])
        if len(out_of_order.genes):
            self._test_one_factor(out_of_order, bounds[n_ends:n_augmented])

        is_current = np.arange(len(genes)) >= n_augmented
        is_current[:n_ends] = np.concatenate([selected, selected])
        self._fitter.keep(fitted, is_current)
        # Where a whole queue was rejected, the screen is too loose for this model.
        verify = self._rejected[genes] == models.latest
        queues = self._search.fill_queues(fitted, is_current, models.latest, verify)
        self._graph.store(genes[is_current], bounds[is_current], *queues)

    def take_final_edges(self) -> list[Edge]:
        """Return, in rank order, edges that can no longer be rolled back; each of them once."""
        is_finished = self._best_score == -np.inf
        if is_finished or self._n_rounds % _ROUNDS_PER_COLLECTION == 0:
            return self._graph.take_edges_above(self._best_score)
        return []

    def _are_likely_edges(self, pairs: Pairs) -> np.ndarray:
        """Mark the pairs that passed out of order, and those of genes without a rejection yet."""
        genes, partners = pairs
        return (self._rejected[genes] == genes) | (self._passed[genes] == partners)

    def _roll_back(self, pairs: Pairs) -> None:
        """Remove the partners' edges that are ranked after these pairs."""
        affected = self._graph.roll_back(pairs.partners, pairs.genes)
        self._fitter.invalidate(affected)
        self._search.invalidate(affected, self._graph.degrees[affected])

    def _test_one_factor(self, pairs: Pairs, augmented: np.ndarray) -> None:
        """Reject the out-of-order pairs whose gene's factor fails, and note the others."""
        log_factors = log_bayes_factor(augmented, self._graph.lower_bounds(pairs.genes))
        passing = log_factors > self._log_gamma.of(*pairs)
        self._reject(pairs, ~passing)
        passed = pairs.take(passing)
        self._passed[passed.genes] = passed.partners

    def _reject(self, pairs: Pairs, failing: np.ndarray) -> None:
        if failing.any():
            failed = pairs.take(failing)
            self._graph.drop_first_candidates(failed.genes)
            self._rejected[failed.genes] = failed.partners


def _share_no_earlier_gene(first: np.ndarray, second: np.ndarray, n_genes: int) -> np.ndarray:
    """Mark the pairs that share no gene with an earlier one."""
    earliest = np.full(n_genes, len(first))
    places = np.arange(len(first))
    np.minimum.at(earliest, first, places)
    np.minimum.at(earliest, second, places)
    return np.minimum(earliest[first], earliest[second]) == places


class TentativeGraph:
    """A graph that grows along the ranking, and whose latest edges can be rolled back.

    It holds each gene's neighbours in rank order, and its lower bound and queue at every degree
    so far.
    """

    def __init__(self, scores: Scores) -> None:
        shape = (len(scores), 16)
        self.degrees = np.zeros(len(scores), dtype=np.intp)
        self.neighbours = np.full(shape, NO_GENE, dtype=np.intp)
        self._scores = scores
        self._bounds = np.zeros(shape)
        self._queues = np.full((*shape, QUEUE_LENGTH + 1), NO_GENE, dtype=np.int32)
        self._n_queued = np.zeros(shape, dtype=np.int8)
        # The first entry of each queue as last seen, its −score, and whether it may have changed.
        self._first_entries = np.full(len(scores), NO_GENE)
        self._first_keys = np.full(len(scores), np.inf)
        self._has_changed = np.zeros(len(scores), dtype=bool)
        self._factors = np.zeros(shape)  # the log Bayes factors of the edges
        self._n_taken = np.zeros(len(scores), dtype=np.intp)

    def models(self, genes: np.ndarray, added: np.ndarray) -> ModelList:
        """List the genes' current models, of which the first ones get an ``added`` covariate."""
        degrees = self.degrees[genes]
        covariates = self.neighbours[genes, : degrees.max() + 1]
        covariates[np.arange(len(added)), degrees[: len(added)]] = added
        sizes = degrees.copy()
        sizes[: len(added)] += 1
        return ModelList(genes, degrees, sizes, covariates)

    def lower_bounds(self, genes: np.ndarray) -> np.ndarray:
        """Return the lower bounds of the genes' current models."""
        return self._bounds[genes, self.degrees[genes]]

    def store(
        self, genes: np.ndarray, bounds: np.ndarray, queues: np.ndarray, n_queued: np.ndarray
    ) -> None:
        """Store the genes' current bounds and queues; see `CandidateSearch.fill_queues`."""
        now = genes, self.degrees[genes]
        self._bounds[now] = bounds
        self._queues[now] = queues
        self._n_queued[now] = n_queued
        self._has_changed[genes] = True

    def first_in_queues(self, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the ``count`` genes whose queues start earliest, in rank order.

        Also return the first entry of each queue, and whether that is a candidate. If not, it marks
        how far the gene's search has come.
        """
        changed = self._has_changed.nonzero()[0]
        partners = self._queues[changed, self.degrees[changed], 0].astype(np.intp)
        keys = self._first_keys
        keys[changed] = np.where(partners == NO_GENE, np.inf, -self._scores[changed, partners])
        self._first_entries[changed] = partners
        self._has_changed[changed] = False

        last = np.partition(keys, count - 1)[count - 1] if count < len(keys) else np.inf
        genes = ((keys <= last) & (self._first_entries != NO_GENE)).nonzero()[0]
        partners = self._first_entries[genes]
        ends = np.maximum(genes, partners), np.minimum(genes, partners)
        order = np.lexsort((*ends, keys[genes]))[:count]
        genes = genes[order]
        return genes, partners[order], self._n_queued[genes, self.degrees[genes]] > 0

    def drop_first_candidates(self, genes: np.ndarray) -> None:
        now = genes, self.degrees[genes]
        self._queues[*now, :-1] = self._queues[*now, 1:]
        self._n_queued[now] -= 1
        self._has_changed[genes] = True

    def add_edges(self, first: np.ndarray, second: np.ndarray, factors: np.ndarray) -> None:
        """Add edges that share no gene, and are ranked after all the edges of their genes."""
        if self.degrees.max() + 2 > self.neighbours.shape[1]:
            self.neighbours = _doubled(self.neighbours)
            self._factors = _doubled(self._factors)
            self._bounds = _doubled(self._bounds)
            self._queues = _doubled(self._queues)
            self._n_queued = _doubled(self._n_queued)
        genes = np.concatenate([first, second])
        now = genes, self.degrees[genes]
        self.neighbours[now] = np.concatenate([second, first])
        self._factors[now] = np.concatenate([factors, factors])
        self.degrees[genes] += 1

    def have_later_edges(self, genes: np.ndarray, partners: np.ndarray) -> np.ndarray:
        """Mark the genes with an edge that is ranked after their pair with ``partners``."""
        latest = self.neighbours[genes, self.degrees[genes] - 1]
        return (latest != NO_GENE) & comes_before(self._scores, genes, partners, latest)

    def roll_back(self, genes: np.ndarray, partners: np.ndarray) -> list[int]:
        """Remove the genes' edges that are ranked after their pairs with ``partners``.

        What depended on such an edge goes too: the later edges of its other gene, and so on.
        Return the genes that lost an edge.
        """
        pairs = list(zip(genes.tolist(), partners.tolist(), strict=True))
        affected = []
        while pairs:
            gene, partner = pairs.pop()
            while degree := self.degrees.item(gene):
                other = self.neighbours.item(gene, degree - 1)
                if self._key(gene, other) < self._key(gene, partner):
                    break
                self.degrees[gene] = degree - 1
                self.neighbours[gene, degree - 1] = NO_GENE
                self._has_changed[gene] = True
                affected.append(gene)
                pairs.append((other, gene))
        return affected

    def take_edges_above(self, score: float) -> list[Edge]:
        """Return, in rank order, the new edges above a score that no candidate exceeds."""
        counts = self.degrees - self._n_taken
        genes = np.arange(len(counts)).repeat(counts)
        places = np.arange(len(genes)) + (self.degrees - counts.cumsum())[genes]
        partners = self.neighbours[genes, places]
        scores = self._scores[genes, partners]
        are_final = scores > score
        self._n_taken += np.bincount(genes[are_final], minlength=len(counts))

        ends = (are_final & (genes < partners)).nonzero()[0]
        ends = ends[np.lexsort((partners[ends], genes[ends], -scores[ends]))]
        factors = self._factors[genes[ends], places[ends]]
        return list(map(Edge, genes[ends].tolist(), partners[ends].tolist(), factors.tolist()))

    def _key(self, gene: int, partner: int) -> tuple[float, int, int]:
        """Return a key that sorts pairs in rank order."""
        return -self._scores.item(gene, partner), min(gene, partner), max(gene, partner)


def _doubled(values: np.ndarray) -> np.ndarray:
    """Extend an array to twice the degree."""
    return np.hstack([values, np.full_like(values, NO_GENE)])
