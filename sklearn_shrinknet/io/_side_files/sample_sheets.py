"""Read a table that describes the samples, and match its lines to them."""

import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._extras import require
from ..._input.names import Matches, match_names
from ..._input.table import Table, as_names, as_text, spelt
from ..._messages import counted, first_few
from .._formats.workbook import UNCALCULATED, UNCALCULATED_ADVICE
from .._text.comments import is_marked, is_prose
from .._text.numbers import MISSING, detect_decimal, parse_number
from .._text.rows import Row
from .tables import read_tables

#: "None" and "-" are common names for a control group; TCGA's tables have the brackets.
_ABSENT = re.compile(
    "|".join(map(re.escape, MISSING - {"none", "-", "null"}))
    + r"|\[(not .*|unknown|pending|discrepancy)\]|'--",
    re.IGNORECASE,
)


class Sheet(NamedTuple):
    columns: dict[str, Any]  # in the order of the samples: a Series, or text as it was written
    key: str | None  # the header of the column that named the samples
    notes: list[str]  # how their names were matched


def match_sheet(path: Path, data: Table, encoding: str | None = None) -> Sheet:
    """Return a line for each sample of the ``data``, by the column that names most of them."""
    _refuse_repeats(data.samples.tolist(), "the data")
    others = {
        h: c if isinstance(c, np.ndarray) else as_text(c) for h, c in data.sample_info.items()
    }
    aliases = {
        h: cells
        for h, cells in others.items()
        if len(set(cells)) == len(cells) and not all(map(_is_number, cells))
    }

    aliases["the names without their common words"] = _without_common_words(data.samples)

    def matched(cells: Collection[str], one_to_one: bool = True) -> Matches:
        return match_names(cells, data.samples, aliases, one_to_one=one_to_one)

    def listed(rows: list[Row]) -> set[str]:
        return set(
            matched(
                {
                    cell
                    for row in rows
                    for cell in row.cells
                    if not _is_number(cell) or cell.isdecimal()
                },
                False,
            ).found
        )

    def fitness(rows: list[Row]) -> tuple[int, int]:
        """Prefer the sheet that lists the samples; beside the expression values, the narrower."""
        names = listed(rows)
        count = sum(not names.isdisjoint(row.cells) for row in rows)
        return min(count, len(data.samples)), -max((len(row.cells) for row in rows), default=0)

    rows = max(read_tables(path, encoding), key=fitness)
    header, body = _split_header(rows, listed(rows))
    if ragged := [row for row in body if len(row.cells) != len(header)]:
        raise ValueError(
            f"Line {ragged[0].line} has {len(ragged[0].cells)} cells, and the header has "
            f"{len(header)}. Correct or remove it."
        )
    columns = np.array([row.cells for row in body], dtype=object).T
    tries = [matched(cells) for cells in columns]
    # An unnamed column may be a data frame's row numbers: it loses a tie.
    key = max(
        range(len(header)),
        key=lambda c: (len(tries[c].found), -len(tries[c].ways), bool(header[c])),
    )
    lines = _lines_of_samples(columns[key], tries[key], data.samples)
    kept = [c for c, name in enumerate(header) if c != key and name]
    if not kept or len({header[c] for c in kept}) < len(kept):
        raise ValueError(
            f"The header is {first_few(header, 20)}. It needs a column beside the samples' "
            "names, and no name twice."
        )
    if unnamed := [
        c + 1 for c in range(1, len(header)) if c != key and not header[c] and any(columns[c])
    ]:
        warnings.warn(
            f"Ignoring column {first_few(unnamed)} of {path}, which has no header.", stacklevel=2
        )
    return Sheet(
        {header[c]: columns[c, lines] for c in kept}, header[key], tries[key].describe(str(path))
    )


def match_frame(frame: Any, data: Table) -> Sheet:
    """Return a line for each sample of the ``data``, from a frame whose index names them."""
    names = as_names(map(spelt, frame.index.tolist()))
    if np.array_equal(names, data.samples):
        return Sheet(dict(frame.items()), frame.attrs.get("matched_by"), [])
    matches = match_names(names, data.samples, one_to_one=True)
    lines = _lines_of_samples(names, matches, data.samples)
    columns = dict(frame.iloc[lines].items())
    return Sheet(columns, frame.attrs.get("matched_by"), matches.describe("the sheet"))


