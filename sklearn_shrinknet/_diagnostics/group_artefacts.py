"""Check for technical differences between groups, which a test could mistake for rewiring."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import chdtrc

from .._core.blocks import split
from .._core.differences.design import summing
from .._core.differences.groups import heterogeneity
from .._core.differences.scores import FEWEST_TIES, dominant_tie
from .._messages import Arguments, Call, Message, Remedy, Wording, counted, first_few, printable
from .finding import Finding

#: A gene is affected if its shares of tied values in two groups are this far apart. Its
#: correlations then differ by about as much.
_AFFECTED = 0.1
#: The groups differ overall if their shares of tied values among all genes are this far apart.
_OVERALL = 0.03
#: The significance level of such a difference.
_LEVEL = 1e-3
#: An imputed value is misplaced if the correlation between a gene and the indicator of imputation
#: differs this much between groups, and by this many standard errors.
_MISPLACED = 0.4
_MANY_ERRORS = 4


def untested_genes(genes: np.ndarray) -> Iterator[Finding]:
    """Report the ``genes`` that are constant in some group, if there are any."""
    if not len(genes):
        return
    names = genes.tolist()
    message = (
        f"The comparison leaves out {counted(len(names), 'gene')}: {first_few(names)}. Such a gene "
        "is constant in a group, or wholly explained there by the covariates, so it has no "
        "correlations to compare. It gets no edges and a p-value of 1, but its level may well "
        "differ between the groups."
    )
    yield Finding("untested_genes", names, message)


def unlike_ties(
    values: np.ndarray, labels: np.ndarray, classes: np.ndarray, genes: np.ndarray
) -> Iterator[Finding]:
    """Look for one value that a gene takes far more often in one group than in another.

    At the bottom of a gene's range that is the limit of detection. Inside, it is an imputed value.
    """
    at_bottom = values == values.min(axis=0)
    at_bottom &= at_bottom.sum(axis=0) >= FEWEST_TIES
    yield from _unequal_zeros(at_bottom, labels, classes, genes)

    imputed = np.empty(values.shape, dtype=bool)
    for group in range(len(classes)):
        rows = labels == group
        for part in split(values.shape[1], rows.sum()):
            imputed[rows, part] = dominant_tie(values[rows, part])
    yield from _unequal_imputation(values, imputed & ~at_bottom, labels, classes, genes)


def unequal_subjects(
    labels: np.ndarray, kept: np.ndarray, classes: np.ndarray
) -> Iterator[Finding]:
    """Report that the permutation tests use only the rows ``kept``."""
    if len(kept) == len(labels):
        return
    parts = []
    for label, used, size in zip(
        classes, np.bincount(labels[kept]), np.bincount(labels), strict=True
    ):
        parts.append(f"{used:,} of the {size:,} samples of {printable(label)}")
    yield Finding(
        "unequal_subjects",
        [],
        "The groups differ in their numbers of samples per subject, which a permutation test can "
        "mistake for a difference between the networks. So the overall test and the tests of genes "
        f"and modules use a random subsample with equal numbers: {' and '.join(parts)}. This keeps "
        "their error rates, but lowers their power. The tests of edges use all the samples.",
    )


def _unequal_imputation(
    values: np.ndarray, gaps: np.ndarray, labels: np.ndarray, classes: np.ndarray, genes: np.ndarray
) -> Iterator[Finding]:
    has_gaps = gaps.any(axis=0)
    if not has_gaps.any():
        return
    gaps = gaps[:, has_gaps]
    shares = _shares(gaps, labels)
    misplaced = _misplaced(values[:, has_gaps], gaps, labels) & (shares.max(axis=0) >= _AFFECTED)
    affected = np.flatnonzero(misplaced)
    if _differ_overall(gaps, labels) or _differ_by_gene(shares, labels).any():
        affected = np.append(affected, [gene for gene in _affected(shares) if not misplaced[gene]])
    if not len(affected):
        return

    affected = affected.astype(int)
    names = genes[has_gaps][affected].tolist()
    fault = (
        f"The groups differ in their missing values. In {counted(len(names), 'gene')}, the share "
        f"of imputed values is {_listed(shares[:, affected], classes)}: {first_few(names)}. An "
        "imputed value does not correlate with other genes, so these genes and their neighbours "
        "can look rewired for that reason alone."
    )
    imputing = ""
    if misplaced.any():
        imputing = Message(
            f"In {misplaced.sum():,} of them it lies far from its group's other values.",
            Remedy("Impute within the groups instead:", _with_groups(missing="median") + "."),
        )
    dropping = Wording(python="X.dropna(axis=1)", command=Arguments(missing="drop-genes"))
    checking = Remedy("To check, compare only the genes without missing values:", dropping + ".")
    minimum = _with_groups(missing="minimum")
    censored = Remedy("If the values lie under a detection limit, use", minimum + ".")
    yield Finding("gaps_by_group", names, Message(fault, imputing, checking, censored))


def _with_groups(**arguments: Any) -> Call:
    return Call("prepare_expression", "X, groups=y", **arguments)


def _misplaced(values: np.ndarray, gaps: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Mark the genes in which the imputed value lies differently relative to each group."""
    correlations = []
    for group in range(labels.max() + 1):
        own = values[labels == group]
        marks = gaps[labels == group]
        spread = np.sqrt(np.maximum(marks.var(axis=0), 1e-12)) * own.std(axis=0)
        correlations.append(((own - own.mean(axis=0)) * marks).mean(axis=0) / spread)
    chance = _MANY_ERRORS / np.sqrt(np.bincount(labels).min())
    return np.ptp(correlations, axis=0) > max(_MISPLACED, chance)


def _unequal_zeros(
    zeros: np.ndarray, labels: np.ndarray, classes: np.ndarray, genes: np.ndarray
) -> Iterator[Finding]:
    shares = _shares(zeros, labels)
    affected = _affected(shares)
    if not len(affected) or not _differ_overall(zeros, labels):
        return
    names = genes[affected].tolist()
    message = Message(
        "The groups differ in how much was detected, as they do when their sequencing depth "
        f"differs. The share of zeros (or of a gene's lowest value) is {_listed(shares, classes)}. "
        f"It differs most in {counted(len(names), 'gene')}: {first_few(names)}. Correlations are "
        "weaker where there are more zeros, so these genes can look rewired for that reason alone.",
        Remedy("To bring raw counts to one depth, use", _with_groups(counts=True) + "."),
        "Any difference that remains at equal depth is a difference in expression.",
    )
    yield Finding("zeros_by_group", names, message)


def _shares(marks: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return summing(labels) @ marks / np.bincount(labels)[:, None]


def _affected(shares: np.ndarray) -> np.ndarray:
    """List the genes whose shares differ, the most different first."""
    spread = np.ptp(shares, axis=0)
    return np.argsort(-spread, kind="stable")[: np.count_nonzero(spread >= _AFFECTED)]


def _differ_overall(marks: np.ndarray, labels: np.ndarray) -> bool:
    by_sample = marks.mean(axis=1)
    means = _shares(by_sample[:, None], labels)[:, 0]
    if np.ptp(means) < _OVERALL:
        return False
    statistic = heterogeneity(means, np.bincount(labels) / by_sample.var())
    return bool(chdtrc(len(means) - 1, statistic) < _LEVEL)


def _differ_by_gene(shares: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Test each gene's shares after the arcsine transformation, with Bonferroni's correction."""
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
