"""The Gaussian maximum-likelihood fit under a given graph (covariance selection)."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dposv
from scipy.sparse.csgraph import connected_components

from ..blocks import Advance, silent
from ..spectrum import Spectrum

_TOLERANCE = 3e-8
_MAX_SWEEPS = 2000
_PLAIN_SWEEPS = 6

#: Genes whose columns are written together: one at a time would miss the cache.
_RUN = 256


@dataclass(frozen=True)
class Refit:
    """On the scale of the correlations."""

    precision: np.ndarray
    covariance: np.ndarray
    converged: bool


def shrinkage_intensity(spectrum: Spectrum, n_edges: int) -> float:
    """Return the weight of I in the correlation matrix: (d + 2)/(n + d + 2) at mean degree d.

    The graph has already set most of the parameters to 0. What is left to shrink is a
    regression on d neighbours, for which this is a prior worth d + 2 samples.
    """
    weight = 2 * n_edges / spectrum.n_genes + 2
    return weight / (spectrum.n_samples + weight)


def refit(
    spectrum: Spectrum, intensity: float, support: np.ndarray, advance: Advance = silent
) -> Refit:
    """Fit by node-wise regressions, to correlations shrunk by ``intensity``.

    The shrunk matrix is positive definite, so the fit exists for any graph.
    """
    p = spectrum.n_genes
    profiles = spectrum.unit_profiles * np.sqrt(1 - intensity)
    covariance = profiles @ profiles.T
    # Genes of different components are independent: start them so, and they stay so.
    components = connected_components(sparse.csr_array(support), directed=False)[1]
    for row, component in zip(covariance, components, strict=True):
        row[components != component] = 0
    np.fill_diagonal(covariance, 1)
    neighbours = {
        int(gene): np.flatnonzero(support[gene]) for gene in np.flatnonzero(support.any(axis=1))
    }
    targets = {gene: covariance[gene, members] for gene, members in neighbours.items()}

    # The product with a fixed vector shows any change, without a copy of the matrix.
    probe = np.cos(np.arange(p) ** 2) / np.sqrt(p)
    coefficients: dict[int, np.ndarray] = {}
    previous, change, relaxation = covariance @ probe, np.inf, 1.0
    for sweep in range(_MAX_SWEEPS):
        _sweep(covariance, neighbours, targets, coefficients, relaxation)
        advance(1)
        current = covariance @ probe
        earlier, change = change, float(np.linalg.norm(current - previous))
        if change < _TOLERANCE:
            break
        if sweep == _PLAIN_SWEEPS:  # Young's factor for the rate seen so far
            relaxation = 2 / (1 + np.sqrt(1 - min(change / earlier, 0.95)))
        previous = current

    precision = np.eye(p)
    for gene in neighbours:
        precision[gene, gene] = 1 / (1 - coefficients[gene] @ targets[gene])
        half = -coefficients[gene] * precision[gene, gene] / 2
        precision[gene, neighbours[gene]] += half
        precision[neighbours[gene], gene] += half
    return Refit(precision, covariance, change < _TOLERANCE)


def _sweep(
    covariance: np.ndarray,
    neighbours: dict[int, np.ndarray],
    targets: dict[int, np.ndarray],
    coefficients: dict[int, np.ndarray],
    relaxation: float,
) -> None:
    """Regress each gene on its neighbours, and move its covariances towards that fit.

    Any ``relaxation`` below 2 raises the determinant, so the matrix stays definite.
    """
    in_runs = len(covariance) > _RUN
    for start, genes in groupby(neighbours, lambda gene: gene - gene % _RUN):
        run = slice(start, start + _RUN)
        for gene in genes:
            members, row = neighbours[gene], covariance[gene]
            rows = covariance.take(members, axis=0)
            if in_runs:  # bring in the columns that are not written yet
                rows[:, start:gene] = covariance[start:gene, members].T
            coefficients[gene] = dposv(rows.take(members, axis=1), targets[gene])[1]
            row *= 1 - relaxation
            row += (relaxation * coefficients[gene]) @ rows
            row[gene] = 1
            covariance[run, gene] = row[run]
        if in_runs:
            covariance[:, run] = covariance[run].T
