"""Section 2.3: empirical Bayes estimation of the global prior G(a, b), by Algorithm 2."""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, zeta

from ..blocks import Advance, silent
from ..fast.ridge import RidgeRegressions
from ..spectrum import Spectrum
from .model import Gamma
from .variational import START, Posterior, has_converged, initialise, update

_MOST_NEWTON_STEPS = 50


class VariationalFit(NamedTuple):
    """The state after the last E-step."""

    posterior: Posterior
    prior: Gamma  # the G(a, b) that this step used
    lower_bounds: np.ndarray  # (n_iterations, n_genes)
    converged: bool


def variational_em(
    spectrum: Spectrum,
    *,
    m_step: str | None,
    stop_rule: str,
    tol: float,
    max_iter: int,
    advance: Advance = silent,
) -> VariationalFit:
    """Run Algorithm 2, for at most ``max_iter`` (M) iterations.

    ``m_step`` is "exact" or "approximate". With None the prior stays at its start, and this is
    Algorithm 1 for every gene (the paper's NoShrink).

    The result depends on the path of the iteration. With n < p it slows down at a penalty far
    above the one that maximises the bound, and that larger penalty ranks the edges better. So do
    not extrapolate, solve for the fixed point, or start elsewhere.
    """
    regressions = RidgeRegressions(spectrum)
    prior = Gamma(START, START)
    posterior = initialise(spectrum.n_genes)
    bounds = []
    while True:
        # E-step: update the variational parameters of every gene, as in Algorithm 1.
        posterior, bound = update(posterior, prior, regressions)
        bounds.append(bound)
        advance(1)
        converged = has_converged(bounds, stop_rule, tol, spectrum.n_samples)
        if converged or len(bounds) == max_iter:
            return VariationalFit(posterior, prior, np.array(bounds), converged)

        # M-step: update the hyper-parameters.
        if m_step == "exact":
            prior = exact_m_step(posterior.local_precision)
        elif m_step == "approximate":
            prior = approximate_m_step(posterior.local_precision)


def approximate_m_step(local_precision: Gamma) -> Gamma:
    """Return G(â, b̂) of equation (2.10), given each gene's q₂(τ⁻²)."""
    mean, log_gap = _pooled_moments(local_precision)
    shape = 0.5 / log_gap
    return Gamma(shape, shape / mean)


def exact_m_step(local_precision: Gamma) -> Gamma:
    """Return the G(a, b) that maximises equation (2.9), given each gene's q₂(τ⁻²).

    Its derivatives vanish where b = a / mean and log a − ψ(a) = log_gap. The left side is convex
    and equation (2.10) lies below the root, so Newton's method rises to it without overshooting.
    """
    mean, log_gap = _pooled_moments(local_precision)
    shape = 0.5 / log_gap
    for _ in range(_MOST_NEWTON_STEPS):
        step = (np.log(shape) - digamma(shape) - log_gap) / (zeta(2, shape) - 1 / shape)
        shape += step
        if step < 1e-8 * shape:
            break
    return Gamma(float(shape), float(shape / mean))


def _pooled_moments(local_precision: Gamma) -> tuple[float, float]:
    """Return the genes' mean E[τ⁻²], and the gap from its log to their mean E[log τ⁻²]."""
    mean = local_precision.mean().mean()
    mean_log_rate = np.log(local_precision.rate).mean()
    return float(mean), float(np.log(mean) - digamma(local_precision.shape) + mean_log_rate)
