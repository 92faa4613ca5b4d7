"""The test statistics of the genes and modules, computed for many labellings at once.

With K the pooled precision matrix, the columns of U = YK are each gene's residuals on its
neighbours, and their correlations are the partial ones. The rest of a gene is its prediction by
those neighbours. All of these are chosen from the pooled data, without the group labels, so the
permutation test is valid and needs no refitting.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from ..blocks import split
from ..triangle import Scores
from .dependence import Dependence
from .groups import fisher_z, heterogeneity, unit_columns, weighted_rows

#: The number of control pairs that is aimed at, and the fewest that are of use.
_N_CONTROLS = 2000
_FEWEST_CONTROLS = 50


class Variables(NamedTuple):
    """The variables whose correlations are compared. They do not depend on the group labels."""

    values: np.ndarray  # (n_rows, n_genes)
    residuals: np.ndarray  # likewise
    predictions: np.ndarray  # likewise; 0 for a gene without predictors
    pairs: np.ndarray  # (2, n_pairs)
    controls: np.ndarray  # (2, n_controls): untested pairs, which estimate the overdispersion
    modules: list[np.ndarray]


class Statistics(NamedTuple):
    """Values of Cochran's Q, or sums of them, with a row for each labelling."""

    links: np.ndarray  # (n_labellings, n_genes): of a gene's partial correlations
    fits: np.ndarray  # (n_labellings, n_genes): of its correlation with its prediction
    halved: np.ndarray  # of bool, likewise: is it under half as large in one group as in another?
    modules: np.ndarray  # (n_labellings, n_modules): of a module's mean correlation
    dispersion: np.ndarray  # (n_labellings, 1): the typical Q of the controls; 1 without any


def choose_variables(
    values: np.ndarray,
    precision: sparse.csr_array,
    scores: Scores,
    modules: list[np.ndarray],
    dependence: Dependence,
) -> Variables:
    """Decompose the pooled ``values`` by their graph, which ranks the pairs by ``scores``."""
    diagonal = precision.diagonal()
    links = sparse.csr_array(precision - sparse.diags_array(diagonal))
    links.eliminate_zeros()
    predictions = -(values @ links) / diagonal
    residuals = np.ascontiguousarray(values - predictions)
    residuals /= residuals.std(axis=0)
    pairs = _pairs_to_test(residuals, links, scores)
    controls = np.empty((2, 0), dtype=int)
    if dependence.design.n_repeats.any():
        controls = _control_pairs(pairs, len(diagonal))
    predictions = _best_predictions(values, predictions, dependence.sample_weights)
    return Variables(values, residuals, predictions, pairs, controls, modules)


def _best_predictions(
    values: np.ndarray, by_neighbours: np.ndarray, sample_weights: np.ndarray
) -> np.ndarray:
    """Predict a gene from all the genes that correlate with it, where that fits better.

    Pooling halves the correlations of a module that one group lacks, and leaves it few edges. The
    threshold is the correlation that two unrelated genes are expected to exceed by chance.
    """
    n, p = values.shape
    unit = _unit(values, sample_weights)
    threshold = ndtri(1 - 1 / max(p, 20)) / np.sqrt(n)
    predictions = by_neighbours.copy()
    for genes in split(p, max(n, p)):
        weights = unit.T @ unit[:, genes]
        np.fill_diagonal(weights[genes], 0)
        weights[np.abs(weights) < threshold] = 0
        by_correlates = values @ weights
        gain = _unit(by_correlates, sample_weights) - _unit(by_neighbours[:, genes], sample_weights)
        is_better = (unit[:, genes] * gain).sum(axis=0) > 0
        predictions[:, genes] = np.where(is_better, by_correlates, by_neighbours[:, genes])
    return predictions


def _unit(columns: np.ndarray, sample_weights: np.ndarray) -> np.ndarray:
    """Return columns whose inner products are the weighted correlations."""
    return unit_columns(weighted_rows(columns - columns.mean(axis=0), sample_weights))


def _pairs_to_test(residuals: np.ndarray, links: sparse.csr_array, scores: Scores) -> np.ndarray:
    """Choose the pairs that enter the statistic of a gene's links.

    They are the pooled edges, the best pair of a gene without one, and the pairs whose residuals
    are large in the same samples: the only trace of a reversed edge in the pooled data.
    """
    n, p = residuals.shape
    sizes = np.abs(residuals)
    if p >= 30:  # enough genes to estimate each sample's scale
        sizes /= np.sqrt((residuals**2).mean(axis=1, keepdims=True))
    sizes = unit_columns(sizes - sizes.mean(axis=0))
    pairs = [np.array(links.nonzero())]
    for genes in split(p, p):
        rows = np.arange(genes.start, genes.stop)
        own = rows[:, None] == np.arange(p)
        linked = links[genes].toarray() != 0
        together = np.where(own | linked, 0, sizes[:, genes].T @ sizes)
        suspect = together.max(axis=1) > np.sqrt(3 * np.log(p) / n)
        pairs.append(np.array([rows, together.argmax(axis=1)])[:, suspect])
        best = np.where(own, -np.inf, scores[genes]).argmax(axis=1)
        pairs.append(np.array([rows, best])[:, ~linked.any(axis=1)])
    return np.unique(np.sort(np.hstack(pairs), axis=0), axis=1)


