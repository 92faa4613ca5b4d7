"""What a fitted graph keeps of the samples that it was trained on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import _safe_indexing  # public, despite its name
from sklearn.utils.validation import validate_data

from .._core.spectrum import Spectrum
from .covariates import Adjustment
from .preparation import Prepared
from .steps import FittedStep, apply_steps
from .table import unwrap
from .validation import as_floats, column_labels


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
    #: With steps: the place of each gene among the columns that the last of them returns.
    places: np.ndarray | None = None

    @classmethod
    def of(cls, data: Prepared) -> "Training":
        dataset = data.dataset
        return cls(
            names=dataset.genes.names,
            labelled=dataset.features.labelled,
            aliases=dataset.genes.aliases,
            location=data.standardised.location,
            scale=data.standardised.scale,
            adjustment=data.standardised.adjustment,
            spectrum=data.spectrum,
            steps=dataset.steps,
            places=dataset.panel.places_of(dataset.genes.columns) if dataset.steps else None,
        )

    @property
    def n_rows(self) -> int:
        """The number of samples, with those that the covariates cost."""
        lost = 0 if self.adjustment is None else self.adjustment.rank
        return self.spectrum.n_samples + lost

    def values_of(self, X: Any, covariates: Any, estimator: BaseEstimator) -> np.ndarray:
        """Check new samples for ``estimator``, and return their values of the network's genes."""
        X = unwrap(X)
        if self.steps:
            validate_data(estimator, X, reset=False, skip_check_array=True)
            transformed = apply_steps(self.steps, X, covariates)
            return as_floats(_safe_indexing(transformed, self.places, axis=1), names=self.names)
        values = as_floats(X, estimator)
        labels = column_labels(X)
        if labels is not None and self.labelled and not np.array_equal(labels, self.names):
            raise ValueError("X must have the genes that were fitted, in the same order.")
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
