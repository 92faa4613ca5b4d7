"""The result of a check of the data, and the warning that reports it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._messages import Arguments, Message, Wording
from .._warnings import Warn, warn_user

#: A remedy lists at most this many samples.
_MOST_LISTED = 30


@dataclass(frozen=True)
class Finding:
    """A property of the data that would distort a network."""

    kind: str
    names: list[Any]  # the samples or genes concerned
    message: str  # a `Message`, which holds the remedies as data
    #: For duplicate samples: a number for each sample, which its duplicates share.
    groups: np.ndarray | None = field(default=None, repr=False, compare=False)


class ArtefactWarning(UserWarning):
    """The data have a technical artefact, such as an outlying sample, that can create false edges.

    ``fit`` issues one for each finding of `check_expression`, and then fits the data as they are.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_shrinknet.preprocessing import ArtefactWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ArtefactWarning)  # a fit in here stops at a finding
    """


def report(findings: Iterable[Finding], warn: Warn = warn_user) -> list[str]:
    """Warn of each finding, and return the messages as plain strings."""
    messages = []
    for finding in findings:
        warn(ArtefactWarning(finding.message))
        messages.append(str(finding.message))
    return messages


def leaving_out(samples: np.ndarray) -> Message:
    """Show how to leave out samples, which are a frame's labels (objects) or an array's rows.

    A fit cannot tell whether it has all the user's samples or one fold of them. So it gives no code
    that deletes rows by number, which in the whole data would delete the wrong ones.
    """
    names = samples.tolist()
    is_short = len(names) <= _MOST_LISTED
    listed = repr(names) if is_short else "..."
    advice = f"X.drop(index={listed})"
    if samples.dtype != object:
        advice = (
            "samples are numbered from 0 among those that this call was given. If these are one "
            "fold or one class, the rows of the whole data have other numbers"
        )
    elif all(isinstance(name, int) for name in names):
        advice += ", unless a pipeline made this frame from an array, and numbered one fold's rows"
    return Wording(python=advice, command=Arguments(exclude=names if is_short else ...))
