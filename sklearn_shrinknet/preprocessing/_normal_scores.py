"""Make each gene's values Gaussian, by their ranks."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ._transformer import GeneTransformer


class NormalScores(GeneTransformer):
    """Replace each value by the normal quantile of its rank within its gene.

    Of n values, the one of rank r becomes Φ⁻¹((r − ½) / n); tied values share their mean
    rank. This helps where genes are skewed or have single extreme values, and changes
    Gaussian data little. It reduces the influence of an outlying sample, but does not remove it.
    All genes get the same variance, so choose the most variable ones first.

    Use it instead of scikit-learn's ``QuantileTransformer``. That sends every gene's smallest
    and largest value to ±5.2, and these two outliers per gene create false edges.

    Attributes
    ----------
    sorted_values_ : ndarray of shape (n_samples, n_genes)
        Each gene's training values, in rising order. A new value is interpolated between
        the scores of its neighbours; one beyond them all gets the outermost score.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> from sklearn_shrinknet.preprocessing import NormalScores
    >>> NormalScores().fit_transform([[1], [2], [1000]]).round(2).ravel()
    array([-0.97,  0.  ,  0.97])
    """

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn each gene's distribution.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values. Missing ones are ignored.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        table = self._read(X, reset=True).dense()
        self.sorted_values_ = np.sort(table.values, axis=0)
        return self

    def transform(self, X: ArrayLike) -> Any:
        """Return the normal scores.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Values of the genes that were fitted.

        Returns
        -------
        scores : of the same kind and shape as ``X``
            Dense, with the names kept. Missing values stay missing.
        """
        table = self._read(X, reset=False).dense()
        scores = np.full(table.values.shape, np.nan)
        for gene, training_values in enumerate(self.sorted_values_.T):
            known = training_values[~np.isnan(training_values)]
            if len(known) == 0:
                continue
            levels, counts = np.unique(known, return_counts=True)
            shares_below = (counts.cumsum() - counts / 2) / len(known)
            scores[:, gene] = np.interp(table.values[:, gene], levels, ndtri(shares_below))
        scores[np.isnan(table.values)] = np.nan
        return self._like(X, replace(table, values=scores))
