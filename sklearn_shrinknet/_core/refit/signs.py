"""Whether two genes go together or against each other, given their neighbours."""

import numpy as np
from scipy.linalg.lapack import dposv

from ..spectrum import Spectrum


def local_signs(
    spectrum: Spectrum, intensity: float, support: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Sign pairs, as +1 or −1, by the regressions of their genes on their neighbours.

    A neighbour counts by its coefficient, any other gene by its correlation with
    the residual; the two ends are added. No p×p fit is needed.
    """
    genes, partners = np.concatenate([first, second]), np.concatenate([second, first])
    effects = np.empty(len(genes))
    order = np.argsort(genes, kind="stable")
    present, starts = np.unique(genes[order], return_index=True)
    profiles = spectrum.unit_profiles
    kept = 1 - intensity
    for gene, places in zip(present, np.split(order, starts[1:]), strict=False):
        members = np.flatnonzero(support[gene])
        columns, residual, coefficients = profiles[members], profiles[gene], np.empty(0)
        if len(members):
            gram = columns @ columns.T
            np.fill_diagonal(gram, 1 / kept)
            coefficients = dposv(gram, columns @ residual)[1]
            residual = residual - coefficients @ columns
        effect = profiles[partners[places]] @ residual
        # On a neighbour that product is the coefficient times the ridge.
        effect[support[gene, partners[places]]] *= kept / (1 - kept)
        effects[places] = effect
    return np.where(effects[: len(first)] + effects[len(first) :] < 0, -1, 1)
