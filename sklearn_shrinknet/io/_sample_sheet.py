"""Read a sample sheet, and match its lines to the samples of the expression data."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from .._extras import require
from .._input.containers import names_of
from .._input.history import logger
from .._input.names import Matches, match_names
from .._input.parameters import BOOLEAN, check_parameter
from .._input.spellings import warn_of_spellings
from .._input.table import Table, as_names, as_text, spelt
from .._messages import Arguments, Message, Remedy, counted, first_few
from .._warnings import warn_user
from ._column_types import convert_column
from ._formats.geo import series_matrix_sheet
from ._formats.sdrf import short_names, with_distinct_sdrf_headers
from ._small_files import read_tables
from ._text.delimited import Row, starts_as_comment, starts_with_hash
from ._text.numbers import parse_number

#: A message lists at most this many samples as values of ``exclude``.
_MAX_EXCLUSIONS = 20


def read_sample_sheet(
    sheet: Any,
    X: Any,
    *,
    columns: Sequence[str] | None = None,
    categorical: Sequence[str] = (),
    complete: bool = False,
    as_text: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Any:
    """Read a table that describes the samples, with a row for each sample of ``X``, in its order.

    The column that names the samples is detected, even if it writes their names differently from
    ``X``. Rows of other samples are ignored. A column of numbers becomes floats. Dates become
    ``datetime64``, unless there are two or more samples for each date, as in batches. Any other
    column becomes categorical. The result can be passed as ``covariates`` or ``traits``.

    An SRA run table, an SDRF and a GEO series matrix are read as they are downloaded. A sample
    may have several lines, if they agree in the ``columns`` that are asked for.

    Parameters
    ----------
    sheet : str, path-like, DataFrame or None
        A text file or a workbook; or a frame whose index names the samples. None takes the
        sample annotations of ``X``, from its ``obs``.
    X : data frame or AnnData
        The expression values, of which only the names are used.
    columns : list of str, default=None
        The columns to return. None is all of them. ``"age"`` also finds an SDRF's
        ``Characteristics[age]``.
    categorical : list of str, default=()
        Columns whose numbers or dates are labels, such as batch 1, 2 and 3.
    complete : bool, default=False
        Raise if a value is missing, which a covariate does not allow. Otherwise it is NaN.
    as_text : bool, default=False
        Leave the cells as they are written. Such a frame can be passed as ``sheet`` later.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, default=None
        The decimal mark, if the file is ambiguous.

    Returns
    -------
    samples : DataFrame of shape (n_samples, n_columns)
        ``attrs["matched_by"]`` is the header of the column that named the samples.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pandas as pd
    >>> from sklearn_shrinknet.io import read_sample_sheet
    >>> X = pd.DataFrame({"TP53": [7.1, 8.4]}, index=["S1", "S2"])
    >>> _ = Path("samples.csv").write_text("sex,sample,age\\nf,S2,61\\nm,S9,70\\nm,S1,48\\n")
    >>> read_sample_sheet("samples.csv", X)
       sex   age
    S1   m  48.0
    S2   f  61.0
    """
    check_parameter("complete", complete, *BOOLEAN)
    check_parameter("as_text", as_text, *BOOLEAN)
    check_parameter("decimal", decimal, ".", ",", None)
    data = names_of(X)
    matched = _matched(sheet, data, encoding)
    for note in matched.notes:
        logger.info(note)

    shortened = short_names(matched.columns)
    headers = shortened | {header: header for header in matched.columns}
    categorical = [categorical] if isinstance(categorical, str) else categorical
    columns = [columns] if isinstance(columns, str) else columns
    names = list(matched.columns if columns is None else columns)
    unknown = [name for name in [*names, *categorical] if name not in headers]
    if unknown:
        raise ValueError(
            f"There is no column {first_few(unknown)}; there are {first_few(matched.columns, 40)}."
        )

    labels = {headers[name] for name in categorical}
    found = {}
    for name in names:
        header = headers[name]
        column = matched.columns[header]
        if not as_text:
            _check_agreement(matched, header, data)
            column = convert_column(
                name, column, data.samples, decimal, categorical=header in labels
            )
        if columns is not None and not as_text and 2 * column.nunique() <= len(column):
            warn_of_spellings(name, column)  # now, since a choice of groups drops a misspelt one
        if complete and not as_text:
            _check_complete(column)
        found[name] = getattr(column, "array", column)  # a Series must not be aligned by name
    frame = require("pandas", "io").DataFrame(found, index=list(data.samples))
    frame.attrs["matched_by"] = matched.key
    if as_text:
        frame.attrs.update(conflicts=matched.conflicts, short_names=list(shortened))
    return frame


class Sheet(NamedTuple):
    """The columns of a sheet, after its lines have been matched to the samples."""

    columns: dict[str, Any]  # in the order of the samples: a Series, or text as it was written
    key: str | None  # the header of the column that named the samples
    notes: list[str]  # how their names were matched
    #: By header and then by sample, the different values of a sample that has several lines.
    conflicts: dict[str, dict[str, list[str]]]


class _Samples:
    """The samples of the data, with every form of their names that a sheet might use."""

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

    def sheet_score(self, rows: list[Row]) -> tuple[int, int]:
        """Rank a workbook's sheets: first by the samples that they list, then the narrowest."""
        names = self.named_in(rows)
        n_lines = sum(not names.isdisjoint(row.cells) for row in rows)
        width = max((len(row.cells) for row in rows), default=0)
        return min(n_lines, len(self.names)), -width


