"""Find the modules of a network; docs/method-modules.md gives the reasons for each step."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .assignment import Genes, extend_modules, reassign
from .eigengenes import first_components, memberships
from .hierarchical import join_similar, merge_along_edges, split_modules
from .labels import keeping, largest_first, members_of, module_sizes, without_small
from .similarity import mean_correlations, null_deviation, whiten

#: In null standard deviations: the similarity at which clusters merge, and that at which a gene
#: joins a module; then the same two for plain correlation.
_MERGING = 3.2
_JOINING = 4.0
_PLAIN_MERGING = 2.7
_PLAIN_JOINING = 3.5
#: The thresholds hold from so many genes on. Fewer genes mean fewer comparisons, and lower ones.
_MANY_GENES = 1500
#: No member correlates less with its module, however many samples there are.
MIN_CORRELATION = 0.2
#: An initial cluster needs no more genes than this, as it may still grow.
_SMALLEST_CORE = 4


class Partition(NamedTuple):
    labels: np.ndarray  # 0 for the largest module, and −1 for none
    min_similarity: float  # what a gene needed to join a module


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
    relative_resolution = resolution / default_resolution(len(unit_profiles))
    genes, min_merging = _set_thresholds(
        unit_profiles, n_samples, links, strictness=min(relative_resolution, 1)
    )
    core_size = min(min_size, _SMALLEST_CORE)

    first, second = sparse.triu(links).nonzero()
    labels = merge_along_edges(genes.whitened, first, second, min_merging)
    labels = reassign(genes, without_small(labels, core_size), 2, core_size)
    labels = _with_broad_groups(genes, labels, core_size)
    labels = join_similar(unit_profiles, labels, n_samples)
    labels = reassign(genes, without_small(labels, core_size), 3, core_size)
    labels = reassign(genes, join_similar(unit_profiles, labels, n_samples), 2, min_size)
    labels = _without_weak_members(unit_profiles, extend_modules(genes, labels), min_size)
    if relative_resolution > 1:
        n_wanted = round((labels.max() + 1) * min(relative_resolution**0.5, len(labels)))
        labels = split_modules(unit_profiles, labels, n_wanted, min_size)
        labels = _without_weak_members(unit_profiles, labels, min_size)
    return Partition(largest_first(labels), float(genes.min_similarity))


def _set_thresholds(
    unit_profiles: np.ndarray, n_samples: int, links: sparse.csr_array, strictness: float
) -> tuple[Genes, float]:
    """Return the genes with their thresholds, and the similarity at which clusters merge.

    With a ``strictness`` below 1, the whitening is weaker and the thresholds are lower.
    """
    whitened = whiten(unit_profiles, n_samples, strength=max(strictness, 1e-3) ** 2)
    multiplicity = min(np.log(len(whitened)) / np.log(_MANY_GENES), 1)
    deviation = null_deviation(whitened, n_samples) * np.sqrt(multiplicity)
    genes = Genes(
        unit_profiles,
        whitened,
        links,
        n_samples,
        min_similarity=np.tanh(_JOINING * deviation * strictness**0.25),
        min_correlation=MIN_CORRELATION,
        min_plain_correlation=max(
            _critical_correlation(_PLAIN_JOINING, n_samples), MIN_CORRELATION
        ),
    )
    return genes, np.tanh(_MERGING * deviation * strictness**0.5)


def _critical_correlation(deviations: float, n_samples: int) -> float:
    """Return the correlation that is so many standard errors from zero."""
    return np.tanh(deviations / np.sqrt(max(n_samples - 3, 1)))


def _with_broad_groups(genes: Genes, labels: np.ndarray, min_size: int) -> np.ndarray:
    """Cluster the unassigned genes by plain correlation: whitening hides a large, weak module."""
    first, second = sparse.triu(genes.links).nonzero()
    free = (labels[first] < 0) & (labels[second] < 0)
    threshold = max(_critical_correlation(_PLAIN_MERGING, genes.n_samples), MIN_CORRELATION / 2)
    broad = merge_along_edges(genes.unit_profiles, first[free], second[free], threshold)
    broad = without_small(broad, 2)
    # Few edges leave even a tight module in pairs. These stay if no pair is so close by chance.
    closest_by_chance = _critical_correlation(2 * np.sqrt(np.log(len(labels))), genes.n_samples)
    is_close = mean_correlations(genes.unit_profiles, broad) > closest_by_chance
    broad = keeping(broad, is_close | (module_sizes(broad) >= min_size))
    return np.where(broad >= 0, broad + labels.max() + 1, labels)


def _without_weak_members(
    unit_profiles: np.ndarray, labels: np.ndarray, min_size: int
) -> np.ndarray:
    """Remove the genes whose correlation with their module's final eigengene is too low."""
    while True:
        loadings, _ = first_components(unit_profiles, members_of(labels))
        weak = memberships(unit_profiles, labels, loadings) < MIN_CORRELATION
        if not weak.any():
            return labels
        labels = without_small(np.where(weak, -1, labels), min_size)


def inner_strengths(weights: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """Sum each gene's weights within its own module."""
    links = sparse.coo_array(weights)
    inside = labels[links.row] == labels[links.col]
    return np.bincount(links.row[inside], links.data[inside], len(labels))
