"""Rule out, cheaply and with proof, nearly all the partners that cannot become edges.

Step: steps 2 to 4 of the forward selection, for the pairs that step 4 would reject.
Identity: a new covariate x enters the Bayes factor only through h, the part of xᵀx that the current
model leaves unexplained, and c, its inner product with the residual. One small matrix product gives
both. They bound Δ, the most that x can add to g, and so the factor. docs/method.md has the proof.
Gain: little more than the selected edges have to be fitted, instead of all p(p − 1)/2 pairs.

Where that bound is too loose, `GridModels` computes the factors of the remaining partners together.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..blocks import Threads, split
from ..pairs import PairValues
from ..paper.bayes_factors import prior_term
from ..paper.model import NOISE_PRIOR
from .penalty_grid import maximum, penalty_grid
from .small_models import SmallModels, Summaries

ROUNDING = float(np.finfo(np.float32).eps) / 2
#: The share of the least passing c² that is given up, to allow for rounding.
_MARGIN = 1e-3
#: The most by which the bound on g is raised at the lowest λ, far from a wide model's maximum.
_HIGHEST_LIFT = 2.0
_TINY = 1e-30
#: Log lengths below this are ignored, which is safe.
_SLIGHT = 0.01
#: `Screen.tangents` are tight for a candidate with this h.
_USUAL_H = 0.1
#: Where g is bounded, between a model's best log λ and the highest possible.
_NODES = np.array([0, 0.05, 0.12, 0.25, 0.5, 1])[:, None]
#: Entries of the arrays for one block of candidates on the grid: they should stay in the cache.
_CACHED = 60_000


class Allowances(NamedTuple):
    """The slack in the screen's inequality, for some models. Each field is a column."""

    excess: np.ndarray  # the most by which a log factor exceeds the candidate's Δ
    length: np.ndarray  # a candidate's squared length of 1, less what rounding can hide
    covariance: np.ndarray  # what rounding can hide of c²/D, besides the margin
    discount: np.ndarray  # on c²/D at the lowest λ, in return for a higher upper bound

    def take(self, rows: np.ndarray) -> "Allowances":
        return Allowances(*(column[rows] for column in self))


class ScreenedModels(NamedTuple):
    """What the screen needs of some models."""

    members: np.ndarray
    sizes: np.ndarray
    matrices: np.ndarray  # see `Models`
    allowances: Allowances

    def take(self, rows: np.ndarray) -> "ScreenedModels":
        fields = self.members[rows], self.sizes[rows], self.matrices[rows]
        return ScreenedModels(*fields, self.allowances.take(rows))


