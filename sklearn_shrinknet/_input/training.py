"""What a fitted graph keeps of the samples that it was trained on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from .._core.spectrum import Spectrum
from .covariates import Adjustment
from .preparation import Prepared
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

    @classmethod
    def of(cls, data: Prepared) -> "Training":
        return cls(
            names=data.names,
            labelled=column_labels(data.X) is not None,
            aliases=data.aliases,
            location=data.location,
            scale=data.scale,
            adjustment=data.adjustment,
            spectrum=data.spectrum,
        )

    @property
    def n_rows(self) -> int:
        """The number of samples, with those that the covariates cost."""
        lost = 0 if self.adjustment is None else self.adjustment.rank
        return self.spectrum.n_samples + lost

    def centre(self, X: Any, covariates: Any, estimator: BaseEstimator) -> np.ndarray:
        """Take the means, and the effects of any covariates, out of samples for ``estimator``."""
        X = unwrap(X)
        centred = as_floats(X, estimator, reset=False) - self.location
        labels = column_labels(X)
        if labels is not None and self.labelled and not np.array_equal(labels, self.names):
            raise ValueError("X must have the genes that were fitted, in the same order.")
        if covariates is None:
            return centred
        if self.adjustment is None:
            raise ValueError("The fit had no covariates: pass them to fit too, or leave them out.")
        return centred - self.adjustment.predict(covariates, X, len(centred))
