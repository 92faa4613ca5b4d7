"""What all graph estimators share: validation, the edge table, the refit and `score`."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.linalg import cholesky
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._core.blocks import threads_for
from .._core.pairs import entries_of, symmetric, top_pairs
from .._core.refit.precision import Goal, Refit, refit, shrinkage_intensity
from .._core.refit.signs import local_signs
from .._core.triangle import Scores, Triangle
from .._extras import require
from .._input.artefacts import Finding, announce, find_artefacts
from .._input.memory import check_memory
from .._input.parameters import BOOLEAN, VERBOSE, Range, check_parameter
from .._input.preparation import Prepared, prepare
from .._input.table import aliases_of, unwrap
from .._input.training import Training
from .._input.validation import as_floats, sample_names
from .._progress import stage
from .compact import Compact
from .purpose import is_checked, is_trial

if TYPE_CHECKING:
    import networkx

#: For each entry of a p×p matrix: half of the scores, and one whole matrix.
_BYTES_IF_DENSE = 4 + 8

#: The p×p attributes that a small fit has from the start, and a large one makes on first use.
_DENSE = ("edge_scores_", "precision_support_", "precision_")
DENSE_UP_TO = 1000
#: Those that are always made on first use, and never stored.
_LAZY = ("coef_", "partial_correlation_", "edge_strengths_")


@dataclass(frozen=True)
class Graph:
    """What a method finds: scores for all pairs, and the edges in any order."""

    scores: Scores
    first: np.ndarray
    second: np.ndarray
    evidence: dict[str, np.ndarray] = field(default_factory=dict)


@contextmanager
def fitting(estimator: BaseEstimator) -> Iterator[None]:
    """Forget an earlier fit, and leave none after an error."""

    def forget() -> None:
        for name in [name for name in vars(estimator) if name.endswith("_")]:
            delattr(estimator, name)

    forget()
    try:
        yield
    except BaseException:
        forget()
        raise


def edge_ends(fitted: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns of the two genes of each of ``edges_``."""
    return pair_ends(fitted.edges_, fitted.gene_names_)


