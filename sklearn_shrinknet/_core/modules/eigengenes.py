"""Summarise each module by its first principal component, and group modules into families."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.linalg import eigh
from scipy.spatial.distance import squareform

from .labels import module_weights

#: The modules of a family have eigengenes that have at least this mean correlation.
FAMILY_CORRELATION = 0.5


def first_components(
    unit_profiles: np.ndarray, modules: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each gene's loading, and the share of each module's variance that is explained.

    On standardised genes the loadings give a component of variance 1, which rises with the
    module's mean.
    """
    loadings = np.zeros(len(unit_profiles))
    explained = np.empty(len(modules))
    for module, members in enumerate(modules):
        variance, vector = _first_component(unit_profiles[members])
        loadings[members] = vector * np.copysign(variance**-0.5, vector.sum())
        explained[module] = variance / len(members)
    return loadings, explained


def _first_component(rows: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the largest eigenpair of the rows' inner products, through the smaller matrix."""
    few_rows = len(rows) <= rows.shape[1]
    products = rows @ rows.T if few_rows else rows.T @ rows
    last = len(products) - 1
    values, vectors = eigh(products, subset_by_index=[last, last])
    if few_rows:
        return values[0], vectors[:, 0]
    return values[0], rows @ vectors[:, 0] / np.sqrt(values[0])


def memberships(unit_profiles: np.ndarray, labels: np.ndarray, loadings: np.ndarray) -> np.ndarray:
    """Return each gene's correlation with its own module's eigengene; NaN outside modules."""
    eigengenes = module_weights(labels, loadings) @ unit_profiles
    inside = labels >= 0
    correlations = np.full(len(labels), np.nan)
    correlations[inside] = np.einsum("jr,jr->j", unit_profiles[inside], eigengenes[labels[inside]])
    return np.clip(correlations, -1, 1)


def find_families(
    unit_profiles: np.ndarray, labels: np.ndarray, loadings: np.ndarray
) -> np.ndarray:
    """Label each module by average linkage on the eigengenes: 0 is the family with most genes."""
    eigengenes = module_weights(labels, loadings) @ unit_profiles
    if len(eigengenes) < 2:
        return np.zeros(len(eigengenes), dtype=int)
    distances = np.maximum(1 - eigengenes @ eigengenes.T, 0)
    tree = linkage(squareform(distances, checks=False), "average")
    clusters = fcluster(tree, 1 - FAMILY_CORRELATION, "distance") - 1
    n_genes = np.bincount(clusters[labels[labels >= 0]])
    first_module = np.unique(clusters, return_index=True)[1]
    return np.argsort(np.lexsort((first_module, -n_genes)))[clusters]
