"""The lasso-per-gene baseline."""

from typing import ClassVar

import numpy as np

from .._estimators.base import BaseGraph, FitMode, Graph
from .._input.parameters import N_JOBS, Range
from .._input.preparation import Prepared
from .._progress import run_tasks
from ._nodewise_lasso import gene_lasso


class SEMLassoGraph(BaseGraph):
    """A lasso of each gene on all the others (Meinshausen and Bühlmann 2006).

    Each gene's exact path is followed, and its penalty chosen by EBIC among the models
    with at most n/2 genes. Pairs are ranked by the penalty at which they enter.

    Parameters
    ----------
    gamma : float, default=0.5
        The γ of the extended BIC, in which a coefficient costs log n + 2 γ log(p − 1)
        (Chen and Chen 2008). 0 is the ordinary BIC, and gives more edges.
    rule : {"and", "or"}, default="and"
        Whether an edge needs both of its genes to choose it, or one.
    constant_genes : {"raise", "isolate"}, default="raise"
        Refuse a gene that does not vary, or keep it in its place without edges. The other genes
        then get the network that they would get without it.
    store_precision : bool, default=True
        Fit the precision matrix under the graph.
    n_jobs : int, default=None
        Workers for the genes' lassos; -1 is all cores.
    verbose : int, default=0
        If positive, show progress.

    Attributes
    ----------
    alpha_ : ndarray of shape (n_genes,)
        Each gene's penalty, as ``Lasso`` takes it after ``StandardScaler``.

    See Also
    --------
    sklearn_shrinknet.ShrinkNetGraph : Describes the attributes that all methods share.

    Examples
    --------
    >>> from sklearn_shrinknet.baselines import SEMLassoGraph
    >>> from sklearn_shrinknet.datasets import make_graph_data
    >>> X = make_graph_data(100, 20, "hub", random_state=0).data
    >>> SEMLassoGraph(rule="or").fit(X).alpha_.shape
    (20,)
    """

    _allowed: ClassVar = {"gamma": (Range(0),), "rule": ("and", "or"), "n_jobs": N_JOBS}
    _by_gene = ("alpha_",)
    _bytes_per_entry = 24

    def __init__(
        self,
        *,
        gamma: float = 0.5,
        rule: str = "and",
        constant_genes: str = "raise",
        store_precision: bool = True,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.gamma = gamma
        self.rule = rule
        self.constant_genes = constant_genes
        self.store_precision = store_precision
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _find_graph(self, data: Prepared, mode: FitMode) -> Graph:
        n_samples = data.spectrum.n_samples
        n_genes = data.spectrum.n_genes
        profiles = data.spectrum.unit_profiles
        tasks = [(profiles, gene, n_samples, self.gamma) for gene in range(n_genes)]

        entry = np.empty((n_genes, n_genes))
        chosen = np.zeros((n_genes, n_genes), dtype=bool)
        self.alpha_ = np.empty(n_genes)
        fits = run_tasks(gene_lasso, tasks, "lassos", self.n_jobs, self.verbose)
        for gene, lasso in enumerate(fits):
            entry[gene] = lasso.entry
            chosen[gene, lasso.neighbours] = True
            self.alpha_[gene] = lasso.alpha

        combine = np.minimum if self.rule == "and" else np.maximum
        support = combine(chosen, chosen.T)
        first, second = np.nonzero(np.triu(support))
        return Graph(combine(entry, entry.T), first, second)
