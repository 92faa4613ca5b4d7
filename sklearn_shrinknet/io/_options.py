"""The options of `read_expression`, and the shell patterns with which they select names."""

import glob
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Self

import numpy as np

from .._input.names import match_names
from .._input.table import Table
from .._messages import Arguments, Message, first_few

#: The characters that separate the words of a sample's name.
SEPARATOR = re.compile(r"[\s_.:|/(\[-]+")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_expression` that say how to read the file."""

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

    def refuse(self, kind: str, *unused: str) -> None:
        """Raise if an option is given that this ``kind`` of file would ignore."""
        for name in unused:
            value = getattr(self, name)
            if value:
                given = Arguments(**{name: value if isinstance(value, str) else value[0]})
                raise ValueError(Message(given, f"does not apply to {kind}. Leave it out."))

    def require_genes(self, kind: str, where: str) -> None:
        """Raise if ``genes`` contradicts the orientation that the format defines."""
        if self.genes not in (None, where):
            given = Arguments(genes=self.genes)
            raise ValueError(Message(f"{kind} has its genes in {where}. Leave out", given + "."))

    def choose_layer(
        self, available: Collection[str], default: str, noun: str, example: str = ""
    ) -> str:
        """Return the ``layer``, or else the ``default``. ``noun`` is the format's word for it."""
        layer = self.layer or default
        if layer not in available:
            raise ValueError(
                Message(
                    f"There is no {noun} {layer!r}. Choose one of {first_few(available, 20)},",
                    "as in",
                    Arguments(layer=example or default) + ".",
                )
            )
        return layer

    def without_exclusions_of(self, gone: Sequence[str], left: Sequence[str]) -> Self:
        """Drop the patterns of ``exclude`` that match only names which are already ``gone``."""
        exclude = []
        for pattern in self.exclude:
            if match_patterns([pattern], left).any() or not match_patterns([pattern], gone).any():
                exclude.append(pattern)
        return replace(self, exclude=exclude)

    def without_annotations(self, table: Table) -> Table:
        """Drop the genes that ``annotations`` names, from a long table or a folder of samples."""
        for pattern in self.annotations:
            if not match_patterns([pattern], [*table.genes, *table.notes["set_aside"]]).any():
                given = Arguments(annotations=pattern)
                raise ValueError(Message(given, "matches no gene or column. Check the spelling."))
        return table.with_genes(~match_patterns(self.annotations, table.genes))

    def chosen_samples(self, names: Sequence[str], headers: Sequence[str] = ()) -> np.ndarray:
        """Return a mask of the samples that are selected by ``names`` or by full ``headers``."""
        chosen = np.ones(len(names), dtype=bool)
        if self.samples:
            chosen = self._matching_samples("samples", names, headers)
        chosen &= ~self._matching_samples("exclude", names, headers)
        if self.exclude and not chosen.any():
            given = Arguments(exclude=list(self.exclude))
            raise ValueError(Message(given, "leaves no sample. Exclude fewer samples."))
        return chosen

    def _matching_samples(
        self, option: str, names: Sequence[str], headers: Sequence[str]
    ) -> np.ndarray:
        mask = np.zeros(len(names), dtype=bool)
        for pattern in getattr(self, option):
            matched = match_sample_pattern(pattern, names)
            if headers:
                matched |= match_patterns([pattern], headers)
            if not matched.any():
                raise ValueError(
                    Message(
                        Arguments(**{option: pattern}),
                        f"matches no sample. The samples are {first_few(names)}.",
                        "In a pattern, * stands for any text.",
                    )
                )
            mask |= matched
        return mask


def as_list(given: str | Sequence[str] | None) -> list[str]:
    """Return the value of an option that takes one name or several."""
    if given is None:
        return []
    if isinstance(given, str):
        return [given]
    return [str(name) for name in given]


def match_patterns(patterns: Sequence[str], names: Sequence[str] | np.ndarray) -> np.ndarray:
    """Return a mask of the names that equal a pattern or, if none does, match it as in a shell."""
    marked = np.zeros(len(names), dtype=bool)
    for pattern in patterns:
        if pattern in names:
            marked |= np.array([name == pattern for name in names], dtype=bool)
        else:
            marked |= np.array([fnmatchcase(name, pattern) for name in names], dtype=bool)
    return marked


def match_sample_pattern(pattern: str, names: Sequence[str]) -> np.ndarray:
    """Match a pattern, or else another form of a name, such as ``S1`` for ``S1.bam``."""
    marked = match_patterns([pattern], names)
    if marked.any():
        return marked
    return match_patterns([match_names([pattern], names).found.get(pattern, pattern)], names)


def common_pattern(names: Sequence[str]) -> str:
    """Return a shell pattern of the words with which all the names start and end."""
    start = _common_prefix(names)
    end = _common_prefix([name[len(start) :][::-1] for name in names])[::-1]
    first_words = re.match(rf".*{SEPARATOR.pattern}", start)
    last_words = re.search(rf"{SEPARATOR.pattern}.*", end)
    if first_words or last_words:
        start = first_words[0] if first_words else ""
        end = last_words[0] if last_words else ""
    return f"{glob.escape(start)}*{glob.escape(end)}"


def _common_prefix(names: Sequence[str]) -> str:
    start = names[0]
    for name in names:
        while not name.startswith(start):
            start = start[:-1]
    return start


def patterns_selecting(wanted: list[str], names: Sequence[str]) -> list[str]:
    """Return one pattern that selects exactly the ``wanted`` names, or else those names."""
    pattern = [common_pattern(wanted)]
    return pattern if match_patterns(pattern, names).sum() == len(wanted) else wanted
