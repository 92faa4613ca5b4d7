"""The sign of the association between two genes, given their neighbours."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dposv

from ..pairs import group_ends
from ..spectrum import Spectrum


def local_signs(
    spectrum: Spectrum,
    intensity: float,
    graph: sparse.csr_array,
    first: np.ndarray,
    second: np.ndarray,
) -> np.ndarray:
    """Return each pair's sign, +1 or −1, from the regressions of its genes on their neighbours.

    A neighbour counts by its coefficient, any other gene by its correlation with
    the residual; the two ends are added. No p×p fit is needed.
    """
    grouped = group_ends(first, second, spectrum.n_genes)
    effects = np.empty(2 * len(first))
    profiles = spectrum.unit_profiles
    for gene in np.flatnonzero(np.diff(grouped.bounds)).tolist():
        members = graph.indices[graph.indptr[gene] : graph.indptr[gene + 1]]
        columns = profiles.take(members, axis=0)
        coefficients = np.empty(0)
        if len(members):
            gram = columns.dot(columns.T)
            gram.flat[:: len(gram) + 1] = 1 / (1 - intensity)
            coefficients = dposv(gram, columns.dot(profiles[gene]))[1]

        partners = grouped.partners[grouped.of(gene)]
        effect = profiles[partners] @ (profiles[gene] - coefficients @ columns)
        linked, places = np.nonzero(partners[:, None] == members)
        effect[linked] = coefficients[places]
        effects[grouped.ends[grouped.of(gene)]] = effect
    return np.where(effects[::2] + effects[1::2] < 0, -1, 1)
