"""Classify the change of an edge or a module: gained, lost, stronger, weaker or reversed."""

from typing import NamedTuple

import numpy as np

from .groups import fisher_z

#: A partial correlation counts as present in a group if it exceeds this many standard errors.
_PRESENT = 2
#: A module is absent from a group in which it has less than this share of its mean correlation.
_ABSENT = 0.25


class Changes(NamedTuple):
    labels: np.ndarray
    earlier: np.ndarray  # of the two groups that differ most, the first in the groups' order
    later: np.ndarray


def edge_changes(partial: np.ndarray, weights: np.ndarray) -> Changes:
    """Classify (n_groups, n_pairs) partial correlations that are known to differ."""
    earlier, later = _extremes(partial)
    pairs = np.arange(partial.shape[1])
    before = partial[earlier, pairs]
    after = partial[later, pairs]
    present = np.abs(fisher_z(partial)) * np.sqrt(weights) > _PRESENT
    both = present[earlier, pairs] & present[later, pairs]
    grew = np.abs(after) > np.abs(before)
    labels = np.select(
        [both & (before * after < 0), both & grew, both, grew],
        ["reversed", "stronger", "weaker", "gained"],
        "lost",
    )
    return Changes(labels.astype(object), earlier, later)


def module_changes(correlations: np.ndarray, differs: np.ndarray) -> Changes:
    """Classify (n_groups, n_modules) mean correlations, of which some are known to differ."""
    earlier, later = _extremes(correlations)
    modules = np.arange(correlations.shape[1])
    grew = correlations[later, modules] > correlations[earlier, modules]
    both = correlations.min(axis=0) >= _ABSENT * correlations.max(axis=0)
    labels = np.select(
        [~differs & both, ~differs, both & grew, both, grew],
        ["kept", "unclear", "stronger", "weaker", "gained"],
        "lost",
    )
    return Changes(labels.astype(object), earlier, later)


def _extremes(correlations: np.ndarray) -> np.ndarray:
    order = np.argsort(correlations, axis=0, kind="stable")
    return np.sort(order[[0, -1]], axis=0)
