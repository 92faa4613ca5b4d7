"""Find samples that are not independent of each other."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._core.kinship import Kinship, find_kinship
from .._core.twins import twin_groups
from .._messages import counted, first_few
from .finding import Finding

_HARM = (
    "Such samples count as new evidence, so chance correlations become edges, and seem to hold "
    "when the samples are split."
)
_NAME_THE_SUBJECTS = (
    "If they come from one patient, animal or culture, name that column of your sample sheet with "
    "--subjects COLUMN (in Python, fit EdgeReliability or DifferentialGraph with subjects=)."
)
#: A few repeats among many samples do little harm.
_LEAST_REPEATED = 0.02


def dependent_samples(
    standardised: np.ndarray, samples: np.ndarray, subjects: np.ndarray | None
) -> Iterator[Finding]:
    if subjects is None:
        groups = twin_groups(standardised)
        repeated = np.bincount(groups)[groups] > 1
        if repeated.mean() >= _LEAST_REPEATED:
            yield _repeated(samples, groups, repeated)
            return
    kinship = find_kinship(standardised, subjects)
    if kinship is not None:
        yield _related(samples, kinship, has_subjects=subjects is not None)


def warns_of_dependence(messages: Iterable[str]) -> bool:
    return any(_HARM in message for message in messages)


def _repeated(samples: np.ndarray, groups: np.ndarray, repeated: np.ndarray) -> Finding:
    example = samples[groups == groups[repeated.argmax()]][:2]
    return Finding(
        "repeated_samples",
        samples[repeated].tolist(),
        f"{repeated.sum():,} of the {len(samples):,} samples are nearly identical to another, as "
        f"{_both(example)} are; only {groups.max() + 1:,} are distinct. {_HARM} "
        f"{_NAME_THE_SUBJECTS} If they are technical repeats, average them with "
        "--merge-replicates (in Python, take this finding from check_expression(X), and fit "
        "X.groupby(finding.groups).mean()).",
        groups,
    )


def _related(samples: np.ndarray, kinship: Kinship, *, has_subjects: bool) -> Finding:
    example = samples[sorted(kinship.closest)]
    others = counted(kinship.n_relatives, "other")
    remedy = f"{_NAME_THE_SUBJECTS} If they are averages of cells, let no two share a cell."
    if has_subjects:
        others = f"{counted(kinship.n_relatives, 'sample')} of other subjects"
        remedy = "Take a wider unit for the subjects, such as the family or the experiment."
    return Finding(
        "dependent_samples",
        example.tolist(),
        f"The samples are not independent: {kinship.share:.0%} of them each resemble about "
        f"{others} far more than the rest, as {_both(example)} do. {_HARM} {remedy}",
    )


def _both(names: np.ndarray) -> str:
    return " and ".join(first_few([name]) for name in names)
