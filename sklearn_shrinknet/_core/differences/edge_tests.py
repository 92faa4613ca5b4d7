"""Test each pair of genes for a partial correlation that differs between groups."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import chdtrc, chdtri, fdtrc, ndtri

from ..blocks import split
from ..pairs import count_pairs
from ..testing import q_values
from ..triangle import Scores
from .dependence import Dependence
from .design import Design
from .edge_variance import (
    Skewness,
    correct_for_skewness,
    design_effects,
    influences,
    kurtosis_inflation,
    largest_z_scores,
    moderate,
    normalised,
    relative_covariance,
    skew_of,
)
from .groups import Group, fisher_z, heterogeneity

#: The share of the error level that is spread evenly, as a reversed edge has a mean of zero.
_EVEN_SHARE = 0.1
#: The log of a pair's weight rises by this slope per standard error of its mean. It levels off so
#: many standard errors past the point where chance gives as many pairs as there are edges.
_SLOPE = 3.0
_PLATEAU = 0.5
#: A pair is conditioned on at most this many genes per sample of the smallest group.
_MOST_GIVEN = 1 / 3
#: With repeated samples, conditioning also absorbs subject effects, which the sandwich variance
#: then misses. So each conditioning gene costs this many effective samples, instead of one.
_COST_WITH_REPEATS = 1.5
#: A pair that is an edge in no graph is screened out if its p-value is larger than this.
_LARGEST_P = 0.01
_RIDGE = 1e-8
_POWER = 0.8


class PairTests(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    partial: np.ndarray  # (n_groups, n_pairs): the partial correlations
    weights: np.ndarray  # (n_groups, n_pairs): the inverse variances of their Fisher's z
    p_value: np.ndarray


class EdgeResults(NamedTuple):
    changed: PairTests  # best first
    q_value: np.ndarray
    given: list[list[np.ndarray]]  # for both ends of each, the genes it was conditioned on
    linked: PairTests  # all the edges of any graph, changed or not
    design_effect: float  # their mean


class Neighbourhoods(NamedTuple):
    """The genes on which a pair is conditioned."""

    union: sparse.csr_array  # the edges of the pooled graph, with or without the groups' own
    scores: Scores  # the pooled graph's ranking
    most: int

    def given(self, *ends: int) -> np.ndarray:
        """Return the neighbours of one gene or two; if they are too many, the strongest."""
        starts = self.union.indptr
        genes: set[int] = set()
        for end in ends:
            genes.update(self.union.indices[starts[end] : starts[end + 1]].tolist())
        others = np.array(sorted(genes.difference(ends)), dtype=int)
        if len(others) <= self.most:
            return others
        best = np.maximum(self.scores[ends[0], others], self.scores[ends[-1], others])
        return others[np.argsort(-best)[: self.most]]


class _Others(NamedTuple):
    """The pairs outside all the graphs that pass `_LARGEST_P`."""

    first: np.ndarray
    second: np.ndarray
    partial: np.ndarray
    inflation: np.ndarray
    priority: np.ndarray


def changed_pairs(
    groups: list[Group],
    dependence: Dependence,
    union: sparse.csr_array,
    pooled: sparse.csr_array,
    scores: Scores,
    level: float,
) -> EdgeResults:
    """Find the pairs with a q-value of at most ``level``.

    ``union`` holds the edges of every group and those of the ``pooled`` graph, which
    ranks the pairs by ``scores``.
    """
    n_pairs = count_pairs(len(scores))
    repetition = dependence.design_effects
    most = int(_MOST_GIVEN * min([group.n_samples for group in groups] / repetition))
    near = Neighbourhoods(union, scores, most)
    plateau = _PLATEAU - ndtri(max(pooled.nnz // 2, 1) / n_pairs / 2)

    pairs = np.column_stack(sparse.triu(union, format="csr").nonzero())
    edges, design_effect = _test_edges(groups, dependence, pairs, near)
    # A group's own graph picks the neighbours that fit its samples, which exaggerates its partial
    # correlations: most of all in small groups, and if a few samples or subjects dominate. The
    # pooled graph does not know the groups, so an edge must also pass given its neighbours there.
    confirmed, _ = _test_edges(groups, dependence, pairs, near._replace(union=pooled))
    edges = edges._replace(p_value=np.maximum(edges.p_value, confirmed.p_value))
    # Pairing lowers the variance of a difference between the groups, but not of their mean.
    unpaired = _freedom(groups) / repetition[:, None]
    of_edges = _priorities(edges.partial, np.minimum(edges.weights, unpaired), plateau)
    others, of_others, total = _test_others(groups, dependence, near, plateau)
    tests = PairTests(*_joined([edges, others]))

    shares = np.append(of_edges, of_others) / max(of_edges.sum() + total, 1)
    weighted = tests.p_value / (_EVEN_SHARE + (1 - _EVEN_SHARE) * n_pairs * shares)
    adjusted = q_values(weighted, n_pairs)
    chosen = np.argsort(weighted, kind="stable")[: np.count_nonzero(adjusted <= level)]
    given = []
    for pair in chosen:
        i = tests.first[pair]
        j = tests.second[pair]
        if pair < len(edges.first):
            given.append([near.given(i, j), near.given(i, j)])
        else:
            given.append([near.given(i), near.given(j)])
    changed = PairTests(*(column[..., chosen] for column in tests))
    return EdgeResults(changed, adjusted[chosen], given, edges, design_effect)


def detectable_change(
    sizes: list[int], n_edges: int, n_genes: int, level: float, design_effect: float
) -> float:
    """Return the partial correlation whose loss, as the only change, is found with `_POWER`.

    That is between the two largest groups, among a pooled graph's ``n_edges``. Shared subjects
    multiply the variance by ``design_effect``.
    """
    given = min(4 * n_edges / n_genes, min(sizes) / 3)
    error = np.sqrt(design_effect * sum(1 / (size - 3 - given) for size in sorted(sizes)[-2:]))
    return float(np.tanh(error * (ndtri(_POWER) - ndtri(level / 2 / max(n_edges, 1)))))


def residuals_of(group: Group, responses: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Regress each row of ``responses`` on that of ``given``; return residuals of length 1."""
    left = group.values.T[responses]
    columns = group.values.T[given]
    gram = columns @ columns.swapaxes(1, 2) + _RIDGE * np.eye(given.shape[1])
    left -= np.linalg.solve(gram, columns @ left.swapaxes(1, 2)).swapaxes(1, 2) @ columns
    return left / np.maximum(np.linalg.norm(left, axis=2, keepdims=True), 1e-150)


