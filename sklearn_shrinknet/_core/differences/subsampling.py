"""Subsample the subjects' repeated samples, if their number differs between the groups.

A permutation test needs exchangeable subjects. A subject with ten correlated samples is not like
one with two: it has more influence on the pooled graph, which then fits it better. Summed over many
genes, that looks like a difference between the networks. Weighting does not remove it, because
genes differ in their intraclass correlations. Subsampling does, for any number of genes. It is
needed without subject effects too, as permuted groups would differ in size from the observed ones.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .dependence import Dependence
from .depth import lowest_at_quantile
from .design import Design
from .scores import means_differ, standardised

#: The level of the tests for a difference in the cells' sizes. It is lenient, because a needless
#: subsample only costs power. Sizes that differ by chance leave the permutation test valid.
_LEVEL = 0.1


class Subsample(NamedTuple):
    """The samples of the pooled graph and of the permutation tests. Usually these are all."""

    rows: np.ndarray
    values: np.ndarray  # (n_rows, n_genes), with unit variances
    dependence: Dependence


def exchangeable_subsample(dependence: Dependence, values: np.ndarray, seed: int) -> Subsample:
    rows = _exchangeable_rows(dependence.design, values, seed)
    if len(rows) == len(values):
        return Subsample(rows, values, dependence)
    design = dependence.design.take(rows)
    return Subsample(rows, standardised(values[rows]), replace(dependence, design=design))


def _exchangeable_rows(design: Design, values: np.ndarray, seed: int) -> np.ndarray:
    """Choose rows at random, so that the cells' sizes have one distribution in all the groups."""
    sizes = np.bincount(design.cells)
    in_group = [design.cell_labels == group for group in range(design.n_groups)]
    logs = [np.log(sizes[cells]) for cells in in_group]
    if not _sizes_differ(logs):
        return np.arange(len(values))

    targets = np.empty(len(sizes))
    for cells, own in zip(in_group, logs, strict=True):
        targets[cells] = np.exp(lowest_at_quantile(own, logs)).round()
    order = np.lexsort((np.random.default_rng(seed).random(len(values)), design.cells))
    place_in_cell = np.arange(len(values)) - (np.cumsum(sizes) - sizes).repeat(sizes)
    rows = order[place_in_cell < targets.repeat(sizes)]

    # The pooled graph needs every gene to vary.
    constant = np.ptp(values[rows], axis=0) == 0
    differing = (values[:, constant] != values[rows[0], constant]).argmax(axis=0)
    return np.union1d(rows, differing)


def _sizes_differ(logs: list[np.ndarray]) -> bool:
    """Test the mean and the spread of the groups' log sizes."""
    tables = [np.column_stack([own, np.abs(own - own.mean())]).round(9) for own in logs]
    varies = np.ptp(np.vstack(tables), axis=0) > 0
    return bool((means_differ(tables, _LEVEL) & varies).any())
