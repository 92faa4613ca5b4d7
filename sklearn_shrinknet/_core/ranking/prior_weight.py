"""Learn how much less the pairs of a prior network should be shrunk."""

from dataclasses import replace

import numpy as np

from ..blocks import Advance, silent
from ..spectrum import Spectrum
from .posterior_rows import Penalties, map_posterior

#: As in the EM, the path serves the ranking better than the fixed point: there the
#: ratio reaches 100, and false known pairs push true unknown ones down the ranking.
N_UPDATES = 2
LARGEST_RATIO = 8.0

#: Average coefficients added to the known ones, so that a few cannot sway an estimate.
PSEUDO_COUNT = 8

#: One strong pair outweighs any such count. So a prior with fewer pairs than this is only
#: allowed a part of its effect.
_PAIRS_FOR_TRUST = 30


def trust(known: np.ndarray) -> float:
    """Return how much of its full effect, on a log scale, a prior network may have."""
    return min(1.0, int(np.count_nonzero(known)) / 2 / _PAIRS_FOR_TRUST)


def weigh_prior(
    spectrum: Spectrum,
    penalties: Penalties,
    known: np.ndarray,
    *,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Penalties:
    """Return ``penalties`` with the ``known`` pairs' own precision.

    MacKay's update multiplies a group's prior variance by its signal per effective
    parameter. Only the quotient of the two groups' factors is used, so that a random
    prior keeps a ratio near 1. The two penalties end equally far from the ordinary one.
    """
    penalties = replace(penalties, known=known)
    n_unknown = known.size - len(known) - np.count_nonzero(known)
    for _ in range(N_UPDATES if n_unknown else 0):
        blocks = map_posterior(_signal_and_freedom, spectrum, penalties, n_jobs)
        inside, outside = np.sum([totals for _, totals in blocks], axis=0)
        advance(1)
        if outside.min() <= 0:  # nothing to compare with
            break
        inside += PSEUDO_COUNT * outside / n_unknown
        ratio = penalties.ratio * (inside[0] / inside[1]) / (outside[0] / outside[1])
        ratio = float(np.clip(ratio, 1 / LARGEST_RATIO, LARGEST_RATIO))
        penalties = replace(penalties, ratio=ratio)
    ratio = penalties.ratio ** trust(known)
    return replace(penalties, ratio=ratio, penalty=penalties.penalty * np.sqrt(ratio))


def _signal_and_freedom(mean: np.ndarray, variance: np.ndarray, penalties: Penalties) -> np.ndarray:
    """Sum λ E[σ⁻²] β² and 1 − λ var, over the known pairs and over the others."""
    known = np.asarray(penalties.known)
    penalty = penalties.penalty[:, None] * np.where(known, 1 / penalties.ratio, 1)
    signal = penalty * penalties.noise[:, None] * mean**2
    freedom = np.maximum(1 - penalty * variance, 0)
    return np.array([[signal[group].sum(), freedom[group].sum()] for group in (known, ~known)])
