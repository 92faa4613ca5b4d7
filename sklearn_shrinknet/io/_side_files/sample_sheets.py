"""Read a table that describes the samples, and match its lines to them."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Collection
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from ..._input.names import Matches, match_names
from ..._input.table import Table, as_names, as_text, spelt
from ..._messages import counted, first_few
from .._text.comments import is_marked, is_prose
from .._text.numbers import parse_number
from .._text.rows import Row
from .archives import as_plain_sheet
from .tables import read_tables

_MOST_SPELT_OUT = 10


class Sheet(NamedTuple):
    columns: dict[str, Any]  # in the order of the samples: a Series, or text as it was written
    key: str | None  # the header of the column that named the samples
    notes: list[str]  # how their names were matched
    #: By header: for each sample whose several lines disagree there, what they say.
    conflicts: dict[str, dict[str, list[str]]]


class _Samples:
    """The samples of the data, by every name that they have."""

    def __init__(self, data: Table) -> None:
        self.names = data.samples
        self._aliases = {}
        for header, column in data.sample_info.items():
            cells = column if isinstance(column, np.ndarray) else as_text(column)
            if len(set(cells)) == len(cells) and not all(map(_is_number, cells)):
                self._aliases[header] = cells
        self._aliases["the names of their files"] = as_names(map(_file_name, self.names))
        spaced = [name.replace("_", " ") for name in self.names]
        self._aliases["the names with spaces for underscores"] = as_names(spaced)
        self._aliases["the names without their common words"] = _without_common_words(self.names)

    def match(self, cells: Collection[str]) -> Matches:
        return match_names(cells, self.names, self._aliases, one_to_one=True)

    def named_in(self, rows: list[Row]) -> set[str]:
        """Return the cells that name a sample."""
        cells = {cell for row in rows for cell in row.cells}
        names = [cell for cell in cells if not _is_number(cell) or cell.isdecimal()]
        return set(match_names(names, self.names, self._aliases).found)

    def fitness(self, rows: list[Row]) -> tuple[int, int]:
        """Prefer the sheet that lists the samples; beside the expression values, the narrower."""
        names = self.named_in(rows)
        n_lines = sum(not names.isdisjoint(row.cells) for row in rows)
        width = max((len(row.cells) for row in rows), default=0)
        return min(n_lines, len(self.names)), -width


def match_sheet(path: Path, data: Table, encoding: str | None = None) -> Sheet:
    """Return a line for each sample of the ``data``, by the column that names most of them."""
    _refuse_repeats(data.samples)
    samples = _Samples(data)
    tables = [as_plain_sheet(rows) for rows in read_tables(path, encoding)]
    rows = max(tables, key=samples.fitness)
    header, body = _split_header(rows, samples.named_in(rows))
    columns = _columns(header, body)

    tries = [samples.match(cells) for cells in columns]
    merits = []
    for name, matches in zip(header, tries, strict=True):
        # An unnamed column may be a data frame's row numbers: it loses a tie.
        merits.append((len(matches.found), -len(matches.ways), bool(name)))
    key = merits.index(max(merits))
    lines = _lines_of_samples(columns[key], tries[key], data.samples)

    sheet = Sheet({}, header[key], tries[key].describe(str(path)), {})
    for place in _other_columns(header, columns, key, path):
        cells, conflicts = _one_for_each(columns[place], lines)
        sheet.columns[header[place]] = cells
        if conflicts:
            sheet.conflicts[header[place]] = conflicts
    return sheet


def match_frame(frame: Any, data: Table) -> Sheet:
    """Return a line for each sample of the ``data``, from a frame whose index names them."""
    key = frame.attrs.get("matched_by")
    conflicts = dict(frame.attrs.get("conflicts", {}))
    names = as_names(map(spelt, frame.index.tolist()))
    if np.array_equal(names, data.samples):
        return Sheet(dict(frame.items()), key, [], conflicts)

    matches = match_names(names, data.samples, one_to_one=True)
    lines = _lines_of_samples(names, matches, data.samples)
    columns = {}
    for header, column in frame.items():
        cells = as_text(column)
        chosen = [max(own, key=lambda line: bool(cells[line])) for own in lines.values()]
        columns[header] = column.iloc[chosen]
        conflicts[header] = conflicts.get(header, {}) | _one_for_each(cells, lines)[1]
    return Sheet(columns, key, matches.describe("the sheet"), conflicts)


def _columns(header: list[str], body: list[Row]) -> np.ndarray:
    for line, cells in body:
        if len(cells) != len(header):
            raise ValueError(
                f"Line {line} has {len(cells)} cells, and the header has {len(header)}. Correct "
                "or remove it."
            )
    return np.array([row.cells for row in body], dtype=object).T


def _other_columns(header: list[str], columns: np.ndarray, key: int, path: Path) -> list[int]:
    """Return the places of the named columns beside the ``key``."""
    others = [place for place in range(len(header)) if place != key]
    named = [place for place in others if header[place]]
    if not named or len({header[place] for place in named}) < len(named):
        raise ValueError(
            f"The header is {first_few(header, 20)}. It needs a column beside the samples' "
            "names, and no name twice."
        )
    unnamed = [place + 1 for place in others if place and not header[place] and any(columns[place])]
    if unnamed:
        warnings.warn(
            f"Ignoring column {first_few(unnamed)} of {path}, which has no header.", stacklevel=3
        )
    return named


def _one_for_each(
    cells: np.ndarray, lines: dict[str, list[int]]
) -> tuple[np.ndarray, dict[str, list[str]]]:
    """Return each sample's cell, and the cells of the samples whose lines disagree."""
    merged = []
    conflicts = {}
    for sample, own in lines.items():
        filled = [cell for cell in dict.fromkeys(cells[own]) if cell]
        merged.append("; ".join(filled))
        if len(filled) > 1:
            conflicts[sample] = filled
    return as_names(merged), conflicts


