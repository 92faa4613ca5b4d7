"""The posterior means and variances of the coefficients, for equation (2.11).

Step: β* and the diagonal of Σ* in equation (2.6), for a block of genes at a time.
Identity: with Θ = (S + λI)⁻¹ for gene j's λ, block inversion gives β*ₖ = −Θⱼₖ / Θⱼⱼ and
[(XᵀX + λI)⁻¹]ₖₖ = Θₖₖ − Θⱼₖ² / Θⱼⱼ. Θ comes from the one decomposition of S = YᵀY, of rank r.
Gain: O(pr) operations for each gene, where a decomposition of its own X takes O(pr²).
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ..blocks import map_blocks, split
from ..penalties import Penalties, adjust_for_known_pairs
from ..spectrum import Spectrum
from .interpolation import interpolation

T = TypeVar("T")

#: The diagonal of Θ is interpolated in λ from this rank on, where that is quicker, and up to this
#: ratio of the largest λ to the smallest, where it is as accurate.
_LARGE_RANK = 100
_WIDEST_SPAN = 300

#: A function of a block's means, its variances (times E[σ⁻²]) and its penalties.
Summary = Callable[[np.ndarray, np.ndarray, Penalties], T]


def map_posterior(
    summary: Summary[T], spectrum: Spectrum, penalties: Penalties, n_jobs: int | None
) -> Iterator[tuple[slice, T]]:
    """Yield each block of genes with the ``summary`` of its coefficients."""
    p = spectrum.n_genes
    n_known = 0 if penalties.known is None else int(np.count_nonzero(penalties.known))
    blocks = split(p, p + n_known)
    mixtures, diagonals = _factor_diagonals(spectrum, penalties.penalty)
    shared = (summary, spectrum.eigenvalues, spectrum.vectors, diagonals)
    tasks = [(*shared, mixtures[genes], genes, penalties.of(genes)) for genes in blocks]
    return zip(blocks, map_blocks(_summarise, tasks, n_jobs), strict=True)


def posterior_means(spectrum: Spectrum, penalties: Penalties) -> np.ndarray:
    """Return β* of all genes; row j is gene j's equation."""
    means = np.empty((spectrum.n_genes, spectrum.n_genes))
    for genes, block in map_posterior(_mean, spectrum, penalties, None):
        means[genes] = block
    return means


def _mean(mean: np.ndarray, variance: np.ndarray, penalties: Penalties) -> np.ndarray:
    return mean


def _factor_diagonals(spectrum: Spectrum, penalty: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return two matrices, whose product has the diagonal of (S + λI)⁻¹ for each gene's λ."""
    weights = np.vstack([spectrum.vectors.T**2, spectrum.null_weights])
    eigenvalues = np.append(spectrum.eigenvalues, 0)
    span = (penalty.min() / 1.1, penalty.max())
    if spectrum.rank < _LARGE_RANK or span[1] > _WIDEST_SPAN * span[0]:
        return 1 / (eigenvalues + penalty[:, None]), weights
    nodes, mixtures = interpolation(penalty, 0.0, 1e-16, span)
    return mixtures.T, 1 / (eigenvalues + nodes[:, None]) @ weights


def _summarise(
    summary: Summary[Any],
    eigenvalues: np.ndarray,
    vectors: np.ndarray,
    diagonals: np.ndarray,
    mixtures: np.ndarray,
    genes: slice,
    penalties: Penalties,
) -> Any:
    penalty = penalties.penalty[:, None]
    own = (np.arange(len(penalty)), np.arange(genes.start, genes.stop))
    # Gene j has a Θ = (S + λI)⁻¹ of its own, written V diag(inverse) Vᵀ + floor · I.
    inverse = 1 / (eigenvalues + penalty)
    floor = np.zeros(len(penalty))
    diagonal = mixtures @ diagonals
    if len(eigenvalues) < len(vectors):
        inverse = -inverse * eigenvalues / penalty
        floor = 1 / penalties.penalty
    row = (vectors[genes] * inverse) @ vectors.T  # row j of Θ, off the diagonal
    adjust_for_known_pairs(row, diagonal, penalties, vectors, inverse, floor)

    row[own] = 0
    theta = diagonal[own][:, None]
    # No true variance is below this, but a rounded one could be.
    least = 1 / (eigenvalues[0] + penalty / min(penalties.ratio, 1))
    mean = row * (-1 / theta)
    diagonal += np.multiply(row, mean, out=row)
    np.maximum(diagonal, least, out=diagonal)
    diagonal[own] = np.inf
    return summary(mean, diagonal, penalties)
