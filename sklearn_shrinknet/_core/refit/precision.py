"""The Gaussian maximum-likelihood fit under a given graph (covariance selection)."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..blocks import Advance, Threads, silent, split
from ..spectrum import Spectrum
from .sweeps import Sweeps, independent_groups

_MAX_SWEEPS = 2000

#: The error that is left in the partial correlations; and that past so many genes, where
#: the sweeps are in single precision.
_TOLERANCE, _ROUGH_TOLERANCE = 1e-7, 1e-4
PRECISE_UP_TO = 1000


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
    spectrum: Spectrum,
    intensity: float,
    support: np.ndarray,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Refit:
    """Fit by node-wise regressions, to correlations shrunk by ``intensity``.

    The shrunk matrix is positive definite, so the fit exists for any graph.
    """
    p = spectrum.n_genes
    rough = p > PRECISE_UP_TO
    graph = sparse.csr_array(support)
    order, groups = independent_groups(graph)
    graph = graph[order][:, order]
    profiles = spectrum.unit_profiles[order] * np.sqrt(1 - intensity)
    with Threads(n_jobs) as threads:
        tolerance, converged = _ROUGH_TOLERANCE if rough else _TOLERANCE, False
        if rough:
            sweeps = Sweeps(profiles, graph, groups, np.float32, threads)
            with suppress(np.linalg.LinAlgError):
                converged = _iterate(sweeps, tolerance, advance)
        if not converged:  # nearly identical genes need double precision
            sweeps = Sweeps(profiles, graph, groups, np.float64, threads)
            converged = _iterate(sweeps, tolerance, advance)
        back, entries = np.argsort(order), sweeps.precision_terms()
        covariance = np.empty((p, p))
        _reorder(sweeps.covariance, back, covariance, threads)
    del sweeps  # its matrix is as large as the next
    precision = np.zeros((p, p))
    first, second = order[entries.row], order[entries.col]
    precision[first, second] = entries.data
    precision[second, first] += entries.data
    return Refit(precision, covariance, converged)


def _reorder(matrix: np.ndarray, order: np.ndarray, out: np.ndarray, threads: Threads) -> None:
    def copy(genes: slice) -> None:
        out[genes] = matrix.take(order[genes], axis=0).take(order, axis=1)

    list(threads.map(copy, split(len(order), len(order))))


def _iterate(sweeps: Sweeps, tolerance: float, advance: Advance) -> bool:
    """Sweep until the changes that are still to come add up to less than ``tolerance``."""
    most = 2 - len(sweeps.covariance) ** (-1 / 6)  # near the best on real graphs of every size
    changes, relaxation = [np.inf, sweeps.sweep(1.0)], 1.0
    for _ in range(_MAX_SWEEPS):
        changes.append(sweeps.sweep(relaxation))
        advance(1)
        if changes[-1] < tolerance / 100:
            return True
        # The best relaxation exceeds 1 by about the rate at which the changes then fall.
        rate = min(changes[-1] / changes[-2], 0.98)
        relaxation = min(max(relaxation, (relaxation + 1 + rate) / 2 + 0.05), most)
        rate = min(max(rate, (changes[-1] / changes[-3]) ** 0.5, 0.5), 0.98)
        if changes[-1] * rate / (1 - rate) < tolerance:
            return True
        if sweeps.covariance.dtype == np.float32 and min(changes[-8:]) > min(changes):
            break  # rounding keeps them from falling further
    return False
