"""Which samples belong together, and the ways in which their groups could have been dealt."""

from dataclasses import dataclass
from math import lgamma

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Design:
    """A *cell* is the samples of one subject in one group. A shuffle never parts them."""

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
    def mates(self) -> np.ndarray:
        """For each sample, the number of others in its cell."""
        return np.bincount(self.cells)[self.cells] - 1

    def shuffle(self, random: np.random.Generator) -> np.ndarray:
        """Deal the groups anew: within each subject, and among subjects that are in as many."""
        dealt = np.empty_like(self.cell_labels)
        for stratum in self.strata:
            labels = self.cell_labels[stratum[random.permutation(len(stratum))]]
            if stratum.shape[1] > 1:
                labels = random.permuted(labels, axis=1)
            dealt[stratum] = labels
        return dealt[self.cells]

    def log_splits(self) -> float:
        """Return the log of the number of splits that shuffles make, whatever the groups' names."""
        total = 0.0
        profiles = []
        for stratum in self.strata:
            labels = self.cell_labels[stratum]
            alike = np.unique(labels, axis=0, return_counts=True)[1]
            total += _log_factorials([len(stratum)]) - _log_factorials(alike.tolist())
            total += len(stratum) * _log_factorials([stratum.shape[1]])
            profiles.append(np.bincount(labels.ravel(), minlength=self.n_groups))
        interchangeable = np.unique(profiles, axis=1, return_counts=True)[1]
        return max(total - _log_factorials(interchangeable.tolist()), 0.0)


def summing(codes: np.ndarray) -> sparse.csr_array:
    """Return the matrix that adds up the rows which share a code."""
    return sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))


def overlaps(design: Design, standardised: np.ndarray) -> np.ndarray:
    """Return how many times the rest of each sample's cell repeats what it says of a correlation.

    A correlation is a mean of products, which are as alike in a cell as their two factors together.
    """
    mates = design.mates
    if not mates.any():
        return np.zeros(len(mates))
    sums = summing(design.cells) @ standardised
    products = (sums**2).sum(axis=0) - (standardised**2).sum(axis=0)
    likeness = np.clip(products / mates.sum(), 0, 1)
    return mates * likeness.mean() ** 2


def _log_factorials(counts: list[int]) -> float:
    return sum(lgamma(count + 1) for count in counts)
