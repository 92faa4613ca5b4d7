"""Fit regressions of genes on their neighbours, many at once.

Step: step 2 of the forward selection: Algorithm 1 to convergence, under the default prior.
Identity: the converged bound is a maximum of f(λ). Its data term g is convex and, as a rule, nearly
straight, and with a tangent in the place of g the maximum has a closed form.
Gain: as a rule two Cholesky factors for each model, instead of one for each iteration.
"""

from typing import NamedTuple

import numpy as np

from ..paper.bayes_factors import default_prior, residual_power, size_terms
from ..paper.model import NOISE_PRIOR
from ..spectrum import Spectrum
from .gram_matrices import InnerProducts, diagonals, inverse_factors
from .penalty_grid import lowest_penalty

#: The error that is left in a lower bound.
TOLERANCE = 1e-6
_MOST_STEPS = 100
#: The longest extrapolation of a step, in log λ. A longer one could pass over a maximum.
_MOST_EXTRAPOLATION = 0.25
#: Padding is a covariate with so large a penalty that it has no effect.
_PADDING = 1e30
#: g has hardly any curvature in models with fewer columns, or where the penalty removes fewer
#: degrees of freedom than this.
_WIDE = 24
_CURVED = 0.1


class _Ridges(NamedTuple):
    """Regressions at one λ each. D is Q + 2d."""

    penalty: np.ndarray
    inverse: np.ndarray  # see `inverse_factors`, with D for Q
    trace: np.ndarray  # of (XᵀX + λI)⁻¹
    norm: np.ndarray  # βᵀβ / D
    data_term: np.ndarray  # g(λ)


class _Step(NamedTuple):
    peak: np.ndarray  # the λ of f's maximum, with a tangent in g's place
    height: np.ndarray  # that maximum
    beyond: np.ndarray  # an estimate of how much further log λ has to go
    error: np.ndarray  # and of the height's error


class Summaries(NamedTuple):
    """Some models' bounds, and their `_Ridges` at the lowest λ and at a λ near the best."""

    lower_bound: np.ndarray  # the maximum of f
    low_data_term: np.ndarray
    low_trace: np.ndarray
    low_length: np.ndarray  # (βᵀβ + 1) / D
    penalty: np.ndarray
    data_term: np.ndarray
    trace: np.ndarray
    norm: np.ndarray


class Models(NamedTuple):
    members: np.ndarray  # (batch, width): neighbours, or −1 as padding, and last the response
    matrices: np.ndarray  # the inverse factor at the lowest λ, and the last row of the other one
    summaries: Summaries


