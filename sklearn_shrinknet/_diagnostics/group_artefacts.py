"""Find technical differences between groups, which a test of their networks takes for rewiring."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from .._core.blocks import split
from .._core.differences.design import summing
from .._core.differences.groups import heterogeneity
from .._messages import counted, first_few, printable
from .finding import Finding

#: A gene is touched if its shares in two groups are this far apart. Correlations then differ by
#: about as much.
_TOUCHED = 0.1
#: The groups differ throughout if the shares of all their values are this far apart.
_THROUGHOUT = 0.03
#: Chance must give such a difference less often than this.
_LEVEL = 1e-3
_FEWEST_TIES = 3
#: A fill is misplaced if the gene's correlation with being filled in differs this much between
#: groups, and by so many standard errors.
_MISPLACED = 0.4
_MANY_ERRORS = 4


def unlike_ties(
    values: np.ndarray, labels: np.ndarray, classes: np.ndarray, genes: np.ndarray
) -> Iterator[Finding]:
    """Look for one value that a gene takes far more often in one group than in another.

    At the bottom of a gene's range that is the limit of detection. Inside, it is a filled-in gap.
    """
    at_bottom = values == values.min(axis=0)
    at_bottom &= at_bottom.sum(axis=0) >= _FEWEST_TIES
    yield from _unlike_zeros(at_bottom, labels, classes, genes)

    filled = np.empty(values.shape, dtype=bool)
    for group in range(len(classes)):
        rows = labels == group
        for part in split(values.shape[1], rows.sum()):
            filled[rows, part] = _lone_tie(values[rows, part])
    yield from _unlike_gaps(values, filled & ~at_bottom, labels, classes, genes)


def _unlike_gaps(
    values: np.ndarray, gaps: np.ndarray, labels: np.ndarray, classes: np.ndarray, genes: np.ndarray
) -> Iterator[Finding]:
    gapped = gaps.any(axis=0)
    if not gapped.any():
        return
    gaps = gaps[:, gapped]
    shares = _shares(gaps, labels)
    misplaced = _misplaced(values[:, gapped], gaps, labels) & (shares.max(axis=0) >= _TOUCHED)
    touched = np.flatnonzero(misplaced)
    if _differ_throughout(gaps, labels) or _clearly_apart(shares, labels).any():
        touched = np.append(touched, [gene for gene in _touched(shares) if not misplaced[gene]])
    if not len(touched):
        return

    touched = touched.astype(int)
    names = genes[gapped][touched].tolist()
    message = (
        f"The groups differ in their gaps. In {counted(len(names), 'gene')}, the share of values "
        f"that were filled in is {_listed(shares[:, touched], classes)}: {first_few(names)}. A "
        "filled-in value follows no other gene, so these genes and their neighbours can look "
        "rewired for that reason alone. "
    )
    if misplaced.any():
        message += (
            f"In {misplaced.sum():,} of them it lies far from its group's other values: leave the "
            'gaps to --missing median, or to prepare_expression(X, missing="median", groups=y) in '
            "Python. "
        )
    message += (
        "To check, compare only the genes without gaps: --missing drop-genes, or X.dropna(axis=1) "
        "in Python."
    )
    yield Finding("gaps_by_group", names, message)


def _misplaced(values: np.ndarray, gaps: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Mark the genes in which the filled-in value splits some groups, or each in its own way."""
    pulls = []
    for group in range(labels.max() + 1):
        own = values[labels == group]
        marks = gaps[labels == group]
        spread = np.sqrt(np.maximum(marks.var(axis=0), 1e-12)) * own.std(axis=0)
        pulls.append(((own - own.mean(axis=0)) * marks).mean(axis=0) / spread)
    chance = _MANY_ERRORS / np.sqrt(np.bincount(labels).min())
    return np.ptp(pulls, axis=0) > max(_MISPLACED, chance)


def _unlike_zeros(
    zeros: np.ndarray, labels: np.ndarray, classes: np.ndarray, genes: np.ndarray
) -> Iterator[Finding]:
    shares = _shares(zeros, labels)
    touched = _touched(shares)
    if not len(touched) or not _differ_throughout(zeros, labels):
        return
    names = genes[touched].tolist()
    yield Finding(
        "zeros_by_group",
        names,
        "The groups differ in how much was detected, as they do when their sequencing depth "
        f"differs. The share of zeros (or of a gene's lowest value) is {_listed(shares, classes)}. "
        f"It differs most in {counted(len(names), 'gene')}: {first_few(names)}. Correlations are "
        "weaker where there are more zeros, so these genes can look rewired for that reason alone. "
        "Raw counts are brought to one depth by --counts, or by prepare_expression(X, counts=True, "
        "groups=y) in Python; what is left after that is a difference in expression.",
    )


def _lone_tie(values: np.ndarray) -> np.ndarray:
    """Mark each column's commonest value, if no other comes near it, as happens by rounding."""
    tied = _commonest_value(values)
    runners_up = _commonest_value(np.where(tied, np.nan, values))
    return tied & (tied.sum(axis=0) >= 3 * runners_up.sum(axis=0))


def _commonest_value(values: np.ndarray) -> np.ndarray:
    """Mark each column's commonest value, if it occurs `_FEWEST_TIES` times."""
    ordered = np.sort(values, axis=0)
    rows = np.arange(len(values))[:, None]
    is_new = np.vstack([np.ones(values.shape[1], dtype=bool), ordered[1:] != ordered[:-1]])
    lengths = rows + 1 - np.maximum.accumulate(rows * is_new, axis=0)
    commonest = ordered[lengths.argmax(axis=0), np.arange(values.shape[1])]
    return (values == commonest) & (lengths.max(axis=0) >= _FEWEST_TIES)


def _shares(marks: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return summing(labels) @ marks / np.bincount(labels)[:, None]


def _touched(shares: np.ndarray) -> np.ndarray:
    """List the genes whose shares differ, the most different first."""
    spread = np.ptp(shares, axis=0)
    return np.argsort(-spread, kind="stable")[: np.count_nonzero(spread >= _TOUCHED)]


def _differ_throughout(marks: np.ndarray, labels: np.ndarray) -> bool:
    by_sample = marks.mean(axis=1)
    means = _shares(by_sample[:, None], labels)[:, 0]
    if np.ptp(means) < _THROUGHOUT:
        return False
    statistic = heterogeneity(means, np.bincount(labels) / by_sample.var())
    return bool(chdtrc(len(means) - 1, statistic) < _LEVEL)


def _clearly_apart(shares: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Test each gene's shares, on the scale where their variance is one over the group's size."""
    angles = 2 * np.arcsin(np.sqrt(shares))
    statistic = heterogeneity(angles, np.bincount(labels)[:, None])
    n_tested = max(int(shares.any(axis=0).sum()), 1)
    return chdtrc(len(shares) - 1, statistic) < _LEVEL / n_tested


def _listed(shares: np.ndarray, classes: np.ndarray) -> str:
    """Write ``30% in a and 2% in b``."""
    parts = []
    for label, share in zip(classes, shares.mean(axis=1), strict=True):
        parts.append(f"{share:.0%} in {printable(label)}")
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
