"""Regressions of genes on their neighbours, many at once, each at the λ of its best evidence."""

from typing import NamedTuple

import numpy as np

from ..ranking.variational import VAGUE
from ..spectrum import Spectrum
from .evidence import SHAPE, lowest_penalty, noise_shape, size_terms
from .inner_products import InnerProducts
from .whitening import diagonals, whiteners

#: The error that is left in the evidence.
TOLERANCE = 1e-6
_MOST_STEPS = 100
#: In log λ. A longer one could pass over a maximum.
_LONGEST_LEAP = 0.25
#: Padding is a covariate with so large a penalty that it has no effect.
_PADDING = 1e30
#: g hardly bends in narrower models, or where λ takes fewer degrees of freedom than this.
_WIDE = 24
_BENT = 0.1


class _Ridges(NamedTuple):
    """Regressions at one λ each. D is Q + 2d."""

    penalty: np.ndarray
    whitener: np.ndarray  # see `whiteners`, with D for Q
    trace: np.ndarray  # of (XᵀX + λI)⁻¹
    norm: np.ndarray  # βᵀβ / D
    fit: np.ndarray  # g(λ), the part of f that depends on the data


class _Step(NamedTuple):
    peak: np.ndarray  # the λ of f's maximum, with a tangent in g's place
    height: np.ndarray  # that maximum
    beyond: np.ndarray  # a guess of how much further log λ has to go
    error: np.ndarray  # and of the height's error


class Curves(NamedTuple):
    """The evidence of some models, and their `_Ridges` at the lowest λ and at one near the best."""

    evidence: np.ndarray  # the maximum of f
    low_fit: np.ndarray
    low_trace: np.ndarray
    low_length: np.ndarray  # (βᵀβ + 1) / D
    penalty: np.ndarray
    fit: np.ndarray
    trace: np.ndarray
    norm: np.ndarray


class Models(NamedTuple):
    members: np.ndarray  # (batch, width): neighbours, or −1 as padding, and last the response
    matrices: np.ndarray  # the whitener at the lowest λ, and the last row of that at the other
    curves: Curves


class SmallModels:
    """Fit models on one data set."""

    def __init__(self, spectrum: Spectrum) -> None:
        n = spectrum.n_samples
        self.products = InnerProducts(spectrum.profiles)
        self.profiles = spectrum.profiles
        self.squares = spectrum.squares
        self.n_samples = n
        self.power = noise_shape(n)
        self.rate = n / 2
        self.lowest = lowest_penalty(spectrum.squares, n, 1e-5)
        self.size_terms = size_terms(spectrum.n_genes, n)

    def fit(self, members: np.ndarray) -> Models:
        """Regress the last gene of each row on the others."""
        real = members[:, :-1] >= 0
        sizes = real.sum(axis=1)
        gram = self.products.between(members, members)
        diagonals(gram)[:, :-1][~real] = _PADDING
        gram[:, -1, -1] += 2 * VAGUE
        low = self._ridges(gram, real, np.full(len(gram), self.lowest))
        best, height = self._climb(gram, real, sizes / 2 + (SHAPE + 0.5), low)
        at_lowest = low.fit, low.trace, low.norm + low.whitener[:, -1, -1] ** 2
        at_best = best.penalty, best.fit, best.trace, best.norm
        curves = Curves(height + self.size_terms[sizes], *at_lowest, *at_best)
        matrices = np.concatenate([low.whitener, best.whitener[:, -1:]], axis=1, dtype=np.float32)
        return Models(members, matrices, curves)

    def _climb(
        self, gram: np.ndarray, real: np.ndarray, shape: np.ndarray, low: _Ridges
    ) -> tuple[_Ridges, np.ndarray]:
        """Return the regressions at the best λ, and the maxima of f without its size term.

        g is convex, so that maximising f with a tangent in g's place leads towards the next
        maximum, and never past it. A g that is everywhere flatter than the prior leaves just one.
        Otherwise there may be several, and the climb starts as the paper's iteration does.
        """
        low_slope = self._slope(low)
        steep = low_slope > self.rate
        start = shape / (self.rate + self._slope_at_peak(low, low_slope, shape) * ~steep)
        best = at = self._ridges(gram, real, start)
        peak, height, beyond, error = self._step(shape, at, low.penalty, low_slope)
        if steep.any():  # that iteration first takes the noise for about 1, whatever the scale
            noise = 1 + (2 * shape - 1) / self.n_samples
            slope = (at.trace + noise * at.norm / at.whitener[:, -1, -1] ** 2) / 2
            beyond[steep] = np.log(np.minimum(shape / (self.rate + slope) / peak, 1))[steep]
            error[steep] = np.inf
        rows = np.arange(len(gram))
        floor = np.full(len(gram), self.lowest)
        ceiling = shape / self.rate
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
            peak, height[rows], beyond, error = self._step(shape[rows], at, *last)
            for values, new in zip(best, at, strict=True):
                values[rows] = new
        return best, height

    def _slope(self, at: _Ridges) -> np.ndarray:
        """Return −g′(λ)."""
        return (at.trace + 1 / (at.penalty + self.n_samples)) / 2 + self.power * at.norm

    def _slope_at_peak(self, low: _Ridges, slope: np.ndarray, shape: np.ndarray) -> np.ndarray:
        """Guess it from g's bend at the lowest λ. That spares large models a second step."""
        peak = shape / (self.rate + slope)
        if low.whitener.shape[1] < _WIDE or np.median(peak * low.trace) < _BENT:
            return slope
        inverse = low.whitener[:, :-1, :-1].astype(np.float32)
        products = inverse @ inverse.swapaxes(1, 2)
        images = inverse @ low.whitener[:, -1, :-1, None].astype(np.float32)
        bend = np.einsum("bij,bij->b", products, products) / 2
        bend = bend + self.power * (2 * np.einsum("bij,bij->b", images, images) + low.norm**2)
        return slope / (1 + peak * bend / slope)

    def _step(
        self, shape: np.ndarray, at: _Ridges, last_penalty: np.ndarray, last_slope: np.ndarray
    ) -> _Step:
        """Step from one λ. The slope at the last one shows how much g bends."""
        slope = self._slope(at)
        rate = self.rate + slope
        peak = np.maximum(shape / rate, self.lowest)
        height = at.fit + shape * np.log(peak) - rate * peak + slope * at.penalty
        step = np.log(peak / at.penalty)
        moved = 1 - last_penalty / at.penalty
        bend = np.abs(1 - slope / last_slope) / (np.abs(moved) + 1e-12)
        short = np.minimum(bend * slope / rate, 0.99)  # the share of the way that a step misses
        beyond = step * short / (1 - short)
        error = shape / 2 * step * beyond
        beyond = np.minimum(np.maximum(beyond, -_LONGEST_LEAP), _LONGEST_LEAP)
        return _Step(peak, height, beyond * (step * moved > 0), error)

    def _ridges(self, gram: np.ndarray, real: np.ndarray, penalty: np.ndarray) -> _Ridges:
        whitener = whiteners(gram, penalty)
        rows = whitener[:, :-1]
        weights = whitener[:, -1, :-1]
        trace = np.einsum("bij,bij->b", rows, rows)
        norm = np.einsum("bj,bj->b", weights, weights)
        logs = np.log(diagonals(whitener))
        fit = (logs[:, :-1] * real).sum(axis=1) + 2 * self.power * logs[:, -1]
        return _Ridges(penalty, whitener, trace, norm, fit - np.log(penalty + self.n_samples) / 2)
