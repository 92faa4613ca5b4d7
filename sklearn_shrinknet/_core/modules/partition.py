"""Find the modules of a network; docs/method-modules.md gives the reasons for each step."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .assignment import Genes, reassign
from .eigengenes import first_components, memberships
from .labels import largest_first, without_small
from .likeness import chance_scatter, whiten
from .merging import join_alike, merge_along_edges

#: In standard deviations of chance: the likeness at which groups merge, that at which a gene
#: joins a module, and the plain correlation at which it joins one that stands apart.
_MERGING, _JOINING, _FOLLOWING = 2.7, 4.0, 3.5
#: No member correlates less with its module, however many samples there are.
MIN_CORRELATION = 0.2
#: The fewest genes of a first group: by likeness, and by plain correlation.
_SMALLEST_CORE, _SMALLEST_BROAD = 4, 15


class Partition(NamedTuple):
    labels: np.ndarray  # 0 for the largest module, and −1 for none
    min_likeness: float  # what a gene needed to join a module


def default_resolution(n_genes: int) -> float:
    """Return the resolution that stands for the method's own choice."""
    return (n_genes / 20) ** 0.4


def find_modules(
    unit_profiles: np.ndarray,
    n_samples: int,
    links: sparse.csr_array,
    resolution: float,
    min_size: int,
) -> Partition:
    """Group the genes along the symmetric ``links``. Their order settles ties."""
    # Below the default, broad patterns are damped less, and less likeness is asked for.
    # Above it, groups stop merging at an ever smaller size.
    fineness = resolution / default_resolution(len(unit_profiles))
    strictness = min(fineness, 1)
    max_size = 2 * min_size + 12 / (fineness - 1) if fineness > 1 else np.inf

    whitened = whiten(unit_profiles, n_samples, damping=max(strictness, 1e-3) ** 2)
    scatter = chance_scatter(whitened, n_samples)
    plain_scatter = max(n_samples - 3, 1) ** -0.5
    genes = Genes(
        unit_profiles,
        whitened,
        links,
        min_likeness=np.tanh(_JOINING * scatter * strictness**0.25),
        min_correlation=MIN_CORRELATION,
        clear_correlation=max(np.tanh(_FOLLOWING * plain_scatter), MIN_CORRELATION),
    )
    first, second = sparse.triu(links).nonzero()
    core_size = min(min_size, _SMALLEST_CORE)

    threshold = np.tanh(_MERGING * scatter * strictness**0.5)
    labels = merge_along_edges(whitened, first, second, threshold, max_size)
    labels = reassign(genes, without_small(labels, core_size), 2, core_size)

    free = (labels[first] < 0) & (labels[second] < 0)
    threshold = max(np.tanh(_MERGING * plain_scatter), MIN_CORRELATION / 2)
    broad = merge_along_edges(unit_profiles, first[free], second[free], threshold, max_size)
    broad = without_small(broad, min(_SMALLEST_BROAD, max(len(labels) // 4, _SMALLEST_CORE)))
    labels = np.where(broad >= 0, broad + labels.max() + 1, labels)

    labels = reassign(genes, join_alike(unit_profiles, labels, max_size), 3, core_size)
    labels = reassign(genes, join_alike(unit_profiles, labels, max_size), 2, min_size)
    labels = _without_strays(unit_profiles, labels, min_size)
    return Partition(largest_first(labels), float(genes.min_likeness))


def _without_strays(unit_profiles: np.ndarray, labels: np.ndarray, min_size: int) -> np.ndarray:
    """Take out any gene that does not follow its module's eigengene, as the module ended up."""
    while True:
        members = [np.flatnonzero(labels == module) for module in range(labels.max() + 1)]
        loadings, _ = first_components(unit_profiles, members)
        strays = memberships(unit_profiles, labels, loadings) < MIN_CORRELATION
        if not strays.any():
            return labels
        labels = without_small(np.where(strays, -1, labels), min_size)


def inner_strengths(weights: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """Sum each gene's weights within its own module."""
    links = sparse.coo_array(weights)
    inside = labels[links.row] == labels[links.col]
    return np.bincount(links.row[inside], links.data[inside], len(labels))
