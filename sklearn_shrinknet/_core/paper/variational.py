"""Section 2.2: the variational approximation to the posteriors, and Algorithm 1.

The paper describes one gene y, with the other genes as the design matrix X. These functions treat
all genes at once, so every array has one entry per gene. The loop that calls them is
`empirical_bayes.variational_em`.
"""

from typing import NamedTuple

import numpy as np

from ..fast.ridge import RidgeRegressions
from .model import NOISE_PRIOR, Gamma

#: The starting value of a, b, b* and d* in both algorithms.
START = 0.001

#: The first iterations change little as they leave the start, so the algorithm may not stop there.
_FIRST_STOP = 4

#: No change is relatively small while a bound passes slowly through 0, as that of a gene with
#: near copies can. From this iteration on, bounds nearer to 0 than n count as n.
_FIRST_FLOORED = 500


class Posterior(NamedTuple):
    """The variational densities of equation (2.6).

    q₁(β) = N(β*, Σ*) has too many parameters to store. It is given by the two expectations from
    which it was computed: β* = (XᵀX + λI)⁻¹Xᵀy and Σ* = [s (XᵀX + λI)]⁻¹.
    """

    penalty: np.ndarray  # λ, the E[τ⁻²] in q₁
    noise: np.ndarray  # s, the E[σ⁻²] in q₁
    local_precision: Gamma  # q₂(τ⁻²) = G(a*, b*)
    noise_precision: Gamma  # q₃(σ⁻²) = G(c*, d*)


def initialise(n_genes: int) -> Posterior:
    """Return the start of Algorithm 1 (line 2). Only b* and d* affect the first update."""
    start = Gamma(START, np.full(n_genes, START))
    return Posterior(start.mean(), start.mean(), start, start)


def update(
    previous: Posterior, prior: Gamma, regressions: RidgeRegressions
) -> tuple[Posterior, np.ndarray]:
    """Make one iteration of Algorithm 1 (lines 4 to 8), under the global ``prior`` G(a, b).

    Return the new densities and the lower bound.
    """
    n_samples = regressions.n_samples
    n_covariates = regressions.n_genes - 1
    a_star = prior.shape + n_covariates / 2
    c_star = NOISE_PRIOR.shape + (n_samples + n_covariates) / 2
    penalty = a_star / previous.local_precision.rate
    noise = c_star / previous.noise_precision.rate

    # Lines 4 and 5: Σ* and β*, of which only these summaries are needed.
    ridge = regressions.at(penalty)
    log_det_covariance = -(ridge.log_det + n_covariates * np.log(noise))  # log |Σ*|
    second_moment = ridge.squared_norm + ridge.trace / noise  # E[βᵀβ] = β*ᵀβ* + tr Σ*

    # Line 6. Its two traces add up to tr (XᵀX + λI) Σ* = (p − 1) / s.
    d_star = NOISE_PRIOR.rate + ridge.residual / 2 + n_covariates / (2 * noise)

    # Line 7.
    b_star = prior.rate + noise * second_moment / 2

    # Line 8.
    posterior = Posterior(penalty, noise, Gamma(a_star, b_star), Gamma(c_star, d_star))
    bound = lower_bound(
        posterior, prior, log_det_covariance, second_moment, n_samples, n_covariates
    )
    return posterior, bound


def lower_bound(
    posterior: Posterior,
    prior: Gamma,
    log_det_covariance: np.ndarray,
    second_moment: np.ndarray,
    n_samples: int,
    n_covariates: int,
) -> np.ndarray:
    """Return the lower bound L on the log marginal likelihood: equation (2.7)."""
    return (
        -n_samples / 2 * np.log(2 * np.pi)
        + log_det_covariance / 2
        + n_covariates / 2
        + prior.log_normaliser()  # a log b − log Γ(a)
        - posterior.local_precision.log_normaliser()  # a* log b* − log Γ(a*)
        + NOISE_PRIOR.log_normaliser()  # c log d − log Γ(c)
        - posterior.noise_precision.log_normaliser()  # c* log d* − log Γ(c*)
        + posterior.noise * posterior.penalty * second_moment / 2
    )


def has_converged(bounds: list[np.ndarray], stop_rule: str, tol: float, n_samples: int) -> bool:
    """Tell whether every gene's bound has changed by less than ``tol`` (ξ): line 3.

    The paper's ``stop_rule`` is "absolute". The "relative" one divides by the previous bound.
    """
    if len(bounds) < _FIRST_STOP:
        return False
    size = np.maximum(np.abs(bounds[-2]), n_samples if len(bounds) >= _FIRST_FLOORED else 0)
    limit = tol * size if stop_rule == "relative" else tol
    return bool(np.all(np.abs(bounds[-1] - bounds[-2]) < limit))