def pair_ends(pairs: Any, names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places among ``names`` of a table's ``source`` and ``target``."""
    place = {name: gene for gene, name in enumerate(names.tolist())}
    first = [place[name] for name in pairs["source"].tolist()]
    second = [place[name] for name in pairs["target"].tolist()]
    return np.array(first, dtype=np.intp), np.array(second, dtype=np.intp)


class BaseGraph(BaseEstimator):
    """Base class of the graph estimators; a method supplies `_find_graph`."""

    # With metadata routing on, covariates arrive without a `set_fit_request`.
    __metadata_request__fit: ClassVar = {"covariates": True}
    __metadata_request__score: ClassVar = {"covariates": True}

    #: The values allowed for each parameter that is the method's own.
    _allowed: ClassVar[dict[str, tuple[Any, ...]]]
    #: The method's peak memory, for each entry of a p×p matrix.
    _bytes_per_entry: ClassVar[int]

    store_precision: bool
    verbose: int

    def _find_graph(self, data: Prepared) -> Graph:
        """Run the method, and store the attributes that are its own."""
        raise NotImplementedError

    def _findings(self, data: Prepared) -> Iterator[Finding]:
        """Check the data for what would distort this method's graph."""
        if is_checked():
            return
        samples = sample_names(data.X, len(data.values))
        yield from find_artefacts(data.values, data.standardised, samples, data.names)

    def fit(self, X: ArrayLike, y: None = None, *, covariates: Any = None) -> Self:
        """Reconstruct the network.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a roughly Gaussian (log) scale. Column labels become
            the gene names.
        y : None
            Ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age, cell type and the like, to be projected out of every gene.
            Columns of text or of a categorical type are categories; numbers, integers
            included, are quantities.

        Returns
        -------
        self : object
            The fitted estimator. After an error it is left unfitted.
        """
        with fitting(self), threads_for(getattr(X, "shape", ())):
            self._fit(X, covariates)
        return self

    def _fit(self, X: Any, covariates: Any) -> None:
        shared = {"store_precision": BOOLEAN, "verbose": VERBOSE}
        for name, allowed in (self._allowed | shared).items():
            check_parameter(name, getattr(self, name), *allowed)
        data = self._read(X, covariates)
        self._findings_ = announce(self._findings(data), stacklevel=3)

        graph = self._find_graph(data)

        self.location_ = data.location
        self._training_ = Training.of(data)
        self._intensity_ = shrinkage_intensity(data.spectrum, len(graph.first))
        self._compact_ = self._fit_under(graph)
        self._expand_if_small()
        order = np.lexsort((graph.second, graph.first, -graph.scores[graph.first, graph.second]))
        first = graph.first[order]
        second = graph.second[order]
        self.edges_ = self._describe(first, second)
        for name, values in graph.evidence.items():
            self.edges_[name] = values[order]
        self.edges_ |= self._last_columns(self.edges_, first, second)

    def _read(self, X: Any, covariates: Any) -> Prepared:
        if isinstance(X, list | tuple):
            holds_text = np.asarray(X).dtype.kind in "SU"
            X = np.array(X, dtype=object if holds_text else None)
        if len(getattr(X, "shape", ())) == 2:
            self.check_memory(*X.shape)
        with stage("decomposition", self.verbose, "matrix", 1) as advance:
            standardize = getattr(self, "standardize", True)
            aliases = aliases_of(X)
            X = unwrap(X)
            values = as_floats(X, self)
            data = prepare(X, values, covariates, standardize=standardize, aliases=aliases)
            advance(1)
        return data

    def check_memory(self, n_samples: int, n_genes: int) -> None:
        """Raise a ``MemoryError`` if a fit of this size would not fit. ``fit`` starts with this.

        Parameters
        ----------
        n_samples, n_genes : int
            The shape of the data.
        """
        check_memory(n_samples, n_genes, self._bytes_per_entry)

    def _fit_under(self, graph: Graph) -> Compact:
        """Give the edges their signs, from the Gaussian fit under the graph."""
        spectrum = self._training_.spectrum
        first = graph.first
        second = graph.second
        links = symmetric(np.ones(len(first), dtype=int), first, second, spectrum.n_genes)
        precision = None
        signs = np.zeros(len(first), dtype=int)
        if self.store_precision:
            is_small = spectrum.n_genes <= DENSE_UP_TO
            fitted = self._refit(links, "covariance" if is_small else "precision")
            precision = fitted.precision
            if fitted.covariance is not None:
                self.covariance_ = fitted.covariance
            signs = -np.sign(entries_of(precision, first, second)).astype(int)
        elif not is_trial():
            rough = self._refit(links, "signs").precision
            signs = -np.sign(entries_of(rough, first, second)).astype(int)
        signs = self._with_local_signs(signs, links, first, second)
        return Compact(graph.scores, symmetric(signs, first, second, spectrum.n_genes), precision)

    def _refit(self, links: sparse.csr_array, goal: Goal) -> Refit:
        """Return the Gaussian fit under a graph, in the data's units."""
        spectrum = self._training_.spectrum
        n_jobs = getattr(self, "n_jobs", None)
        with stage("signs" if goal == "signs" else "precision", self.verbose, "sweeps") as advance:
            fitted = refit(spectrum, self._intensity_, links, goal, n_jobs, advance)
        if not fitted.converged:
            warnings.warn(
                "The precision matrix did not converge, and is approximate; the graph is "
                "not affected. Merging nearly identical genes helps.",
                ConvergenceWarning,
                stacklevel=2,
            )
        scale = self._training_.scale
        precision = fitted.precision
        precision.data /= scale.repeat(np.diff(precision.indptr)) * scale[precision.indices]
        if fitted.covariance is not None:
            for gene, row in enumerate(fitted.covariance):  # by row: no second p×p array
                row *= scale[gene] * scale
        return fitted

    def _with_local_signs(
        self, signs: np.ndarray, links: sparse.csr_array, first: np.ndarray, second: np.ndarray
    ) -> np.ndarray:
        """Fill in the signs that are 0."""
        unsigned = signs == 0
        if unsigned.any():
            spectrum = self._training_.spectrum
            ends = (first[unsigned], second[unsigned])
            signs[unsigned] = local_signs(spectrum, self._intensity_, links, *ends)
        return signs

    def _expand_if_small(self) -> None:
        if len(self._training_.names) <= DENSE_UP_TO:
            for name in _DENSE:
                getattr(self, name, None)

    def _describe(self, first: np.ndarray, second: np.ndarray) -> dict[str, np.ndarray]:
        stored = self._compact_
        signs = entries_of(stored.signs, first, second)
        table = {
            "source": self._training_.names[first],
            "target": self._training_.names[second],
            "score": stored.scores[first, second],
            "sign": self._with_local_signs(signs, stored.signs, first, second),
        }
        if stored.precision is not None:
            table["partial_correlation"] = stored.partial_correlations(first, second)
        return table

    def _last_columns(
        self, pairs: dict[str, np.ndarray], first: np.ndarray, second: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Return what the method adds at the end of a table of pairs."""
        return {}

    def _strongest_pairs(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        raise ValueError(f'{type(self).__name__} has no strengths. Use by="score".')

    @property
    def training_(self) -> Training:
        """What the fit keeps of its samples, for this package's own use; its fields may change."""
        check_is_fitted(self)
        return self._training_

    @property
    def findings_(self) -> list[str]:
        """The messages of the fit's warnings about the data."""
        check_is_fitted(self)
        return getattr(self, "_findings_", [])  # 0.1.0 made no checks

    @property
    def gene_names_(self) -> np.ndarray:
        """The genes, as ``edges_`` names them: the column labels of X, or its column numbers."""
        return self.training_.names

    @property
    def compact_(self) -> Compact:
        """The matrices as they are stored, for this package's own use; its fields may change."""
        check_is_fitted(self)
        return self._compact_

    @cached_property
    def edge_scores_(self) -> np.ndarray:
        """The score of every pair."""
        scores = self.compact_.scores
        return scores.toarray() if isinstance(scores, Triangle) else scores

    @cached_property
    def precision_support_(self) -> np.ndarray:
        """The adjacency matrix."""
        return self.compact_.signs.astype(bool).toarray()

    @cached_property
    def precision_(self) -> np.ndarray:
        """The precision matrix under the graph, in the data's units."""
        return self._stored_precision().toarray()

    @cached_property
    def covariance_(self) -> np.ndarray:
        """The covariance matrix under the graph; a large fit repeats its sweeps to make it."""
        self._stored_precision()
        covariance = self._refit(self._compact_.signs, "covariance").covariance
        assert covariance is not None
        return covariance

    @cached_property
    def partial_correlation_(self) -> np.ndarray:
        """Partial correlations under the graph, with a unit diagonal; made on first use."""
        precision = self._stored_precision().tocoo()
        root = np.sqrt(precision.diagonal())
        partial = np.zeros(precision.shape)
        units = root[precision.row] * root[precision.col]
        partial[precision.row, precision.col] = 0.0 - precision.data / units
        np.fill_diagonal(partial, 1)
        return partial

    def _stored_precision(self) -> sparse.csr_array:
        precision = self.compact_.precision
        if precision is None:
            raise AttributeError(
                f"This {type(self).__name__} stores no precision_, covariance_ or "
                "partial_correlation_. Fit with store_precision=True, or call get_precision()."
            )
        return precision

    def _sparse_precision(self) -> sparse.csr_array:
        """Return the precision, computing it if it was not stored."""
        try:
            return self._stored_precision()
        except AttributeError:
            return self._refit(self._compact_.signs, "precision").precision

    def get_precision(self) -> np.ndarray:
        """Return the precision matrix, computing it if it was not stored.

        Returns
        -------
        precision : ndarray of shape (n_genes, n_genes)
            In the data's units, and exactly 0 off the graph.
        """
        check_is_fitted(self)
        if "precision_" in vars(self):
            return self.precision_
        check_memory(
            self._training_.spectrum.n_samples, len(self._training_.names), _BYTES_IF_DENSE
        )
        return self._sparse_precision().toarray()

    def score(
        self,
        X: ArrayLike,
        y: None = None,
        *,
        covariates: Any = None,
        sample_weight: ArrayLike | None = None,
    ) -> float:
        """Return the mean Gaussian log-likelihood of samples under the fitted network.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order.
        y : None
            Ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Required if the fit had covariates; its adjustment is applied to ``X``.
        sample_weight : array-like of shape (n_samples,), default=None
            Weights in the mean. (With metadata routing, ``Pipeline.score`` needs it.)

        Returns
        -------
        log_likelihood : float
            Per sample, as ``GraphicalLasso.score``.
        """
        check_is_fitted(self)
        if self._training_.adjustment is not None and covariates is None:
            raise ValueError(
                "The fit had covariates, so score needs them too. In cross-validation or "
                "a pipeline, call sklearn.set_config(enable_metadata_routing=True) first."
            )
        centred = self._training_.centre(X, covariates, self)
        precision = self._sparse_precision()
        distances = np.einsum("ij,ij->i", centred @ precision, centred)
        distance = np.average(distances, weights=sample_weight)  # type: ignore[arg-type]
        factor = cholesky(precision.toarray(order="F"), overwrite_a=True, check_finite=False)
        log_det = 2 * np.log(factor.diagonal()).sum()
        return float(log_det - distance - len(factor) * np.log(2 * np.pi)) / 2

    def top_edges(self, k: int = 10, *, by: str = "score") -> dict[str, np.ndarray]:
        """List the ``k`` best pairs, selected or not.

        Parameters
        ----------
        k : int, default=10
            How many; all the pairs if there are fewer.
        by : {"score", "strength"}, default="score"
            The order. The strength, which `ShrinkNetGraph` has with its precision, is the
            better one in which to follow pairs up.

        Returns
        -------
        pairs : dict of ndarray
            ``source``, ``target``, ``score``, ``sign`` and ``partial_correlation`` as in
            ``edges_``, and ``selected``, which marks the edges of the graph; then any ``strength``.
        """
        check_is_fitted(self)
        check_parameter("k", k, Range(0, integer=True))
        check_parameter("by", by, "score", "strength")
        if by == "strength":
            first, second = self._strongest_pairs(k)
        else:
            first, second = top_pairs(self._compact_.scores, k)
        pairs = self._describe(first, second)
        pairs["selected"] = entries_of(self._compact_.signs, first, second) != 0
        return pairs | self._last_columns(pairs, first, second)

    def to_networkx(self) -> "networkx.Graph":
        """Return the network as a networkx graph.

        Returns
        -------
        graph : networkx.Graph
            A node for every gene. Edges carry the columns of ``edges_``, and a
            ``weight`` that equals ``score``.
        """
        check_is_fitted(self)
        graph = require("networkx", "graph").Graph()
        graph.add_nodes_from(self._training_.names.tolist())
        columns = {name: values.tolist() for name, values in self.edges_.items()}
        for values in zip(*columns.values(), strict=True):
            edge = dict(zip(columns, values, strict=True))
            graph.add_edge(edge.pop("source"), edge.pop("target"), weight=edge["score"], **edge)
        return graph

    def __dir__(self) -> list[str]:
        # Notebooks and debuggers read whatever is listed, which would build the lazy matrices.
        unbuilt = {*_LAZY, *_DENSE, "covariance_"} - set(vars(self))
        listed = [name for name in object.__dir__(self) if name not in unbuilt]
        return [name for name in listed if hasattr(self, name)]

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name not in (*_LAZY, *_DENSE)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_spectrum_" in state:  # a fit of 0.1.0 or 0.2.0
            state["_training_"] = Training(
                names=state.pop("_names_"),
                labelled=state.pop("_labelled_"),
                aliases={},
                location=state["location_"],
                scale=state.pop("_scale_"),
                adjustment=state.pop("_adjustment_"),
                spectrum=state.pop("_spectrum_"),
            )
            ends = pair_ends(state["edges_"], state["_training_"].names)
            state["_compact_"] = Compact.of_dense(state, *ends)
        super().__setstate__(state)
        if "_compact_" in state:
            self._expand_if_small()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
