"""Sections 2.4.2 and 2.4.3: Bayes factors, and the prior for variable selection.

A *model* is the regression of one gene y on an intercept and k other genes X. Its log marginal
likelihood is approximated by the lower bound (2.7), at the point to which Algorithm 1 converges
under the default prior. There all variational parameters are functions of λ = E[τ⁻²], and the bound
is a maximum over λ of

    f(λ) = size_terms[k] + prior_term(λ) + (k/2) log λ + data_term(λ),

up to a constant that all models of a gene share. So the iteration need not be run:
`fast.small_models` finds this maximum for the forward selection, and `fast.nested_models` for p₀.
"""

import numpy as np
from scipy.special import gammaln

from .model import NOISE_PRIOR, Gamma


def log_bayes_factor(augmented: np.ndarray, current: np.ndarray) -> np.ndarray:
    """Return log BF(j, k): equation (2.12).

    The arguments are the lower bounds on the log marginal likelihood of gene j's model with gene k
    among its covariates (m₁), and without it (m₀).
    """
    return augmented - current


def default_prior(n_samples: int) -> Gamma:
    """Return the prior τ⁻² ~ G(1/2, n/2) of section 2.4.3, which replaces the global prior."""
    return Gamma(shape=1 / 2, rate=n_samples / 2)


def residual_power(n_samples: int) -> float:
    """Return m = c + n/2, the power of the residual in the marginal likelihood."""
    return NOISE_PRIOR.shape + n_samples / 2


def size_terms(largest: int, n_samples: int) -> np.ndarray:
    """Return the part of f that depends on k alone, for k from 0 to ``largest``.

    It is the sum of log Γ(u) − u log u + u over u = a* and u = c*.
    """
    half_columns = np.arange(1, largest + 2) / 2  # the intercept is a column too
    a_star = default_prior(n_samples).shape + half_columns
    c_star = residual_power(n_samples) + half_columns
    shapes = np.stack([a_star, c_star])
    return (gammaln(shapes) - shapes * np.log(shapes) + shapes).sum(axis=0)


def prior_term(penalties: np.ndarray, n_samples: int) -> np.ndarray:
    """Return the part of f that all models share: a log λ − bλ, and the intercept's term."""
    prior = default_prior(n_samples)
    intercept = -np.log1p(n_samples / penalties) / 2
    return prior.shape * np.log(penalties) - prior.rate * penalties + intercept


def data_term(half_log_dets: np.ndarray, residuals: np.ndarray, n_samples: int) -> np.ndarray:
    """Return g(λ) = −½ log det(XᵀX + λI) − m log(d + Q/2), the part of f that depends on the data.

    The ``residuals`` are Q = yᵀy − yᵀXβ*, which rounding may have made negative.
    """
    rate = NOISE_PRIOR.rate + np.maximum(residuals, 0) / 2
    return -half_log_dets - residual_power(n_samples) * np.log(rate)
