"""Rule out, cheaply and with proof, nearly all candidates that cannot pass.

A candidate enters a Bayes factor only through its inner products with the model's genes.
One small matrix turns these into bounds that hold at every λ. docs/method.md has the proof.
"""

from typing import NamedTuple

import numpy as np

from ..blocks import Threads, split
from .evidence import SHAPE, Thresholds
from .small_models import Models, SmallModels

_ROUNDING = float(np.finfo(np.float32).eps) / 2
#: The share of the least passing c² that is given up, to allow for rounding.
_MARGIN = 1e-3
#: So many products stay in the cache while they are screened. With fewer at a time, the threads
#: would mostly wait for each other.
_CACHED = 400_000
_TINY = 1e-30
#: Where g is bounded, between a model's best log λ and the highest possible.
_NODES = np.array([0, 0.15, 0.4, 1])[:, None]


class Probes(NamedTuple):
    """What the screen needs of some models."""

    members: np.ndarray
    matrices: np.ndarray  # the whitener at the lowest λ, and the last row of that at the best
    excess: np.ndarray  # a column: the most by which a log factor exceeds the candidate's Δ
    length: np.ndarray  # a column: a candidate's squared length of 1, less what rounding can hide

    def take(self, rows: np.ndarray | slice) -> "Probes":
        return Probes(*(values[rows] for values in self))


class Screen:
    """Screen a model's candidates with one small matrix product, in single precision."""

    def __init__(self, fitter: SmallModels, thresholds: Thresholds, threads: Threads) -> None:
        p = len(fitter.squares)
        squares = fitter.squares
        self._fitter = fitter
        self._thresholds = thresholds
        self._log_shortest = float(np.log(squares.min())) / 2
        self._rounding = _ROUNDING**2 * float(squares.max())
        # Entry (j, x) is gene j's product with candidate x, scaled to length 1.
        self._table = np.empty((p, p), np.float32)

        def fill(genes: slice) -> None:
            rows = fitter.products.rows(genes)
            np.multiply(rows, squares**-0.5, out=self._table[genes], casting="same_kind")

        list(threads.map(fill, split(p, p)))

    def probes(self, models: Models) -> Probes:
        low = models.low
        width = models.members.shape[1]
        matrices = np.concatenate(
            [low.whitener, models.best.whitener[:, -1:]], axis=1, dtype=np.float32
        )
        excess = self._ceiling(models) - models.evidence - self._log_shortest
        error = self._rounding * (width + 2 * width**0.5) ** 2  # squared, for a row of length 1
        # An error e in a vector no longer than 1 changes its square by under 3e.
        in_h = 3 * np.sqrt(error * low.trace)
        # One in c adds e² / margin to c². Taking 2m times that from h makes up for it.
        in_c = error * (low.norm + low.whitener[:, -1, -1] ** 2) / _MARGIN
        length = (1 - in_h - 2 * self._fitter.power * in_c).astype(np.float32)
        return Probes(models.members, matrices, excess[:, None], length[:, None])

    def passing(self, probes: Probes, candidates: np.ndarray | None) -> np.ndarray:
        """Mark, for each model, those of its ``candidates`` that might pass; None is all genes."""
        n_genes = len(self._table)
        if candidates is not None:
            return self._test(probes, candidates, *self._measure(probes, candidates))
        everyone = np.arange(n_genes)
        passing = np.empty((len(probes.members), n_genes), dtype=bool)
        step = max(1, _CACHED // (4 * n_genes))  # the test holds four arrays
        for start in range(0, len(passing), step):
            rows = slice(start, start + step)
            some = probes.take(rows)
            passing[rows] = self._test(some, everyone, *self._measure(some, None))
        return passing

    def _measure(
        self, probes: Probes, candidates: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return h, and the larger c²/D, for candidates of length 1."""
        n_genes = len(self._table)
        batch, width = probes.members.shape
        count = n_genes if candidates is None else candidates.shape[1]
        explained, links = np.empty((2, batch, count), np.float32)
        step = max(1, _CACHED // (width * count))
        for start in range(0, batch, step):
            some = slice(start, start + step)
            if candidates is None:
                products = self._table.take(probes.members[some], axis=0)
            else:
                places = probes.members[some, :, None] * n_genes + candidates[some, None]
                products = self._table.take(places)
            images = probes.matrices[some] @ products
            np.einsum("bwc,bwc->bc", images[:, :-2], images[:, :-2], out=explained[some])
            np.maximum(images[:, -2] ** 2, images[:, -1] ** 2, out=links[some])
        return probes.length - explained, links

    def _test(
        self, probes: Probes, candidates: np.ndarray, h: np.ndarray, links: np.ndarray
    ) -> np.ndarray:
        """Δ + excess > log γ reads h − c²/D < share · h^(1 − 1/2m)."""
        power = self._fitter.power
        thresholds = self._thresholds.of(probes.members[:, -1:], candidates)
        share = np.exp(np.minimum((probes.excess - thresholds) / power, 1))  # above 1, all pass
        share = share * (1 - _MARGIN) + _MARGIN + 16 * _ROUNDING  # the last for the lines below
        positive = np.maximum(h, _TINY)
        limit = positive * np.exp(np.log(positive) * (-0.5 / power))  # quicker than a power
        limit *= share.astype(np.float32)
        limit += links
        return h <= limit

    def _ceiling(self, models: Models) -> np.ndarray:
        """Bound the evidence with one more covariate, if that one gained nothing.

        g is convex, so it lies below the chords between values, or bounds, at a few λ.
        """
        fitter = self._fitter
        best = models.best
        shape = models.sizes / 2 + (SHAPE + 1)
        # Above the best λ (step 3 of the proof), bounds on log det and on D.
        logs = _NODES * np.log(shape / (fitter.rate * best.penalty))
        nodes = best.penalty * np.exp(logs)
        lifted = best.penalty - fitter.lowest
        growth = lifted * (nodes - best.penalty) / np.maximum(nodes - fitter.lowest, 1e-300)
        fits = best.fit - best.penalty * best.trace / 2 * logs
        fits -= fitter.power * np.log1p(best.norm * growth)
        # Below it (step 2), g itself at the lowest λ.
        nodes = np.concatenate([models.low.penalty[None], nodes])
        fits = np.concatenate([models.low.fit[None], fits])

        # The maximum of f under each chord (step 4).
        starts = nodes[:-1]
        stops = nodes[1:]
        slopes = np.abs(fits[:-1] - fits[1:]) / np.maximum(stops - starts, 1e-9 * starts)
        peaks = np.minimum(np.maximum(shape / (fitter.rate + slopes), starts), stops)
        heights = fits[:-1] - slopes * (peaks - starts)
        heights += shape * np.log(peaks) - fitter.rate * peaks
        return heights.max(axis=0) + fitter.size_terms[models.sizes + 1]