class Screen:
    """Screen a model's candidates with one small matrix product, in single precision."""

    def __init__(self, fitter: SmallModels, log_gamma: PairValues, threads: Threads) -> None:
        p = len(fitter.squares)
        squares = fitter.squares
        self._fitter = fitter
        self._log_gamma = log_gamma
        self._log_shortest = float(np.log(squares.min())) / 2
        # A longer candidate adds more to log det, and so has to gain more.
        self._log_lengths = (np.log(squares) / 2 - self._log_shortest).astype(np.float32)
        self._most_log_length = float(self._log_lengths.max())
        self._rounding = ROUNDING * float(np.sqrt(squares.max()))
        # Entry (j, x) is gene j's product with candidate x, scaled to length 1.
        self.table = np.empty((p, p), np.float32)
        scales = squares**-0.5

        def fill(tile: tuple[slice, slice]) -> None:
            products = fitter.products.block(*tile)
            np.multiply(products, scales[tile[1]], out=self.table[tile], casting="same_kind")

        tiles = product(split(p, 4000), split(p, 1000))  # of about 250 × 1,000
        threads.run(fill, list(tiles))

    def allowances(
        self, summaries: Summaries, sizes: np.ndarray, further: float | np.ndarray = 0
    ) -> Allowances:
        """Allow for rounding in the products, and for a ``further`` error in each projection."""
        width = sizes + 1
        lift = np.minimum(summaries.penalty * summaries.trace, _HIGHEST_LIFT)
        upper_bound = self._upper_bound(summaries, sizes, lift)
        excess = upper_bound - summaries.lower_bound - self._log_shortest
        # The c²/hD that reaches the threshold, over that which exceeds it by the lift.
        highest = self._log_gamma.highest + self._most_log_length
        needed = np.maximum(highest - excess, _TINY) / self._fitter.power
        discount = np.expm1(-needed) / np.expm1(-needed - lift / self._fitter.power)
        error = self._rounding * (width + 2 * np.sqrt(width))  # for a row of length 1
        # An error e in a vector no longer than 1 changes its square by at most 2e + e².
        in_h = error * np.sqrt(summaries.low_trace) + further * np.sqrt(sizes)
        length = 1 - in_h * (2 + in_h) - 2 * width * ROUNDING
        # An error e in c adds e² / margin to c².
        in_c = error * np.sqrt(summaries.low_length) + further
        covariance = in_c**2 / _MARGIN
        return Allowances(*np.array([excess, length, covariance, discount], np.float32)[:, :, None])

    def passing(self, models: ScreenedModels, candidates: np.ndarray | None) -> np.ndarray:
        """Mark, for each model, those of its ``candidates`` that might pass; None is all genes."""
        if candidates is None:
            candidates = np.arange(len(self.table))
            products = self.table.take(models.members, axis=0)
        else:
            places = (models.members * len(self.table))[:, :, None] + candidates[:, None]
            products = self.table.take(places, mode="wrap")  # the quickest mode
        projections = models.matrices @ products
        measures = squared_lengths(projections, models.allowances.discount)
        return self.test(models.members[:, -1:], candidates, models.allowances, *measures)

    def test(
        self,
        genes: np.ndarray,
        candidates: np.ndarray,
        allowances: Allowances,
        explained: np.ndarray,
        covariances: np.ndarray,
    ) -> np.ndarray:
        """Mark the candidates with Δ + excess > log γ.

        Rearranged, that is h − c²/D < share · h^(1 − 1/2m).
        """
        h = allowances.length - explained
        positive = np.maximum(h, _TINY)
        limit = np.exp(np.log(positive) * (-0.5 / self._fitter.power))  # quicker than a power
        limit *= positive
        cutoffs = self._log_gamma.of(genes, candidates)
        if self._most_log_length > _SLIGHT:
            cutoffs = cutoffs + self._log_lengths[candidates]
        limit *= self._share(allowances.excess - cutoffs)
        limit += covariances
        limit += allowances.covariance
        return h <= limit

    def tangents(self, allowances: Allowances) -> tuple[np.ndarray, np.ndarray]:
        """Return a and b of a quicker test, a (1 − h) + c²/D ≥ b, that more candidates pass.

        It has a tangent in the place of the concave power of h.
        """
        exponent = 0.5 / self._fitter.power
        share = self._share(allowances.excess - self._log_gamma.lowest) + 16 * ROUNDING
        share *= _USUAL_H**-exponent
        weights = np.maximum(1 - share * (1 - exponent), 0)
        cutoffs = weights * allowances.length - share * exponent * _USUAL_H - allowances.covariance
        return weights, cutoffs

    def _share(self, lead: np.ndarray) -> np.ndarray:
        share = np.exp(np.minimum(lead / self._fitter.power, 1))  # above 1, all pass
        share = share * (1 - _MARGIN) + (_MARGIN + 24 * ROUNDING)  # the test rounds too
        return share.astype(np.float32, copy=False)

    def _upper_bound(self, summaries: Summaries, sizes: np.ndarray, lift: np.ndarray) -> np.ndarray:
        """Bound the maximum of f from above, for one more covariate whose Δ is 0.

        g is convex, so it lies below the chords between values, or bounds, at a few λ.
        """
        fitter = self._fitter
        shape = sizes / 2 + (fitter.shape + 1)
        # Above the best λ (step 3 of the proof), bounds on log det and on D.
        logs = _NODES * np.log(shape / (fitter.rate * summaries.penalty))
        nodes = summaries.penalty * np.exp(logs)
        lifted = summaries.penalty - fitter.lowest
        growth = lifted * (nodes - summaries.penalty) / np.maximum(nodes - fitter.lowest, 1e-300)
        data_terms = summaries.data_term - summaries.penalty * summaries.trace / 2 * logs
        data_terms -= fitter.power * np.log1p(summaries.norm * growth)
        # Below it (step 2), g itself at the lowest λ.
        nodes = np.concatenate([np.full((1, len(sizes)), fitter.lowest), nodes])
        data_terms = np.concatenate([(summaries.low_data_term + lift)[None], data_terms])

        # The maximum of f under each chord (step 4).
        starts = nodes[:-1]
        stops = nodes[1:]
        widths = np.maximum(stops - starts, 1e-9 * starts)
        slopes = np.abs(data_terms[:-1] - data_terms[1:]) / widths
        peaks = np.minimum(np.maximum(shape / (fitter.rate + slopes), starts), stops)
        heights = data_terms[:-1] - slopes * (peaks - starts)
        heights += shape * np.log(peaks) - fitter.rate * peaks
        return heights.max(axis=0) + fitter.size_terms[sizes + 1]


