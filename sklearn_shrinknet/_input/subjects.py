"""Read the subject of each sample: the patient, animal or culture that it comes from."""

from typing import Any

import numpy as np

from .labels import labels_per_sample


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
    remedy = "Fill it in; a sample that shares its subject with no other needs a label of its own."
    return labels_per_sample(
        subjects, X, n_samples, argument="subjects", noun="subject", remedy=remedy
    )
