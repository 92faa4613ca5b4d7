"""The Bayes factors of many candidates for one model, from a grid in λ."""

import numpy as np

from ..ranking.variational import VAGUE
from .evidence import peak, penalty_grid, prior_curve
from .small_models import SmallModels


def enlarged_evidence(
    fitter: SmallModels, members: np.ndarray, candidates: np.ndarray
) -> np.ndarray:
    """Return the evidence of the last of ``members`` on the others and one candidate, for each.

    In the eigenbasis of the neighbours, a Schur complement gives the enlarged model's curve.
    """
    n, members = fitter.n_samples, members[None, members >= 0]
    size, gram = members.size, fitter.products.between(members, members)[0]
    penalties = penalty_grid(fitter.lowest, n, size)
    eigenvalues, rotation = np.linalg.eigh(gram[:-1, :-1])
    inverse = 1 / (np.maximum(eigenvalues, 0)[:, None] + penalties)
    signal = gram[-1, :-1] @ rotation
    residual = gram[-1, -1] - signal**2 @ inverse

    products = fitter.products.between(candidates[None], members)[0]
    overlap = products[:, :-1] @ rotation
    pivot = np.maximum(fitter.squares[candidates, None] - overlap**2 @ inverse, 0) + penalties
    link = (overlap * signal) @ inverse - products[:, -1:]
    left = np.maximum(residual - link**2 / pivot, 0) + 2 * VAGUE

    shared = prior_curve(penalties, n) + (size * np.log(penalties) + np.log(inverse).sum(0)) / 2
    curves = shared - np.log(pivot) / 2 - fitter.power * np.log(left)
    return peak(curves) + fitter.size_terms[size]


def grid_error(fitter: SmallModels) -> float:
    """Bound the error of `enlarged_evidence`: the grid's, and rounding where Q is nearly 0."""
    rounding = 100 * np.finfo(float).eps * fitter.squares.max()
    return 1e-3 + float(fitter.power * rounding / (2 * VAGUE))