def _matched(sheet: Any, data: Table, encoding: str | None) -> Sheet:
    if sheet is None:
        return Sheet(data.sample_info, None, [], {})
    samples = as_names(map(spelt, data.samples.tolist()))
    named = Table(None, samples, data.genes, sample_info=data.sample_info)
    if isinstance(sheet, str | os.PathLike):
        return _match_file(Path(sheet).expanduser(), named, encoding)
    if hasattr(sheet, "iloc"):
        return _match_frame(sheet, named)
    raise TypeError(f"sheet must be a path, a pandas frame or None; got {type(sheet).__name__}.")


def _match_file(path: Path, data: Table, encoding: str | None) -> Sheet:
    """Return a line for each sample of the ``data``, by the column that names most of them."""
    _refuse_repeats(data.samples)
    samples = _Samples(data)
    tables = []
    for rows in read_tables(path, encoding):
        tables.append(series_matrix_sheet(rows) or with_distinct_sdrf_headers(rows))
    rows = max(tables, key=samples.sheet_score)
    header, body = _split_header(rows, samples.named_in(rows))
    columns = _columns(header, body)

    matches_by_column = [samples.match(cells) for cells in columns]
    scores = []
    for name, matches in zip(header, matches_by_column, strict=True):
        # An unnamed column may be a data frame's row numbers, so it loses a tie.
        scores.append((len(matches.found), -len(matches.ways), bool(name)))
    key = scores.index(max(scores))
    lines = _lines_of_samples(columns[key], matches_by_column[key], data.samples)

    sheet = Sheet({}, header[key], matches_by_column[key].describe(str(path)), {})
    for place in _other_columns(header, columns, key, path):
        cells, conflicts = _one_for_each(columns[place], lines)
        sheet.columns[header[place]] = cells
        if conflicts:
            sheet.conflicts[header[place]] = conflicts
    return sheet


def _match_frame(frame: Any, data: Table) -> Sheet:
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


def _split_header(rows: list[Row], samples: set[str]) -> tuple[list[str], list[Row]]:
    """Take the first row that is as full as the table. It may leave one column unnamed."""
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
    raise ValueError(
        "A sample sheet needs a header, and then a line for each sample with its name."
    )


