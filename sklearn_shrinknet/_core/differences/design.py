"""The design of a study: its groups and subjects, and the permutations that it allows."""

from dataclasses import dataclass
from math import lgamma

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Design:
    """How the samples are arranged in groups and subjects.

    As in a two-way table, a *cell* holds the samples of one subject in one group. Permutations
    move whole cells.
    """

    labels: np.ndarray  # (n_rows,): each sample's group, from 0
    subjects: np.ndarray  # (n_rows,): and its subject
    cells: np.ndarray  # (n_rows,): and its cell
    cell_labels: np.ndarray  # (n_cells,)
    strata: list[np.ndarray]  # for each k, the (n_subjects, k) cells of the subjects in k groups

    @classmethod
    def of(cls, labels: np.ndarray, subjects: np.ndarray) -> "Design":
        n_groups = labels.max() + 1
        keys, cells = np.unique(subjects * n_groups + labels, return_inverse=True)
        cell_subjects, cell_labels = np.divmod(keys, n_groups)
        spans = np.bincount(cell_subjects)[cell_subjects]
        strata = [np.flatnonzero(spans == span).reshape(-1, span) for span in np.unique(spans)]
        return cls(labels, subjects, cells, cell_labels, strata)

    @property
    def n_groups(self) -> int:
        return int(self.cell_labels.max()) + 1

    @property
    def n_subjects(self) -> int:
        return sum(len(stratum) for stratum in self.strata)

    @property
    def is_independent(self) -> bool:
        return self.n_subjects == len(self.labels)

    @property
    def subjects_per_group(self) -> np.ndarray:
        return np.bincount(self.cell_labels)

    @property
    def n_repeats(self) -> np.ndarray:
        """For each sample, the number of others in its cell."""
        return np.bincount(self.cells)[self.cells] - 1

    def permute(self, random: np.random.Generator) -> np.ndarray:
        """Permute the labels within each subject, and among subjects in equally many groups."""
        permuted = np.empty_like(self.cell_labels)
        for stratum in self.strata:
            labels = self.cell_labels[stratum[random.permutation(len(stratum))]]
            if stratum.shape[1] > 1:
                labels = random.permuted(labels, axis=1)
            permuted[stratum] = labels
        return permuted[self.cells]

    def log_splits(self) -> float:
        """Return the log of the number of distinct partitions that the permutations give."""
        total = 0.0
        profiles = []
        for stratum in self.strata:
            labels = self.cell_labels[stratum]
            multiplicities = np.unique(labels, axis=0, return_counts=True)[1]
            total += _log_factorials([len(stratum)]) - _log_factorials(multiplicities.tolist())
            total += len(stratum) * _log_factorials([stratum.shape[1]])
            profiles.append(np.bincount(labels.ravel(), minlength=self.n_groups))
        interchangeable = np.unique(profiles, axis=1, return_counts=True)[1]
        return max(total - _log_factorials(interchangeable.tolist()), 0.0)


def summing(codes: np.ndarray) -> sparse.csr_array:
    """Return the matrix that adds up the rows which share a code."""
    return sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))


def excess_variances(design: Design, standardised: np.ndarray) -> np.ndarray:
    """Return each sample's term of the design effect of a correlation, which is 1 + their mean.

    The term is the number of other samples in its cell, times the intraclass correlation of a
    product of two independent genes. That is the square of the genes' own intraclass correlation.
    """
    n_repeats = design.n_repeats
    if not n_repeats.any():
        return np.zeros(len(n_repeats))
    sums = summing(design.cells) @ standardised
    products = (sums**2).sum(axis=0) - (standardised**2).sum(axis=0)
    intraclass = np.clip(products / n_repeats.sum(), 0, 1)
    return n_repeats * intraclass.mean() ** 2


def _log_factorials(counts: list[int]) -> float:
    return sum(lgamma(count + 1) for count in counts)
