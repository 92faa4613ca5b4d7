"""Work with labels that number the modules from 0, and give −1 to a gene outside them."""

import numpy as np
from scipy import sparse


def module_weights(labels: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
    """Return a modules × genes matrix that holds each gene's weight in its module's row."""
    genes = np.flatnonzero(labels >= 0)
    shape = (labels.max() + 1, len(labels))
    return sparse.csr_array((weights[genes], (labels[genes], genes)), shape=shape)


def module_sums(labels: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return module_weights(labels, np.ones(len(labels))) @ rows


def module_sizes(labels: np.ndarray) -> np.ndarray:
    return np.bincount(labels[labels >= 0])


def members_of(labels: np.ndarray) -> list[np.ndarray]:
    return [np.flatnonzero(labels == module) for module in range(labels.max() + 1)]


def without_small(labels: np.ndarray, min_size: int) -> np.ndarray:
    return keeping(labels, module_sizes(labels) >= min_size)


def keeping(labels: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Dissolve the modules that are not marked, and number the others without gaps."""
    return relabelled(labels, np.where(kept, np.cumsum(kept) - 1, -1))


def largest_first(labels: np.ndarray) -> np.ndarray:
    order = np.argsort(-module_sizes(labels), kind="stable")
    return relabelled(labels, np.argsort(order))


def relabelled(labels: np.ndarray, new_labels: np.ndarray) -> np.ndarray:
    """Give each module its new label. Genes outside stay outside."""
    return np.append(new_labels, -1)[labels]
