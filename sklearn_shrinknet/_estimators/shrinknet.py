"""The ShrinkNet estimator."""

import math
from collections.abc import Iterable
from contextlib import closing
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .._core.fast.null_proportion import Accuracy
from .._core.fast.posterior_moments import posterior_means
from .._core.fdr_rule import select_by_fdr
from .._core.pairs import Edge, PairValues, pair_correlations
from .._core.paper.edge_ordering import edge_scores
from .._core.paper.empirical_bayes import variational_em
from .._core.paper.forward_selection import (
    apply_stopping_criteria,
    default_max_rank,
    forward_selection,
)
from .._core.paper.local_fdr import estimate_null_proportion, null_probability
from .._core.penalties import Penalties
from .._core.prior_network import N_UPDATES, estimate_null_proportions, fit_prior_penalty
from .._core.spectrum import Spectrum
from .._core.strength import (
    StrengthInputs,
    negative_weight,
    strength_matrix,
    strengths,
    strongest_pairs,
)
from .._core.triangle import Scores
from .._diagnostics.sample_size import small_overlap, too_dense, too_few_samples
from .._input.parameters import BOOLEAN, N_JOBS, POSITIVE_INTEGER, PROBABILITY, Range
from .._input.preparation import Prepared
from .._input.prior_network import known_pairs_among
from .._messages import Arguments, Message, Parameter, Remedy, Wording
from .._progress import stage
from .base import BaseGraph, FitMode, Graph, edge_ends

_NO_STRENGTHS = Message(
    "Strengths need the partial correlations. Fit with", Arguments(store_precision=True) + "."
)


