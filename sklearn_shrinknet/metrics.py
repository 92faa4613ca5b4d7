"""Compare a graph, or a ranking of its pairs, with the true graph.

Every function takes symmetric genes × genes matrices, the truth first, and counts
each pair once; diagonals are ignored, and two frames are matched by name.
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
    """Return the share of the true edges that are in ``support``.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    support : array-like of shape (n_genes, n_genes)
        The graph that was found, such as a fit's ``precision_support_``.

    Returns
    -------
    rate : float
        From 0 to 1; NaN if the truth has no edge.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import true_positive_rate
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> found = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> true_positive_rate(truth, found)
    0.5
    """
    truth, found = _graphs(true_support, support)
    return _share(truth & found, truth)


def false_positive_rate(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the share of the truly unlinked pairs that are in ``support``.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    support : array-like of shape (n_genes, n_genes)
        The graph that was found, such as a fit's ``precision_support_``.

    Returns
    -------
    rate : float
        From 0 to 1; NaN if the truth links all pairs.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import false_positive_rate
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> found = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> false_positive_rate(truth, found)
    1.0
    """
    truth, found = _graphs(true_support, support)
    return _share(~truth & found, ~truth)


def false_discovery_proportion(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the share of the edges of ``support`` that are false; 0 if it has none.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    support : array-like of shape (n_genes, n_genes)
        The graph that was found, such as a fit's ``precision_support_``.

    Returns
    -------
    share : float
        From 0 to 1.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import false_discovery_proportion
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> found = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> false_discovery_proportion(truth, found)
    0.5
    """
    truth, found = _graphs(true_support, support)
    if not found.any():
        return 0.0
    return _share(~truth & found, found)


def f_score(true_support: ArrayLike, support: ArrayLike) -> float:
    """Return the harmonic mean of precision and true positive rate.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    support : array-like of shape (n_genes, n_genes)
        The graph that was found, such as a fit's ``precision_support_``.

    Returns
    -------
    score : float
        From 0 to 1, which is perfect; NaN if neither graph has an edge.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import f_score
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> found = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> f_score(truth, found)
    0.5
    """
    truth, found = _graphs(true_support, support)
    n_shared = np.count_nonzero(truth & found)
    n_edges = np.count_nonzero(truth) + np.count_nonzero(found)
    if n_edges == 0:
        return math.nan
    return float(2 * n_shared / n_edges)


def average_precision(true_support: ArrayLike, edge_scores: ArrayLike) -> float:
    """Return the mean precision at the true edges; tied pairs enter together.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    edge_scores : array-like of shape (n_genes, n_genes)
        The ranking, such as a fit's ``edge_scores_``: symmetric, and larger is better.

    Returns
    -------
    precision : float
        From 0 to 1, which is perfect; NaN if the truth has no edge.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import average_precision
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> scores = [[0, 9, 1], [9, 0, 5], [1, 5, 0]]
    >>> round(average_precision(truth, scores), 2)
    0.83
    """
    truth, scores = _pairs(true_support, edge_scores, "edge_scores")
    if not truth.any():
        return math.nan
    return float(average_precision_score(truth, scores))


def partial_roc_curve(
    true_support: ArrayLike, edge_scores: ArrayLike, *, max_fpr: float = 0.2
) -> tuple[np.ndarray, np.ndarray]:
    """Return the false and the true positive rates along a ranking, up to ``max_fpr``.

    Tied pairs make a straight stretch, the mean of all their orders.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    edge_scores : array-like of shape (n_genes, n_genes)
        The ranking, such as a fit's ``edge_scores_``: symmetric, and larger is better.
    max_fpr : float in (0, 1], default=0.2
        The false positive rate at which the curve ends.

    Returns
    -------
    fpr, tpr : ndarray
        The corners of the curve. ``tpr`` is NaN if all pairs are edges, or none.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import partial_roc_curve
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> scores = [[0, 9, 1], [9, 0, 5], [1, 5, 0]]
    >>> partial_roc_curve(truth, scores)
    (array([0. , 0. , 0.2]), array([0. , 0.5, 0.5]))
    """
    check_parameter("max_fpr", max_fpr, Range(0, 1, "(]"))
    truth, scores = _pairs(true_support, edge_scores, "edge_scores")
    if truth.all() or not truth.any():
        return np.array([0, max_fpr]), np.full(2, np.nan)
    fpr, tpr, _ = roc_curve(truth, scores)
    stop = int(np.searchsorted(fpr, max_fpr, side="right"))
    crossing = slice(stop - 1, stop + 1)  # the corners on either side of max_fpr
    last_tpr = np.interp(max_fpr, fpr[crossing], tpr[crossing])
    return np.append(fpr[:stop], max_fpr), np.append(tpr[:stop], last_tpr)


def partial_auc(
    true_support: ArrayLike, edge_scores: ArrayLike, *, max_fpr: float = 0.2, normalize: bool = True
) -> float:
    """Return the area under `partial_roc_curve`, over ``max_fpr`` if ``normalize``.

    The paper's Table 1 matches ``max_fpr=0.5, normalize=False``.

    Parameters
    ----------
    true_support : array-like of shape (n_genes, n_genes)
        The true graph: symmetric, and not 0 where there is an edge.
    edge_scores : array-like of shape (n_genes, n_genes)
        The ranking, such as a fit's ``edge_scores_``: symmetric, and larger is better.
    max_fpr : float in (0, 1], default=0.2
        The false positive rate at which the curve ends.
    normalize : bool, default=True
        Divide the area by ``max_fpr``, so that a perfect ranking has 1.

    Returns
    -------
    area : float
        NaN if all pairs are edges, or none.

    Examples
    --------
    >>> from sklearn_shrinknet.metrics import partial_auc
    >>> truth = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    >>> scores = [[0, 9, 1], [9, 0, 5], [1, 5, 0]]
    >>> partial_auc(truth, scores)
    0.5
    """
    fpr, tpr = partial_roc_curve(true_support, edge_scores, max_fpr=max_fpr)
    area = float(auc(fpr, tpr))
    return area / max_fpr if normalize else area


def _pairs(true_support: ArrayLike, other: ArrayLike, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each pair, whether it is a true edge and its value in ``other``."""
    truth = as_symmetric(true_support, "true_support")
    values = as_symmetric(other, name, len(truth), column_labels(true_support))
    upper = ~np.tri(len(truth), dtype=bool)
    return truth[upper] != 0, values[upper]


def _graphs(true_support: ArrayLike, support: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    truth, found = _pairs(true_support, support, "support")
    return truth, found != 0


def _share(part: np.ndarray, whole: np.ndarray) -> float:
    if not whole.any():
        return math.nan
    return float(part.sum() / whole.sum())
