"""The Gaussian maximum-likelihood fit under a given graph (covariance selection)."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from ..blocks import Advance, Threads, silent, split
from ..pairs import by_rows
from ..spectrum import Spectrum
from .sweeps import Sweeps, independent_groups

_MAX_SWEEPS = 2000

#: The error that is left in the partial correlations; and the error past this many genes, where
#: the sweeps are in single precision.
_TOLERANCE = 1e-7
_ROUGH_TOLERANCE = 1e-4
PRECISE_UP_TO = 1000
#: A large graph with more edges per gene than this needs a high relaxation from the start.
_DENSE = 1.5
#: It starts below the highest relaxation by an amount in this range, which grows with the degree.
_BELOW_MOST = (0.08, 0.16)
#: Changes that fall more slowly than this tend to slow down further.
_SLOW = 0.85

#: Signs have settled when no more than this share of them changes, twice in a row.
_UNSETTLED = 1e-3

#: The signs alone; the precision; or the covariance too.
Goal = Literal["signs", "precision", "covariance"]


@dataclass(frozen=True)
class Refit:
    """The fitted matrices, on the scale of the correlations."""

    precision: sparse.csr_array
    covariance: np.ndarray | None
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
    graph: sparse.csr_array,
    goal: Goal,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Refit:
    """Fit by node-wise regressions, to correlations shrunk by ``intensity``.

    The shrunk matrix is positive definite, so the fit exists for any graph.
    """
    is_single = spectrum.n_genes > PRECISE_UP_TO
    tolerance = _ROUGH_TOLERANCE if is_single else _TOLERANCE
    order, groups = independent_groups(graph)
    places = np.argsort(order)
    owners = places.repeat(np.diff(graph.indptr))
    graph = by_rows(graph.data, owners, places[graph.indices], spectrum.n_genes)
    profiles = spectrum.unit_profiles[order] * np.sqrt(1 - intensity)
    with Threads(n_jobs) as threads:
        converged = False
        if is_single:
            sweeps = Sweeps(profiles, graph, groups, np.float32, threads)
            with suppress(np.linalg.LinAlgError):
                converged = _iterate(sweeps, tolerance, goal, advance)
            if not converged:  # nearly identical genes need double precision: free the memory
                del sweeps
        if not converged:
            sweeps = Sweeps(profiles, graph, groups, np.float64, threads)
            converged = _iterate(sweeps, tolerance, goal, advance)
        covariance = None
        if goal == "covariance":
            covariance = _reordered(sweeps.covariance, places, threads)
    values, rows, columns = sweeps.precision_entries()
    precision = by_rows(values, order[rows], order[columns], spectrum.n_genes)
    return Refit(precision, covariance, converged)


def _reordered(matrix: np.ndarray, order: np.ndarray, threads: Threads) -> np.ndarray:
    reordered = np.empty(matrix.shape)

    def copy(genes: slice) -> None:
        reordered[genes] = matrix.take(order[genes], axis=0).take(order, axis=1)

    threads.run(copy, split(len(order), len(order)))
    return reordered


def _iterate(sweeps: Sweeps, tolerance: float, goal: Goal, advance: Advance) -> bool:
    """Sweep until the estimated sum of all further changes is less than ``tolerance``."""
    n_genes = len(sweeps.covariance)
    most = 2 - n_genes ** (-1 / 6)  # few real graphs, of any size, do better with more
    is_large = n_genes > PRECISE_UP_TO and sweeps.n_edges > _DENSE * n_genes
    less = np.clip(sweeps.n_edges / n_genes / 150, *_BELOW_MOST)
    relaxation = most - float(less) if is_large else 1.0
    latest = sweeps.sweep((1 + 2 * relaxation) / 3)
    before = np.zeros(len(latest))
    changes = [np.inf, _largest(latest)]
    n_stable = 0
    for _ in range(_MAX_SWEEPS):
        earlier = before
        before = latest
        latest = sweeps.sweep(relaxation)
        changes.append(_largest(latest - before))
        advance(1)
        if changes[-1] < tolerance / 100:
            return True
        if goal == "signs":
            is_stable = np.mean(np.signbit(latest) != np.signbit(before)) <= _UNSETTLED
            n_stable = n_stable + 1 if is_stable else 0
            if n_stable == 2:
                return True
        # The best relaxation exceeds 1 by about the rate at which the changes then fall.
        rate = min(changes[-1] / changes[-2], 0.98)
        steady_rate = (changes[-1] / changes[-3]) ** 0.5
        # Too high a relaxation sustains that rate itself, so in a large graph it rises slowly.
        better = 1 + min(rate, steady_rate) - 0.05 if is_large else 1 + rate + 0.1
        relaxation = min(max(relaxation, (relaxation + better) / 2), most)
        rate = min(max(rate, steady_rate, relaxation - 0.96, 0.62), 0.98)
        # Oscillations cancel over two sweeps.
        remaining = _largest(latest - earlier) * rate**2 / (1 - rate**2)
        if rate > _SLOW:
            remaining *= 1.5
        if max(remaining, changes[-1] / 2) < tolerance:
            return True
        if sweeps.covariance.dtype == np.float32 and min(changes[-8:]) > min(changes):
            break  # rounding keeps them from falling further
    return False


def _largest(values: np.ndarray) -> float:
    return float(np.abs(values).max(initial=0))
