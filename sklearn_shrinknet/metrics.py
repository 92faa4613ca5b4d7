"""Compare a graph, or a ranking of its pairs, with the true graph.

Every function takes symmetric genes × genes matrices, the truth first, and counts
each pair once; diagonals are ignored, and two frames are matched by name.
A rate with nothing to count is NaN, unless its function says otherwise.

Examples
--------
>>> from sklearn_shrinknet import metrics
>>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
>>> found = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
>>> metrics.true_positive_rate(truth, found), metrics.false_discovery_proportion(truth, found)
(0.5, 0.5)
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import auc, average_precision_score, roc_curve

from ._input.parameters import Range, check_parameter
from ._input.validation import as_symmetric, column_labels

__all__ = [
    "average_precision",
    "f_score",
    "false_discovery_proportion",
    "false_positive_rate",
    "partial_auc",
    "partial_roc_curve",
    "true_positive_rate",
]


def true_positive_rate(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the share of the true edges that are in ``support``."""
    truth, found = _graphs(true_support, support)
    return _share(truth & found, truth)


def false_positive_rate(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the share of the truly unlinked pairs that are in ``support``."""
    truth, found = _graphs(true_support, support)
    return _share(~truth & found, ~truth)


def false_discovery_proportion(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the share of the edges of ``support`` that are false; 0 if it has none."""
    truth, found = _graphs(true_support, support)
    return _share(~truth & found, found) if found.any() else 0.0


def f_score(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the harmonic mean of precision and true positive rate."""
    truth, found = _graphs(true_support, support)
    return 2 * _share(truth & found, np.concatenate([truth, found]))


def average_precision(true_support: ArrayLike, edge_scores: ArrayLike) -> float:
    """Return the mean precision at the true edges; tied pairs enter together."""
    truth, scores = _pairs(true_support, edge_scores, "edge_scores")
    return float(average_precision_score(truth, scores)) if truth.any() else math.nan


def partial_roc_curve(
    true_support: ArrayLike, edge_scores: ArrayLike, *, max_fpr: float = 0.2
) -> tuple[np.ndarray, np.ndarray]:
    """Return the false and the true positive rates along a ranking, up to ``max_fpr``.

    Tied pairs make a straight stretch, the mean of all their orders.
    """
    check_parameter("max_fpr", max_fpr, Range(0, 1, "(]"))
    truth, scores = _pairs(true_support, edge_scores, "edge_scores")
    if truth.all() or not truth.any():
        return np.array([0, max_fpr]), np.full(2, np.nan)
    fpr, tpr, _ = roc_curve(truth, scores)
    stop = int(np.searchsorted(fpr, max_fpr, side="right"))
    last = np.interp(max_fpr, fpr[stop - 1 : stop + 1], tpr[stop - 1 : stop + 1])
    return np.append(fpr[:stop], max_fpr), np.append(tpr[:stop], last)


def partial_auc(
    true_support: ArrayLike, edge_scores: ArrayLike, *, max_fpr: float = 0.2, normalize: bool = True
) -> float:
    """Return the area under `partial_roc_curve`, over ``max_fpr`` if ``normalize``.

    The paper's Table 1 matches ``max_fpr=0.5, normalize=False``.
    """
    area = float(auc(*partial_roc_curve(true_support, edge_scores, max_fpr=max_fpr)))
    return area / max_fpr if normalize else area


def _pairs(true_support: ArrayLike, other: ArrayLike, name: str) -> tuple[np.ndarray, np.ndarray]:
    truth = as_symmetric(true_support, "true_support")
    upper = ~np.tri(len(truth), dtype=bool)
    return truth[upper] != 0, as_symmetric(other, name, len(truth), column_labels(true_support))[
        upper
    ]


def _graphs(true_support: ArrayLike, support: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    truth, found = _pairs(true_support, support, "support")
    return truth, found != 0


def _share(part: np.ndarray, whole: np.ndarray) -> float:
    return float(part.sum() / whole.sum()) if whole.any() else math.nan