def _priorities(partial: np.ndarray, weights: np.ndarray, plateau: float) -> np.ndarray:
    """Return the pairs' weights, from 0 to 1, for the weighted Benjamini-Hochberg procedure.

    They rise with a pair's mean over the groups, which is not zero if any group has the edge. Under
    the null hypothesis the mean is independent of the differences, so the weighting is valid.
    """
    mean = np.abs((weights * fisher_z(partial)).sum(axis=0)) / np.sqrt(weights.sum(axis=0))
    return np.exp(_SLOPE * np.minimum(mean - plateau, 0))


def _test_edges(
    groups: list[Group], dependence: Dependence, pairs: np.ndarray, near: Neighbourhoods
) -> tuple[PairTests, float]:
    """Test each edge given the other neighbours of both its genes; add their mean design effect."""
    design = dependence.design
    given = [near.given(i, j) for i, j in pairs.tolist()]
    sizes = np.array(list(map(len, given)), dtype=int)
    n_rows = len(design.labels)
    partial = np.empty((len(groups), len(pairs)))
    skews = np.empty_like(partial)
    inflation = np.empty(len(pairs))
    effects = np.ones(len(pairs))
    for size in np.unique(sizes).tolist():
        of_size = np.flatnonzero(sizes == size)
        for part in split(len(of_size), (size + 2) * n_rows):
            block = of_size[part]
            members = np.array([given[pair] for pair in block])
            by_group = []
            for place, group in enumerate(groups):
                one, other = residuals_of(group, pairs[block], members).swapaxes(0, 1)
                partial[place, block] = np.einsum("bn,bn->b", one, other)
                skews[place, block] = skew_of(one) * skew_of(other)
                by_group.append(influences(one, other))
            inflation[block] = kurtosis_inflation(by_group)
            effects[block] = design_effects(by_group, design)
    cost = _COST_WITH_REPEATS if design.n_repeats.any() else 1
    freedom = _freedom(groups) - cost * np.outer(dependence.design_effects, sizes)
    weights = freedom / _moderated(inflation, n_rows)
    skewness = Skewness(skews, largest_z_scores(groups, pairs[:, 0], pairs[:, 1]))
    weights, p_value = _cochran_test(partial, weights, skewness, effects, dependence)
    tests = PairTests(pairs[:, 0], pairs[:, 1], partial, weights, p_value)
    return tests, float(effects.mean()) if len(effects) else 1.0


