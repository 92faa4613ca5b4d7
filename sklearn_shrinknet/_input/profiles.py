"""Put some samples in the form that the sign test needs."""

from typing import Any

import numpy as np

from .._core.reliability.sign_test import Profiles
from .covariates import project_out

#: A gene does not vary if what is left of it is this small beside its values.
_FLAT = 1e-10


def profiles_of(values: np.ndarray, covariates: Any = None) -> Profiles:
    """Centre, adjust and scale the genes, by these samples alone."""
    centred = values - values.mean(axis=0)
    n_samples = len(values)
    if covariates is not None:
        centred, adjustment = project_out(centred, covariates, None)
        n_samples -= adjustment.rank
    lengths = np.linalg.norm(centred, axis=0)
    is_flat = lengths <= _FLAT * np.linalg.norm(values, axis=0)
    lengths[is_flat] = np.inf
    return Profiles(np.ascontiguousarray((centred / lengths).T), n_samples)


def varying_genes(profiles: Profiles) -> np.ndarray:
    return np.flatnonzero(profiles.rows.any(axis=1))