def _without_comments(rows: list[Row], samples: set[str]) -> list[Row]:
    """Drop the comments. cBioPortal has them above its header; other headers start with ``#``."""
    if not rows:
        return rows
    plain = [row for row in rows if not starts_with_hash(row.cells[0]) or row.cells[0] in samples]
    starts_with_header = bool(plain) and samples.isdisjoint(plain[0].cells)
    if starts_with_header and (samples or not starts_with_hash(rows[0].cells[0])):
        return plain
    return [rows[0], *(row for row in rows[1:] if not starts_as_comment(row.cells[0]))]


def _columns(header: list[str], body: list[Row]) -> np.ndarray:
    for line, cells in body:
        if len(cells) != len(header):
            raise ValueError(
                f"Line {line} has {len(cells)} cells, but the header has {len(header)}. Correct "
                "or remove it."
            )
    return np.array([row.cells for row in body], dtype=object).T


def _other_columns(header: list[str], columns: np.ndarray, key: int, path: Path) -> list[int]:
    """Return the indices of the columns with a header, other than the ``key``."""
    others = [place for place in range(len(header)) if place != key]
    named = [place for place in others if header[place]]
    if not named or len({header[place] for place in named}) < len(named):
        raise ValueError(
            f"The header is {first_few(header, 20)}. It needs at least one column besides the "
            "samples' names, and no name may occur twice."
        )
    unnamed = [place + 1 for place in others if place and not header[place] and any(columns[place])]
    if unnamed:
        warn_user(
            UserWarning(f"Ignoring column {first_few(unnamed)} of {path}, which has no header.")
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
    """Reduce a path such as ``raw/S1.mzML`` to ``S1``, since a sheet may have ``S1.raw``."""
    path = PureWindowsPath(name)  # which knows both kinds of slashes
    return path.stem if path.suffix[1:].isalpha() else name


def _without_common_words(names: np.ndarray) -> np.ndarray:
    """Reduce ``S1_count`` or ``LFQ intensity S1`` to ``S1``, if all the names have those words."""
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
    """List each sample's lines. An archive's sheet has one for each run or file."""
    lines = defaultdict(list)
    for line, cell in enumerate(cells):
        if cell in matches.found:
            lines[matches.found[cell]].append(line)
    absent = [name for name in samples if name not in lines]
    if not absent:
        return {name: lines[name] for name in samples}
    remedy = ""
    if lines and len(absent) <= _MAX_EXCLUSIONS:
        remedy = Remedy("To leave these out, use", Arguments(exclude=absent) + ".")
    raise ValueError(
        Message(
            f"There is no line for {counted(len(absent), 'sample')}: {first_few(absent, 3)}. One "
            f"column must name the samples; the closest has {first_few(cells, 3)}."
            + matches.doubts(),
            remedy,
        )
    )


def _refuse_repeats(samples: np.ndarray) -> None:
    repeated = [name for name, count in Counter(samples.tolist()).items() if count > 1]
    if repeated:
        raise ValueError(
            f"Samples are matched by name, but {first_few(repeated)} occur twice in the data. "
            "Give each sample a unique name."
        )


def _check_agreement(sheet: Sheet, header: str, data: Table) -> None:
    """Raise if the lines of one sample disagree in a column."""
    conflicts = sheet.conflicts.get(header, {})
    samples = [name for name in map(spelt, data.samples.tolist()) if name in conflicts]
    if samples:
        raise ValueError(
            f"The sheet has {counted(len(samples), 'sample')} twice or more, on lines that differ "
            f"in {header!r}: {samples[0]!r} has {first_few(conflicts[samples[0]])}. Correct those "
            "lines, or choose other columns."
        )


def _check_complete(column: Any) -> None:
    absent = column.index[column.isna()].tolist()
    if len(absent) == len(column):
        raise ValueError(f"Column {column.name!r} is empty. Fill it in, or choose other columns.")
    if not absent:
        return
    leave: str = "leave those samples out"
    if len(absent) <= _MAX_EXCLUSIONS:
        leave += Remedy(" with", Arguments(exclude=absent))
    raise ValueError(
        Message(
            f"{column.name!r} is missing for {counted(len(absent), 'sample')}:",
            f"{first_few(absent)}. Fill it in,",
            leave + ", or choose other columns.",
        )
    )
