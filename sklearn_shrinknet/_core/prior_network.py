"""Prior networks: the known pairs get a ridge penalty and a null proportion of their own.

This is not in the paper. The separate penalty is an idea of Kpogbezan et al. (arXiv:1605.07514).
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from .blocks import Advance, silent
from .fast.null_proportion import Accuracy, choose_genes
from .fast.posterior_moments import map_posterior
from .pairs import PairValues
from .paper.local_fdr import null_indicators, proportion
from .penalties import Penalties
from .spectrum import Spectrum
from .triangle import Scores

#: As in the variational EM, stopping early ranks the pairs better than the fixed point does. There
#: the ratio reaches 100, and false known pairs push true unknown ones down the ranking.
N_UPDATES = 2
_LARGEST_RATIO = 8.0

#: This many average coefficients are added to the known ones, so that a few cannot decide alone.
_PSEUDO_COUNT = 8

#: One strong pair outweighs any such count. So a prior network with fewer pairs than this has only
#: a part of its effect.
_PAIRS_FOR_FULL_EFFECT = 30


def fit_prior_penalty(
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
        inside += _PSEUDO_COUNT * outside / n_unknown
        ratio = penalties.ratio * (inside[0] / inside[1]) / (outside[0] / outside[1])
        ratio = float(np.clip(ratio, 1 / _LARGEST_RATIO, _LARGEST_RATIO))
        penalties = replace(penalties, ratio=ratio)
    ratio = penalties.ratio ** _effect_share(known)
    return replace(penalties, ratio=ratio, penalty=penalties.penalty * np.sqrt(ratio))


def estimate_null_proportions(
    spectrum: Spectrum,
    scores: Scores,
    known: np.ndarray,
    accuracy: Accuracy = "auto",
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> PairValues:
    """Estimate p₀ by equation (2.16), separately for the ``known`` pairs and for the others."""
    all_genes = np.arange(spectrum.n_genes)
    pools = [all_genes, np.flatnonzero(known.any(axis=1))]
    for_others, for_known = choose_genes(scores, pools, accuracy)
    genes = np.union1d(for_others, for_known)
    indicators = null_indicators(spectrum, scores, genes, accuracy, n_jobs, advance)

    rows = indicators[genes.searchsorted(for_others)]
    are_pairs = for_others[:, None] != all_genes
    are_unknown = are_pairs & ~known[for_others]
    if not are_unknown.any():  # a prior network of all pairs distinguishes none
        return PairValues.constant(proportion(rows[are_pairs]))
    ordinary = proportion(rows[are_unknown])

    inside = indicators[genes.searchsorted(for_known)][known[for_known]]
    own = (inside.sum() + _PSEUDO_COUNT * ordinary) / (inside.size + _PSEUDO_COUNT)
    shift = _effect_share(known) * (logit(own) - logit(ordinary))
    return PairValues(ordinary, float(expit(logit(ordinary) + shift)), known)


def _effect_share(known: np.ndarray) -> float:
    """Return how much of its full effect, on a log scale, a prior network may have."""
    return min(1.0, int(np.count_nonzero(known)) / 2 / _PAIRS_FOR_FULL_EFFECT)


def _signal_and_freedom(mean: np.ndarray, variance: np.ndarray, penalties: Penalties) -> np.ndarray:
    """Sum λ E[σ⁻²] β² and 1 − λ var, over the known pairs and over the others."""
    known = np.asarray(penalties.known)
    penalty = penalties.penalty[:, None] * np.where(known, 1 / penalties.ratio, 1)
    signal = penalty * penalties.noise[:, None] * mean**2
    freedom = np.maximum(1 - penalty * variance, 0)
    return np.array([[signal[group].sum(), freedom[group].sum()] for group in (known, ~known)])
