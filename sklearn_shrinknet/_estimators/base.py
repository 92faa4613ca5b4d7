"""What all graph estimators share: validation, the steps of a fit, and the table of edges."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._core.blocks import threads_for
from .._core.padding import padded, padded_square
from .._core.pairs import entries_of, symmetric, top_pairs
from .._core.refit.precision import shrinkage_intensity
from .._core.refit.signs import local_signs
from .._core.reliability.measured import measured_together
from .._core.triangle import Scores
from .._diagnostics.artefacts import find_artefacts
from .._diagnostics.finding import Finding, report
from .._extras import require
from .._input.dataset import Dataset, read_dataset, stated_shape
from .._input.memory import check_memory
from .._input.parameters import BOOLEAN, CONSTANT_GENES, VERBOSE, Range, check_parameter
from .._input.preparation import Prepared, Standardised, prepare, without_constant_genes
from .._input.training import Training
from .._input.validation import check_size
from .._messages import Message, Wording
from .._progress import stage
from .._warnings import Warn, warn_user
from .compact import Compact
from .graph_model import DENSE_UP_TO, GraphModel

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True)
class Graph:
    """What a method finds: scores for all pairs, and the edges in any order."""

    scores: Scores
    first: np.ndarray
    second: np.ndarray
    #: The method's own columns of ``edges_``, in the same order.
    columns: dict[str, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True)
class FitMode:
    """What a fit may leave out because it is a part of another. The default is a user's fit."""

    #: False if the larger fit has checked the data for artefacts, and the memory.
    check_data: bool = True
    #: Fit no precision matrix, and take each edge's sign from its genes' own regressions.
    edges_only: bool = False
    #: Estimate p₀ roughly, as the fit only has to yield typical edges.
    rough_null_proportion: bool = False
    #: Keep constant genes without edges, whatever the estimator's ``constant_genes``.
    isolate_constant_genes: bool = False
    warn: Warn = warn_user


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


def take_features(estimator: Any, data: Dataset) -> None:
    """Set scikit-learn's attributes that describe the columns of X."""
    estimator.n_features_in_ = data.features.count
    if data.features.names is not None:
        estimator.feature_names_in_ = data.features.names


def data_findings(data: Dataset, standardised: Standardised) -> Iterator[Finding]:
    """Check the data for what would distort any method's graph."""
    names = data.genes.names
    values = data.values
    imputed = data.imputed
    if imputed is not None and data.is_imputed_from_network:
        # An imputed value just below 0 must not make sparse counts look like log ratios.
        is_positive = (imputed | (values >= 0)).all(axis=0)
        values = np.where(is_positive, np.maximum(values, 0), values)
    return find_artefacts(values, standardised.values, data.samples, names, data.subjects)


