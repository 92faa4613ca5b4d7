"""Test each pair of genes for a partial correlation that differs between groups."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, ndtri

from ..blocks import split
from ..pairs import count_pairs
from ..testing import q_values
from .groups import Group, fisher_z, heterogeneity

#: The share of the error level that all pairs get alike, as a reversed edge has no mean.
_EVEN_SHARE = 0.1
#: A pair's share of the rest rises by this much in log per standard error of its mean, up to
#: so many standard errors past the point where chance gives as many pairs as there are edges.
_SLOPE, _PLATEAU = 3.0, 0.5
#: A pair is tested given at most this share of the smallest group's size in other genes.
_MOST_GIVEN = 1 / 3
#: A pair that is an edge in no graph is not looked at again above this p-value.
_LARGEST_P = 0.01
_RIDGE = 1e-8


class PairTests(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    partial: np.ndarray  # (n_groups, n_pairs): the partial correlations
    weights: np.ndarray  # (n_groups, n_pairs): the inverse variances of their Fisher's z
    p_value: np.ndarray


def changed_pairs(
    groups: list[Group], union: np.ndarray, scores: np.ndarray, n_pooled: int, level: float
) -> tuple[PairTests, np.ndarray]:
    """Return the pairs with a q-value of at most ``level``, best first, and those q-values.

    ``union`` holds the edges of every group and the ``n_pooled`` of the pooled graph, which
    ranks the pairs by ``scores``.
    """
    n_pairs, most = (
        count_pairs(len(union)),
        int(_MOST_GIVEN * min(group.n_samples for group in groups)),
    )
    plateau = _PLATEAU - ndtri(max(n_pooled, 1) / n_pairs / 2)
    edges = _test_edges(groups, union, scores, most)
    of_edges = _promise(edges.partial, edges.weights, plateau)
    others, of_others, total = _test_others(groups, union, scores, most, plateau)
    tests = PairTests(
        *(np.concatenate(columns, axis=-1) for columns in zip(edges, others, strict=True))
    )
    shares = np.append(of_edges, of_others) / max(of_edges.sum() + total, 1)
    weighted = tests.p_value / (_EVEN_SHARE + (1 - _EVEN_SHARE) * n_pairs * shares)
    adjusted = q_values(weighted, n_pairs)
    chosen = np.argsort(weighted, kind="stable")[: np.count_nonzero(adjusted <= level)]
    return PairTests(*(column[..., chosen] for column in tests)), adjusted[chosen]


def _promise(partial: np.ndarray, weights: np.ndarray, plateau: float) -> np.ndarray:
    """Weigh pairs, from 0 to 1, by their mean over the groups.

    An edge that one group has shows in that mean. And if nothing differs, the mean is
    independent of the differences, so that it may decide where the error level is spent.
    """
    mean = np.abs((weights * fisher_z(partial)).sum(axis=0)) / np.sqrt(weights.sum(axis=0))
    return np.exp(_SLOPE * np.minimum(mean - plateau, 0))


def _test_edges(groups: list[Group], union: np.ndarray, scores: np.ndarray, most: int) -> PairTests:
    """Test each edge given the other neighbours of both its genes."""
    first, second = np.nonzero(np.triu(union))
    neighbours = [set(np.flatnonzero(row).tolist()) for row in union]
    pairs = np.column_stack([first, second])
    given = [
        _strongest((neighbours[i] | neighbours[j]) - {i, j}, scores, [i, j], most)
        for i, j in pairs.tolist()
    ]
    sizes = np.array(list(map(len, given)), dtype=int)
    partial, inflation = np.empty((len(groups), len(first))), np.zeros(len(first))
    total = sum(len(group.values) for group in groups)
    for size in np.unique(sizes).tolist():
        alike = np.flatnonzero(sizes == size)
        for block in (alike[part] for part in split(len(alike), (size + 2) * total)):
            members = np.array([given[pair] for pair in block], dtype=int).reshape(len(block), size)
            for place, group in enumerate(groups):
                one, other = _residuals(group, pairs[block], members).swapaxes(0, 1)
                r = partial[place, block] = np.einsum("bn,bn->b", one, other)
                # The variance of r, from each sample's influence on it, over the Gaussian one.
                influence = one * other - r[:, None] * (one**2 + other**2) / 2
                inflation[block] += (
                    (influence**2).sum(axis=1)
                    / np.maximum(1 - r**2, 1e-6) ** 2
                    * one.shape[1] ** 2
                    / total
                )
    # Genes that were chosen for fitting these samples cost more than a degree of freedom each.
    freedom = np.array([group.n_samples - 3 - 1.5 * sizes for group in groups])
    weights = freedom / _moderated(inflation, total)
    return PairTests(
        first,
        second,
        partial,
        weights,
        chdtrc(len(groups) - 1, heterogeneity(fisher_z(partial), weights)),
    )


def _test_others(
    groups: list[Group], union: np.ndarray, scores: np.ndarray, most: int, plateau: float
) -> tuple[PairTests, np.ndarray, float]:
    """Correlate the genes' residuals on their neighbours.

    Return the tests that pass `_LARGEST_P`, their promise, and the sum of all pairs' promise.
    """
    p, total = len(union), sum(len(group.values) for group in groups)
    given = [
        _strongest(set(np.flatnonzero(row).tolist()), scores, [gene], most)
        for gene, row in enumerate(union)
    ]
    residuals = [
        np.vstack(
            [
                _residuals(group, np.array([[gene]]), np.array([members], dtype=int))[0]
                for gene, members in enumerate(given)
            ]
        )
        for group in groups
    ]
    squares = np.hstack([rows**2 * rows.shape[1] for rows in residuals])
    freedom = np.array([group.n_samples - 3.0 for group in groups])[:, None]
    sums, found = np.zeros(3), []
    for genes in split(p, p * len(groups)):
        rows, columns = np.nonzero(np.triu(~union[genes], genes.start + 1))
        partial = np.array([(values[genes] @ values.T)[rows, columns] for values in residuals])
        inflation = (squares[genes] @ squares.T)[rows, columns] / total
        statistic = heterogeneity(fisher_z(partial), freedom)
        promise = _promise(partial, freedom, plateau)
        sums += statistic.sum(), len(statistic), promise.sum()
        kept = statistic >= chdtri(len(groups) - 1, _LARGEST_P)
        found.append(
            (
                rows[kept] + genes.start,
                columns[kept],
                partial[:, kept],
                inflation[kept],
                promise[kept],
            )
        )
    first, second, partial, inflation, promise = (
        np.concatenate(columns, axis=-1) for columns in zip(*found, strict=True)
    )
    # Nearly all of these pairs are unchanged, so their mean statistic shows any common excess.
    common = sums[0] / max(sums[1], 1) / (len(groups) - 1)
    weights = freedom / np.maximum(inflation, max(common, 1))
    p_values = chdtrc(len(groups) - 1, heterogeneity(fisher_z(partial), weights))
    return PairTests(first, second, partial, weights, p_values), promise, sums[2]


def _strongest(genes: set[int], scores: np.ndarray, ends: list[int], most: int) -> list[int]:
    listed = sorted(genes)
    if len(listed) <= most:
        return listed
    others = np.array(listed)
    best = np.maximum(scores[ends[0], others], scores[ends[-1], others])
    return others[np.argsort(-best)[:most]].tolist()


def _residuals(group: Group, responses: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Regress each row of ``responses`` on that of ``given``; return residuals of length 1."""
    left, columns = group.values.T[responses], group.values.T[given]
    gram = columns @ columns.swapaxes(1, 2) + _RIDGE * np.eye(given.shape[1])
    left -= np.linalg.solve(gram, columns @ left.swapaxes(1, 2)).swapaxes(1, 2) @ columns
    return left / np.maximum(np.linalg.norm(left, axis=2, keepdims=True), 1e-150)


def _moderated(inflation: np.ndarray, n_samples: int) -> np.ndarray:
    """Draw noisy estimates towards their mean, by as much as Gaussian data would make them vary."""
    if len(inflation) < 10:
        return np.maximum(inflation, 1)
    trust = max(0.0, 1 - 4 / n_samples / max(float(inflation.var()), 1e-12))
    return np.maximum(inflation.mean() + trust * (inflation - inflation.mean()), 1)
