"""Groups of standardised samples, and Cochran's test for the equality of their correlations."""

from typing import NamedTuple

import numpy as np


class Group(NamedTuple):
    values: np.ndarray  # (n_rows, n_genes): centred, and each column of length 1
    n_samples: int  # less the rank of any covariates


def pooled_values(groups: list[Group]) -> np.ndarray:
    """Stack the groups, each with unit variances."""
    return np.vstack([group.values * np.sqrt(len(group.values)) for group in groups])


def unit_columns(values: np.ndarray) -> np.ndarray:
    return values / np.maximum(np.linalg.norm(values, axis=0), 1e-150)


def heterogeneity(z: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return Cochran's Q over the first axis: χ² if the groups' ``z`` have one mean."""
    mean = (weights * z).sum(axis=0) / weights.sum(axis=0)
    return (weights * (z - mean) ** 2).sum(axis=0)


def fisher_z(correlations: np.ndarray) -> np.ndarray:
    return np.arctanh(np.clip(correlations, -1 + 1e-7, 1 - 1e-7))
