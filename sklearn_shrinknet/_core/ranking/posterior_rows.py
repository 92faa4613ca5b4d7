"""The posterior means and variances of the coefficients, for a block of genes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..blocks import map_blocks, split
from ..interpolation import interpolation
from ..spectrum import Spectrum

T = TypeVar("T")

#: From this rank on, interpolating in λ is quicker; and up to this ratio of λs, as exact.
_LARGE_RANK = 100
_WIDEST_SPAN = 300


@dataclass(frozen=True)
class Penalties:
    """The shrinkage of every coefficient, and each equation's noise precision."""

    penalty: np.ndarray  # (n_genes,): λ = E[τ⁻²]
    noise: np.ndarray  # (n_genes,): E[σ⁻²]
    known: np.ndarray | None = None  # (n_genes, n_genes): the pairs of a prior network
    ratio: float = 1.0  # their penalty is λ / ratio

    def of(self, genes: slice) -> "Penalties":
        known = None if self.known is None else self.known[genes]
        return Penalties(self.penalty[genes], self.noise[genes], known, self.ratio)


#: From a block's means, variances (times E[σ⁻²]) and penalties to a result.
Summary = Callable[[np.ndarray, np.ndarray, Penalties], T]


def map_posterior(
    summary: Summary[T], spectrum: Spectrum, penalties: Penalties, n_jobs: int | None
) -> Iterator[tuple[slice, T]]:
    """Yield each block of genes with a summary of its equations."""
    p = spectrum.n_genes
    n_known = 0 if penalties.known is None else int(np.count_nonzero(penalties.known))
    blocks = split(p, p + n_known)
    mixtures, diagonals = _factor_diagonals(spectrum, penalties.penalty)
    shared = (summary, spectrum.eigenvalues, spectrum.vectors, diagonals)
    tasks = [(*shared, mixtures[genes], genes, penalties.of(genes)) for genes in blocks]
    return zip(blocks, map_blocks(_summarise, tasks, n_jobs), strict=True)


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

    if penalties.known is not None and penalties.ratio != 1:
        # A gene's m known neighbours change m penalties: a rank-m update of its Θ.
        owners, partners = np.nonzero(penalties.known)
        known_rows = (vectors[partners] * inverse[owners]) @ vectors.T
        known_rows[np.arange(len(owners)), partners] += floor[owners]
        bounds = np.searchsorted(owners, np.arange(len(penalty) + 1))
        for gene in np.unique(owners):
            span = slice(bounds[gene], bounds[gene + 1])
            rows = known_rows[span]
            members = partners[span]
            change = penalty[gene] * (1 / penalties.ratio - 1)
            solved = np.linalg.inv(rows[:, members] + np.eye(len(members)) / change) @ rows
            row[gene] -= row[gene, members] @ solved
            diagonal[gene] -= np.einsum("mp,mp->p", rows, solved)

    row[own] = 0
    theta = diagonal[own][:, None]
    # No variance lies below this, whatever rounding says.
    least = 1 / (eigenvalues[0] + penalty / min(penalties.ratio, 1))
    mean = row * (-1 / theta)
    diagonal += np.multiply(row, mean, out=row)
    np.maximum(diagonal, least, out=diagonal)
    diagonal[own] = np.inf
    return summary(mean, diagonal, penalties)
