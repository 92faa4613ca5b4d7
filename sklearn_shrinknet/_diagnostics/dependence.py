"""Check for duplicate samples, and for samples that depend on each other."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._core.dependent_samples import Dependence, find_dependence
from .._core.duplicate_samples import duplicate_groups
from .._messages import Arguments, Message, Remedy, Wording, counted, first_few
from .finding import Finding

_HARM = "The method counts them as separate observations, so chance correlations become edges."
_NAME_THE_SUBJECTS = Remedy(
    "If several come from one patient, animal or culture,",
    Wording(
        python="give the argument subjects to the fit of EdgeReliability or DifferentialGraph",
        command="name that column of your sample sheet with " + Arguments(subjects=...),
    )
    + ".",
)
#: A smaller share of duplicates does little harm.
_LEAST_DUPLICATED = 0.02


def dependent_samples(
    standardised: np.ndarray, samples: np.ndarray, subjects: np.ndarray | None
) -> Iterator[Finding]:
    """Report duplicates, or else any dependence that the ``subjects`` do not explain."""
    if subjects is None:
        groups = duplicate_groups(standardised)
        duplicated = np.bincount(groups)[groups] > 1
        if duplicated.mean() >= _LEAST_DUPLICATED:
            yield _duplicates(samples, groups, duplicated)
            return
    dependence = find_dependence(standardised, subjects)
    if dependence is not None:
        yield _dependent(samples, dependence, has_subjects=subjects is not None)


class Splitting(NamedTuple):
    """How to split the samples into two parts that are independent of each other."""

    is_possible: bool
    #: A number for each sample that its duplicates share, if they must be kept together.
    duplicates: np.ndarray | None = None


def independent_splitting(findings: Iterable[Finding], standardised: np.ndarray) -> Splitting:
    """Decide from the findings of `dependent_samples` whether the samples can be split.

    Duplicates form separate groups, which can stay together. Other dependence, as in a time
    course, forms chains without such boundaries. Parts of a chain can look like duplicates, so the
    groups of duplicates are checked for dependence again.
    """
    for finding in findings:
        if finding.kind == "dependent_samples":
            return Splitting(is_possible=False)
        if finding.kind == "repeated_samples":
            if find_dependence(standardised, finding.groups) is not None:
                return Splitting(is_possible=False)
            return Splitting(is_possible=True, duplicates=finding.groups)
    return Splitting(is_possible=True)


def _duplicates(samples: np.ndarray, groups: np.ndarray, duplicated: np.ndarray) -> Finding:
    example = samples[groups == groups[duplicated.argmax()]][:2]
    averaging = Wording(
        python="X.groupby(finding.groups).mean(), with this finding from check_expression(X)",
        command=Arguments(merge_replicates=True),
    )
    message = Message(
        f"{duplicated.sum():,} of the {len(samples):,} samples are nearly identical to another, "
        f"such as {_both(example)}; only {groups.max() + 1:,} are distinct.",
        _HARM,
        _NAME_THE_SUBJECTS,
        Remedy("If they are technical replicates, average them:", averaging + "."),
    )
    return Finding("repeated_samples", samples[duplicated].tolist(), message, groups)


def _dependent(samples: np.ndarray, dependence: Dependence, *, has_subjects: bool) -> Finding:
    example = samples[sorted(dependence.closest)]
    others = counted(dependence.n_neighbours, "other")
    remedy = Message(_NAME_THE_SUBJECTS, "If they are averages of cells, use each cell only once.")
    if has_subjects:
        others = f"{counted(dependence.n_neighbours, 'sample')} of other subjects"
        remedy = Remedy("Use a wider unit as the subject, such as the family or the experiment.")
    message = Message(
        f"The samples are not independent: {dependence.share:.0%} of them each resemble about "
        f"{others} far more than the rest, as {_both(example)} do.",
        _HARM,
        remedy,
    )
    return Finding("dependent_samples", example.tolist(), message)


def _both(names: np.ndarray) -> str:
    return " and ".join(first_few([name]) for name in names)