def squared_lengths(projections: np.ndarray, discount: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return 1 − h, and the larger c²/D, for candidates of length 1."""
    explained = np.einsum("bwc,bwc->bc", projections[:, :-2], projections[:, :-2])
    covariances = np.square(projections[:, -2:])
    covariances[:, 0] *= discount
    return explained, np.maximum(covariances[:, 0], covariances[:, 1])


class GridModels:
    """Models in the eigenbasis of their neighbours, where a Schur complement augments them."""

    def __init__(self, fitter: SmallModels, members: np.ndarray) -> None:
        """Each row of ``members`` has neighbours, or −1 as padding, and last the response."""
        n_samples = fitter.n_samples
        self._fitter = fitter
        self._members = members
        self._penalties = penalty_grid(fitter.lowest, n_samples, members.shape[1])
        gram = fitter.products.between(members, members)
        eigenvalues, self._rotations = np.linalg.eigh(gram[:, :-1, :-1])
        self._inverses = 1 / (np.maximum(eigenvalues, 0)[:, :, None] + self._penalties)
        self._responses = gram[:, -1:, :-1] @ self._rotations
        self._residuals = gram[:, -1:, -1] - (self._responses**2 @ self._inverses)[:, 0]

        # Padding has the eigenvalue 0, and so adds nothing here.
        logs = np.log(self._inverses * self._penalties).sum(axis=1) + np.log(self._penalties)
        sizes = np.count_nonzero(members >= 0, axis=1)
        self._shared = prior_term(self._penalties, n_samples) + logs / 2
        self._shared += fitter.size_terms[sizes, None]

    def curves(self, models: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Return f of some ``models``, with each candidate in the model's row, at each λ."""
        fitter = self._fitter
        products = fitter.products.between(candidates, self._members[models])
        inverses = self._inverses[models]
        overlaps = products[:, :, :-1] @ self._rotations[models]
        pivots = fitter.squares[candidates, None] - overlaps**2 @ inverses
        pivots = np.maximum(pivots, 0) + self._penalties
        covariances = (overlaps * self._responses[models]) @ inverses - products[:, :, -1:]
        unexplained = self._residuals[models, None] - covariances**2 / pivots
        residuals = np.maximum(unexplained, 0) + 2 * NOISE_PRIOR.rate
        return self._shared[models, None] - np.log(pivots) / 2 - fitter.power * np.log(residuals)

    def exceed(self, models: np.ndarray, candidates: np.ndarray, cutoffs: np.ndarray) -> np.ndarray:
        """Mark the candidates with which a model's lower bound exceeds their ``cutoffs``."""
        above = np.empty(candidates.shape, dtype=bool)
        step = max(1, _CACHED // (candidates.shape[1] * len(self._penalties)))
        for start in range(0, len(models), step):
            some = slice(start, start + step)
            above[some] = self._exceed(models[some], candidates[some], cutoffs[some])
        return above

    def _exceed(
        self, models: np.ndarray, candidates: np.ndarray, cutoffs: np.ndarray
    ) -> np.ndarray:
        """If only one of two maxima is high enough, a fit tells which Algorithm 1 reaches."""
        curves = self.curves(models, candidates)
        above = maximum(curves) > cutoffs
        cutoffs = np.broadcast_to(cutoffs, above.shape)
        unsure = above.copy()
        unsure[above] = _have_a_low_maximum(curves[above], cutoffs[above])
        if unsure.any():
            owners = models[unsure.nonzero()[0]]
            members = np.column_stack([candidates[unsure], self._members[owners]])
            bounds = self._fitter.fit(members).summaries.lower_bound
            above[unsure] = bounds > cutoffs[unsure]
        return above


def _have_a_low_maximum(curves: np.ndarray, cutoffs: np.ndarray) -> np.ndarray:
    """Mark the curves with several maxima, of which one lies below its cutoff."""
    rises = np.diff(curves, prepend=-np.inf) > 0
    are_tops = rises[:, :-1] & ~rises[:, 1:]
    are_low = are_tops & (curves[:, :-1] < cutoffs[:, None])
    return (are_tops.sum(axis=1) > 1) & are_low.any(axis=1)


def grid_error(fitter: SmallModels) -> float:
    """Bound the error of a maximum on the grid, with that of rounding where Q is nearly 0."""
    rounding = 100 * np.finfo(float).eps * fitter.squares.max()
    return 1e-3 + float(fitter.power * rounding / (2 * NOISE_PRIOR.rate))
