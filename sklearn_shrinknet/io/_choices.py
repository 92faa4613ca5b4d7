"""What a user says about a file, and which samples that selects."""

import glob
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Self

import numpy as np

from .._input.names import match_names
from .._input.table import Table
from .._messages import first_few

#: What stands between the words of a sample's name.
SEPARATOR = re.compile(r"[\s_.:|/(\[-]+")


@dataclass(frozen=True)
class Choices:
    """The arguments of `read_expression`."""

    genes: str | None = None
    annotations: Sequence[str] = ()
    keep: Sequence[str] = ()
    samples: Sequence[str] = ()
    exclude: Sequence[str] = ()
    names: str | None = None
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def refuse(self, kind: str, *options: str) -> None:
        """Raise if one of the ``options`` is given, as it would be ignored."""
        for name in options:
            value = getattr(self, name)
            if value:
                shown = value if isinstance(value, str) else value[0]
                raise ValueError(f"{name}={shown!r} does not apply to {kind}. Leave it out.")

    def require_genes(self, kind: str, where: str) -> None:
        if self.genes not in (None, where):
            raise ValueError(f"{kind} has its genes in {where}. Leave out genes={self.genes!r}.")

    def without_names(self, gone: Sequence[str], left: Sequence[str]) -> Self:
        """Forget the wishes to exclude only what is ``gone`` already, and nothing that is left."""
        exclude = []
        for pattern in self.exclude:
            if meant_by([pattern], left).any() or not meant_by([pattern], gone).any():
                exclude.append(pattern)
        return replace(self, exclude=exclude)

    def without_annotations(self, table: Table) -> Table:
        """Leave out the genes that the user calls annotations, where there are no columns."""
        for pattern in self.annotations:
            if not meant_by([pattern], [*table.genes, *table.notes["set_aside"]]).any():
                raise ValueError(f"annotations={pattern!r} names nothing here. Check the spelling.")
        return table.with_genes(~meant_by(self.annotations, table.genes))

    def chosen_samples(self, names: Sequence[str], headers: Sequence[str] = ()) -> np.ndarray:
        """Mark the samples that are asked for, by ``names`` or by their full ``headers``."""
        chosen = np.ones(len(names), dtype=bool)
        if self.samples:
            chosen = self._matching_samples("samples", names, headers)
        chosen &= ~self._matching_samples("exclude", names, headers)
        if self.exclude and not chosen.any():
            raise ValueError(f"exclude={list(self.exclude)!r} leaves no sample. Narrow it.")
        return chosen

    def _matching_samples(
        self, option: str, names: Sequence[str], headers: Sequence[str]
    ) -> np.ndarray:
        marked = np.zeros(len(names), dtype=bool)
        for pattern in getattr(self, option):
            matched = matching(pattern, names)
            if headers:
                matched |= meant_by([pattern], headers)
            if not matched.any():
                raise ValueError(
                    f"{option}={pattern!r} matches no sample. The samples are "
                    f"{first_few(names)}; * stands for any text."
                )
            marked |= matched
        return marked


def meant_by(patterns: Sequence[str], names: Sequence[str] | np.ndarray) -> np.ndarray:
    """Mark the names that are one of the ``patterns``, or else fit it as in a shell."""
    marked = np.zeros(len(names), dtype=bool)
    for pattern in patterns:
        if pattern in names:
            marked |= np.array([name == pattern for name in names], dtype=bool)
        else:
            marked |= np.array([fnmatchcase(name, pattern) for name in names], dtype=bool)
    return marked


def matching(pattern: str, names: Sequence[str]) -> np.ndarray:
    """Mark the names that a pattern means, or else the one that is another form of it."""
    marked = meant_by([pattern], names)
    if marked.any():
        return marked
    return meant_by([match_names([pattern], names).found.get(pattern, pattern)], names)


def pattern_of(names: Sequence[str]) -> str:
    """Write the words with which all of the names start and end as a shell pattern."""
    start = _shared_start(names)
    end = _shared_start([name[len(start) :][::-1] for name in names])[::-1]
    first_words = re.match(rf".*{SEPARATOR.pattern}", start)
    last_words = re.search(rf"{SEPARATOR.pattern}.*", end)
    if first_words or last_words:
        start = first_words[0] if first_words else ""
        end = last_words[0] if last_words else ""
    return f"{glob.escape(start)}*{glob.escape(end)}"


def _shared_start(names: Sequence[str]) -> str:
    start = names[0]
    for name in names:
        while not name.startswith(start):
            start = start[:-1]
    return start


def selection(wanted: list[str], names: Sequence[str]) -> list[str]:
    """Return a pattern that means just the ``wanted`` among the names, or else those themselves."""
    pattern = [pattern_of(wanted)]
    return pattern if meant_by(pattern, names).sum() == len(wanted) else wanted
