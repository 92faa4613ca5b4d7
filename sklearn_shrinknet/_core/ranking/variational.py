"""Variational EM with global-local shrinkage: the paper's Algorithms 1 and 2."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, zeta

from ..blocks import Advance, silent
from ..spectrum import Spectrum
from .ridge import RidgeSummaries

#: Shape and rate of the vague gamma priors, and where every parameter starts.
VAGUE = 1e-3

#: The first iterations move little while they leave the start; none of them may stop.
_FIRST_STOP = 4

#: No change is relatively small while a bound creeps through 0, as that of a gene with
#: close copies can. From this iteration on, bounds nearer to 0 than n count as n.
_PATIENCE = 500


@dataclass(frozen=True)
class Posterior:
    """The state after the last E-step."""

    penalty: np.ndarray  # the E[τ⁻²] from which that step computed q(β)
    noise: np.ndarray  # the E[σ⁻²] from which it did
    local_precision: np.ndarray  # the E[τ⁻²] that it left
    noise_precision: np.ndarray  # the E[σ⁻²] that it left
    prior: tuple[float, float]  # the (a, b) that it used
    lower_bounds: np.ndarray  # (n_iter, n_genes)
    converged: bool


def fit_posterior(
    spectrum: Spectrum,
    *,
    m_step: str | None,
    stop_rule: str,
    tol: float,
    max_iter: int,
    advance: Advance = silent,
) -> Posterior:
    """Alternate E-steps and M-steps, from the paper's start.

    The path matters, not the optimum: with n < p the iteration slows down at a
    penalty far above the bound's maximiser, and that penalty ranks edges better.
    Do not extrapolate, solve for the fixed point, or start elsewhere.
    """
    n = spectrum.n_samples
    p = spectrum.n_genes
    summaries = RidgeSummaries(spectrum)
    a = b = VAGUE
    b_star = d_star = np.full(p, VAGUE)
    c_star = VAGUE + (n + p - 1) / 2
    bounds: list[np.ndarray] = []
    constant = (p - 1 - n * np.log(2 * np.pi)) / 2 + _log_normaliser(VAGUE, VAGUE)
    while True:
        a_star = a + (p - 1) / 2
        penalty = a_star / b_star
        noise = c_star / d_star
        norm, trace, log_det, residual = summaries.at(penalty)
        second_moment = norm + trace / noise
        d_star = VAGUE + residual / 2 + (p - 1) / (2 * noise)
        b_star = b + noise * second_moment / 2
        local_precision = a_star / b_star
        noise_precision = c_star / d_star
        bounds.append(
            constant
            - (log_det + (p - 1) * np.log(noise)) / 2
            + _log_normaliser(a, b)
            - _log_normaliser(a_star, b_star)
            - _log_normaliser(c_star, d_star)
            + noise * penalty * second_moment / 2
        )
        advance(1)
        converged = _has_converged(bounds, stop_rule, tol, n)
        if converged or len(bounds) == max_iter:
            return Posterior(
                penalty,
                noise,
                local_precision,
                noise_precision,
                (a, b),
                np.array(bounds),
                converged,
            )
        if m_step is not None:
            a, b = _update_prior(a_star, b_star, exact=m_step == "exact")


def _log_normaliser(shape: float, rate: float | np.ndarray) -> np.ndarray:
    return shape * np.log(rate) - gammaln(shape)


def _has_converged(bounds: list[np.ndarray], stop_rule: str, tol: float, n_samples: int) -> bool:
    if len(bounds) < _FIRST_STOP:
        return False
    size = np.maximum(np.abs(bounds[-2]), n_samples if len(bounds) >= _PATIENCE else 0)
    limit = tol * size if stop_rule == "relative" else tol
    return bool(np.all(np.abs(bounds[-1] - bounds[-2]) < limit))


def _update_prior(a_star: float, b_star: np.ndarray, *, exact: bool) -> tuple[float, float]:
    """Fit the gamma prior to the genes' posteriors of τ⁻²."""
    mean = (a_star / b_star).sum() / len(b_star)
    gap = np.log(mean) - digamma(a_star) + np.log(b_star).sum() / len(b_star)
    shape = 0.5 / gap
    # Newton's method on log a − ψ(a) = gap. The function is convex and the closed
    # form lies below the root, so the steps rise to it without overshooting.
    for _ in range(50 if exact else 0):
        step = (np.log(shape) - digamma(shape) - gap) / (zeta(2, shape) - 1 / shape)
        shape += step
        if step < 1e-8 * shape:
            break
    return float(shape), float(shape / mean)
