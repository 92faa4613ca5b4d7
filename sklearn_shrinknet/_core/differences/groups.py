"""Groups of standardised samples, and Cochran's test for the equality of their correlations."""

from typing import NamedTuple

import numpy as np


class Group(NamedTuple):
    values: np.ndarray  # (n_rows, n_genes): centred, and each column of length 1
    n_samples: int  # less the rank of any covariates


def unit_columns(values: np.ndarray) -> np.ndarray:
    return values / np.maximum(np.linalg.norm(values, axis=0), 1e-150)


def weighted_rows(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Centre and scale the rows, so that their correlations are the weighted ones of ``values``."""
    if weights.min() == weights.max():
        return values
    centred = values - np.average(values, axis=0, weights=weights)
    return centred * np.sqrt(weights / weights.mean())[:, None]


def heterogeneity(
    z: np.ndarray, weights: np.ndarray, correlations: np.ndarray | None = None
) -> np.ndarray:
    """Return Cochran's Q over the first axis: χ² if the groups' ``z`` have one mean.

    If the groups share subjects, pass the (..., n_groups, n_groups) ``correlations`` of their
    ``z``. Q is then the residual sum of squares of generalised least squares.
    """
    if correlations is None:
        mean = (weights * z).sum(axis=0) / weights.sum(axis=0)
        return (weights * (z - mean) ** 2).sum(axis=0)
    whitening = np.linalg.inv(np.linalg.cholesky(correlations))
    response = whitening @ np.moveaxis(np.sqrt(weights) * z, 0, -2)
    intercept = whitening @ np.moveaxis(np.sqrt(weights), 0, -2)
    mean = (intercept * response).sum(axis=-2) / (intercept**2).sum(axis=-2)
    return ((response - intercept * mean[..., None, :]) ** 2).sum(axis=-2)


def fisher_z(correlations: np.ndarray) -> np.ndarray:
    return np.arctanh(np.clip(correlations, -1 + 1e-7, 1 - 1e-7))