def _file_name(name: str) -> str:
    """Make ``S1`` of a path such as ``raw/S1.mzML``, since a sheet may have ``S1.raw``."""
    path = PureWindowsPath(name)  # which knows both kinds of slashes
    return path.stem if path.suffix[1:].isalpha() else name


def _without_common_words(names: np.ndarray) -> np.ndarray:
    """Make ``S1`` of ``S1_count`` or ``LFQ intensity S1``, if all the names have those words."""
    words = [re.split(r"([\s_.:]+)", name) for name in names]
    for end in (0, -1):
        while all(len(parts) > 2 and parts[end] == words[0][end] for parts in words):
            words = [parts[2:] if end == 0 else parts[:-2] for parts in words]
    return as_names(map("".join, words))


def _is_number(cell: str) -> bool:
    return parse_number(cell) is not None


def _lines_of_samples(
    cells: np.ndarray, matches: Matches, samples: np.ndarray
) -> dict[str, list[int]]:
    """List each sample's lines. An archive has one for each run or file."""
    lines = defaultdict(list)
    for line, cell in enumerate(cells):
        if cell in matches.found:
            lines[matches.found[cell]].append(line)
    absent = [name for name in samples if name not in lines]
    if not absent:
        return {name: lines[name] for name in samples}
    remedy = ""
    if lines and len(absent) <= _MOST_SPELT_OUT:
        remedy = f" To leave these out, say exclude={absent!r}."
    raise ValueError(
        f"There is no line for {counted(len(absent), 'sample')}: {first_few(absent, 3)}. One "
        f"column must name the samples; the closest has {first_few(cells, 3)}."
        f"{matches.doubts()}{remedy}"
    )


def _refuse_repeats(samples: np.ndarray) -> None:
    repeated = [name for name, count in Counter(samples.tolist()).items() if count > 1]
    if repeated:
        raise ValueError(
            f"Samples are matched by name, and {first_few(repeated)} occur twice in the data. "
            "Give each sample a name of its own."
        )


def _split_header(rows: list[Row], samples: set[str]) -> tuple[list[str], list[Row]]:
    """Find the first row as full as the table; it may leave the samples' column unnamed."""
    rows = _without_comments(rows, samples)
    filled = [sum(map(bool, row.cells)) for row in rows]
    width = max(filled[len(rows) // 2 :], default=0)
    for place, (_, cells) in enumerate(rows[:-1]):
        body = rows[place + 1 :]
        below = body[0].cells
        is_above_sample = not samples.isdisjoint(below)
        lacks_one_name = filled[place] == width - 1 and len(cells) == len(below)
        if filled[place] >= width or (lacks_one_name and (not cells[0] or is_above_sample)):
            return cells, body
        is_one_short = filled[place] == len(cells) == len(below) - 1  # as R writes it
        if is_one_short and (width > 3 or is_above_sample):
            return ["", *cells], body
    raise ValueError("A sample sheet needs a header, then a line per sample, with its name.")


def _without_comments(rows: list[Row], samples: set[str]) -> list[Row]:
    """Lines with ``#`` stand above cBioPortal's header. In other sheets the header has one."""
    if not rows:
        return rows
    plain = [row for row in rows if not is_marked(row.cells[0]) or row.cells[0] in samples]
    starts_with_header = bool(plain) and samples.isdisjoint(plain[0].cells)
    if starts_with_header and (samples or not is_marked(rows[0].cells[0])):
        return plain
    return [rows[0], *(row for row in rows[1:] if not is_prose(row.cells[0]))]
