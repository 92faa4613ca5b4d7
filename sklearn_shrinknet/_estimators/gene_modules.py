"""Modules of a gene network, as a transformer."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn import get_config
from sklearn.base import OneToOneFeatureMixin, TransformerMixin, clone
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from .._core.modules.communities import default_resolution, find_modules, inner_strengths
from .._core.modules.eigengenes import find_families, first_components, memberships, module_weights
from .._core.modules.enrichment import find_overlaps
from .._extras import require
from .._input.gene_sets import sets_among
from .._input.parameters import Range, check_parameter
from .._input.table import as_names, is_anndata, unwrap
from .base import BaseGraph, edge_ends, fitting
from .trait_table import trait_table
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
    membership_ : ndarray of shape (n_genes,)
        Each gene's correlation with its own module's eigengene (WGCNA's kME); NaN outside
        modules.
    families_ : ndarray of shape (n_modules,)
        Each module's family: modules whose eigengenes correlate at 0.5 or more, on average.
        Family 0 has the most genes, and a module without relatives is a family of its own.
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

    __metadata_request__fit: ClassVar = {"covariates": True, "subjects": True}
    __metadata_request__transform: ClassVar = {"covariates": True}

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

    def fit(
        self, X: ArrayLike, y: Any = None, *, covariates: Any = None, subjects: Any = None
    ) -> Self:
        """Fit the network, and find its modules.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : None
            Ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene first.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample, for the graph estimator's ``fit``.

        Returns
        -------
        self : object
        """
        with fitting(self):
            check_parameter("resolution", self.resolution, "auto", Range(0, ends="()"))
            check_parameter("min_size", self.min_size, Range(2, integer=True))
            require("networkx", "graph")
            metadata = {"covariates": covariates}
            if subjects is not None:
                metadata["subjects"] = subjects
            self._find_modules(self._new_graph().fit(X, **metadata))
        return self

    def fit_transform(
        self, X: ArrayLike, y: Any = None, *, covariates: Any = None, subjects: Any = None
    ) -> Any:
        """Fit, and return the eigengenes of the same samples, less any covariates' effects.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : None
            Ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene first.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample, for the graph estimator's ``fit``.

        Returns
        -------
        eigengenes : ndarray of shape (n_samples, n_modules)
        """
        self.fit(X, y, covariates=covariates, subjects=subjects)
        self._gave_adjusted_ = covariates is not None
        return self.transform(X, covariates=covariates)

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
        self._relate_eigengenes()

    def _relate_eigengenes(self) -> None:
        profiles = self.graph_.training_.spectrum.unit_profiles
        self.membership_ = memberships(profiles, self.labels_, self.loadings_)
        self.families_ = find_families(profiles, self.labels_, self.loadings_)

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
        if covariates is None and getattr(self, "_gave_adjusted_", False):
            warnings.warn(
                "fit_transform took covariates out of the eigengenes, but transform got none, so "
                "their effects stay in. Pass them here too. A pipeline passes them on after "
                "sklearn.set_config(enable_metadata_routing=True); a named scorer does not.",
                stacklevel=3,
            )
        eigengenes = self._eigengenes(X, covariates)
        if is_anndata(X) and self._output() == "pandas":
            # scikit-learn takes the index from a frame alone, and keeps that of one it is handed.
            return require("pandas", "tables").DataFrame(eigengenes, X.obs_names)  # type: ignore[union-attr]
        return eigengenes

    def _eigengenes(self, X: Any, covariates: Any) -> np.ndarray:
        training = self.graph_.training_
        weights = module_weights(self.labels_, self.loadings_ / training.scale)
        return training.centre(X, covariates, self.graph_) @ weights.T

    def _output(self) -> str:
        chosen = getattr(self, "_sklearn_output_config", {})
        return chosen.get("transform", get_config()["transform_output"])

    def associate(
        self, X: ArrayLike, traits: Any, *, covariates: Any = None, subjects: Any = None
    ) -> "pandas.DataFrame":
        """Test which modules follow which traits of the samples.

        Each trait is tested on the samples that have a value for it. Columns that only name the
        samples, or never change, are skipped with a warning.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order: those of the fit, or others.
        traits : data frame, Series or array-like
            A column for each trait. Numbers are quantities; text and categorical columns are
            levels. If ``X`` names its samples, a pandas table is matched to them by its index,
            and may hold other samples too.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of the eigengenes and of the traits. They
            need not be those of the fit, which are taken out only if they are passed here too.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample. Each then counts once, however many
            samples it has.

        Returns
        -------
        table : DataFrame
            A row for each ``module`` and ``trait``. The ``effect`` is the correlation of the
            eigengene with a quantity, or with the second of two levels. For more levels it is
            the root of the share of variance that lies between them, from 0 to 1. Then come
            ``n_samples``, ``p_value``, and ``q_value``: the false discovery rate over the whole
            table. ``kind`` is "numeric", "two-level" or "many-level"; ``highest_in`` is the level
            in which the module is highest; ``compared`` is "samples", "between subjects" or
            "within subjects".
        """
        check_is_fitted(self)
        X = unwrap(X)
        return trait_table(self._eigengenes(X, None), X, traits, covariates, subjects)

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
        module_sizes = np.array([len(genes) for genes in self.members_], dtype=int)[found.module]
        set_sizes = np.array([len(genes) for genes in members])[found.gene_set]
        shared = defaultdict(list)
        for place, genes in enumerate(members):
            for gene in genes:
                shared[self.labels_[gene], place].append(str(names[gene]))
        pairs = zip(found.module, found.gene_set, strict=True)
        columns = {
            "module": found.module.astype(int),
            "gene_set": as_names(sets)[found.gene_set],
            "overlap": found.overlap,
            "module_size": module_sizes,
            "set_size": set_sizes,
            "fold_enrichment": found.overlap * len(names) / (module_sizes * set_sizes),
            "p_value": found.p_value,
            "q_value": found.q_value,
            "genes": as_names(", ".join(shared[pair]) for pair in pairs),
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
        if "labels_" in state and "families_" not in state:  # a fit of 0.2.0
            self._relate_eigengenes()
