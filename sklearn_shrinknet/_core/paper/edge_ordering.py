"""Section 2.4.1: the scores κ̄ that order the edges.

The order itself, by decreasing score, is defined in `pairs`. All pairs are never sorted at once.
"""

import numpy as np

from ..blocks import Advance, silent
from ..fast.posterior_moments import map_posterior
from ..pairs import round_scores
from ..penalties import Penalties
from ..spectrum import Spectrum
from ..triangle import Scores, Triangle

#: Up to this many genes the scores are a whole matrix, which is a little quicker to read.
WHOLE_UP_TO = 3000


def kappa(mean: np.ndarray, variance: np.ndarray, penalties: Penalties) -> np.ndarray:
    """Return κⱼₖ = |E[βⱼₖ]| / √V[βⱼₖ] for a block of genes j: equation (2.11).

    ``variance`` is V[βⱼₖ] times E[σⱼ⁻²]. The result overwrites ``mean``.
    """
    mean *= mean
    mean *= penalties.noise[:, None]
    mean /= variance
    return np.sqrt(mean, out=mean)


def edge_scores(
    spectrum: Spectrum,
    penalties: Penalties,
    *,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Scores:
    """Return κ̄ⱼₖ = (κⱼₖ + κₖⱼ) / 2 for all pairs."""
    p = spectrum.n_genes
    scores = Triangle(p)
    for genes, block in map_posterior(kappa, spectrum, penalties, n_jobs):
        advance(len(block))
        if len(block) == p <= WHOLE_UP_TO:  # the only block
            return round_scores((block + block.T) / 2)
        scores.add_with_transpose(genes, block)
    scores.values /= 2
    round_scores(scores.values)
    return scores.toarray() if p <= WHOLE_UP_TO else scores