class ShrinkNetGraph(BaseGraph):
    """Gene network reconstruction with global-local shrinkage priors.

    Every gene is regressed on all the others, under a ridge prior whose strength is
    learnt across genes. The pairs are ranked by their posterior coefficients, and
    edges are selected along that ranking. Nothing needs tuning, no random numbers
    are used, and genes may far outnumber samples.

    Parameters
    ----------
    error_level : float in (0, 1), default=0.1
        The largest posterior null probability of an edge (α), which is not a false
        discovery rate; or, with ``selection="fdr"``, the target rate.
    selection : {"bayes_factor", "fdr"}, default="bayes_factor"
        The paper's forward selection, or a rule that keeps the share of
        false edges near ``error_level`` in simulations.
    global_shrinkage : {"exact", "approximate"} or None, default="exact"
        How the prior that the genes share is updated: by its maximiser, by the
        paper's closed form, or not at all (the paper's NoShrink).
    null_proportion : {"auto", "exact"} or float in (0, 1), default="auto"
        The prior probability that a pair is not an edge (p₀). ``"exact"`` estimates it
        from all genes; ``"auto"`` does so up to 100 genes, and then from 32.
    prior_network : matrix, pairs of gene names or networkx graph, default=None
        Known interactions, which get their own shrinkage and null proportion. Any
        non-zero entry counts; directions and weights are ignored.
    max_edges : int, default=None
        Keep at most this many edges, the best ranked.
    max_rank : int or "auto", default=None
        Select no pair ranked lower than this; ``"auto"`` is (1 − p₀) of the pairs.
    patience : int, default=None
        Stop after this many rejections in a row.
    standardize : bool, default=True
        Scale the genes to unit variance. They are centred either way.
    constant_genes : {"raise", "isolate"}, default="raise"
        Refuse a gene that does not vary, or keep it in its place without edges. The other genes
        then get the network that they would get without it.
    store_precision : bool, default=True
        Fit the precision matrix under the graph. If False, `get_precision` and
        `score` compute it when called.
    stop_rule : {"relative", "absolute"}, default="relative"
        Stop when every gene's lower bound changes by less than ``tol``, relatively
        or (as in the paper, and rarely reached) absolutely.
    tol : float, default=1e-3
        See ``stop_rule``. A smaller value does not rank better.
    max_iter : int, default=1000
        The most iterations of the variational EM.
    n_jobs : int, default=None
        Workers for the steps of a fit; -1 is all cores. None follows ``joblib.parallel_config``;
        without that, a large fit uses as many threads as NumPy's linear algebra may, four at
        most. The result does not depend on it.
    verbose : int, default=0
        If positive, show progress by stage on standard error.

    Attributes
    ----------
    edges_ : dict of ndarray
        The edges, best first: ``source``, ``target``, ``score``, ``sign`` and, with
        the precision, ``partial_correlation``; then ``log_bayes_factor`` and
        ``null_probability``, or ``p_value``; ``in_prior`` with a prior network; and, with the
        precision, ``strength``. The ``null_probability`` is what the paper's rule selects by, and
        far below the chance that an edge is noise: `model_selection.EdgeReliability` gives that.
    precision_support_ : ndarray of bool of shape (n_genes, n_genes)
        The adjacency matrix.
    edge_scores_ : ndarray of shape (n_genes, n_genes)
        The ranking (κ̄): a pair's mean of \\|posterior mean\\| / posterior sd.
    edge_strengths_ : ndarray of shape (n_genes, n_genes)
        The order in which to follow pairs up, if ``store_precision``: the score, weighted by the
        pair's correlation and partial correlation. It finds direct links better than the score.
    precision_, covariance_, partial_correlation_ : ndarray of shape (n_genes, n_genes)
        The Gaussian fit under the graph, in the data's units, if ``store_precision``.
    location_ : ndarray of shape (n_genes,)
        The genes' means.
    coef_ : ndarray of shape (n_genes, n_genes)
        Posterior means (β) on the scale that was fitted; row j is gene j's equation.
    global_prior_ : tuple of float
        Shape and rate (a, b) of the shared gamma prior in the last E-step.
    local_precision_, noise_precision_ : ndarray of shape (n_genes,)
        Each gene's E[τ⁻²] and E[σ⁻²].
    lower_bounds_ : ndarray of shape (n_iterations, n_genes)
        Each gene's variational lower bound at each iteration.
    null_proportion_ : float
        The p₀ that was used (outside any prior network); NaN if none was needed.
    prior_precision_ratio_ : float
        With a prior network: the precision of the other pairs over that of the known
        ones, from 1/8 to 8. It is near 1 if the prior network is uninformative or very small.
    prior_null_proportion_ : float
        With a prior network: the p₀ of its pairs.
    n_iter_ : int
        The number of iterations.
    gene_names_ : ndarray of shape (n_genes,)
        The genes as ``edges_`` names them: the column labels, or the column numbers.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    References
    ----------
    Leday, de Gunst, Kpogbezan, van der Vaart, van Wieringen and van de Wiel (2017).
    Gene network reconstruction using global-local shrinkage priors. Annals of Applied
    Statistics 11(1).

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> edges = ShrinkNetGraph().fit(load_pbmc(as_frame=True).data).edges_
    >>> len(edges["score"]), edges["source"][0], edges["target"][0]
    (205, 'HLA-DRB1', 'HLA-DRB5')
    """

    _allowed: ClassVar = {
        "error_level": (PROBABILITY,),
        "selection": ("bayes_factor", "fdr"),
        "global_shrinkage": ("exact", "approximate", None),
        "null_proportion": ("auto", "exact", PROBABILITY),
        "max_edges": (None, Range(0, integer=True)),
        "max_rank": (None, "auto", POSITIVE_INTEGER),
        "patience": (None, POSITIVE_INTEGER),
        "standardize": BOOLEAN,
        "stop_rule": ("relative", "absolute"),
        "tol": (Range(0),),
        "max_iter": (POSITIVE_INTEGER,),
        "n_jobs": N_JOBS,
    }
    _by_gene = ("local_precision_", "noise_precision_", "lower_bounds_")
    # Half of the scores; the refit's covariance, which may need double precision; a prior network.
    _bytes_per_entry = 4 + 8 + 1

    def __init__(
        self,
        *,
        error_level: float = 0.1,
        selection: str = "bayes_factor",
        global_shrinkage: str | None = "exact",
        null_proportion: str | float = "auto",
        prior_network: Any = None,
        max_edges: int | None = None,
        max_rank: int | str | None = None,
        patience: int | None = None,
        standardize: bool = True,
        constant_genes: str = "raise",
        store_precision: bool = True,
        stop_rule: str = "relative",
        tol: float = 1e-3,
        max_iter: int = 1000,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.error_level = error_level
        self.selection = selection
        self.global_shrinkage = global_shrinkage
        self.null_proportion = null_proportion
        self.prior_network = prior_network
        self.max_edges = max_edges
        self.max_rank = max_rank
        self.patience = patience
        self.standardize = standardize
        self.constant_genes = constant_genes
        self.store_precision = store_precision
        self.stop_rule = stop_rule
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _find_graph(self, data: Prepared, mode: FitMode) -> Graph:
        """Carry out `fit` on checked, centred data. The sections are those of the paper."""
        # 2.1 The Bayesian SEM. All its regressions share one decomposition of the data.
        spectrum = data.spectrum
        names = data.dataset.genes.names
        if self.selection != "fdr":
            self._report(too_few_samples(spectrum.n_samples, spectrum.n_genes), mode)
        known = known_pairs_among(self.prior_network, data.dataset, mode.warn)
        self._report(small_overlap(known, names), mode)

        # 2.2 Variational approximation to posteriors, and 2.3 empirical Bayes.
        penalties = self._run_variational_em(spectrum, mode)
        self._penalties_ = self._apply_prior_network(spectrum, penalties, known)

        # 2.4.1 Edge ordering.
        scores = self._order_edges(spectrum)

        # 2.4.2 to 2.4.4 Bayes factors, and the null proportion p₀ that sets their threshold.
        null_proportion = self._estimate_null_proportion(spectrum, scores, known, mode)

        # 2.4.5 Forward selection, or the "fdr" rule in its place.
        if self.selection == "fdr":
            graph = self._select_by_fdr(spectrum, scores)
        else:
            graph = self._select_forward(spectrum, scores, null_proportion)
            degrees = np.bincount(np.append(graph.first, graph.second), minlength=len(names))
            self._report(too_dense(spectrum.n_samples, degrees, names), mode)
        if known is not None:
            graph.columns["in_prior"] = known[graph.first, graph.second]
        return graph

    def _run_variational_em(self, spectrum: Spectrum, mode: FitMode) -> Penalties:
        with stage("variational EM", self.verbose, "iterations") as advance:
            posterior, prior, lower_bounds, converged = variational_em(
                spectrum,
                m_step=self.global_shrinkage,
                stop_rule=self.stop_rule,
                tol=self.tol,
                max_iter=self.max_iter,
                advance=advance,
            )
        if not converged:
            message = Message(
                f"The variational EM did not meet the {self.stop_rule} stopping rule, at a "
                f"tolerance of {self.tol}, with",
                Arguments(max_iter=self.max_iter) + ".",
                "The result is that of the last iteration.",
                Remedy("Raise", Parameter("max_iter"), Wording(python="or tol"), "to meet it."),
            )
            mode.warn(ConvergenceWarning(message))
        self.global_prior_ = (prior.shape, prior.rate)
        self.local_precision_ = posterior.local_precision.mean()
        self.noise_precision_ = posterior.noise_precision.mean()
        self.lower_bounds_ = lower_bounds
        self.n_iter_ = len(lower_bounds)
        return Penalties(posterior.penalty, posterior.noise)

    def _apply_prior_network(
        self, spectrum: Spectrum, penalties: Penalties, known: np.ndarray | None
    ) -> Penalties:
        if known is not None:
            with stage("prior network", self.verbose, "updates", N_UPDATES) as advance:
                penalties = fit_prior_penalty(
                    spectrum, penalties, known, n_jobs=self.n_jobs, advance=advance
                )
        if self.prior_network is not None:
            self.prior_precision_ratio_ = penalties.ratio
        return penalties

    def _order_edges(self, spectrum: Spectrum) -> Scores:
        with stage("edge scores", self.verbose, "genes", spectrum.n_genes) as advance:
            return edge_scores(spectrum, self._penalties_, n_jobs=self.n_jobs, advance=advance)

    def _estimate_null_proportion(
        self, spectrum: Spectrum, scores: Scores, known: np.ndarray | None, mode: FitMode
    ) -> PairValues:
        if self.selection == "fdr" and self.max_rank != "auto":
            null = PairValues.constant(math.nan)
        elif not isinstance(self.null_proportion, str):
            null = PairValues.constant(float(self.null_proportion))
        else:
            accuracy: Accuracy = "rough" if mode.rough_null_proportion else "auto"
            if self.null_proportion == "exact":
                accuracy = "exact"
            with stage("null proportion", self.verbose, "genes") as advance:
                options = (accuracy, self.n_jobs, advance)
                if known is None:
                    null = PairValues.constant(estimate_null_proportion(spectrum, scores, *options))
                else:
                    null = estimate_null_proportions(spectrum, scores, known, *options)
        self.null_proportion_ = null.ordinary
        if self.prior_network is not None:
            self.prior_null_proportion_ = null.of_known
        return null

    def _select_forward(self, spectrum: Spectrum, scores: Scores, null: PairValues) -> Graph:
        selection = forward_selection(spectrum, scores, null, self.error_level, self.n_jobs)
        edges = []
        with stage("selection", self.verbose, "edges") as advance, closing(selection):
            for edge in self._within_limits(selection, scores):
                edges.append(edge)
                advance(1)
        first, second, log_factors = _as_arrays(edges)
        columns = {
            "log_bayes_factor": log_factors,
            "null_probability": null_probability(log_factors, null.of(first, second)),
        }
        return Graph(scores, first, second, columns)

    def _select_by_fdr(self, spectrum: Spectrum, scores: Scores) -> Graph:
        with stage("selection", self.verbose, "passes") as advance:
            edges = select_by_fdr(spectrum, scores, self.error_level, self.n_jobs, advance)
            first, second, p_values = _as_arrays(list(self._within_limits(edges, scores)))
        return Graph(scores, first, second, {"p_value": p_values})

    def _within_limits(self, edges: Iterable[Edge], scores: Scores) -> Iterable[Edge]:
        max_rank = self.max_rank
        if isinstance(max_rank, str):
            max_rank = default_max_rank(self.null_proportion_, len(scores))
        edges = apply_stopping_criteria(edges, scores, max_rank, self.patience)
        return islice(edges, self.max_edges)

    def _insert_own_attributes(self, places: np.ndarray, n_genes: int) -> None:
        super()._insert_own_attributes(places, n_genes)
        self._penalties_ = self._penalties_.among(places, n_genes)

    @cached_property
    def coef_(self) -> np.ndarray:
        """Posterior means of the coefficients; made on first use, to save memory."""
        check_is_fitted(self)
        return posterior_means(self._training_.spectrum, self._penalties_)

    @cached_property
    def edge_strengths_(self) -> np.ndarray:
        """The strength of every pair; made on first use, to save memory."""
        check_is_fitted(self)
        if "partial_correlation" not in self.edges_:
            raise AttributeError(_NO_STRENGTHS)
        return strength_matrix(self._strength_inputs())

    def _strongest_pairs(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        if "partial_correlation" not in self.edges_:
            raise ValueError(_NO_STRENGTHS)
        return strongest_pairs(self._strength_inputs(), count)

    def _strength_inputs(self) -> StrengthInputs:
        spectrum = self._training_.spectrum
        entries = (self.edges_["partial_correlation"], edge_ends(self))
        partials = sparse.csr_array(entries, shape=(spectrum.n_genes, spectrum.n_genes))
        weight = negative_weight(self.edges_["sign"], len(self._training_.varying))
        return StrengthInputs(self._compact_.scores, spectrum.unit_profiles, partials, weight)

    def _last_columns(
        self, pairs: dict[str, np.ndarray], first: np.ndarray, second: np.ndarray
    ) -> dict[str, np.ndarray]:
        if "partial_correlation" not in pairs:
            return {}
        spectrum = self._training_.spectrum
        correlations = pair_correlations(spectrum.unit_profiles, first, second)
        weight = negative_weight(self.edges_["sign"], len(self._training_.varying))
        partials = pairs["partial_correlation"]
        return {"strength": strengths(pairs["score"], correlations, partials, weight)}


def _as_arrays(edges: list[Edge]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    first = np.array([edge.first for edge in edges], dtype=np.intp)
    second = np.array([edge.second for edge in edges], dtype=np.intp)
    return first, second, np.array([edge.statistic for edge in edges])
