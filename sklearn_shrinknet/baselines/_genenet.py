"""The GeneNet baseline."""

from typing import ClassVar

import numpy as np

from .._estimators.base import BaseGraph, FitMode, Graph
from .._input.parameters import PROBABILITY
from .._input.preparation import Prepared
from ._local_fdr import FEWEST_VALUES, local_fdr
from ._shrunk_correlation import optimal_intensity, partial_correlations


class GeneNetGraph(BaseGraph):
    """Shrinkage partial correlations, selected by their local false discovery rate.

    The method of Schäfer and Strimmer (2005). The null distribution is fitted to the
    partial correlations themselves, so it needs a few hundred pairs, most of them no
    edges. Pairs are ranked by the size of their partial correlation.

    Parameters
    ----------
    error_level : float in (0, 1), default=0.1
        An edge's local false discovery rate (``null_probability``) lies below this.
    constant_genes : {"raise", "isolate"}, default="raise"
        Refuse a gene that does not vary, or keep it in its place without edges. The other genes
        then get the network that they would get without it.
    store_precision : bool, default=True
        Fit the precision matrix under the graph.
    verbose : int, default=0
        If positive, show progress.

    Attributes
    ----------
    shrinkage_ : float
        The weight of the identity in the correlation matrix.
    shrunk_partial_correlation_ : ndarray of shape (n_genes, n_genes)
        The dense estimate. ``partial_correlation_`` is the refit under the graph.
    null_proportion_ : float
        The estimated share of pairs that are no edge.

    See Also
    --------
    sklearn_shrinknet.ShrinkNetGraph : Describes the attributes that all methods share.

    Examples
    --------
    >>> from sklearn_shrinknet.baselines import GeneNetGraph
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> round(GeneNetGraph().fit(load_pbmc().data).shrinkage_, 2)
    0.01
    """

    _allowed: ClassVar = {"error_level": (PROBABILITY,)}
    _by_pair = ("shrunk_partial_correlation_",)
    _bytes_per_entry = 70

    def __init__(
        self,
        *,
        error_level: float = 0.1,
        constant_genes: str = "raise",
        store_precision: bool = True,
        verbose: int = 0,
    ) -> None:
        self.error_level = error_level
        self.constant_genes = constant_genes
        self.store_precision = store_precision
        self.verbose = verbose

    def _find_graph(self, data: Prepared, mode: FitMode) -> Graph:
        self.shrinkage_ = optimal_intensity(data.standardised.values, data.spectrum)
        self.shrunk_partial_correlation_ = partial_correlations(data.spectrum, self.shrinkage_)
        scores = np.abs(self.shrunk_partial_correlation_)
        np.fill_diagonal(scores, 0)
        upper = ~np.tri(len(scores), dtype=bool)
        if upper.sum() < FEWEST_VALUES:
            message = (
                f"{len(scores)} genes have too few pairs to fit a null distribution to, so no "
                "edge is selected. Use the ranking, or ShrinkNetGraph."
            )
            mode.warn(UserWarning(message))
        rates, self.null_proportion_ = local_fdr(scores[upper])
        selected = rates < self.error_level
        support = np.zeros_like(upper)
        support[upper] = selected
        first, second = np.nonzero(support)
        return Graph(scores, first, second, {"null_probability": rates[selected]})
