"""Which links differ between groups of samples."""

from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from .._core.differences.changes import Changes, edge_changes, module_changes
from .._core.differences.dependence import Dependence
from .._core.differences.edge_tests import EdgeResults, changed_pairs, detectable_change
from .._core.differences.groups import weighted_rows
from .._core.differences.permutations import p_values, permutation_statistics
from .._core.differences.statistics import averaging, choose_variables, correlations
from .._core.differences.subsampling import Subsample, exchangeable_subsample
from .._core.padding import padded, padded_square
from .._core.pairs import adjacency
from .._diagnostics.artefacts import find_artefacts
from .._diagnostics.finding import Finding, report
from .._diagnostics.group_artefacts import unequal_subjects, unlike_ties, untested_genes
from .._diagnostics.mislabelled import mislabelled_samples
from .._input.dataset import Dataset, read_dataset, stated_shape
from .._input.gaps import NO_NETWORK_IN_GROUPS
from .._input.groups import Grouped, read_design, split_into_groups
from .._input.memory import check_memory
from .._input.parameters import N_JOBS, PROBABILITY, Range, check_parameter
from .._input.table import as_names
from .._input.validation import check_size
from .._progress import stage
from .._warnings import discard, warn_user
from .base import BaseGraph, FitMode, fitting, take_features
from .differential_details import Details, Subjects, links_of, recover_details, union_of
from .gene_modules import GeneModules
from .shrinknet import ShrinkNetGraph
from .subsets import fit_graph, fit_subset, pass_on
from .wrapping import Wrapper

#: The copies of the data that a comparison holds at its peak.
_DATA_COPIES = 11
_NO_STEPS = (
    "In a pipeline, put the steps that prepare the data before DifferentialGraph, not inside it."
)


