"""Split the samples in two, with all those of a subject on one side."""

import numpy as np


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
