"""The Gaussian model under a fitted graph: its matrices, and its likelihood."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.linalg import cholesky
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .._core.padding import padded_square
from .._core.refit.precision import Goal, Refit, refit
from .._core.triangle import Triangle
from .._input.memory import check_memory
from .._input.training import Training
from .._messages import Arguments, Message
from .._progress import stage
from .._warnings import Warn, warn_user
from .compact import Compact

#: For each entry of a p×p matrix: half of the scores, and one whole matrix.
_BYTES_IF_DENSE = 4 + 8

#: The p×p attributes that a small fit has from the start, and a large one makes on first use.
_DENSE = ("edge_scores_", "precision_support_", "precision_")
DENSE_UP_TO = 1000
#: Those that are always made on first use, and never stored.
_LAZY = ("coef_", "partial_correlation_", "edge_strengths_")


class LazyMatrices(BaseEstimator):
    """An estimator that makes its large attributes on first use, and does not pickle them."""

    _unstored: ClassVar[tuple[str, ...]] = ()
    #: Those that are stored once they are made.
    _stored_if_made: ClassVar[tuple[str, ...]] = ()

    def __dir__(self) -> list[str]:
        # Notebooks and debuggers read whatever is listed, which would build the lazy matrices.
        unbuilt = {*self._unstored, *self._stored_if_made} - set(vars(self))
        listed = [name for name in object.__dir__(self) if name not in unbuilt]
        return [name for name in listed if hasattr(self, name)]

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name not in self._unstored}


class GraphModel(LazyMatrices):
    """Builds the dense attributes from what a fit has stored."""

    __metadata_request__score: ClassVar = {"covariates": True}

    _unstored = (*_LAZY, *_DENSE)
    _stored_if_made = ("covariance_",)

    verbose: int
    _training_: Training
    _compact_: Compact
    _intensity_: float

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
        signs = self.compact_.signs
        genes = np.arange(signs.shape[0]).repeat(np.diff(signs.indptr))
        support = np.zeros(signs.shape, dtype=bool)
        support[genes, signs.indices] = signs.data != 0
        return support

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
            message = Message(
                f"This {type(self).__name__} stores no precision_, covariance_ or "
                "partial_correlation_. Fit with",
                Arguments(store_precision=True) + ", or call get_precision().",
            )
            raise AttributeError(message)
        return precision

    def _sparse_precision(self, warn: Warn = warn_user) -> sparse.csr_array:
        """Return the precision, computing it if it was not stored."""
        try:
            return self._stored_precision()
        except AttributeError:
            return self._refit(self._compact_.signs, "precision", warn).precision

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
        self._training_.require_covariates(covariates)
        centred = self._training_.centre(X, covariates, self)
        precision = self._sparse_precision()
        distances = np.einsum("ij,ij->i", centred @ precision, centred)
        distance = np.average(distances, weights=sample_weight)  # type: ignore[arg-type]
        factor = cholesky(precision.toarray(order="F"), overwrite_a=True, check_finite=False)
        log_det = 2 * np.log(factor.diagonal()).sum()
        return float(log_det - distance - len(factor) * np.log(2 * np.pi)) / 2

    def _refit(self, links: sparse.csr_array, goal: Goal, warn: Warn = warn_user) -> Refit:
        """Return the Gaussian fit under a graph, in the data's units."""
        spectrum = self._training_.spectrum
        n_jobs = getattr(self, "n_jobs", None)
        with stage("signs" if goal == "signs" else "precision", self.verbose, "sweeps") as advance:
            fitted = refit(spectrum, self._intensity_, links, goal, n_jobs, advance)
        if not fitted.converged:
            message = (
                "The precision matrix did not converge, and is approximate; the graph is "
                "not affected. Merging nearly identical genes helps."
            )
            warn(ConvergenceWarning(message))
        scale = self._training_.scale
        precision = fitted.precision
        precision.data /= scale.repeat(np.diff(precision.indptr)) * scale[precision.indices]
        if fitted.covariance is not None:
            for gene, row in enumerate(fitted.covariance):  # by row: no second p×p array
                row *= scale[gene] * scale
        return fitted

    def _insert_into_matrices(self, places: np.ndarray) -> None:
        """Extend the dense matrices to constant genes, as the compact ones have been."""
        scale = self._training_.scale
        if "covariance_" in vars(self):
            self.covariance_ = padded_square(self.covariance_, places, len(scale), scale**2)
        for name in set(_DENSE) & set(vars(self)):
            delattr(self, name)
        self._expand_if_small()

    def _expand_if_small(self) -> None:
        if len(self._training_.names) <= DENSE_UP_TO:
            for name in _DENSE:
                getattr(self, name, None)