def _without_common_words(names: np.ndarray) -> np.ndarray:
    """Make ``S1`` of ``S1_count`` or ``LFQ intensity S1``, if all the names have those words."""
    words = [re.split(r"([\s_.:]+)", name) for name in names]
    for end in (0, -1):
        while all(len(parts) > 2 and parts[end] == words[0][end] for parts in words):
            words = [parts[2:] if end == 0 else parts[:-2] for parts in words]
    return as_names(map("".join, words))


def _is_number(cell: str) -> bool:
    return parse_number(cell) is not None


def _lines_of_samples(cells: np.ndarray, matches: Matches, samples: np.ndarray) -> list[int]:
    _refuse_repeats([cell for cell in cells if cell in matches.found], "this file")
    lines = {matches.found[cell]: line for line, cell in enumerate(cells) if cell in matches.found}
    if absent := [name for name in samples if name not in lines]:
        remedy = (
            f" To leave these out, say exclude={absent!r}." if lines and len(absent) <= 10 else ""
        )
        raise ValueError(
            f"There is no line for {counted(len(absent), 'sample')}: {first_few(absent, 3)}. One "
            "column must name the samples; the closest has "
            f"{first_few(cells, 3)}.{matches.doubts()}{remedy}"
        )
    return [lines[name] for name in samples]


def _refuse_repeats(names: list[str], where: str) -> None:
    index = require("pandas", "io").Index(names)
    if index.has_duplicates:
        raise ValueError(
            f"Samples are matched by name, and {first_few(index[index.duplicated()].unique())} "
            f"occur twice in {where}. Give each sample a name of its own."
        )


def _split_header(rows: list[Row], samples: set[str]) -> tuple[list[str], list[Row]]:
    """Find the first row as full as the table; it may leave the samples' column unnamed."""
    # cBioPortal describes each column in lines that start with "#", above the header.
    plain = [row for row in rows if not is_marked(row.cells[0]) or row.cells[0] in samples]
    if (
        plain
        and samples.isdisjoint(plain[0].cells)
        and (samples or not is_marked(rows[0].cells[0]))
    ):
        rows = plain
    elif rows:
        rows = [rows[0], *(row for row in rows[1:] if not is_prose(row.cells[0]))]
    filled = [sum(map(bool, row.cells)) for row in rows]
    width = max(filled[len(rows) // 2 :], default=0)
    for place, (_, cells) in enumerate(rows[:-1]):
        below = rows[place + 1].cells
        if filled[place] >= width or (
            filled[place] == width - 1
            and len(cells) == len(below)
            and (not cells[0] or samples & set(below))
        ):
            return cells, rows[place + 1 :]
        if filled[place] == len(cells) == len(below) - 1 and (width > 3 or samples & set(below)):
            return ["", *cells], rows[place + 1 :]  # as R writes it
    raise ValueError("A sample sheet needs a header, then a line per sample, with its name.")


def typed_column(
    name: str, cells: Any, samples: np.ndarray, decimal: str | None, *, categorical: bool
) -> Any:
    """Return a Series of numbers if most cells are, or else of categories. NaN is missing."""
    pd = require("pandas", "io")
    if not isinstance(cells, np.ndarray):  # a column of an AnnData's obs, which has its type
        if cells.dtype.kind in "iuf" and not categorical:
            return pd.Series(cells.to_numpy(float, na_value=np.nan), samples, name=name)
        cells, categorical = as_text(cells), categorical or str(cells.dtype) == "category"
    if UNCALCULATED in cells:
        raise ValueError(f"Column {name!r} holds {UNCALCULATED_ADVICE}")
    column = pd.Series([cell.strip() for cell in cells], samples, dtype=object, name=name)
    absent = np.array([bool(_ABSENT.fullmatch(cell)) for cell in column])
    present = column[~absent]
    if not categorical:
        mark = decimal or detect_decimal([list(present)], ";")
        numbers = [parse_number(cell, mark, stated=bool(decimal)) for cell in present]
        text = [place for place, x in enumerate(numbers) if x is None or x != x]
        if text and 2 * len(text) <= len(present):
            raise ValueError(
                f"Column {name!r} is numeric, except for sample {present.index[text[0]]!r}: "
                f"{present.iloc[text[0]]!r}. Correct that cell, or say categorical={name!r}."
            )
        if not text:
            return column.map(dict(zip(present, numbers, strict=True))).astype(float)
    return column.mask(absent).astype("category")
