"""Modules of a gene network, as a transformer."""

import warnings
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import OneToOneFeatureMixin, TransformerMixin, clone
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from .._core.modules.communities import default_resolution, find_modules, inner_strengths
from .._core.modules.eigengenes import first_components
from .._core.modules.enrichment import find_overlaps
from .._extras import require
from .._input.gene_sets import sets_among
from .._input.parameters import Range, check_parameter
from .._input.table import as_names
from .base import BaseGraph, edge_ends, fitting
from .wrapping import Wrapper

if TYPE_CHECKING:
    import pandas


class GeneModules(TransformerMixin, Wrapper):
    """Find modules: groups of genes that are densely linked in the network.

    A graph estimator is fitted, and its positive edges, weighted by their squared scores, are cut
    into communities by the Louvain method. `transform` sums up each module in one number
    per sample, its eigengene, and `enrichment` tells which known gene sets a module holds.
    The result does not depend on the order of the genes.

    Parameters
    ----------
    estimator : graph estimator, default=None
        None is ``ShrinkNetGraph()``.
    resolution : float or "auto", default="auto"
        Larger gives more and smaller modules. ``"auto"`` grows with the number of genes, as
        (n_genes / 20) ** 0.4: 1.6 for 60 genes, 5.6 for 1,500 and 14 for 15,000. It then
        joins linked modules whose genes correlate about as well between them as within.
    min_size : int, default=4
        The fewest genes of a module.
    random_state : int, RandomState or None, default=0
        Seed of the order in which the Louvain method visits the genes.

    Attributes
    ----------
    labels_ : ndarray of shape (n_genes,)
        Each gene's module: 0 is the largest, and −1 is none.
    n_modules_ : int
        The number of modules.
    hubs_ : ndarray of shape (n_modules,)
        For each module, the gene with the greatest weight of edges within it.
    members_ : list of ndarray
        For each module its genes, in falling order of that weight.
    graph_ : graph estimator
        The fitted network.
    loadings_ : ndarray of shape (n_genes,)
        The weight of each standardised gene in its module's eigengene.
    explained_variance_ratio_ : ndarray of shape (n_modules,)
        The share of each module's variance that its eigengene explains.
    resolution_ : float
        The resolution that was used.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> from sklearn_shrinknet import GeneModules
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> X = load_pbmc(as_frame=True).data
    >>> modules = GeneModules().fit(X)
    >>> modules.transform(X).shape == (700, modules.n_modules_)
    True
    >>> found = modules.enrichment({"MHC II": ["HLA-DRA", "HLA-DRB1", "HLA-DPA1", "CD74"]})
    >>> bool(found["q_value"][0] < 0.01)
    True
    """

    __metadata_request__fit: ClassVar = {"covariates": True}

    def __init__(
        self,
        estimator: BaseGraph | None = None,
        *,
        resolution: float | str = "auto",
        min_size: int = 4,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.estimator = estimator
        self.resolution = resolution
        self.min_size = min_size
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None, *, covariates: Any = None) -> Self:
        """Fit the network, and find its modules.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : None
            Ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene first.

        Returns
        -------
        self : object
        """
        with fitting(self):
            check_parameter("resolution", self.resolution, "auto", Range(0, ends="()"))
            check_parameter("min_size", self.min_size, Range(2, integer=True))
            require("networkx", "graph")
            graph = self._new_graph().fit(X, covariates=covariates)
            self._find_modules(graph)
        return self

    @classmethod
    def from_graph(cls, graph: BaseGraph) -> Self:
        """Find the modules of a network that is fitted already, with the default settings.

        Parameters
        ----------
        graph : fitted graph estimator
            It becomes ``graph_``, and is not fitted again.

        Returns
        -------
        modules : GeneModules
            A fitted one.
        """
        check_is_fitted(graph)
        modules = cls(clone(graph))
        modules._find_modules(graph)
        return modules

    def _find_modules(self, graph: BaseGraph) -> None:
        p, positive = len(graph.gene_names_), graph.edges_["sign"] > 0
        first, second = (end[positive] for end in edge_ends(graph))
        weights = sparse.csr_array(
            (graph.edges_["score"][positive] ** 2, (first, second)), shape=(p, p)
        )
        weights = sparse.csr_array(weights + weights.T)
        self.resolution_ = (
            default_resolution(p) if isinstance(self.resolution, str) else float(self.resolution)
        )
        # An order of the genes that their columns' order does not change.
        keys = (graph.location_, graph.training_.scale, weights.sum(axis=1))
        order = np.lexsort([-key.astype(np.float32) for key in keys])
        profiles = graph.training_.spectrum.unit_profiles
        seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        self.labels_ = find_modules(
            require("networkx", "graph"),
            weights,
            order,
            self.resolution_,
            self.min_size,
            seed,
            profiles if self.resolution == "auto" else None,
        )

        order = order[
            np.argsort(
                -inner_strengths(weights, self.labels_)[order].astype(np.float32), kind="stable"
            )
        ]
        self.n_modules_ = int(self.labels_.max()) + 1
        members = [order[self.labels_[order] == module] for module in range(self.n_modules_)]
        self.members_ = [graph.gene_names_[genes] for genes in members]
        self.hubs_ = graph.gene_names_[[genes[0] for genes in members]]
        self.loadings_, self.explained_variance_ratio_ = first_components(profiles, members)
        self.graph_ = graph
        self._take_names(graph)

    def transform(self, X: ArrayLike, *, covariates: Any = None) -> Any:
        """Return each module's eigengene: its first principal component.

        An eigengene has mean 0 and variance 1 in the training samples, and rises with the
        module's genes. New samples get the training samples' means, scales and loadings.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            If given, the fit's adjustment is applied. Without them, their effects stay in.

        Returns
        -------
        eigengenes : ndarray of shape (n_samples, n_modules)
        """
        check_is_fitted(self)
        if not self.n_modules_:
            warnings.warn(
                "The network has no module, so there is no eigengene. More samples give more "
                "edges; a lower min_size or resolution gives modules of fewer.",
                stacklevel=3,
            )
        genes = np.flatnonzero(self.labels_ >= 0)
        entries = (
            (self.loadings_ / self.graph_.training_.scale)[genes],
            (genes, self.labels_[genes]),
        )
        projection = sparse.csr_array(entries, shape=(len(self.labels_), self.n_modules_))
        return self.graph_.training_.centre(X, covariates, self.graph_) @ projection

    def enrichment(self, gene_sets: Mapping[str, Collection[Any]]) -> "pandas.DataFrame":
        """Test which gene sets are over-represented in each module.

        The test is hypergeometric, with the fitted genes as the background. Sets with fewer
        than two fitted genes are not tested.

        Parameters
        ----------
        gene_sets : dict
            From each set's name to its genes, as `io.read_gene_sets` gives.

        Returns
        -------
        table : DataFrame
            A row for each ``module`` and ``gene_set`` that share a gene, the smallest
            ``p_value`` first. It has the ``overlap``, the ``module_size``, the ``set_size``
            among the fitted genes, the ``fold_enrichment``, the shared ``genes``, and a
            ``q_value``: the false discovery rate among all modules × sets.
        """
        check_is_fitted(self)
        names = self.graph_.gene_names_
        sets, notes = sets_among(gene_sets, names, self.graph_.training_.aliases)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        members = list(sets.values())
        found = find_overlaps(self.labels_, members)
        module_sizes = np.array(list(map(len, self.members_)), dtype=int)[found.module]
        set_sizes, shared = (
            np.array(list(map(len, members)))[found.gene_set],
            dict[tuple[int, int], list[str]](),
        )
        for place, genes in enumerate(members):
            for module, name in zip(
                self.labels_[genes].tolist(), names[genes].tolist(), strict=True
            ):
                shared.setdefault((module, place), []).append(str(name))
        columns = {
            "module": found.module.astype(int),
            "gene_set": as_names(sets)[found.gene_set],
            "overlap": found.overlap,
            "module_size": module_sizes,
            "set_size": set_sizes,
            "fold_enrichment": found.overlap * len(names) / (module_sizes * set_sizes),
            "p_value": found.p_value,
            "q_value": found.q_value,
            "genes": as_names(
                ", ".join(shared[pair])
                for pair in zip(found.module.tolist(), found.gene_set.tolist(), strict=True)
            ),
        }
        table = require("pandas", "tables").DataFrame(columns)
        return table.sort_values("p_value", kind="stable", ignore_index=True)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the eigengenes: ``module0``, ``module1`` and so on.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against the genes that were fitted.

        Returns
        -------
        names : ndarray of str of shape (n_modules,)
        """
        check_is_fitted(self)
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return as_names(f"module{module}" for module in range(self.n_modules_))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_aliases_" in state:  # 0.2.0 kept the genes' other names here, and not in the graph
            state["graph_"].training_.aliases.update(state.pop("_aliases_"))
        super().__setstate__(state)