class DifferentialGraph(Wrapper):
    """Test which direct links between genes differ between groups of samples.

    Fitting each group and subtracting the graphs finds hundreds of "differences" between random
    halves of one cohort. This gives answers with known error rates instead: whether the networks
    differ at all, which modules are gained or lost, which genes are rewired, and which edges
    changed. The first three combine changes that are too small to detect in single edges.

    Every gene is standardised within each group, so a difference in its mean or variance alone is
    not rewiring. If some samples come from one patient, as tumour and normal tissue often do, pass
    ``subjects`` to `fit`.

    A gene that is constant in a group, or wholly explained there by the covariates, is not tested,
    and a warning names it. It keeps its place, with p- and q-values of 1, and each of ``graphs_``
    takes it as constant. The other genes get the result that they would get without it.

    Parameters
    ----------
    estimator : graph estimator, default=None
        Fits each group, and all of them pooled. None is ``ShrinkNetGraph()``.
    error_level : float in (0, 1), default=0.1
        The false discovery rate of the edges, that of the genes, and that of the modules.
    n_permutations : int, default=999
        For the tests of the genes, of the modules and of the network overall. No graph is
        refitted for them.
    random_state : int, RandomState or None, default=0
        Seed of the permutations, and of any subsample of the subjects' repeated samples.
    n_jobs : int, default=None
        Workers for the permutations; -1 is all cores. The result does not depend on it.

    Attributes
    ----------
    classes_ : ndarray of shape (n_groups,)
        The groups, sorted; a categorical ``y`` keeps its own order. The first is the reference.
    group_sizes_ : ndarray of shape (n_groups,)
        Their numbers of samples.
    p_value_ : float
        Of the test that all the groups have the same network.
    gene_p_values_, gene_q_values_ : ndarray of shape (n_genes,)
        Of the tests that a gene's links are the same in all groups, and that no group has lost
        half of its correlation with its neighbours taken together. No gene or module has a
        q-value of 0.1 or less unless ``p_value_`` is at most 0.05.
    rewired_genes_ : ndarray
        The genes with a q-value of at most ``error_level``, best first.
    edges_ : dict of ndarray
        The changed edges, best first: ``source``, ``target``, ``change``, a
        ``partial_correlation_GROUP`` for each group, ``p_value`` and ``q_value``. The change is
        ``"gained"``, ``"lost"``, ``"reversed"``, ``"stronger"`` or ``"weaker"``, from the first
        group to the second. With more groups it is between the two that differ most, which are
        given as ``from_group`` and ``to_group``.
    modules_ : dict of ndarray
        The modules of the pooled network, the most clearly changed first: ``module`` (its
        number), ``size``, ``change``, a ``mean_correlation_GROUP`` of its genes for each group,
        ``p_value``, ``q_value`` and ``genes`` (an array for each, its hub first). With a q-value
        of at most ``error_level`` the change is ``"gained"``, ``"lost"``, ``"stronger"`` or
        ``"weaker"``. The others are ``"kept"``, or ``"unclear"`` if one group hardly shows them.
        More than two groups add ``from_group`` and ``to_group``.
    support_ : ndarray of bool of shape (n_genes, n_genes)
        Marks the changed pairs.
    detectable_change_ : float
        The partial correlation that an edge must lose to be found four times in five, at these
        group sizes. Finding nothing says little about smaller changes.
    graphs_ : list of graph estimators
        Each group's own network, in the order of ``classes_``. Do not subtract them.
    gene_names_ : ndarray of shape (n_genes,)
        The genes, as ``edges_`` names them.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_shrinknet import DifferentialGraph
    >>> X = np.random.default_rng(0).standard_normal((200, 10))
    >>> X[:100, 1] += X[:100, 0]
    >>> test = DifferentialGraph().fit(X, ["normal"] * 100 + ["tumour"] * 100)
    >>> test.p_value_, test.edges_["source"], test.edges_["target"], test.edges_["change"]
    (0.001, array([0]), array([1]), array(['lost'], dtype=object))
    """

    __metadata_request__fit: ClassVar = {"covariates": True, "subjects": True}

    def __init__(
        self,
        estimator: BaseGraph | None = None,
        *,
        error_level: float = 0.1,
        n_permutations: int = 999,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.error_level = error_level
        self.n_permutations = n_permutations
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(
        self, X: ArrayLike, y: ArrayLike, *, covariates: Any = None, subjects: Any = None
    ) -> Self:
        """Compare the groups' networks.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : array-like of shape (n_samples,)
            Each sample's group. There may be two or more, of at least 15 samples each.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene within each group.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture that each sample comes from. A subject may be in
            several groups (pairs, complete or not), and may have several samples in one. None
            takes all the samples to be independent. If the groups differ in their numbers of
            samples per subject, the permutation tests use a subsample with equal numbers, and warn.

        Returns
        -------
        self : object
        """
        with fitting(self):
            check_parameter("error_level", self.error_level, PROBABILITY)
            check_parameter("n_permutations", self.n_permutations, Range(19, integer=True))
            check_parameter("n_jobs", self.n_jobs, *N_JOBS)
            self._check_estimator()
            self._check_memory(*stated_shape(X), n_groups=2)  # before any values are loaded
            data = read_dataset(X, self, covariates=covariates)
            if data.is_imputed_from_network:
                raise ValueError(NO_NETWORK_IN_GROUPS)
            X = data.values  # with its labels, which ``y`` and ``subjects`` must match
            data = data.checked()
            check_size(*data.shape)
            take_features(self, data)
            grouped = split_into_groups(X, data.values, y, data.covariates)
            design = read_design(subjects, X, grouped)
            self.classes_ = grouped.classes
            self.group_sizes_ = grouped.sizes
            self.gene_names_ = data.genes.names[grouped.genes]  # until the others are inserted
            self._check_memory(*data.shape, n_groups=len(self.classes_))
            seed = int(check_random_state(self.random_state).randint(2**31 - 1))
            dependence = Dependence.estimate(design, grouped.pooled)
            subsample = exchangeable_subsample(dependence, grouped.pooled, seed)
            codes = None if subjects is None else design.subjects
            technical = self._check_data(data, grouped, codes, subsample)

            pooled, pooled_data = self._fit_graphs(data, grouped, subsample)
            edges = self._test_edges(grouped, dependence, pooled)
            modules = _pooled_modules(pooled, pooled_data)
            fits = self._test_by_permutation(grouped, dependence, subsample, pooled, modules, seed)
            self._details_ = Details(
                subjects=None if subjects is None else Subjects.of(design),
                links=links_of(edges, self.gene_q_values_ <= self.error_level),
                given=edges.given,
                fits=fits,
                technical={finding.kind: finding.names for finding in technical},
            )
            self._insert_untested_genes(data.genes.names, grouped.genes)
        return self

    @property
    def findings_(self) -> list[str]:
        """The messages of the fit's warnings about the data."""
        check_is_fitted(self)
        return self._findings_

    @property
    def details_(self) -> Details:
        """Intermediate results, for this package's own use; its fields may change."""
        check_is_fitted(self)
        if not hasattr(self, "_details_"):  # a fit of 0.2.0
            self._details_ = recover_details(self)
        return self._details_

    def _check_estimator(self) -> None:
        if not isinstance(self._estimator_or_default(), BaseGraph):
            raise ValueError(
                f"estimator must be a graph estimator or None; got {self.estimator!r}. {_NO_STEPS}"
            )
        super()._check_estimator()

    def _check_memory(self, n_samples: int, n_genes: int, n_groups: int) -> None:
        per_graph = 25 if self._last_step().store_precision else 9
        check_memory(n_samples, n_genes, 30 + per_graph * n_groups, data_copies=_DATA_COPIES)

    def _check_data(
        self, data: Dataset, grouped: Grouped, subjects: np.ndarray | None, subsample: Subsample
    ) -> list[Finding]:
        """Warn of what would distort the comparison; return the groups' technical differences."""
        values = data.values[np.ix_(grouped.order, grouped.genes)]
        samples = data.samples[grouped.order]
        artefacts = find_artefacts(
            values, grouped.standardised, samples, self.gene_names_, subjects
        )
        technical = list(unlike_ties(values, grouped.labels, self.classes_, self.gene_names_))
        mislabelled = mislabelled_samples(
            values, grouped.standardised, grouped.labels, self.classes_, samples
        )
        untested = untested_genes(np.delete(data.genes.names, grouped.genes))
        of_design = unequal_subjects(grouped.labels, subsample.rows, self.classes_)
        findings = chain(untested, artefacts, mislabelled, technical, of_design)
        self._findings_ = report(findings, warn_user)
        return technical

    def _fit_graphs(
        self, data: Dataset, grouped: Grouped, subsample: Subsample
    ) -> tuple[BaseGraph, Dataset]:
        """Fit each group. Return the graph of all of them on their common scale, and its data."""
        estimator = self._estimator_or_default()
        samples = data.samples[grouped.order[subsample.rows]]
        values = weighted_rows(subsample.values, subsample.dependence.sample_weights)
        pooled_data = replace(data, values=values, samples=samples, covariates=None)
        pooled_data = replace(pooled_data, genes=data.genes.take(grouped.genes), gaps=None)
        collected: list[Warning] = []
        mode = FitMode(check_data=False, warn=collected.append)
        pooled, _ = fit_graph(_storing_precision(clone(estimator)), pooled_data, mode)
        self.graphs_ = []
        data = _constant_except(data, grouped.genes)  # a subset's fit isolates constant genes
        for rows in grouped.rows:
            fit = fit_subset(estimator, data, rows, mode, drop_constant=False)
            self.graphs_.append(fit.graph)
            collected += fit.warnings
        pass_on(collected, warn_user)
        for graph, given in [(pooled, pooled_data), *((own, data) for own in self.graphs_)]:
            if not np.array_equal(graph.gene_names_, given.genes.names):
                raise ValueError(f"The estimator drops or reorders genes. {_NO_STEPS}")
        return pooled, pooled_data

    def _test_edges(
        self, grouped: Grouped, dependence: Dependence, pooled: BaseGraph
    ) -> EdgeResults:
        n_genes = len(self.gene_names_)
        n_edges = len(pooled.edges_["score"])
        union = union_of([pooled, *self.graphs_])
        scores = pooled.compact_.scores
        found = changed_pairs(
            grouped.groups, dependence, union, union_of([pooled]), scores, self.error_level
        )
        changed = found.changed
        self.support_ = adjacency(changed.first, changed.second, n_genes)
        self.edges_ = {
            "source": self.gene_names_[changed.first],
            "target": self.gene_names_[changed.second],
            **self._change_columns(edge_changes(changed.partial, changed.weights)),
            **self._group_columns("partial_correlation", changed.partial),
            "p_value": changed.p_value,
            "q_value": found.q_value,
        }
        sizes = [group.n_samples for group in grouped.groups]
        self.detectable_change_ = detectable_change(
            sizes, n_edges, n_genes, self.error_level, found.design_effect
        )
        return found

    def _test_by_permutation(
        self,
        grouped: Grouped,
        dependence: Dependence,
        subsample: Subsample,
        pooled: BaseGraph,
        modules: list[np.ndarray],
        seed: int,
    ) -> np.ndarray:
        """Test the network overall, its genes and its modules; return `Details.fits`."""
        stored = pooled.compact_
        assert stored.precision is not None
        graph = (stored.precision, stored.scores, modules)
        variables = choose_variables(subsample.values, *graph, subsample.dependence)

        ranks = grouped.sizes - [group.n_samples for group in grouped.groups]
        lost = ranks * np.bincount(subsample.dependence.design.labels) / grouped.sizes
        with stage("permutations", pooled.verbose, "done", self.n_permutations) as advance:
            statistics = permutation_statistics(
                variables,
                subsample.dependence,
                lost,
                self.n_permutations,
                seed,
                self.n_jobs,
                advance,
            )
        found = p_values(statistics)

        self.p_value_ = found.overall
        self.gene_p_values_ = found.genes
        self.gene_q_values_ = found.gene_q_values(modules)
        order = np.lexsort((self.gene_p_values_, self.gene_q_values_))
        rewired = order[self.gene_q_values_[order] <= self.error_level]
        self.rewired_genes_ = self.gene_names_[rewired]
        if len(subsample.rows) < len(grouped.pooled):  # the correlations shown are those of all
            variables = choose_variables(grouped.pooled, *graph, dependence)
        design = dependence.design
        fits, means = correlations(variables, averaging(design.labels[None], design.n_groups))
        self.modules_ = self._module_table(
            modules, means[:, 0], found.modules, found.module_q_values()
        )
        return fits[:, 0]

    def _insert_untested_genes(self, names: np.ndarray, tested: np.ndarray) -> None:
        """Extend the results from the ``tested`` columns to all the genes."""
        n_genes = len(names)
        if len(tested) == n_genes:
            return
        self.gene_names_ = names
        self.gene_p_values_ = padded(self.gene_p_values_, tested, n_genes, 1.0)
        self.gene_q_values_ = padded(self.gene_q_values_, tested, n_genes, 1.0)
        self.support_ = padded_square(self.support_, tested, n_genes)
        self._details_ = self._details_.among(tested, n_genes)

    def _module_table(
        self, modules: list[np.ndarray], means: np.ndarray, p_value: np.ndarray, q_value: np.ndarray
    ) -> dict[str, np.ndarray]:
        table = {
            "module": np.arange(len(modules)),
            "size": np.array([len(genes) for genes in modules], dtype=int),
            **self._change_columns(module_changes(means, q_value <= self.error_level)),
            **self._group_columns("mean_correlation", means),
            "p_value": p_value,
            "q_value": q_value,
            "genes": as_names(self.gene_names_[genes] for genes in modules),
        }
        order = np.lexsort((-np.ptp(means, axis=0), p_value))
        return {name: column[order] for name, column in table.items()}

    def _change_columns(self, changes: Changes) -> dict[str, np.ndarray]:
        columns = {"change": changes.labels}
        if len(self.classes_) > 2:
            columns["from_group"] = self.classes_[changes.earlier]
            columns["to_group"] = self.classes_[changes.later]
        return columns

    def _group_columns(self, name: str, rows: np.ndarray) -> dict[str, np.ndarray]:
        return {f"{name}_{label}": row for label, row in zip(self.classes_, rows, strict=True)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "p_value_" in state and "modules_" not in state:  # 0.2.0 tested no modules
            means = np.empty((len(self.classes_), 0))
            self.modules_ = self._module_table([], means, np.empty(0), np.empty(0))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _constant_except(data: Dataset, varying: np.ndarray) -> Dataset:
    """Set every other gene to its mean."""
    if len(varying) == data.shape[1]:
        return data
    values = np.tile(data.values.mean(axis=0), (data.shape[0], 1))
    values[:, varying] = data.values[:, varying]
    return replace(data, values=values)


def _pooled_modules(pooled: BaseGraph, data: Dataset) -> list[np.ndarray]:
    """Return each module's columns, from the graph that was fitted to the pooled ``data``.

    Modules found in one group would be more strongly correlated there, by selection bias. But
    pooling weakens a module that some group lacks, so the unassigned genes are searched again, at
    a lower resolution.
    """
    found = GeneModules.from_graph(pooled)
    members = list(found.members_)

    left = np.flatnonzero(found.labels_ < 0)
    if found.min_size <= len(left) < len(found.labels_):
        graph = ShrinkNetGraph(store_precision=False, n_jobs=pooled.get_params().get("n_jobs"))
        weaker = GeneModules(graph, resolution=found.resolution_ / 2)
        mode = FitMode(check_data=False, edges_only=True, warn=discard)
        weaker._fit_dataset(data.take_genes(left), mode)
        members += weaker.members_
    column_of = {name: gene for gene, name in enumerate(pooled.gene_names_.tolist())}
    return [np.array([column_of[name] for name in names.tolist()]) for names in members]


def _storing_precision(graph: BaseGraph) -> BaseGraph:
    """Make a new graph keep its precision, which is cheaper than refitting for it afterwards."""
    if graph.store_precision:
        return graph
    names = [name for name in graph.get_params() if name.endswith("store_precision")]
    return graph.set_params(**{min(names, key=len): True})
