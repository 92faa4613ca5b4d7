"""Draw subsets at random: samples by their subjects, and some of many genes."""

import numpy as np

#: A half is fitted to all genes up to this many; beyond that to as many, or to this share.
ALL_GENES_UP_TO = 1000
GENE_SHARE = 1 / 4


def random_halves(
    subjects: np.ndarray, random: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of two parts of about equal size, given subjects numbered from 0."""
    sizes = np.bincount(subjects)
    permuted = random.permutation(len(sizes))
    # Subjects with many samples go first, so that the others can even the sides out.
    largest_first = permuted[np.argsort(-sizes[permuted], kind="stable")]
    sides = np.empty(len(sizes), dtype=int)
    totals = [0, 0]
    for subject in largest_first.tolist():
        side = int(totals[1] < totals[0])
        sides[subject] = side
        totals[side] += sizes[subject]
    return np.flatnonzero(sides[subjects] == 0), np.flatnonzero(sides[subjects] == 1)


def random_subsample(
    subjects: np.ndarray, size: int, random: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """Draw whole subjects until they have ``size`` samples. Return their rows, and the others."""
    sizes = np.bincount(subjects)
    permuted = random.permutation(len(sizes))
    rows = np.argsort(np.argsort(permuted)[subjects], kind="stable")
    totals = sizes[permuted].cumsum()
    end = totals[np.searchsorted(totals, size)]
    return rows[:end], rows[end:]


def random_folds(
    subjects: np.ndarray, n_folds: int, random: np.random.RandomState
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the training and the test rows of each fold; fewer folds if the subjects are fewer."""
    n_subjects = int(subjects.max()) + 1
    folds = (random.permutation(n_subjects) % n_folds)[subjects]
    numbers = range(min(n_folds, n_subjects))
    return [(np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)) for fold in numbers]


def count_genes(n_genes: int) -> int:
    """Return the number of genes in a half."""
    return min(n_genes, max(ALL_GENES_UP_TO, round(GENE_SHARE * n_genes)))


def random_genes(n_genes: int, count: int, random: np.random.RandomState) -> np.ndarray | None:
    """Draw the genes of a half, or return None for all.

    Among random genes, as large a share of the pairs is linked.
    """
    if count == n_genes:
        return None
    return np.sort(random.choice(n_genes, count, replace=False))
