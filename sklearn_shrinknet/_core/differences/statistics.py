"""How much the groups differ in each gene and module, for many labellings at once.

With K the pooled precision matrix, the columns of U = YK are each gene's residuals on its
neighbours, and their correlations are the partial ones. The rest of a gene is its prediction by
those neighbours. Dealing the rows to other groups refits nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..blocks import split
from .groups import fisher_z, heterogeneity


class Measured(NamedTuple):
    """All that is compared. None of it was chosen by looking at the groups."""

    values: np.ndarray  # (n_rows, n_genes)
    residuals: np.ndarray  # likewise
    predictions: np.ndarray  # likewise; 0 for a gene that follows no other
    pairs: np.ndarray  # (2, n_pairs)
    controls: np.ndarray  # (2, n_controls): other pairs, which show the level of noise
    modules: list[np.ndarray]


class Statistics(NamedTuple):
    """χ², or sums of them, with a row for each labelling."""

    links: np.ndarray  # (n_labellings, n_genes): of a gene's partial correlations
    fits: np.ndarray  # (n_labellings, n_genes): of its correlation with its prediction
    halved: np.ndarray  # of bool, likewise: is it under half as large in one group as in another?
    modules: np.ndarray  # (n_labellings, n_modules): of a module's mean correlation
    noise: np.ndarray  # (n_labellings, 1): the typical one of the controls; 1 without any


def averaging(labels: np.ndarray, n_groups: int) -> np.ndarray:
    """Return the (n_groups, n_labellings, n_rows) weights that give the groups' means."""
    members = (labels == np.arange(n_groups)[:, None, None]).astype(float)
    members /= members.sum(axis=2, keepdims=True)
    return members


def statistics(measured: Measured, members: np.ndarray, freedom: np.ndarray) -> Statistics:
    """Compare the groups, whose Fisher's z have the (n_groups, n_labellings) ``freedom``."""
    weights = freedom[:, :, None]
    moments = _moments(members, measured.values)
    fits = _fit_correlations(measured, members, moments)
    modules = _module_correlations(measured, members, moments)
    residual_moments = _moments(members, measured.residuals)

    def of_pairs(pairs: np.ndarray) -> np.ndarray:
        partial = _pair_correlations(measured.residuals, pairs, members, residual_moments)
        return heterogeneity(fisher_z(partial), weights)

    n_rows, n_genes = measured.values.shape
    links = np.zeros((members.shape[1], n_genes))
    for part in split(measured.pairs.shape[1], n_rows):
        pairs = measured.pairs[:, part]
        links += of_pairs(pairs) @ _incidence(pairs, n_genes)
    noise = np.ones((members.shape[1], 1))
    if measured.controls.size:
        parts = split(measured.controls.shape[1], n_rows)
        controls = np.hstack([of_pairs(measured.controls[:, part]) for part in parts])
        noise = np.cbrt(controls).mean(axis=1, keepdims=True) ** 3  # a few changes hardly move it
    return Statistics(
        links=links,
        fits=heterogeneity(fisher_z(fits), weights),
        halved=fits.min(axis=0) < fits.max(axis=0) / 2,
        modules=heterogeneity(fisher_z(modules), weights),
        noise=noise,
    )


def correlations(measured: Measured, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each gene's correlation with its prediction, and each module's mean correlation."""
    moments = _moments(members, measured.values)
    fits = _fit_correlations(measured, members, moments)
    return fits, _module_correlations(measured, members, moments)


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


def _fit_correlations(measured: Measured, members: np.ndarray, genes: _Moments) -> np.ndarray:
    predicted = _moments(members, measured.predictions)
    products = _means(members, measured.values * measured.predictions)
    return (products - genes.means * predicted.means) * genes.scales * predicted.scales


def _module_correlations(measured: Measured, members: np.ndarray, genes: _Moments) -> np.ndarray:
    """Use that the variance of a sum of standardised genes is the sum of their correlations."""
    found = np.empty((*members.shape[:2], len(measured.modules)))
    for place, module in enumerate(measured.modules):
        scales = genes.scales[..., module]
        sums = scales @ measured.values[:, module].T
        mean = (scales * genes.means[..., module]).sum(axis=2)
        variance = np.einsum("gln,gln,gln->gl", members, sums, sums) - mean**2
        diagonal = np.count_nonzero(scales, axis=2)
        found[..., place] = (variance - diagonal) / (len(module) * (len(module) - 1))
    return found