def edge_ends(fitted: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns of the two genes of each of ``edges_``."""
    return pair_ends(fitted.edges_, fitted.gene_names_)


def pair_ends(pairs: Any, names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places among ``names`` of a table's ``source`` and ``target``."""
    place = {name: gene for gene, name in enumerate(names.tolist())}
    first = [place[name] for name in pairs["source"].tolist()]
    second = [place[name] for name in pairs["target"].tolist()]
    return np.array(first, dtype=np.intp), np.array(second, dtype=np.intp)


class BaseGraph(GraphModel):
    """Base class of the graph estimators; a method supplies `_find_graph`."""

    # With metadata routing on, covariates arrive without a `set_fit_request`.
    __metadata_request__fit: ClassVar = {"covariates": True}

    #: The values allowed for each parameter that is the method's own.
    _allowed: ClassVar[dict[str, tuple[Any, ...]]]
    #: The method's peak memory, for each entry of a p×p matrix.
    _bytes_per_entry: ClassVar[int]

    #: The method's attributes that have a value for each gene on their last axis, or for each pair.
    _by_gene: ClassVar[tuple[str, ...]] = ()
    _by_pair: ClassVar[tuple[str, ...]] = ()

    store_precision: bool
    constant_genes: str = "raise"  # as in the fits that were stored before this parameter

    def _find_graph(self, data: Prepared, mode: FitMode) -> Graph:
        """Run the method, and store the attributes that are its own."""
        raise NotImplementedError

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
        return self._fit_input(X, covariates=covariates)

    def _fit_input(self, X: Any, **metadata: Any) -> Self:
        with fitting(self):
            self._check_parameters()
            self.check_memory(*stated_shape(X))  # before any values are loaded
            self._fit_dataset(read_dataset(X, self, **metadata), FitMode())
        return self

    def _check_parameters(self) -> None:
        shared = {"constant_genes": CONSTANT_GENES, "store_precision": BOOLEAN, "verbose": VERBOSE}
        for name, allowed in (self._allowed | shared).items():
            check_parameter(name, getattr(self, name), *allowed)

    def _fit_dataset(self, data: Dataset, mode: FitMode) -> Dataset:
        """Fit to data that were read, and return them as the graph saw them.

        `fit` comes through here, and so does every estimator that is built on this one.
        """
        if mode.check_data:
            self.check_memory(*data.shape)
        take_features(self, data)
        self._findings_: list[str] = []
        with threads_for(data.shape):
            data = self._fit_network(data, mode)
        imputed = data.imputed
        if imputed is not None and imputed[:, self._training_.varying].any():
            self.edges_["n_measured"] = measured_together(imputed, *edge_ends(self))
        return data

    def _fit_network(self, data: Dataset, mode: FitMode) -> Dataset:
        data = data.checked()
        prepared = self._prepare(self._genes_to_fit(data, mode))
        if mode.check_data:
            self._report(data_findings(prepared.dataset, prepared.standardised), mode)
        graph = self._find_graph(prepared, mode)
        self._store_graph(graph, prepared, mode)
        return self._insert_constant_genes(data, prepared.dataset)

    def _isolates(self, mode: FitMode) -> bool:
        """Tell whether the larger fit, this estimator or one within it asks for that."""
        if mode.isolate_constant_genes or self.constant_genes == "isolate":
            return True
        nested = self.get_params() if hasattr(self, "estimator") else {}
        return any(nested[name] == "isolate" for name in nested if name.endswith("constant_genes"))

    def _genes_to_fit(self, data: Dataset, mode: FitMode) -> Dataset:
        if not self._isolates(mode):
            return data
        check_size(*data.shape)
        varying = without_constant_genes(data)
        if varying.shape[1] < 2:
            raise ValueError(
                f"Only {varying.shape[1]} of the {data.shape[1]:,} genes vary in these samples, "
                "and a network needs at least 2. Use more samples, or other genes."
            )
        return varying

    def _insert_constant_genes(self, data: Dataset, fitted: Dataset) -> Dataset:
        """Extend a fit to the ``fitted`` genes to all those of ``data``, and return these."""
        n_genes = data.shape[1]
        if fitted.shape[1] == n_genes:
            return data
        places = data.genes.places_of(fitted.genes.columns)
        self._training_ = Training.with_constant_genes(data, self._training_.spectrum)
        self._compact_ = self._compact_.among(places, self._training_.scale)
        self.location_ = self._training_.location
        self._insert_own_attributes(places, n_genes)
        self._insert_into_matrices(places)
        return data

    def _insert_own_attributes(self, places: np.ndarray, n_genes: int) -> None:
        for name in self._by_gene:
            setattr(self, name, padded(getattr(self, name), places, n_genes, np.nan))
        for name in self._by_pair:
            setattr(self, name, padded_square(getattr(self, name), places, n_genes, diagonal=1))

    def _prepare(self, data: Dataset) -> Prepared:
        with stage("decomposition", self.verbose, "matrix", 1) as advance:
            prepared = prepare(data, standardize=getattr(self, "standardize", True))
            advance(1)
        return prepared

    def _report(self, findings: Iterable[Finding], mode: FitMode) -> None:
        self._findings_ += report(findings, mode.warn)

    def _store_graph(self, graph: Graph, data: Prepared, mode: FitMode) -> None:
        self.location_ = data.standardised.location
        self._training_ = Training.of(data)
        self._intensity_ = shrinkage_intensity(data.spectrum, len(graph.first))
        self._compact_ = self._fit_under(graph, mode)
        self._expand_if_small()
        order = np.lexsort((graph.second, graph.first, -graph.scores[graph.first, graph.second]))
        first = graph.first[order]
        second = graph.second[order]
        self.edges_ = self._describe(first, second)
        for name, values in graph.columns.items():
            self.edges_[name] = values[order]
        self.edges_ |= self._last_columns(self.edges_, first, second)

    def check_memory(self, n_samples: int, n_genes: int) -> None:
        """Raise a ``MemoryError`` if a fit of this size would not fit. ``fit`` starts with this.

        Parameters
        ----------
        n_samples, n_genes : int
            The shape of the data.
        """
        check_memory(n_samples, n_genes, self._bytes_per_entry)

    def _fit_under(self, graph: Graph, mode: FitMode) -> Compact:
        """Give the edges their signs, from the Gaussian fit under the graph."""
        spectrum = self._training_.spectrum
        first = graph.first
        second = graph.second
        links = symmetric(np.ones(len(first), dtype=int), first, second, spectrum.n_genes)
        precision = None
        signs = np.zeros(len(first), dtype=int)
        if self.store_precision and not mode.edges_only:
            is_small = spectrum.n_genes <= DENSE_UP_TO
            fitted = self._refit(links, "covariance" if is_small else "precision", mode.warn)
            precision = fitted.precision
            if fitted.covariance is not None:
                self.covariance_ = fitted.covariance
            signs = -np.sign(entries_of(precision, first, second)).astype(int)
        elif not mode.edges_only:
            rough = self._refit(links, "signs", mode.warn).precision
            signs = -np.sign(entries_of(rough, first, second)).astype(int)
        signs = self._with_local_signs(signs, links, first, second)
        return Compact(graph.scores, symmetric(signs, first, second, spectrum.n_genes), precision)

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
        fault = f"{type(self).__name__} has no strengths."
        raise ValueError(Message(fault, Wording(python='Use by="score".')))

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
