"""Test whether modules hold together in other samples, against random sets of genes."""

from typing import NamedTuple

import numpy as np

_N_DRAWS = 1999


class Preservation(NamedTuple):
    """An entry for each module."""

    mean_correlations: np.ndarray
    of_random_genes: np.ndarray  # the mean over sets of the same size
    z_scores: np.ndarray
    p_values: np.ndarray


def preservation(rows: np.ndarray, modules: list[np.ndarray]) -> Preservation:
    """The genes' ``rows`` are centred and of length 1. Each module lists two genes or more."""
    sizes = np.array([len(genes) for genes in modules])
    observed = mean_correlations(rows, modules)

    random = np.random.default_rng(0)
    drawn = np.empty((_N_DRAWS, len(modules)))
    for draw in range(_N_DRAWS):
        genes = random.choice(len(rows), sizes.max(), replace=False)
        running_sums = rows[genes].cumsum(axis=0)  # one draw serves every size
        drawn[draw] = _from_sums(running_sums[sizes - 1], sizes)

    expected = drawn.mean(axis=0)
    spread = np.maximum(drawn.std(axis=0), 1e-9)
    as_tight = np.count_nonzero(drawn >= observed - 1e-12, axis=0)
    p_values = (as_tight + 1) / (_N_DRAWS + 1)
    return Preservation(observed, expected, (observed - expected) / spread, p_values)


def mean_correlations(rows: np.ndarray, modules: list[np.ndarray]) -> np.ndarray:
    """Average the correlations among each module's genes. The arguments are as above."""
    sums = np.array([rows[genes].sum(axis=0) for genes in modules]).reshape(-1, rows.shape[1])
    return _from_sums(sums, np.array([len(genes) for genes in modules]))


def _from_sums(sums: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The squared length of a sum of rows adds up all their correlations, and their own 1s."""
    return (np.einsum("mn,mn->m", sums, sums) - sizes) / (sizes * (sizes - 1))
