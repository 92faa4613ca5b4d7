"""Choose the genes to fit."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted

from .._core.columns import column_sums, describe_columns
from .._core.variance_trend import variability_of_counts
from .._diagnostics.finding import report
from .._input.names import match_names
from .._input.parameters import BOOLEAN, POSITIVE_INTEGER, Range, check_parameter
from .._input.table import Table, spelt
from .._messages import counted, first_few
from .._warnings import warn_user
from ._scale_checks import equal_variances
from ._transformer import GeneTransformer

#: No mean of log2(count + 1) is larger, not even for intensities.
_LARGEST_MEAN = 64
#: The reason for which ``top`` drops genes.
LESS_VARIABLE = "less variable genes"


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
        of the samples, and 100 at most. Edges of rarer genes depend on a few samples.
    trend : bool, default=False
        The values come from `CountNormalizer`. Barely expressed genes then vary most, through
        sampling noise alone. So ``top`` compares each gene's variance with that of the genes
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
        listed = None
        if self.genes is not None:
            listed, notes = listed_genes(self.genes, table)
            for note in notes:
                warn_user(UserWarning(note))
        choice = choose_genes(
            table, listed, top=self.top, min_detected=self.min_detected, trend=self.trend
        )
        if LESS_VARIABLE in choice.dropped:
            variances = choice.variances[choice.candidates]
            report(equal_variances(variances, len(table.samples)))
        self.support_ = choice.kept
        self.dropped_ = choice.dropped
        self.variances_ = choice.variances
        return self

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


class Choice(NamedTuple):
    kept: np.ndarray  # a mask of the genes
    candidates: np.ndarray  # a mask of those among which the most variable were chosen
    dropped: dict[str, list[Any]]  # from each reason to the genes that were dropped for it
    variances: np.ndarray


def choose_genes(
    table: Table,
    listed: np.ndarray | None = None,
    *,
    top: int | None,
    min_detected: int | str,
    trend: bool = False,
) -> Choice:
    """Carry out the steps of `GeneFilter`. ``listed`` is a mask of the genes to choose from."""
    n_samples, n_genes = table.values.shape
    columns = describe_columns(table.values)
    least = min(math.ceil(n_samples / 4), 100) if min_detected == "auto" else int(min_detected)
    failing = {
        "genes not in the list": np.zeros(n_genes, dtype=bool) if listed is None else ~listed,
        f"genes detected in fewer than {counted(least, 'sample')}": columns.detected < least,
        "constant genes": columns.constant,
    }
    candidates = ~np.any(list(failing.values()), axis=0)
    if top is not None and top < candidates.sum():
        scores = columns.variance[candidates]
        if trend:
            scores = variability_of_counts(_mean_logarithms(table)[candidates], scores)
        ranked = np.flatnonzero(candidates)[np.argsort(-scores, kind="stable")]
        failing[LESS_VARIABLE] = np.isin(np.arange(n_genes), ranked[top:])

    kept = np.ones(n_genes, dtype=bool)
    dropped = {}
    for reason, fails in failing.items():
        if np.any(kept & fails):
            dropped[reason] = table.genes[kept & fails].tolist()
        kept &= ~fails
    if not kept.any():
        losses = ", ".join(f"{len(names):,} {reason}" for reason, names in dropped.items())
        raise ValueError(
            f"No gene is left in {counted(n_samples, 'sample')}, after dropping {losses}. "
            "Use less strict filters."
        )
    return Choice(kept, candidates, dropped, columns.variance)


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
            f"None of the listed genes ({first_few(genes, 3)}) is in the data "
            f"({first_few(table.genes, 3)}). Use the same kind of name, and check the "
            f"table's orientation.{matches.doubts()}"
        )
    wanted = dict.fromkeys(map(spelt, genes))
    absent = [name for name in wanted if name not in matches.found]
    if absent:
        fault = f"The data lack {counted(len(absent), 'listed gene')}: {first_few(absent)}."
        warn_user(UserWarning(fault + matches.doubts()))
    found = set(matches.found.values())
    listed = np.array([gene in found for gene in table.genes.tolist()])
    return listed, matches.describe("the gene list")
