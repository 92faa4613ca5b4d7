"""A model's evidence from a power series in λ, around the λ at which it was factored.

With M = (XᵀX + λI)⁻¹, log det at λ + δ has grown by −Σⱼ tr Mʲ (−δ)ʲ / j. Such *power sums*
tr Mʲ describe log D too. All arrays have a row per order j, and a column per model.
"""

import numpy as np

from ..interpolation import powers
from .evidence import SHAPE

#: Higher orders cost more for each model, and reach further.
ORDER = 4
_ORDERS = np.arange(1, ORDER + 1)[:, None]
_NEWTON_STEPS = 3


def power_sums(whiteners: np.ndarray) -> np.ndarray:
    """Return tr Mʲ, for M = WᵀW."""
    products = [whiteners.swapaxes(1, 2) @ whiteners]  # M, M², …
    while 2 * len(products) < ORDER:
        products.append(products[-1] @ products[0])
    sums = [np.einsum("bii->b", products[0])]
    for order in range(2, ORDER + 1):
        halves = products[order // 2 - 1], products[(order - 1) // 2]
        sums.append(np.einsum("bij,bij->b", *halves))
    return np.array(sums)


def moments(whiteners: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Return vᵀMʲv from j = 0 on, for the ``vectors`` of the shape (any, models, width)."""
    images = np.empty((ORDER, *vectors.shape))
    images[0] = vectors
    for order in range(1, ORDER):
        whiteners = whiteners.swapaxes(1, 2)
        np.matmul(images[order - 1, ..., None, :], whiteners, out=images[order, ..., None, :])
    return np.einsum("...w,...w->...", images, images)


def gain_in_sums(moments: np.ndarray) -> np.ndarray:
    """Return tr (M + vvᵀ)ʲ − tr Mʲ from the `moments` of v, by Newton's identities."""
    gains = _ORDERS * moments
    for order in range(1, ORDER):
        gains[order] += np.einsum("jb,jb->b", gains[:order], moments[order - 1 :: -1])
    return gains


def series_peak(
    slopes: np.ndarray, centre: np.ndarray, radius: np.ndarray, sizes: np.ndarray, n_samples: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Maximise f, less its size term and g at the ``centre``; the ``slopes`` are −g's power sums.

    g has no singularity within ``radius`` of the centre, and none at a positive λ.
    Return the best λ, the maximum, and a bound on its error.
    """
    shape = sizes / 2 + (SHAPE + 0.5)
    rate = n_samples / 2
    bends = slopes[1:] * _ORDERS[:-1]
    penalty = shape / (rate + slopes[0])
    for _ in range(_NEWTON_STEPS):
        terms = powers(centre - penalty, ORDER)
        slope = rate + 0.5 / (n_samples + penalty) + np.einsum("jb,jb->b", slopes, terms)
        bend = np.einsum("jb,jb->b", bends, terms[:-1])
        curvature = np.maximum(penalty * (slope - penalty * bend), shape / 10)
        step = np.clip((shape - penalty * slope) / curvature, -1, 1)  # in log λ
        penalty = penalty * np.exp(step)

    terms = slopes * powers(centre - penalty, ORDER + 1)[1:] / _ORDERS
    height = shape * np.log(penalty) - rate * penalty + terms.sum(axis=0)
    height -= np.log((n_samples + penalty) / (n_samples + centre)) / 2
    moved = penalty - centre
    left_out = terms[-1] * moved / (np.maximum(radius, centre) + moved)  # at most
    error = np.abs(left_out) + shape * step**2
    return penalty, height, error