def _test_others(
    groups: list[Group],
    dependence: Dependence,
    near: Neighbourhoods,
    plateau: float,
) -> tuple[PairTests, np.ndarray, float]:
    """Correlate the genes' residuals on their neighbours.

    Return the tests that pass `_LARGEST_P`, their priorities, and the sum of all priorities.
    """
    design = dependence.design
    repetition = dependence.design_effects
    p = len(near.scores)
    residuals = _own_residuals(groups, near)
    squares = np.hstack([rows**2 * rows.shape[1] for rows in residuals])
    freedom = _freedom(groups)
    threshold = repetition.min() * chdtri(len(groups) - 1, _LARGEST_P)

    total_statistic = 0.0
    total_priority = 0.0
    found = []
    for genes in split(p, p * len(groups)):
        rows, columns = np.nonzero(np.triu(near.union[genes].toarray() == 0, genes.start + 1))
        partial = np.array([(values[genes] @ values.T)[rows, columns] for values in residuals])
        inflation = (squares[genes] @ squares.T)[rows, columns] / len(design.labels)
        statistic = heterogeneity(fisher_z(partial), freedom)
        priority = _priorities(partial, freedom / repetition[:, None], plateau)
        total_statistic += statistic.sum()
        total_priority += priority.sum()
        block = _Others(rows + genes.start, columns, partial, inflation, priority)
        kept = np.flatnonzero(statistic >= threshold)
        found.append([column[..., kept] for column in block])
    others = _Others(*_joined(found))

    # Nearly all of these pairs are unchanged, so their mean statistic estimates the overdispersion.
    n_others = max(count_pairs(p) - near.union.nnz // 2, 1)
    dispersion = total_statistic / n_others / (len(groups) - 1)
    effects = _effects_of_others(residuals, others, design)
    weights = freedom / np.maximum(others.inflation, 1)
    skews = np.array([skew_of(rows) for rows in residuals])
    skews = skews[:, others.first] * skews[:, others.second]
    skewness = Skewness(skews, largest_z_scores(groups, others.first, others.second))
    max_weights = freedom / max(dispersion, 1e-6)
    weights, p_value = _cochran_test(
        others.partial, weights, skewness, effects, dependence, max_weights
    )
    tests = PairTests(others.first, others.second, others.partial, weights, p_value)
    return tests, others.priority, total_priority


def _freedom(groups: list[Group]) -> np.ndarray:
    return np.array([[group.n_samples - 3.0] for group in groups])


def _own_residuals(groups: list[Group], near: Neighbourhoods) -> list[np.ndarray]:
    """Return each group's (n_genes, n_rows) residuals of the genes on their neighbours."""
    residuals = [np.empty(group.values.shape[::-1]) for group in groups]
    for gene in range(len(near.scores)):
        given = near.given(gene)
        for group, rows in zip(groups, residuals, strict=True):
            rows[gene] = residuals_of(group, np.array([[gene]]), given[None])[0, 0]
    return residuals


def _effects_of_others(residuals: list[np.ndarray], others: _Others, design: Design) -> np.ndarray:
    effects = np.ones(len(others.first))
    if design.is_independent:
        return effects
    for part in split(len(effects), len(design.labels)):
        i = others.first[part]
        j = others.second[part]
        effects[part] = design_effects([influences(rows[i], rows[j]) for rows in residuals], design)
    return effects


def _cochran_test(
    partial: np.ndarray,
    weights: np.ndarray,
    skewness: Skewness,
    effects: np.ndarray,
    dependence: Dependence,
    max_weights: np.ndarray | float = np.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the weights, corrected for design and skewness, and the p-values of Cochran's Q."""
    design = dependence.design
    contrasts = design.n_groups - 1
    z = normalised(partial, design)
    if design.is_independent:
        weights = correct_for_skewness(z, np.minimum(weights, max_weights), skewness)
        return weights, chdtrc(contrasts, heterogeneity(z, weights))
    moderated = moderate(effects, design)
    weights = np.minimum(weights / moderated.sizes, max_weights)
    weights = correct_for_skewness(z, weights, skewness)
    statistic = heterogeneity(z, weights, relative_covariance(dependence)) / contrasts
    return weights, fdtrc(contrasts, moderated.freedom, statistic)


def _joined(tables: list) -> list[np.ndarray]:
    """Concatenate tables of pairs."""
    return [np.concatenate(columns, axis=-1) for columns in zip(*tables, strict=True)]


def _moderated(inflation: np.ndarray, n_samples: int) -> np.ndarray:
    """Shrink the estimates towards their mean, given their sampling variance in Gaussian data."""
    if len(inflation) < 10:
        return np.maximum(inflation, 1)
    reliability = max(0.0, 1 - 4 / n_samples / max(float(inflation.var()), 1e-12))
    return np.maximum(inflation.mean() + reliability * (inflation - inflation.mean()), 1)
