"""Which samples come from one patient, animal or culture."""

from typing import Any

import numpy as np

from .._messages import counted, first_few
from .covariates import is_missing
from .validation import sample_names


def read_subjects(subjects: Any, X: Any, n_samples: int) -> np.ndarray:
    """Number the samples' subjects from 0, as they first appear. None gives each sample its own."""
    if subjects is None:
        return np.arange(n_samples)
    numbers: dict[Any, int] = {}
    codes = []
    for label in _labels(subjects, X, n_samples):
        codes.append(numbers.setdefault(label, len(numbers)))
    return np.array(codes)


def _labels(subjects: Any, X: Any, n_samples: int) -> list[Any]:
    if isinstance(subjects, str):
        raise ValueError(
            f"subjects must hold a label for each sample; got {subjects!r}. Pass the column "
            f"itself, as in adata.obs[{subjects!r}]."
        )
    plain = subjects.to_numpy() if hasattr(subjects, "to_numpy") else subjects
    labels = np.asarray(plain, dtype=object)
    if labels.shape not in ((n_samples,), (n_samples, 1)):
        raise ValueError(
            f"subjects must have one label for each of the {n_samples:,} samples; got the shape "
            f"{labels.shape}."
        )
    if hasattr(X, "iloc") and hasattr(subjects, "iloc") and not X.index.equals(subjects.index):
        raise ValueError(
            "The row labels of X and of subjects disagree. Align them with subjects.loc[X.index], "
            "or pass subjects.to_numpy() if the order is already right."
        )
    cells = labels.ravel().tolist()
    missing = np.array([is_missing(cell) or cell == "" for cell in cells])
    if missing.any():
        raise ValueError(
            f"The subject is missing for {counted(int(missing.sum()), 'sample')}: "
            f"{first_few(sample_names(X, n_samples)[missing])}. Fill it in; a sample that "
            "shares its subject with no other needs a label of its own."
        )
    return cells