class SmallModels:
    """Fit models on one data set."""

    def __init__(self, spectrum: Spectrum) -> None:
        n = spectrum.n_samples
        self.products = InnerProducts(spectrum.profiles)
        self.profiles = spectrum.profiles
        self.squares = spectrum.squares
        self.n_samples = n
        self.power = residual_power(n)  # m
        self.shape, self.rate = default_prior(n)  # a and b
        self.lowest = lowest_penalty(spectrum.squares, n, 1e-5)
        self.size_terms = size_terms(spectrum.n_genes, n)

    def fit(self, members: np.ndarray) -> Models:
        """Regress the last gene of each row on the others."""
        real = members[:, :-1] >= 0
        sizes = real.sum(axis=1)
        gram = self.products.between(members, members)
        diagonals(gram)[:, :-1][~real] = _PADDING
        gram[:, -1, -1] += 2 * NOISE_PRIOR.rate
        low = self._ridges(gram, real, np.full(len(gram), self.lowest))
        a_star = self.shape + (sizes + 1) / 2  # the intercept is a column too
        best, height = self._maximise(gram, real, a_star, low)
        at_lowest = low.data_term, low.trace, low.norm + low.inverse[:, -1, -1] ** 2
        at_best = best.penalty, best.data_term, best.trace, best.norm
        summaries = Summaries(height + self.size_terms[sizes], *at_lowest, *at_best)
        matrices = np.concatenate([low.inverse, best.inverse[:, -1:]], axis=1, dtype=np.float32)
        return Models(members, matrices, summaries)

    def _maximise(
        self, gram: np.ndarray, real: np.ndarray, a_star: np.ndarray, low: _Ridges
    ) -> tuple[_Ridges, np.ndarray]:
        """Return the regressions at the best λ, and the maxima of f without its size term.

        g is convex, so that maximising f with a tangent in g's place leads towards the next
        maximum, and never past it. A g that is everywhere flatter than the prior leaves just one.
        Otherwise there may be several, and the search starts where Algorithm 1 does.
        """
        low_slope = self._slope(low)
        steep = low_slope > self.rate
        start = a_star / (self.rate + self._slope_at_peak(low, low_slope, a_star) * ~steep)
        best = at = self._ridges(gram, real, start)
        peak, height, beyond, error = self._step(a_star, at, low.penalty, low_slope)
        if steep.any():  # Algorithm 1 starts from a noise precision near 1, whatever the scale
            noise = 1 + (2 * a_star - 1) / self.n_samples
            slope = (at.trace + noise * at.norm / at.inverse[:, -1, -1] ** 2) / 2
            beyond[steep] = np.log(np.minimum(a_star / (self.rate + slope) / peak, 1))[steep]
            error[steep] = np.inf
        rows = np.arange(len(gram))
        floor = np.full(len(gram), self.lowest)
        ceiling = a_star / self.rate
        for _ in range(_MOST_STEPS):  # as a rule g is so straight that no second step is needed
            far = (error > TOLERANCE).nonzero()[0]
            if not len(far):
                break
            rows = rows[far]
            peak = peak[far]
            last = (at.penalty[far], self._slope(at)[far])
            floor = np.where(peak > last[0], peak, floor[far])
            ceiling = np.where(peak < last[0], peak, ceiling[far])
            penalty = np.clip(peak * np.exp(beyond[far]), floor, ceiling)
            at = self._ridges(gram[rows], real[rows], penalty)
            peak, height[rows], beyond, error = self._step(a_star[rows], at, *last)
            for values, new in zip(best, at, strict=True):
                values[rows] = new
        return best, height

    def _slope(self, at: _Ridges) -> np.ndarray:
        """Return −g′(λ)."""
        return (at.trace + 1 / (at.penalty + self.n_samples)) / 2 + self.power * at.norm

    def _slope_at_peak(self, low: _Ridges, slope: np.ndarray, a_star: np.ndarray) -> np.ndarray:
        """Predict −g′ there from g″ at the lowest λ, which saves large models a second step."""
        peak = a_star / (self.rate + slope)
        if low.inverse.shape[1] < _WIDE or np.median(peak * low.trace) < _CURVED:
            return slope
        rows = low.inverse[:, :-1, :-1].astype(np.float32)
        products = rows @ rows.swapaxes(1, 2)
        projections = rows @ low.inverse[:, -1, :-1, None].astype(np.float32)
        curvature = np.einsum("bij,bij->b", products, products) / 2
        of_residual = 2 * np.einsum("bij,bij->b", projections, projections) + low.norm**2
        curvature = curvature + self.power * of_residual
        return slope / (1 + peak * curvature / slope)

    def _step(
        self, a_star: np.ndarray, at: _Ridges, last_penalty: np.ndarray, last_slope: np.ndarray
    ) -> _Step:
        """Step from one λ. The slope at the last one gives the curvature of g."""
        slope = self._slope(at)
        rate = self.rate + slope
        peak = np.maximum(a_star / rate, self.lowest)
        height = at.data_term + a_star * np.log(peak) - rate * peak + slope * at.penalty
        step = np.log(peak / at.penalty)
        moved = 1 - last_penalty / at.penalty
        curvature = np.abs(1 - slope / last_slope) / (np.abs(moved) + 1e-12)
        # The share of the way to the maximum by which a step falls short.
        short = np.minimum(curvature * slope / rate, 0.99)
        beyond = step * short / (1 - short)
        error = a_star / 2 * step * beyond
        beyond = np.minimum(np.maximum(beyond, -_MOST_EXTRAPOLATION), _MOST_EXTRAPOLATION)
        return _Step(peak, height, beyond * (step * moved > 0), error)

    def _ridges(self, gram: np.ndarray, real: np.ndarray, penalty: np.ndarray) -> _Ridges:
        inverse = inverse_factors(gram, penalty)
        rows = inverse[:, :-1]
        weights = inverse[:, -1, :-1]
        trace = np.einsum("bij,bij->b", rows, rows)
        norm = np.einsum("bj,bj->b", weights, weights)
        logs = np.log(diagonals(inverse))
        data_term = (logs[:, :-1] * real).sum(axis=1) + 2 * self.power * logs[:, -1]
        data_term -= np.log(penalty + self.n_samples) / 2  # the intercept's part of log det
        return _Ridges(penalty, inverse, trace, norm, data_term)
