"""The ridge penalty of every coefficient: its gene's λ, rescaled for a prior network's pairs."""

from dataclasses import dataclass

import numpy as np

from .padding import padded, padded_square


@dataclass(frozen=True)
class Penalties:
    """What determines each gene's posterior q₁(β): its penalties and its noise precision."""

    penalty: np.ndarray  # (n_genes,): λ = E[τ⁻²]
    noise: np.ndarray  # (n_genes,): E[σ⁻²]
    known: np.ndarray | None = None  # (n_genes, n_genes): the pairs of a prior network
    ratio: float = 1.0  # their penalty is λ / ratio

    def of(self, genes: slice) -> "Penalties":
        known = None if self.known is None else self.known[genes]
        return Penalties(self.penalty[genes], self.noise[genes], known, self.ratio)

    def among(self, places: np.ndarray, n_genes: int) -> "Penalties":
        """Extend to constant genes, whose coefficients are 0 under any penalty."""
        known = None if self.known is None else padded_square(self.known, places, n_genes)
        penalty = padded(self.penalty, places, n_genes, 1.0)
        return Penalties(penalty, padded(self.noise, places, n_genes, 1.0), known, self.ratio)


def adjust_for_known_pairs(
    row: np.ndarray,
    diagonal: np.ndarray,
    penalties: Penalties,
    vectors: np.ndarray,
    inverse: np.ndarray,
    floor: np.ndarray,
) -> None:
    """Give the known pairs their own penalty, in each gene's ``row`` and ``diagonal`` of its Θ.

    Θ = (S + λI)⁻¹ is V diag(inverse) Vᵀ + floor · I, where V is ``vectors``. A gene with m known
    neighbours has m other penalties, which is an update of rank m (the Woodbury identity).
    """
    if penalties.known is None or penalties.ratio == 1:
        return
    owners, partners = np.nonzero(penalties.known)
    known_rows = (vectors[partners] * inverse[owners]) @ vectors.T
    known_rows[np.arange(len(owners)), partners] += floor[owners]
    bounds = np.searchsorted(owners, np.arange(len(row) + 1))
    for gene in np.unique(owners):
        span = slice(bounds[gene], bounds[gene + 1])
        rows = known_rows[span]
        members = partners[span]
        change = penalties.penalty[gene] * (1 / penalties.ratio - 1)
        solved = np.linalg.inv(rows[:, members] + np.eye(len(members)) / change) @ rows
        row[gene] -= row[gene, members] @ solved
        diagonal[gene] -= np.einsum("mp,mp->p", rows, solved)
