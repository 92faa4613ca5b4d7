"""Which links differ between groups of samples."""

import warnings
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from .._core.differences.edge_tests import PairTests, changed_pairs
from .._core.differences.groups import Group, common_scores, fisher_z, pooled_values, unit_columns
from .._core.differences.permutations import permutation_tests
from .._core.differences.power import detectable_change
from .._core.pairs import adjacency
from .._core.testing import q_values
from .._input.artefacts import announce, find_artefacts, unchecked
from .._input.groups import check_confounding, like, read_groups, rows_of, within_group
from .._input.memory import check_memory
from .._input.parameters import N_JOBS, PROBABILITY, Range, check_parameter
from .._input.table import unwrap
from .._input.validation import as_floats, check_size, gene_names, sample_names
from .._progress import stage
from .base import BaseGraph, fitting
from .wrapping import Wrapper

#: A partial correlation counts as present in a group from this many standard errors on.
_PRESENT = 2


class DifferentialGraph(Wrapper):
    """Test which direct links between genes differ between groups of samples.

    Fitting each group and subtracting the graphs finds hundreds of "differences" between random
    halves of one cohort. This gives three answers with known error rates instead: whether the
    networks differ at all, which genes are rewired, and which edges changed. The first two
    add up changes that are too small for the third.

    Every gene is standardised within each group, so a difference in its mean or variance alone is
    no rewiring. The samples must be independent: the tests do not allow for paired designs, such
    as tumour and normal tissue of the same patients.

    Parameters
    ----------
    estimator : graph estimator, default=None
        Fits each group, and all of them pooled. None is ``ShrinkNetGraph()``.
    error_level : float in (0, 1), default=0.1
        The false discovery rate of the edges, and that of the genes.
    n_permutations : int, default=999
        For the tests of the genes and of the whole. They refit nothing.
    random_state : int, RandomState or None, default=0
        Seed of the permutations.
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
        Of the tests that a gene's links are the same in all groups.
    rewired_genes_ : ndarray
        The genes with a q-value of at most ``error_level``, best first.
    edges_ : dict of ndarray
        The changed edges, best first: ``source``, ``target``, ``change``, a
        ``partial_correlation_GROUP`` for each group, ``p_value`` and ``q_value``. The change is
        ``"gained"``, ``"lost"``, ``"reversed"``, ``"stronger"`` or ``"weaker"``, from the first
        group to the second. With more groups it is between the two that differ most, which are
        given as ``from_group`` and ``to_group``.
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

    __metadata_request__fit: ClassVar = {"covariates": True}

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

    def fit(self, X: ArrayLike, y: ArrayLike, *, covariates: Any = None) -> Self:
        """Compare the groups' networks.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : array-like of shape (n_samples,)
            Each sample's group. There may be two or more, of at least 15 samples each.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene within each group.

        Returns
        -------
        self : object
        """
        with fitting(self):
            check_parameter("error_level", self.error_level, PROBABILITY)
            check_parameter("n_permutations", self.n_permutations, Range(19, integer=True))
            check_parameter("n_jobs", self.n_jobs, *N_JOBS)
            groups, pooled = self._fit_graphs(unwrap(X), y, covariates)
            union = np.logical_or.reduce(
                [graph.precision_support_ for graph in (pooled, *self.graphs_)]
            )
            sizes, n_edges = [group.n_samples for group in groups], len(pooled.edges_["score"])
            tests, adjusted = changed_pairs(
                groups, union, pooled.edge_scores_, n_edges, self.error_level
            )
            self.support_ = adjacency(tests.first, tests.second, len(union))
            self.edges_ = self._describe(tests) | {"p_value": tests.p_value, "q_value": adjusted}
            self._test_genes(groups, pooled)
            self.detectable_change_ = detectable_change(
                sizes, n_edges, len(union), self.error_level
            )
        return self

    @property
    def findings_(self) -> list[str]:
        """The messages of the fit's warnings about the data."""
        check_is_fitted(self)
        return self._findings_

    def _fit_graphs(self, X: Any, y: Any, covariates: Any) -> tuple[list[Group], BaseGraph]:
        """Fit each group, and all of them on a common scale; return that and the pooled graph."""
        values = as_floats(X, self)
        (n, p), estimator = values.shape, self._new_graph()
        check_size(n, p)
        self.classes_, rows = read_groups(y, X, n)
        self.gene_names_, self.group_sizes_ = gene_names(X, p), np.array(list(map(len, rows)))
        check_memory(n, p, 30 + (25 if estimator.store_precision else 9) * len(rows))
        if covariates is not None:
            check_confounding(covariates, X, rows, n)
        own = [rows_of(covariates, members) for members in rows]
        adjusted = [
            within_group(values[members], z, label, X)
            for members, z, label in zip(rows, own, self.classes_, strict=True)
        ]
        centred, order = [part for part, _ in adjusted], np.concatenate(rows)
        standardised = np.vstack([part / part.std(axis=0) for part in centred])
        findings = find_artefacts(
            values[order], standardised, sample_names(X, n)[order], self.gene_names_
        )
        self._findings_ = announce(findings, stacklevel=3)

        scores = zip(common_scores(centred), own, self.classes_, strict=True)
        rescored = [within_group(part, z, label, X) for part, z, label in scores]
        groups = [Group(np.asfortranarray(unit_columns(part)), size) for part, size in rescored]
        with unchecked():
            pooled = estimator.fit(like(X, pooled_values(groups)))
            with (
                warnings.catch_warnings()
            ):  # the pooled fit has said what there is to say of a prior
                warnings.filterwarnings("ignore", ".* of prior_network")
                self.graphs_ = [
                    self._new_graph().fit(rows_of(X, members), covariates=z)
                    for members, z in zip(rows, own, strict=True)
                ]
        return groups, pooled

    def _test_genes(self, groups: list[Group], pooled: BaseGraph) -> None:
        precision, random = (
            sparse.csr_array(pooled.get_precision()),
            check_random_state(self.random_state),
        )
        with stage("permutations", pooled.verbose, "done", self.n_permutations) as advance:
            self.gene_p_values_, self.p_value_ = permutation_tests(
                groups,
                precision,
                pooled.precision_support_,
                pooled.edge_scores_,
                self.n_permutations,
                random,
                self.n_jobs,
                advance,
            )
        self.gene_q_values_ = q_values(self.gene_p_values_)
        order = np.argsort(self.gene_p_values_, kind="stable")
        self.rewired_genes_ = self.gene_names_[
            order[self.gene_q_values_[order] <= self.error_level]
        ]

    def _describe(self, tests: PairTests) -> dict[str, np.ndarray]:
        pairs = np.arange(len(tests.first))
        earlier, later = np.sort(
            [tests.partial.argmin(axis=0), tests.partial.argmax(axis=0)], axis=0
        )
        before, after = tests.partial[earlier, pairs], tests.partial[later, pairs]
        present = np.abs(fisher_z(tests.partial)) * np.sqrt(tests.weights) > _PRESENT
        both, grew = present[earlier, pairs] & present[later, pairs], np.abs(after) > np.abs(before)
        change = np.select(
            [both & (before * after < 0), both & grew, both, grew],
            ["reversed", "stronger", "weaker", "gained"],
            "lost",
        )
        table = {
            "source": self.gene_names_[tests.first],
            "target": self.gene_names_[tests.second],
            "change": change.astype(object),
        }
        if len(self.classes_) > 2:
            table |= {"from_group": self.classes_[earlier], "to_group": self.classes_[later]}
        return table | {
            f"partial_correlation_{label}": r
            for label, r in zip(self.classes_, tests.partial, strict=True)
        }

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
