"""Rule out, cheaply and with proof, nearly all candidates that cannot pass.

A candidate enters a Bayes factor only through its inner products with the model's genes.
One small matrix turns these into bounds that hold at every λ. docs/method.md has the proof.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..blocks import Threads, split
from .evidence import SHAPE, Thresholds
from .small_models import Curves, SmallModels

ROUNDING = float(np.finfo(np.float32).eps) / 2
#: The share of the least passing c² that is given up, to allow for rounding.
_MARGIN = 1e-3
#: The most by which the ceiling is raised at the lowest λ, where a wide model hardly feels it.
_HIGHEST_LIFT = 2.0
_TINY = 1e-30
#: Handicaps below this are ignored, which is safe.
_SLIGHT = 0.01
#: `Screen.tangents` are tight for a candidate with this h.
_USUAL_H = 0.1
#: Where g is bounded, between a model's best log λ and the highest possible.
_NODES = np.array([0, 0.05, 0.12, 0.25, 0.5, 1])[:, None]


class Allowances(NamedTuple):
    """What the screen grants the candidates of some models. Each is a column."""

    excess: np.ndarray  # the most by which a log factor exceeds the candidate's Δ
    length: np.ndarray  # a candidate's squared length of 1, less what rounding can hide
    link: np.ndarray  # what rounding can hide of c²/D, besides the margin
    discount: np.ndarray  # on c²/D at the lowest λ, in return for a higher ceiling

    def take(self, rows: np.ndarray) -> "Allowances":
        return Allowances(*(column[rows] for column in self))


class Probes(NamedTuple):
    """What the screen needs of some models."""

    members: np.ndarray
    sizes: np.ndarray
    matrices: np.ndarray  # see `Models`
    allowances: Allowances

    def take(self, rows: np.ndarray) -> "Probes":
        models = self.members[rows], self.sizes[rows], self.matrices[rows]
        return Probes(*models, self.allowances.take(rows))


class Screen:
    """Screen a model's candidates with one small matrix product, in single precision."""

    def __init__(self, fitter: SmallModels, thresholds: Thresholds, threads: Threads) -> None:
        p = len(fitter.squares)
        squares = fitter.squares
        self._fitter = fitter
        self._thresholds = thresholds
        self._log_shortest = float(np.log(squares.min())) / 2
        # A longer candidate adds more to log det, and so has to gain more.
        self._handicaps = (np.log(squares) / 2 - self._log_shortest).astype(np.float32)
        self._most_handicap = float(self._handicaps.max())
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
        self, curves: Curves, sizes: np.ndarray, further: float | np.ndarray = 0
    ) -> Allowances:
        """Allow for rounding in the products, and for a ``further`` error in each image."""
        width = sizes + 1
        lift = np.minimum(curves.penalty * curves.trace, _HIGHEST_LIFT)
        excess = self._ceiling(curves, sizes, lift) - curves.evidence - self._log_shortest
        # The c²/hD that gains the threshold, over that which gains the lift besides.
        highest = self._thresholds.highest + self._most_handicap
        needed = np.maximum(highest - excess, _TINY) / self._fitter.power
        discount = np.expm1(-needed) / np.expm1(-needed - lift / self._fitter.power)
        error = self._rounding * (width + 2 * np.sqrt(width))  # for a row of length 1
        # An error e in a vector no longer than 1 changes its square by at most 2e + e².
        in_h = error * np.sqrt(curves.low_trace) + further * np.sqrt(sizes)
        length = 1 - in_h * (2 + in_h) - 2 * width * ROUNDING
        # One in c adds e² / margin to c².
        in_c = error * np.sqrt(curves.low_length) + further
        link = in_c**2 / _MARGIN
        return Allowances(*np.array([excess, length, link, discount], np.float32)[:, :, None])

    def in_windows(self, probes: Probes, candidates: np.ndarray | None) -> np.ndarray:
        """Mark, for each model, those of its ``candidates`` that might pass; None is all genes."""
        if candidates is None:
            candidates = np.arange(len(self.table))
            products = self.table.take(probes.members, axis=0)
        else:
            places = (probes.members * len(self.table))[:, :, None] + candidates[:, None]
            products = self.table.take(places, mode="wrap")  # the quickest mode
        images = probes.matrices @ products
        measures = lengths(images, probes.allowances.discount)
        return self.test(probes.members[:, -1:], candidates, probes.allowances, *measures)

    def test(
        self,
        genes: np.ndarray,
        candidates: np.ndarray,
        allowances: Allowances,
        explained: np.ndarray,
        links: np.ndarray,
    ) -> np.ndarray:
        """Δ + excess > log γ reads h − c²/D < share · h^(1 − 1/2m)."""
        h = allowances.length - explained
        positive = np.maximum(h, _TINY)
        limit = np.exp(np.log(positive) * (-0.5 / self._fitter.power))  # quicker than a power
        limit *= positive
        bars = self._thresholds.of(genes, candidates)
        if self._most_handicap > _SLIGHT:
            bars = bars + self._handicaps[candidates]
        limit *= self._share(allowances.excess - bars)
        limit += links
        limit += allowances.link
        return h <= limit

    def tangents(self, allowances: Allowances) -> tuple[np.ndarray, np.ndarray]:
        """Return a and b of a quicker test, a (1 − h) + c²/D ≥ b, that more candidates pass.

        It has a tangent in the place of the concave power of h.
        """
        exponent = 0.5 / self._fitter.power
        share = self._share(allowances.excess - self._thresholds.lowest) + 16 * ROUNDING
        share *= _USUAL_H**-exponent
        weights = np.maximum(1 - share * (1 - exponent), 0)
        return weights, weights * allowances.length - share * exponent * _USUAL_H - allowances.link

    def _share(self, lead: np.ndarray) -> np.ndarray:
        share = np.exp(np.minimum(lead / self._fitter.power, 1))  # above 1, all pass
        share = share * (1 - _MARGIN) + (_MARGIN + 24 * ROUNDING)  # the last for the test's own
        return share.astype(np.float32, copy=False)

    def _ceiling(self, curves: Curves, sizes: np.ndarray, lift: np.ndarray) -> np.ndarray:
        """Bound the evidence with one more covariate, if that one gained nothing.

        g is convex, so it lies below the chords between values, or bounds, at a few λ.
        """
        fitter = self._fitter
        shape = sizes / 2 + (SHAPE + 1)
        # Above the best λ (step 3 of the proof), bounds on log det and on D.
        logs = _NODES * np.log(shape / (fitter.rate * curves.penalty))
        nodes = curves.penalty * np.exp(logs)
        lifted = curves.penalty - fitter.lowest
        growth = lifted * (nodes - curves.penalty) / np.maximum(nodes - fitter.lowest, 1e-300)
        fits = curves.fit - curves.penalty * curves.trace / 2 * logs
        fits -= fitter.power * np.log1p(curves.norm * growth)
        # Below it (step 2), g itself at the lowest λ.
        nodes = np.concatenate([np.full((1, len(sizes)), fitter.lowest), nodes])
        fits = np.concatenate([(curves.low_fit + lift)[None], fits])

        # The maximum of f under each chord (step 4).
        starts = nodes[:-1]
        stops = nodes[1:]
        slopes = np.abs(fits[:-1] - fits[1:]) / np.maximum(stops - starts, 1e-9 * starts)
        peaks = np.minimum(np.maximum(shape / (fitter.rate + slopes), starts), stops)
        heights = fits[:-1] - slopes * (peaks - starts)
        heights += shape * np.log(peaks) - fitter.rate * peaks
        return heights.max(axis=0) + fitter.size_terms[sizes + 1]


def lengths(images: np.ndarray, discount: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return 1 − h, and the larger c²/D, for candidates of length 1."""
    explained = np.einsum("bwc,bwc->bc", images[:, :-2], images[:, :-2])
    links = np.square(images[:, -2:])
    links[:, 0] *= discount
    return explained, np.maximum(links[:, 0], links[:, 1])
