"""Summarise each module by its first principal component."""

import numpy as np
from scipy.linalg import eigh


def first_components(
    unit_profiles: np.ndarray, modules: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each gene's loading, and the share of each module's variance that is explained.

    On standardised genes the loadings give a component of variance 1, which rises with the
    module's mean.
    """
    loadings, explained = np.zeros(len(unit_profiles)), np.empty(len(modules))
    for module, members in enumerate(modules):
        rows = unit_profiles[members]
        wide = len(rows) <= rows.shape[1]
        products = rows @ rows.T if wide else rows.T @ rows
        (variance,), vector = eigh(products, subset_by_index=[len(products) - 1] * 2)
        vector = vector[:, 0] if wide else rows @ vector[:, 0] / np.sqrt(variance)
        loadings[members] = vector * np.copysign(variance**-0.5, vector.sum())
        explained[module] = variance / len(members)
    return loadings, explained
