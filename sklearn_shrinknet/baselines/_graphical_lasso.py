"""The graphical lasso baseline."""

from typing import ClassVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from .._estimators.base import BaseGraph, FitMode, Graph
from .._input.parameters import PROBABILITY, Range
from .._input.preparation import Prepared
from .._messages import Message, Parameter, Remedy, Wording
from .._progress import stage
from ._graphical_lasso_path import graphical_lasso_path


class GraphicalLassoGraph(BaseGraph):
    """The graphical lasso on the correlations, with its penalty chosen by EBIC.

    Pairs are ranked by the penalty at which they enter the path. Penalties at which
    scikit-learn's solver breaks down are skipped, and three in a row end the path.

    Parameters
    ----------
    gamma : float, default=0.5
        The γ of the extended BIC, in which an edge costs log n + 4 γ log p (Foygel and
        Drton 2010). 0 is the ordinary BIC, and gives more edges.
    n_alphas : int, default=50
        The number of penalties, evenly spaced in their logarithm.
    alpha_min_ratio : float in (0, 1) or "auto", default="auto"
        The last penalty over the first. ``"auto"`` is 0.01 with more samples than
        genes, and otherwise 0.1.
    constant_genes : {"raise", "isolate"}, default="raise"
        Refuse a gene that does not vary, or keep it in its place without edges. The other genes
        then get the network that they would get without it.
    store_precision : bool, default=True
        Fit the precision matrix under the graph, without the lasso's penalty.
    verbose : int, default=0
        If positive, show progress.

    Attributes
    ----------
    alpha_ : float
        The chosen penalty.
    alphas_, ebic_ : ndarray
        The penalties that solved, and the criterion at each.

    See Also
    --------
    sklearn_shrinknet.ShrinkNetGraph : Describes the attributes that all methods share.

    Examples
    --------
    >>> from sklearn_shrinknet.baselines import GraphicalLassoGraph
    >>> from sklearn_shrinknet.datasets import make_graph_data
    >>> X = make_graph_data(100, 20, "hub", random_state=0).data
    >>> GraphicalLassoGraph().fit(X).precision_support_.shape
    (20, 20)
    """

    _allowed: ClassVar = {
        "gamma": (Range(0),),
        "n_alphas": (Range(2, integer=True),),
        "alpha_min_ratio": ("auto", PROBABILITY),
    }
    _bytes_per_entry = 100

    def __init__(
        self,
        *,
        gamma: float = 0.5,
        n_alphas: int = 50,
        alpha_min_ratio: float | str = "auto",
        constant_genes: str = "raise",
        store_precision: bool = True,
        verbose: int = 0,
    ) -> None:
        self.gamma = gamma
        self.n_alphas = n_alphas
        self.alpha_min_ratio = alpha_min_ratio
        self.constant_genes = constant_genes
        self.store_precision = store_precision
        self.verbose = verbose

    def _find_graph(self, data: Prepared, mode: FitMode) -> Graph:
        n_samples = data.spectrum.n_samples
        n_genes = data.spectrum.n_genes
        ratio = self.alpha_min_ratio
        if isinstance(ratio, str):
            ratio = 0.01 if n_samples > n_genes else 0.1
        fractions = np.geomspace(1, ratio, self.n_alphas)[1:]
        profiles = data.spectrum.unit_profiles
        with stage("lasso path", self.verbose, "penalties", len(fractions)) as advance:
            correlation = profiles @ profiles.T
            path = graphical_lasso_path(correlation, n_samples, fractions, self.gamma, advance)
        self.alphas_ = path.alphas
        self.ebic_ = path.ebic
        self.alpha_ = float(path.alphas[path.ebic.argmin()])

        chose_last = self.alpha_ == path.alphas[-1]
        is_complete = path.support.sum() == n_genes * (n_genes - 1)
        if chose_last and self.alpha_ > 0 and not is_complete:
            mode.warn(self._path_end_warning(planned_end=path.alphas[0] * fractions[-1]))
        first, second = np.nonzero(np.triu(path.support))
        return Graph(path.entry, first, second)

    def _path_end_warning(self, planned_end: float) -> Warning:
        remedy = "The solver broke down below it: use fewer genes, or another method."
        if self.alpha_ <= planned_end:
            remedy = Wording(
                python="Lower alpha_min_ratio to go further.",
                command=Remedy("A larger", Parameter("gamma"), "gives a sparser graph."),
            )
        fault = (
            f"EBIC chose the penalty at the end of the path ({self.alpha_:.3g}), so a smaller one "
            "may be better."
        )
        return ConvergenceWarning(Message(fault, remedy))
