"""What a user says about a file, and which samples that selects."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from .._input.names import match_names
from .._messages import first_few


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
            if value := getattr(self, name):
                shown = value if isinstance(value, str) else value[0]
                raise ValueError(f"{name}={shown!r} does not apply to {kind}. Leave it out.")

    def require_genes(self, kind: str, where: str) -> None:
        if self.genes not in (None, where):
            raise ValueError(f"{kind} has its genes in {where}. Leave out genes={self.genes!r}.")

    def chosen_samples(self, names: Sequence[str], headers: Sequence[str] = ()) -> np.ndarray:
        """Mark the samples that are asked for, by ``names`` or by their full ``headers``."""
        marks = {}
        for option in ("samples", "exclude"):
            marks[option] = np.zeros(len(names), dtype=bool)
            for pattern in getattr(self, option):
                matched = matching(pattern, names) | (
                    len(headers) > 0 and matching(pattern, headers)
                )
                if not matched.any():
                    raise ValueError(
                        f"{option}={pattern!r} matches no sample. The samples are "
                        f"{first_few(names)}; * stands for any text."
                    )
                marks[option] |= matched
        kept = (marks["samples"] | (not self.samples)) & ~marks["exclude"]
        if self.exclude and not kept.any():
            raise ValueError(f"exclude={list(self.exclude)!r} leaves no sample. Narrow it.")
        return kept


def matching(pattern: str, names: Sequence[str]) -> np.ndarray:
    """Mark the names that are ``pattern``, fit it as in a shell, or are another form of it."""
    if pattern not in names:
        fitting = np.array([fnmatchcase(name, pattern) for name in names], dtype=bool)
        if fitting.any():
            return fitting
        pattern = match_names([pattern], names).found.get(pattern, pattern)
    return np.array([name == pattern for name in names], dtype=bool)
