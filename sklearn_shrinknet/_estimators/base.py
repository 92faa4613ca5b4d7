"""What all graph estimators share: validation, the edge table, the refit and `score`."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._core.blocks import threads_for
from .._core.pairs import adjacency, top_pairs
from .._core.refit.precision import refit, shrinkage_intensity
from .._core.refit.signs import local_signs
from .._extras import require
from .._input.artefacts import Finding, announce, find_artefacts
from .._input.memory import check_memory
from .._input.parameters import BOOLEAN, VERBOSE, Range, check_parameter
from .._input.preparation import Prepared, prepare
from .._input.table import aliases_of, unwrap
from .._input.training import Training
from .._input.validation import as_floats, sample_names
from .._progress import stage

if TYPE_CHECKING:
    import networkx

#: For each entry of a p×p matrix: the scores, the graph, the two of the refit, and what
#: the allocator keeps of the selection's memory.
_BYTES_WITH_REFIT = 8 + 1 + 16 + 5

#: The p×p attributes that are made on first use, and never stored.
_LAZY = ("coef_", "partial_correlation_", "edge_strengths_")

_data_checked = ContextVar("data_checked", default=False)


@dataclass(frozen=True)
class Graph:
    """What a method finds: scores for all pairs, and the edges in any order."""

    scores: np.ndarray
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


@contextmanager
def data_already_checked() -> Iterator[None]:
    """Let a fit skip the checks of its data, and make only those of its own method."""
    token = _data_checked.set(True)
    try:
        yield
    finally:
        _data_checked.reset(token)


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
        if _data_checked.get():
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
        self.edge_scores_ = graph.scores
        self.precision_support_ = adjacency(graph.first, graph.second, len(data.names))
        self._training_ = Training.of(data)
        self._intensity_ = shrinkage_intensity(data.spectrum, len(graph.first))
        if self.store_precision:
            self.precision_, self.covariance_ = self._refit()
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
        need = self._bytes_per_entry
        advice = ""
        if self.store_precision and need < _BYTES_WITH_REFIT:
            advice = f" store_precision=False needs {need / _BYTES_WITH_REFIT:.0%} as much."
            need = _BYTES_WITH_REFIT
        check_memory(n_samples, n_genes, need, advice)

    def _refit(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the precision and covariance under the graph, in the data's units."""
        with stage("precision", self.verbose, "sweeps") as advance:
            fitted = refit(
                self._training_.spectrum,
                self._intensity_,
                self.precision_support_,
                getattr(self, "n_jobs", None),
                advance,
            )
        if not fitted.converged:
            warnings.warn(
                "The precision matrix did not converge, and is approximate; the graph is "
                "not affected. Merging nearly identical genes helps.",
                ConvergenceWarning,
                stacklevel=2,
            )
        precision, covariance = fitted.precision, fitted.covariance
        for gene, scale in enumerate(self._training_.scale):  # by row: no third p×p array
            units = scale * self._training_.scale
            precision[gene] /= units
            covariance[gene] *= units
        return precision, covariance

    def _describe(self, first: np.ndarray, second: np.ndarray) -> dict[str, np.ndarray]:
        partial = np.zeros(len(first))
        if hasattr(self, "precision_"):
            root = np.sqrt(self.precision_.diagonal())
            partial = 0.0 - self.precision_[first, second] / root[first] / root[second]
        signs, unsigned = np.sign(partial).astype(int), partial == 0
        signs[unsigned] = local_signs(
            self._training_.spectrum,
            self._intensity_,
            self.precision_support_,
            first[unsigned],
            second[unsigned],
        )
        table = {
            "source": self._training_.names[first],
            "target": self._training_.names[second],
            "score": self.edge_scores_[first, second],
            "sign": signs,
        }
        if hasattr(self, "precision_"):
            table["partial_correlation"] = partial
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

    @cached_property
    def partial_correlation_(self) -> np.ndarray:
        """Partial correlations under the graph, with a unit diagonal; made on first use."""
        root = np.sqrt(self.precision_.diagonal())
        partial = np.outer(root, root)
        np.subtract(0.0, np.divide(self.precision_, partial, out=partial), out=partial)
        np.fill_diagonal(partial, 1)
        return partial

    def get_precision(self) -> np.ndarray:
        """Return the precision matrix, computing it if it was not stored.

        Returns
        -------
        precision : ndarray of shape (n_genes, n_genes)
            In the data's units, and exactly 0 off the graph.
        """
        check_is_fitted(self)
        if hasattr(self, "precision_"):
            return self.precision_
        check_memory(
            self._training_.spectrum.n_samples, len(self._training_.names), _BYTES_WITH_REFIT
        )
        return self._refit()[0]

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
        precision = self.get_precision()
        distances = np.einsum("ij,ij->i", centred @ sparse.csr_array(precision), centred)
        distance = np.average(distances, weights=sample_weight)  # type: ignore[arg-type]
        log_det = 2 * np.log(np.linalg.cholesky(precision).diagonal()).sum()
        return float(log_det - distance - len(precision) * np.log(2 * np.pi)) / 2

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
            first, second = top_pairs(self.edge_scores_, k)
        pairs = self._describe(first, second)
        pairs["selected"] = self.precision_support_[first, second]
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
        listed = (name for name in object.__dir__(self) if name not in _LAZY or name in vars(self))
        return [name for name in listed if hasattr(self, name)]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name not in _LAZY}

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
        super().__setstate__(state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
