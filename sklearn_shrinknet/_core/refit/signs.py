"""Whether two genes go together or against each other, given their neighbours."""

import numpy as np
from scipy.linalg.lapack import dposv

from ..pairs import group_ends
from ..spectrum import Spectrum


def local_signs(
    spectrum: Spectrum, intensity: float, support: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Sign pairs, as +1 or −1, by the regressions of their genes on their neighbours.

    A neighbour counts by its coefficient, any other gene by its correlation with
    the residual; the two ends are added. No p×p fit is needed.
    """
    grouped = group_ends(first, second, len(support))
    effects = np.empty(2 * len(first))
    profiles = spectrum.unit_profiles
    kept = 1 - intensity
    for gene in np.flatnonzero(np.diff(grouped.bounds)).tolist():
        partners = grouped.partners[grouped.of(gene)]
        members = np.flatnonzero(support[gene])
        columns, residual, coefficients = profiles[members], profiles[gene], np.empty(0)
        if len(members):
            gram = columns @ columns.T
            np.fill_diagonal(gram, 1 / kept)
            coefficients = dposv(gram, columns @ residual)[1]
            residual = residual - coefficients @ columns
        effect = profiles[partners] @ residual
        # On a neighbour that product is the coefficient times the ridge.
        effect[support[gene, partners]] *= kept / (1 - kept)
        effects[grouped.ends[grouped.of(gene)]] = effect
    return np.where(effects[::2] + effects[1::2] < 0, -1, 1)
