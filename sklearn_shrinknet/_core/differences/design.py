"""The design of a study: its groups and subjects, and the permutations that it allows."""

from dataclasses import dataclass
from math import factorial, lgamma, perm

import numpy as np
from scipy import sparse

#: Each round of trades about halves the dependence on the observed labels.
_N_TRADES = 10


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
    def is_incomplete(self) -> bool:
        """Whether subjects are in unequal numbers of groups, of three or more.

        Permutations within the strata might then never move a group, such as healthy donors beside
        patients with two tissues. With two groups, they reach every labelling that trades would.
        """
        return self.n_groups > 2 and len(self.strata) > 1

    @property
    def subjects_per_group(self) -> np.ndarray:
        return np.bincount(self.cell_labels)

    @property
    def n_repeats(self) -> np.ndarray:
        """For each sample, the number of others in its cell."""
        return np.bincount(self.cells)[self.cells] - 1

    def take(self, rows: np.ndarray) -> "Design":
        return Design.of(self.labels[rows], self.subjects[rows])

    def permute(self, random: np.random.Generator) -> np.ndarray:
        """Permute the cells' labels, so that no two cells of a subject are in one group."""
        cell_labels = self._traded(random) if self.is_incomplete else self.cell_labels
        permuted = np.empty_like(cell_labels)
        for stratum in self.strata:
            labels = cell_labels[stratum[random.permutation(len(stratum))]]
            if stratum.shape[1] > 1:
                labels = random.permuted(labels, axis=1)
            permuted[stratum] = labels
        return permuted[self.cells]

    def _traded(self, random: np.random.Generator) -> np.ndarray:
        """Return cell labels in which subjects of all the strata have exchanged groups."""
        membership = np.zeros((self.n_subjects, self.n_groups), dtype=bool)
        membership[self.subjects, self.labels] = True
        for _ in range(_N_TRADES):
            _trade(membership, random)
        return membership.nonzero()[1]

    def log_splits(self) -> float:
        """Return the log of the number of distinct partitions that the permutations give."""
        if self.is_incomplete:
            return self._log_splits_with_trades()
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

    def _log_splits_with_trades(self) -> float:
        """Count all labellings of the cells, times the chance that none merges two of a subject.

        The chance is approximate, as it takes the subjects to be independent.
        """
        counts = self.subjects_per_group
        n_cells = int(counts.sum())
        total = _log_factorials([n_cells]) - _log_factorials(counts.tolist())
        symmetric_sums = np.poly(-counts)
        for stratum in self.strata:
            span = stratum.shape[1]
            chance = factorial(span) * symmetric_sums[span] / perm(n_cells, span)
            total += len(stratum) * np.log(chance)
        interchangeable = np.unique(counts, return_counts=True)[1]
        return max(total - _log_factorials(interchangeable.tolist()), 0.0)


def summing(codes: np.ndarray) -> sparse.csr_array:
    """Return the matrix that adds up the rows which share a code."""
    return sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))


def _trade(membership: np.ndarray, random: np.random.Generator) -> None:
    """Pair the subjects at random, and redistribute the groups that only one of a pair is in.

    This is a step of the curveball algorithm (Strona et al. 2014). It keeps the margins of
    ``membership``, the table of subjects × groups, and tends to a uniform draw among such tables.
    """
    order = random.permutation(len(membership))
    first, second = order[: len(order) // 2 * 2].reshape(2, -1)
    both = membership[first] & membership[second]
    traded = membership[first] ^ membership[second]
    n_kept = np.count_nonzero(membership[first] & traded, axis=1, keepdims=True)
    ranks = (random.random(traded.shape) - traded).argsort(axis=1).argsort(axis=1)
    membership[first] = both | (ranks < n_kept)
    membership[second] = both | (traded & (ranks >= n_kept))


def _log_factorials(counts: list[int]) -> float:
    return sum(lgamma(count + 1) for count in counts)
