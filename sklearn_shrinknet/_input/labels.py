"""Read a label for each sample, such as its group or its subject."""

from typing import Any

import numpy as np

from .._messages import counted, first_few
from .covariates import is_missing
from .validation import sample_names


def labels_per_sample(
    given: Any, X: Any, n_samples: int, *, argument: str, noun: str, remedy: str
) -> list[Any]:
    """Return one label for each sample. ``remedy`` is the advice for a missing label."""
    plain = given.to_numpy() if hasattr(given, "to_numpy") else given
    labels = np.asarray(plain, dtype=None if hasattr(given, "dtype") else object)
    if labels.shape not in ((n_samples,), (n_samples, 1)):
        raise ValueError(
            f"{argument} must have one label for each of the {n_samples:,} samples; got the shape "
            f"{labels.shape}."
        )
    if hasattr(X, "iloc") and hasattr(given, "iloc") and not X.index.equals(given.index):
        raise ValueError(
            f"The row labels of X and of {argument} disagree. Align them with "
            f"{argument}.loc[X.index], or pass {argument}.to_numpy() if the order is already right."
        )
    cells = labels.ravel().tolist()
    missing = np.array([is_missing(cell) or cell == "" for cell in cells])
    if missing.any():
        raise ValueError(
            f"The {noun} is missing for {counted(int(missing.sum()), 'sample')}: "
            f"{first_few(sample_names(X, n_samples)[missing])}. {remedy}"
        )
    return cells
