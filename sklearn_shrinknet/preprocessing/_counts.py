"""From raw counts to logarithms that are comparable between samples."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.utils import Tags

from .._core.columns import column_sums, map_values, row_sums
from .._diagnostics.finding import leaving_out
from .._diagnostics.scale import lie_far_below_one, share_of_whole_numbers, some_values
from .._input.table import Table
from .._messages import Message, Remedy, counted, first_few
from ._transformer import GeneTransformer

#: The median of ratios needs this many genes without a zero, or else half of all genes.
_ENOUGH_GENES = 100
#: With this few genes, small fractions and rows of zeros do not indicate a mistake.
_FEW_GENES = 10
#: A table of this many cells, with at most this share not 0, is normalised as a sparse matrix.
_LARGE_TABLE = 1_000_000
_SPARSE_DENSITY = 0.2


class CountNormalizer(GeneTransformer):
    """Turn raw counts into log2(count / size factor + 1).

    A sample that was sequenced more deeply has more of every gene, which would create
    edges between unrelated genes. Its size factor measures that depth. It is the
    median, over the genes without zeros, of the sample's count divided by the gene's
    geometric mean, as in DESeq2. Where too few genes are without zeros, as in single cells,
    it is the sample's total count divided by the geometric mean of the totals.

    Give it all the genes that were measured, and filter afterwards. Estimated counts with
    fractions are fine, and missing values stay missing.

    Attributes
    ----------
    size_factors_ : ndarray of shape (n_samples,)
        The size factors of the training samples.
    method_ : {"median of ratios", "totals"}
        How they were found. New samples get theirs in the same way, against the training
        samples' means.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> from sklearn_shrinknet.preprocessing import CountNormalizer
    >>> counts = [[10, 50, 200], [40, 200, 800]]
    >>> CountNormalizer().fit(counts).size_factors_.round(2)
    array([0.5, 2. ])
    >>> CountNormalizer().fit_transform(counts).round(2)
    array([[4.39, 6.66, 8.65],
           [4.39, 6.66, 8.65]])
    """

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn what a sample of typical depth looks like.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Raw counts.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        table = self._read(X, reset=True)
        counts = table.values
        totals = _checked_totals(table)
        complete = column_sums(counts, lambda values, _: values > 0) == len(totals)
        if complete.sum() >= min(_ENOUGH_GENES, len(complete) / 2):
            self.method_ = "median of ratios"
            self._reference_genes_ = complete
            self._log_means_ = _logarithms(counts[:, complete]).mean(axis=0)
        else:
            self.method_ = "totals"
        self._typical_total_ = np.exp(np.log(totals[totals > 0]).mean())
        self.size_factors_ = self._size_factors(counts, totals)
        return self

    def transform(self, X: ArrayLike) -> Any:
        """Normalise counts, and take their logarithms.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Raw counts of the genes that were fitted.

        Returns
        -------
        logarithms : of the same kind and shape as ``X``
            Sparse values stay sparse, and names are kept.
        """
        table = self._read(X, reset=False)
        factors = self._size_factors(table.values, _checked_totals(table))
        values = map_values(table.values, lambda counts, rows: np.log2(counts / factors[rows] + 1))
        return self._like(X, replace(table, values=values))

    def _size_factors(self, counts: Any, totals: np.ndarray) -> np.ndarray:
        factors = np.where(totals > 0, totals / self._typical_total_, 1)
        if self.method_ == "median of ratios":
            ratios = _logarithms(counts[:, self._reference_genes_]) - self._log_means_
            # A new sample may have zeros there. If most are zeros, its total is more reliable.
            usable = np.isnan(ratios).mean(axis=1) <= 0.5
            if usable.any():
                factors[usable] = np.exp(np.nanmedian(ratios[usable], axis=1))
        return factors

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags


def _logarithms(counts: Any) -> np.ndarray:
    dense = np.asarray(counts.toarray() if sparse.issparse(counts) else counts, dtype=float)
    return np.log(np.where(dense > 0, dense, np.nan))


def sparse_if_mostly_zero(table: Table) -> Table:
    """Store a large table of counts as CSR if most are 0, so that copies take little memory."""
    values = table.values
    if sparse.issparse(values) or values.size < _LARGE_TABLE or values.dtype != float:
        return table
    if np.count_nonzero(values) > _SPARSE_DENSITY * values.size:
        return table
    matrix = sparse.csr_matrix(values)
    are_counts = np.all((matrix.data > 0) & (matrix.data == np.rint(matrix.data)))
    return replace(table, values=matrix) if are_counts else table


def why_not_counts(table: Table) -> str | None:
    """Explain why the values cannot be raw counts, or return None if they can."""
    negative = column_sums(table.values, lambda values, _: values < 0) > 0
    if negative.any():
        return (
            "Negative values in data that should be raw counts, in "
            f"{first_few(table.genes[negative], 3)}. Such data are usually on a log scale already."
        )
    values = some_values(table.values)
    values = values[values > 0]
    if share_of_whole_numbers(values) >= 0.5 or values.max() >= 35:
        return None
    is_well_above_one = values.min() > 1 and np.median(values) > 3
    if len(table.genes) <= _FEW_GENES and not is_well_above_one:
        return None
    kind = "proportions or similar" if lie_far_below_one(table.values) else "logarithms already"
    return (
        f"The values are mostly fractions, and none is above {values.max():.3g}: they are {kind}, "
        "not raw counts."
    )


def _checked_totals(table: Table) -> np.ndarray:
    """Return each sample's total, if the values can be counts."""
    fault = why_not_counts(table)
    if fault:
        raise ValueError(f"{fault} Fit them without CountNormalizer.")
    totals = row_sums(table.values)
    empty = table.samples[totals == 0]
    may_be_chance = len(table.genes) <= _FEW_GENES and 0 < totals.mean() < 20
    if len(empty) and not may_be_chance:
        fault = (
            f"All the counts are zero in {counted(len(empty), 'sample')}: {first_few(empty)}. The "
            "sequencing depth of such a sample cannot be estimated."
        )
        raise ValueError(Message(fault, Remedy("Leave it out:", leaving_out(empty) + ".")))
    return totals
