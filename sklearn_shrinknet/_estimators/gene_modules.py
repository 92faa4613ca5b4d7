"""Modules of a gene network, as a transformer."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn import get_config
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin, clone
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from .._core.blocks import threads_for
from .._core.modules.eigengenes import find_families, first_components, memberships
from .._core.modules.enrichment import find_overlaps
from .._core.modules.labels import module_weights
from .._core.modules.partition import default_resolution, find_modules, inner_strengths
from .._extras import require
from .._input.dataset import Dataset, read_dataset, stated_shape
from .._input.gene_sets import sets_among
from .._input.parameters import Range, check_parameter
from .._input.table import as_names, is_anndata, unwrap
from .._input.training import Training
from .._progress import stage
from .base import BaseGraph, FitMode, edge_ends, fitting
from .subsets import fit_graph, takes_floats
from .trait_table import trait_table
from .wrapping import Wrapper

if TYPE_CHECKING:
    import pandas


class GeneModules(TransformerMixin, Wrapper):
    """Find modules: groups of linked genes that rise and fall together.

    A graph estimator is fitted, and genes are grouped along its positive edges, for as long as
    they are more similar than expected by chance. Genes that fit no module stay unassigned.
    `transform` summarises each module in one number per sample, its eigengene; `associate` relates
    the modules to traits of the samples, and `enrichment` to known gene sets. The result does
    not depend on the order of the genes.

    A fit that is given ``y``, as in a pipeline that predicts, goes on where a fold of a
    cross-validation would otherwise fail. Constant genes are then isolated, and if there is no
    module, `transform` returns the eigengene of all the genes for the next step, with a warning.

    Parameters
    ----------
    estimator : graph estimator or Pipeline, default=None
        None is ``ShrinkNetGraph()``. A pipeline must end in a graph estimator. The modules are
        then among the genes that its steps keep, and new samples go through the fitted steps.
    resolution : float or "auto", default="auto"
        Larger gives more and smaller modules. ``"auto"`` grows with the number of genes, as
        (n_genes / 20) ** 0.4: 1.6 for 60 genes, 5.6 for 1,500 and 14 for 15,000. Below that
        value, a module's genes may be less similar. Above it, the modules are cut into
        parts: four times the value gives twice as many.
    min_size : int, default=4
        The fewest genes of a module.
    random_state : int, RandomState or None, default=0
        Seed of any random step. The method has none, so every seed gives the same modules.

    Attributes
    ----------
    labels_ : ndarray of shape (n_genes,)
        Each gene's module: 0 is the largest, and −1 is none.
    n_modules_ : int
        The number of modules.
    hubs_ : ndarray of shape (n_modules,)
        For each module, the gene with the greatest weight of edges within it: the sum of the
        squared scores of the positive ones.
    members_ : list of ndarray
        For each module its genes, in falling order of that weight.
    membership_ : ndarray of shape (n_genes,)
        Each gene's correlation with its own module's eigengene (WGCNA's kME); NaN outside
        modules.
    families_ : ndarray of shape (n_modules,)
        Each module's family: modules whose eigengenes correlate at 0.5 or more, on average.
        Family 0 has the most genes, and a module that is unlike all others is a family of its own.
    graph_ : graph estimator
        The fitted network: of a pipeline, its last step.
    loadings_ : ndarray of shape (n_genes,)
        The weight of each standardised gene in its module's eigengene.
    explained_variance_ratio_ : ndarray of shape (n_modules,)
        The share of each module's variance that its eigengene explains.
    resolution_ : float
        The resolution that was used.
    min_likeness_ : float
        The similarity (the correlation after regularised whitening) that a gene needed to join a
        module; more samples make it lower. It is NaN in a fit of version 0.2.0, whose modules are
        Louvain communities.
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
    >>> int(found["overlap"][0]), bool(found["q_value"][0] < 0.05)
    (4, True)
    """

    __metadata_request__fit: ClassVar = {"covariates": True, "subjects": True}
    __metadata_request__transform: ClassVar = {"covariates": True}

    def __init__(
        self,
        estimator: BaseEstimator | None = None,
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
        y : array-like of shape (n_samples,), default=None
            Passed to the steps of a pipeline. The modules do not use its values.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene first.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample, for an estimator that takes them, as
            `model_selection.EdgeReliability` does.

        Returns
        -------
        self : object
        """
        with fitting(self):
            check_parameter("resolution", self.resolution, "auto", Range(0, ends="()"))
            check_parameter("min_size", self.min_size, Range(2, integer=True))
            check_random_state(self.random_state)
            self._check_estimator()
            self._check_subjects(subjects)
            if takes_floats(self._estimator_or_default()):  # no step will drop genes
                self._last_step().check_memory(*stated_shape(X))
            data = read_dataset(X, self, y=y, covariates=covariates, subjects=subjects)
            feeds_a_predictor = y is not None
            self._fit_dataset(data, FitMode(isolate_constant_genes=feeds_a_predictor))
            if feeds_a_predictor and not self.n_modules_:
                self._overall_loadings_ = _overall_loadings(self.graph_.training_)
        return self

    def fit_transform(
        self, X: ArrayLike, y: Any = None, *, covariates: Any = None, subjects: Any = None
    ) -> Any:
        """Fit, and return the eigengenes of the same samples, less any covariates' effects.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : array-like of shape (n_samples,), default=None
            Passed to the steps of a pipeline. The modules do not use its values.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene first.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample, for an estimator that takes them, as
            `model_selection.EdgeReliability` does.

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

    def _check_subjects(self, subjects: Any) -> None:
        graph = self._last_step()
        if subjects is not None and not has_fit_parameter(graph, "subjects"):
            raise ValueError(
                f"{type(graph).__name__} takes no subjects: it treats all samples as independent. "
                "Use GeneModules(model_selection.EdgeReliability()), which keeps each subject's "
                "samples together when it tests the edges; or pass subjects to associate alone."
            )

    def _fit_dataset(self, data: Dataset, mode: FitMode) -> None:
        graph, _ = fit_graph(self._estimator_or_default(), data, mode)
        with stage("modules", graph.verbose, "network", 1) as advance:
            self._find_modules(graph)
            advance(1)

    def _find_modules(self, graph: BaseGraph) -> None:
        self.graph_ = graph
        self.n_features_in_ = graph.n_features_in_
        if hasattr(graph, "feature_names_in_"):
            self.feature_names_in_ = graph.feature_names_in_
        names = graph.gene_names_
        spectrum = graph.training_.spectrum
        if isinstance(self.resolution, str):
            self.resolution_ = default_resolution(len(graph.training_.varying))
        else:
            self.resolution_ = float(self.resolution)

        weights = _positive_weights(graph)
        with threads_for((spectrum.n_samples, len(names))):
            order = _order_of_genes(graph.training_)
            found = find_modules(
                spectrum.unit_profiles[order],
                spectrum.n_samples,
                weights[order][:, order],
                self.resolution_,
                self.min_size,
            )
            self.labels_ = np.full(len(names), -1, dtype=found.labels.dtype)
            self.labels_[order] = found.labels
            self.min_likeness_ = found.min_similarity
            self.n_modules_ = int(self.labels_.max()) + 1

            strengths = inner_strengths(weights, self.labels_).astype(np.float32)
            order = order[np.argsort(-strengths[order], kind="stable")]
            members = [order[self.labels_[order] == module] for module in range(self.n_modules_)]
            self.members_ = [names[genes] for genes in members]
            self.hubs_ = names[[genes[0] for genes in members]]
            self.loadings_, self.explained_variance_ratio_ = first_components(
                spectrum.unit_profiles, members
            )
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
            Without any module, a fit that was given ``y`` returns one column: the eigengene of
            all the genes, named ``unassigned``.
        """
        check_is_fitted(self)
        has_substitute = hasattr(self, "_overall_loadings_")
        if not self.n_modules_:
            outcome = "there is no eigengene"
            if has_substitute:
                outcome = "the one column is the first principal component of all the genes"
            warnings.warn(
                f"The network has no module, so {outcome}. More samples give more edges; a lower "
                "min_size or resolution admits smaller or weaker modules.",
                stacklevel=3,
            )
        if covariates is None and getattr(self, "_gave_adjusted_", False):
            warnings.warn(
                "fit_transform took covariates out of the eigengenes, but transform got none, so "
                "their effects stay in, and the predictions and scores of a next step are wrong. "
                "Pass them here too. Named scorers and cross_val_predict cannot, even with "
                "metadata routing: make the covariates columns of X instead, and put "
                "preprocessing.CovariateRemover(columns) before GeneModules.",
                stacklevel=3,
            )
        if has_substitute:
            training = self.graph_.training_
            weights = self._overall_loadings_ / training.scale
            eigengenes = training.centre(X, covariates, self.graph_) @ weights[:, None]
        else:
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
        samples, or never change, are skipped with a warning. Where both an eigengene and a trait
        have extreme values, the p-value is the larger of those of the eigengene and of its normal
        scores, so that no finding rests on one sample.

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
            The patient, animal or culture of each sample. Its samples may then be correlated, and
            the design need not be balanced: differences within and between subjects both count.

        Returns
        -------
        table : DataFrame
            A row for each ``module`` and ``trait``. The ``effect`` is the correlation of the
            eigengene with a quantity, or with the second of two levels. For more levels it is
            the root of the share of variance that lies between them, from 0 to 1. Then come
            ``n_samples``, ``p_value``, and ``q_value``: the false discovery rate over the whole
            table. ``kind`` is "numeric", "two-level" or "many-level"; ``highest_in`` is the level
            in which the module is highest; ``compared`` is "samples" or, with repeated samples,
            where the trait mainly varies: "within subjects", "between subjects" or "within and
            between subjects".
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
        if hasattr(self, "_overall_loadings_"):
            return as_names(["unassigned"])
        return as_names(f"module{module}" for module in range(self.n_modules_))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_aliases_" in state:  # 0.2.0 kept the genes' other names here, and not in the graph
            state["graph_"].training_.aliases.update(state.pop("_aliases_"))
        super().__setstate__(state)
        if "labels_" in state and "families_" not in state:  # a fit of 0.2.0
            self.min_likeness_ = np.nan
            self._relate_eigengenes()


def _positive_weights(graph: BaseGraph) -> sparse.csr_array:
    """Return the squared scores of the positive edges, as a symmetric matrix."""
    n_genes = len(graph.gene_names_)
    positive = graph.edges_["sign"] > 0
    first, second = edge_ends(graph)
    entries = (graph.edges_["score"][positive] ** 2, (first[positive], second[positive]))
    weights = sparse.csr_array(entries, shape=(n_genes, n_genes))
    return sparse.csr_array(weights + weights.T)


def _overall_loadings(training: Training) -> np.ndarray:
    """Return the loadings of the first principal component of all the genes that vary."""
    return first_components(training.spectrum.unit_profiles, [training.varying])[0]


def _order_of_genes(training: Training) -> np.ndarray:
    """Sort the genes that vary, in a way that their columns' order does not change.

    Single precision hides the rounding error by which two orders of the columns differ.
    """
    spectrum = training.spectrum
    connectivity = spectrum.unit_profiles**2 @ spectrum.eigenvalues
    names = np.array([str(name) for name in training.names])
    order = np.lexsort((names, connectivity.astype(np.float32)))
    return order[np.isin(order, training.varying)]