def _control_pairs(tested: np.ndarray, n_genes: int) -> np.ndarray:
    """Pick pairs that are not tested, spread evenly over the genes.

    If a subject has several samples in a group, correlations can vary less in a permuted group than
    in an observed one: it has other numbers of samples, and no covariates were fitted to its few
    subjects. This affects all pairs equally, so the control pairs can estimate it.
    """
    genes = np.arange(n_genes)
    n_steps = min(-(-_N_CONTROLS // n_genes), n_genes // 2)
    steps = n_genes // 2 - np.arange(n_steps)
    first = np.tile(genes, n_steps)
    second = (first + steps.repeat(n_genes)) % n_genes
    keys = np.minimum(first, second) * n_genes + np.maximum(first, second)
    keys = np.setdiff1d(keys, tested[0] * n_genes + tested[1])
    if len(keys) < _FEWEST_CONTROLS:
        return np.empty((2, 0), dtype=int)
    return np.array(np.divmod(keys, n_genes))


def averaging(labels: np.ndarray, n_groups: int) -> np.ndarray:
    """Return the (n_groups, n_labellings, n_rows) weights that give the groups' means."""
    members = (labels == np.arange(n_groups)[:, None, None]).astype(float)
    members /= members.sum(axis=2, keepdims=True)
    return members


def statistics(
    variables: Variables,
    members: np.ndarray,
    inverse_variances: np.ndarray,
    shared: np.ndarray | None = None,
) -> Statistics:
    """Compare the groups, given the (n_groups, n_labellings) inverse variances of Fisher's z.

    ``shared`` holds each labelling's correlations between the groups, if they matter.
    """
    weights = inverse_variances[:, :, None]
    moments = _moments(members, variables.values)
    fits = _fit_correlations(variables, members, moments)
    modules = _module_correlations(variables, members, moments)
    residual_moments = _moments(members, variables.residuals)

    def of_pairs(pairs: np.ndarray) -> np.ndarray:
        partial = _pair_correlations(variables.residuals, pairs, members, residual_moments)
        return heterogeneity(fisher_z(partial), weights, shared)

    n_rows, n_genes = variables.values.shape
    links = np.zeros((members.shape[1], n_genes))
    for part in split(variables.pairs.shape[1], n_rows):
        pairs = variables.pairs[:, part]
        links += of_pairs(pairs) @ _incidence(pairs, n_genes)
    dispersion = np.ones((members.shape[1], 1))
    if variables.controls.size:
        parts = split(variables.controls.shape[1], n_rows)
        controls = np.hstack([of_pairs(variables.controls[:, part]) for part in parts])
        dispersion = np.cbrt(controls).mean(axis=1, keepdims=True) ** 3  # robust to a few changes
    return Statistics(
        links=links,
        fits=heterogeneity(fisher_z(fits), weights, shared),
        halved=fits.min(axis=0) < fits.max(axis=0) / 2,
        modules=heterogeneity(fisher_z(modules), weights, shared),
        dispersion=dispersion,
    )


def correlations(variables: Variables, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each gene's correlation with its prediction, and each module's mean correlation."""
    moments = _moments(members, variables.values)
    fits = _fit_correlations(variables, members, moments)
    return fits, _module_correlations(variables, members, moments)


class _Moments(NamedTuple):
    means: np.ndarray  # (n_groups, n_labellings, n_genes)
    scales: np.ndarray  # one over the standard deviations; 0 where a gene is constant


def _means(members: np.ndarray, columns: np.ndarray) -> np.ndarray:
    flat = members.reshape(-1, len(columns)) @ columns
    return flat.reshape(*members.shape[:2], -1)


def _moments(members: np.ndarray, columns: np.ndarray) -> _Moments:
    means = _means(members, columns)
    variances = _means(members, columns**2) - means**2
    return _Moments(means, np.where(variances > 1e-12, variances, np.inf) ** -0.5)


def _pair_correlations(
    columns: np.ndarray, pairs: np.ndarray, members: np.ndarray, moments: _Moments
) -> np.ndarray:
    i, j = pairs
    found = _means(members, columns.take(i, axis=1) * columns.take(j, axis=1))
    found -= moments.means.take(i, axis=2) * moments.means.take(j, axis=2)
    found *= moments.scales.take(i, axis=2) * moments.scales.take(j, axis=2)
    return found


def _incidence(pairs: np.ndarray, n_genes: int) -> sparse.csr_array:
    """Return the matrix that marks the two genes of each pair."""
    n_pairs = pairs.shape[1]
    places = (np.tile(np.arange(n_pairs), 2), pairs.ravel())
    return sparse.csr_array((np.ones(2 * n_pairs), places), shape=(n_pairs, n_genes))


def _fit_correlations(variables: Variables, members: np.ndarray, genes: _Moments) -> np.ndarray:
    predicted = _moments(members, variables.predictions)
    products = _means(members, variables.values * variables.predictions)
    return (products - genes.means * predicted.means) * genes.scales * predicted.scales


def _module_correlations(variables: Variables, members: np.ndarray, genes: _Moments) -> np.ndarray:
    """Use that the variance of a sum of standardised genes is the sum of their correlations."""
    found = np.empty((*members.shape[:2], len(variables.modules)))
    for place, module in enumerate(variables.modules):
        scales = genes.scales[..., module]
        sums = scales @ variables.values[:, module].T
        mean = (scales * genes.means[..., module]).sum(axis=2)
        variance = np.einsum("gln,gln,gln->gl", members, sums, sums) - mean**2
        diagonal = np.count_nonzero(scales, axis=2)
        found[..., place] = (variance - diagonal) / (len(module) * (len(module) - 1))
    return found
