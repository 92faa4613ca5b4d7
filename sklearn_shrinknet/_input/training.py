"""What a fitted graph keeps of the samples that it was trained on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import _safe_indexing  # public, despite its name
from sklearn.utils.validation import validate_data

from .._core.spectrum import Spectrum
from .covariates import Adjustment
from .dataset import Dataset
from .preparation import Prepared, Standardised, are_constant, centre
from .steps import FittedStep, apply_steps
from .table import unwrap
from .validation import as_floats, column_labels

#: A constant gene is given the standard deviation at this quantile of the other genes'.
_QUANTILE_IF_CONSTANT = 0.1
#: If no gene varies, all are given this share of the values' size, which is negligible in a sum.
_SHARE_IF_ALL_CONSTANT = 1e-3


@dataclass(frozen=True)
class Training:
    """Enough to compute any correlation of the genes, and to put new samples on their scale."""

    names: np.ndarray  # (n_genes,)
    labelled: bool  # are the names column labels, or mere column numbers?
    aliases: dict[str, np.ndarray]  # other names for the genes
    location: np.ndarray  # (n_genes,): means
    scale: np.ndarray  # (n_genes,): standard deviations, after any adjustment
    adjustment: Adjustment | None
    spectrum: Spectrum
    #: The fitted steps of a pipeline, if a wrapper was given one.
    steps: tuple[FittedStep, ...] = ()
    #: With steps: the place of each gene among the columns that the last of them returns, or −1.
    places: np.ndarray | None = None
    #: With steps: the column labels of their input, if it had any.
    input_labels: np.ndarray | None = None
    #: Marks the genes that did not vary, and were isolated. Their rows of the spectrum are 0.
    constant: np.ndarray | None = None

    @classmethod
    def of(cls, data: Prepared) -> "Training":
        return cls._of(data.dataset, data.standardised, data.spectrum)

    @classmethod
    def with_constant_genes(cls, data: Dataset, of_varying: Spectrum | None) -> "Training":
        """Describe all the genes, given the spectrum of those that vary; None is an empty one."""
        centred = centre(data)
        constant = are_constant(data)
        eigenvalues = np.empty(0) if of_varying is None else of_varying.eigenvalues
        vectors = np.zeros((len(constant), len(eigenvalues)))
        if of_varying is not None:
            vectors[~constant] = of_varying.vectors
        training = cls._of(data, centred, Spectrum(eigenvalues, vectors, centred.n_samples))
        scale = np.where(constant, _scale_if_constant(centred, constant), centred.scale)
        return replace(training, scale=scale, constant=constant)

    @classmethod
    def _of(cls, data: Dataset, standardised: Standardised, spectrum: Spectrum) -> "Training":
        return cls(
            names=data.genes.names,
            labelled=data.features.labelled,
            aliases=data.genes.aliases,
            location=standardised.location,
            scale=standardised.scale,
            adjustment=standardised.adjustment,
            spectrum=spectrum,
            steps=data.steps,
            places=data.panel.places_of(data.genes.columns) if data.steps else None,
            input_labels=data.features.labels if data.steps else None,
        )

    @property
    def varying(self) -> np.ndarray:
        """The places of the genes that are not constant."""
        if self.constant is None:
            return np.arange(len(self.names))
        return np.flatnonzero(~self.constant)

    @property
    def varying_spectrum(self) -> Spectrum:
        if self.constant is None:
            return self.spectrum
        return replace(self.spectrum, vectors=self.spectrum.vectors[self.varying])

    @property
    def n_rows(self) -> int:
        """The number of samples, with those that the covariates cost."""
        lost = 0 if self.adjustment is None else self.adjustment.rank
        return self.spectrum.n_samples + lost

    def require_covariates(self, covariates: Any) -> None:
        if self.adjustment is not None and covariates is None:
            raise ValueError(
                "The fit had covariates, so score needs them too. In cross-validation or "
                "a pipeline, call sklearn.set_config(enable_metadata_routing=True) first."
            )

    def values_of(self, X: Any, covariates: Any, estimator: BaseEstimator) -> np.ndarray:
        """Check new samples for ``estimator``, and return their values of the network's genes."""
        X = unwrap(X)
        if not self.steps:
            values = as_floats(X, estimator)
            _check_labels(X, self.names if self.labelled else None)
            return values

        assert self.places is not None
        validate_data(estimator, X, reset=False, skip_check_array=True)
        _check_labels(X, self.input_labels)
        transformed = apply_steps(self.steps, X, covariates)
        found = np.flatnonzero(self.places >= 0)
        values = np.zeros((transformed.shape[0], len(self.names)))
        columns = _safe_indexing(transformed, self.places[found], axis=1)
        values[:, found] = as_floats(columns, names=self.names[found])
        return values

    def centre(self, X: Any, covariates: Any, estimator: BaseEstimator) -> np.ndarray:
        """Take the means, and the effects of any covariates, out of samples for ``estimator``."""
        X = unwrap(X)
        centred = self.values_of(X, covariates, estimator) - self.location
        if covariates is None:
            return centred
        if self.adjustment is None:
            raise ValueError("The fit had no covariates: pass them to fit too, or leave them out.")
        return centred - self.adjustment.predict(covariates, X, len(centred))


def _check_labels(X: Any, fitted: np.ndarray | None) -> None:
    """scikit-learn checks only labels that are text, and Entrez ids are not."""
    labels = column_labels(X)
    if labels is not None and fitted is not None and not np.array_equal(labels, fitted):
        raise ValueError("X must have the genes that were fitted, in the same order.")


def _scale_if_constant(centred: Standardised, constant: np.ndarray) -> float:
    """Return a small positive standard deviation, so that new samples have a finite likelihood."""
    if not constant.all():
        return float(np.quantile(centred.scale[~constant], _QUANTILE_IF_CONSTANT))
    return _SHARE_IF_ALL_CONSTANT * (float(np.abs(centred.location).mean()) or 1.0)
