"""Choose the genes to fit."""

import math
import warnings
from collections.abc import Collection
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted

from .._core.columns import column_sums, describe_columns
from .._core.variance_trend import variability_of_counts
from .._diagnostics.artefacts import announce
from .._input.names import match_names
from .._input.parameters import BOOLEAN, POSITIVE_INTEGER, Range, check_parameter
from .._input.table import Table, spelt
from .._messages import counted, first_few
from ._scale_checks import random_choice
from ._transformer import GeneTransformer

#: No mean of log2(count + 1) is larger, not even for intensities.
_LARGEST_MEAN = 64


class GeneFilter(GeneTransformer, SelectorMixin):
    """Keep the genes that are listed, detected, not constant and most variable.

    The four steps run in that order, on the training samples.

    Parameters
    ----------
    genes : collection of names, default=None
        Keep only these. They may be written otherwise than in the data, for instance without
        an Ensembl version, or as in another column of an AnnData's ``var``.
    top : int, default=None
        Keep this many genes, those with the largest variance. Counts need normalising first.
    min_detected : int or "auto", default="auto"
        Keep the genes that are not 0 in at least this many samples. ``"auto"`` is a quarter
        of the samples, and 100 at most. Edges of rarer genes rest on a few samples.
    trend : bool, default=False
        The values come from `CountNormalizer`. Barely expressed genes then vary most, by the
        chance of sampling alone. So ``top`` compares each gene's variance with that of the genes
        at its level, and discounts those with only a few reads. This is the choice of
        ``prepare_expression(counts=True)``.

    Attributes
    ----------
    support_ : ndarray of bool of shape (n_genes,)
        Marks the genes that are kept.
    dropped_ : dict
        From each reason to the genes that were dropped for it.
    variances_ : ndarray of shape (n_genes,)
        The variance of every gene, missing values aside.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.preprocessing import GeneFilter
    >>> list(GeneFilter(top=3).fit_transform(load_pbmc(as_frame=True).data))
    ['CST3', 'LYZ', 'HLA-DRA']
    """

    trend = False  # for the filters that were pickled before they had this parameter

    def __init__(
        self,
        genes: Collection[Any] | None = None,
        top: int | None = None,
        *,
        min_detected: int | str = "auto",
        trend: bool = False,
    ) -> None:
        self.genes = genes
        self.top = top
        self.min_detected = min_detected
        self.trend = trend

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Choose the genes.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        check_parameter("top", self.top, None, POSITIVE_INTEGER)
        check_parameter("min_detected", self.min_detected, "auto", Range(0, integer=True))
        check_parameter("trend", self.trend, *BOOLEAN)
        table = self._read(X, reset=True)
        n_samples = len(table.samples)
        columns = describe_columns(table.values)
        self.dropped_: dict[str, list[Any]] = {}

        kept = np.ones(len(table.genes), dtype=bool)
        if self.genes is not None:
            listed, notes = listed_genes(self.genes, table)
            kept = self._narrow(kept, listed, table, "genes not in the list")
            for note in notes:
                warnings.warn(note, stacklevel=2)
        least = self._least_detected(n_samples)
        reason = f"genes detected in fewer than {counted(least, 'sample')}"
        kept = self._narrow(kept, columns.detected >= least, table, reason)
        kept = self._narrow(kept, ~columns.constant, table, "constant genes")
        if self.top is not None and self.top < kept.sum():
            announce(random_choice(columns.variance[kept], n_samples), stacklevel=2)
            most_variable = self._most_variable(table, columns.variance, kept)
            kept = self._narrow(kept, most_variable, table, "less variable genes")

        if not kept.any():
            losses = ", ".join(f"{len(names):,} {why}" for why, names in self.dropped_.items())
            raise ValueError(
                f"No gene is left in {counted(n_samples, 'sample')}, after dropping {losses}. "
                "Filter less."
            )
        self.support_ = kept
        self.variances_ = columns.variance
        return self

    def _least_detected(self, n_samples: int) -> int:
        if self.min_detected == "auto":
            return min(math.ceil(n_samples / 4), 100)
        return int(self.min_detected)

    def _narrow(
        self, kept: np.ndarray, passing: np.ndarray, table: Table, reason: str
    ) -> np.ndarray:
        """Mark the genes that are kept and pass this step too, and note the others."""
        lost = kept & ~passing
        if lost.any():
            self.dropped_[reason] = table.genes[lost].tolist()
        return kept & passing

    def _most_variable(self, table: Table, variances: np.ndarray, kept: np.ndarray) -> np.ndarray:
        scores = variances[kept]
        if self.trend:
            scores = variability_of_counts(_mean_logarithms(table)[kept], scores)
        best = np.argsort(-scores, kind="stable")[: self.top]
        chosen = np.zeros_like(kept)
        chosen[np.flatnonzero(kept)[best]] = True
        return chosen

    def transform(self, X: ArrayLike) -> Any:
        """Keep the chosen genes, in their order.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Values of the genes that were fitted.

        Returns
        -------
        chosen : of the same kind as ``X``, of shape (n_samples, n_kept)
            Sparse values stay sparse, and names are kept.
        """
        return self._like(X, self._read(X, reset=False).with_genes(self.support_))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the genes that are kept.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for genes that were fitted without any.

        Returns
        -------
        names : ndarray of str
        """
        return super().get_feature_names_out(input_features)[self.support_]

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.support_


def _mean_logarithms(table: Table) -> np.ndarray:
    n_missing = column_sums(table.values, lambda values, _: np.isnan(values))
    sums = column_sums(table.values, lambda values, _: np.nan_to_num(values))
    means = sums / np.maximum(len(table.samples) - n_missing, 1)
    if means.min() < 0 or means.max() > _LARGEST_MEAN:
        raise ValueError(
            f"trend=True is for logarithms of counts, and the genes' means run from "
            f"{means.min():.3g} to {means.max():.3g}. Put CountNormalizer before the filter if "
            "these are counts, and otherwise leave out trend."
        )
    return means


def listed_genes(genes: Collection[Any], table: Table) -> tuple[np.ndarray, list[str]]:
    """Mark the genes of a list, and say how names were matched if not exactly."""
    if isinstance(genes, str) or not isinstance(genes, Collection):
        raise ValueError(f"genes must be a list of names; got {genes!r}.")
    matches = match_names(genes, table.genes, table.aliases)
    if not matches.found:
        raise ValueError(
            f"No name in the gene list ({first_few(genes, 3)}) is a gene of the data "
            f"({first_few(table.genes, 3)}). Use the same kind of name, and check the "
            f"table's orientation.{matches.doubts()}"
        )
    wanted = dict.fromkeys(map(spelt, genes))
    absent = [name for name in wanted if name not in matches.found]
    if absent:
        warnings.warn(
            f"The data lack {counted(len(absent), 'listed gene')}: "
            f"{first_few(absent)}.{matches.doubts()}",
            stacklevel=3,
        )
    found = set(matches.found.values())
    listed = np.array([gene in found for gene in table.genes.tolist()])
    return listed, matches.describe("the gene list")
