"""Choose what the halves are fitted to: samples by their subjects, and some of many genes."""

import numpy as np

#: A half is fitted to all genes up to this many; beyond that to as many, or to this share.
ALL_GENES_UP_TO = 1000
GENE_SHARE = 1 / 4


def random_halves(
    subjects: np.ndarray, random: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of two parts of about equal size, given subjects numbered from 0."""
    sizes = np.bincount(subjects)
    shuffled = random.permutation(len(sizes))
    # Subjects with many samples go first, so that the others can even the sides out.
    largest_first = shuffled[np.argsort(-sizes[shuffled], kind="stable")]
    sides = np.empty(len(sizes), dtype=int)
    totals = [0, 0]
    for subject in largest_first.tolist():
        side = int(totals[1] < totals[0])
        sides[subject] = side
        totals[side] += sizes[subject]
    return np.flatnonzero(sides[subjects] == 0), np.flatnonzero(sides[subjects] == 1)


def count_genes(n_genes: int) -> int:
    """Return the number of genes in a half."""
    return min(n_genes, max(ALL_GENES_UP_TO, round(GENE_SHARE * n_genes)))


def random_genes(n_genes: int, random: np.random.RandomState) -> np.ndarray:
    """Draw the genes of a half. Among random genes, as large a share of the pairs is linked."""
    count = count_genes(n_genes)
    if count == n_genes:
        return np.arange(n_genes)
    return np.sort(random.choice(n_genes, count, replace=False))
