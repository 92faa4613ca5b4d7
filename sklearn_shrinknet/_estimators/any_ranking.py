"""The paper's selection, for a ranking from any method."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.pairs import PairValues
from .._core.paper import local_fdr
from .._core.paper.forward_selection import forward_selection
from .._core.spectrum import Spectrum
from .._input.dataset import read_dataset
from .._input.parameters import PROBABILITY, check_parameter
from .._input.preparation import prepare
from .._input.validation import as_symmetric


def estimate_null_proportion(X: ArrayLike, edge_scores: ArrayLike) -> float:
    """Estimate p₀, the share of pairs that are not edges, along a ranking.

    Parameters
    ----------
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        Expression values. They are standardised.
    edge_scores : array-like of shape (n_genes, n_genes)
        Symmetric; larger is stronger. The diagonal is ignored.

    Returns
    -------
    null_proportion : float
        Inside (0, 1). From all genes up to 100, and from 32 of them beyond.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_shrinknet import estimate_null_proportion
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> X = load_pbmc().data
    >>> round(estimate_null_proportion(X, np.abs(np.corrcoef(X.T))), 2)
    0.87
    """
    spectrum, scores = _read(X, edge_scores)
    return local_fdr.estimate_null_proportion(spectrum, scores)


def select_edges(
    X: ArrayLike, edge_scores: ArrayLike, *, null_proportion: float, error_level: float = 0.1
) -> np.ndarray:
    """Select edges along a ranking, by the paper's forward selection.

    Parameters
    ----------
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        Expression values. They are standardised.
    edge_scores : array-like of shape (n_genes, n_genes)
        Symmetric; larger is stronger. Equal scores go in the order of the columns.
    null_proportion : float in (0, 1)
        The prior probability that a pair is not an edge (p₀).
    error_level : float in (0, 1), default=0.1
        The largest posterior null probability of an edge (α).

    Returns
    -------
    support : ndarray of bool of shape (n_genes, n_genes)
        The adjacency matrix.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_shrinknet import select_edges
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> X = load_pbmc().data
    >>> select_edges(X, np.abs(np.corrcoef(X.T)), null_proportion=0.9).shape
    (60, 60)
    """
    check_parameter("null_proportion", null_proportion, PROBABILITY)
    check_parameter("error_level", error_level, PROBABILITY)
    spectrum, scores = _read(X, edge_scores)
    edges = forward_selection(spectrum, scores, PairValues.constant(null_proportion), error_level)
    support = np.zeros(scores.shape, dtype=bool)
    for first, second, _ in edges:
        support[first, second] = True
        support[second, first] = True
    return support


def _read(X: Any, edge_scores: Any) -> tuple[Spectrum, np.ndarray]:
    data = read_dataset(X).checked()
    scores = as_symmetric(edge_scores, "edge_scores", data.shape[1], data.features.labels)
    return prepare(data).spectrum, scores
