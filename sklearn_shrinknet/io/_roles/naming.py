"""Choose the column that names the rows, and name the genes that it leaves out."""

import datetime
import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..._input.table import as_names, tells_apart
from ..._messages import counted, first_few
from .._text.numbers import MISSING
from .grid import Grid
from .vocabulary import is_name_column, is_row_number_column

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec|mrz|okt|dez)"
DATE = re.compile(
    rf"\d\d?[-./ ]{_MONTH}([-./ ]\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d.*|\d\d?/\d\d?/\d{{2,4}}",
    re.IGNORECASE,
)


def starts_with_names(grid: Grid, column: int, genes: str) -> bool:
    """Tell whether a first column of numbers holds names rather than data."""
    values = grid.values[:, column]
    if not grid.header[column]:
        return True
    if np.any(values % 1 > 0):
        return False
    continuous = bool(np.any(grid.values[:200, :200] % 1 > 0))
    if genes == "rows":  # genes need names, and a table may have them in its last column
        return 2 * len(grid.text[-1]) < len(grid.lines) or (continuous and _all_differ(values))
    rising = len(values) >= 5 and bool(np.all(np.diff(values) > 0))
    return rising or (continuous and _all_differ(values))


def _all_differ(values: np.ndarray) -> bool:
    return len(np.unique(values)) == len(values)


def naming_column(
    grid: Grid, first: int, aside: Sequence[int], worded: Sequence[int]
) -> int | None:
    """Take the first column, unless it counts the rows or repeats a few values."""
    labelled = [c for c in aside if c != first and is_name_column(grid.header[c])]
    if first not in aside or not _names_rows(grid, first):
        others = [*labelled, *worded]
    elif grid.text[first]:
        others = []
    elif is_row_number_column(grid.header[first]) or grid.header[first].lower() == "id":
        others = [c for c in labelled if c in worded or grid.header[first].lower() != "id"]
    else:
        others = []
    fallback = first if first in aside else None
    return next((column for column in others if _names_rows(grid, column)), fallback)


def _names_rows(grid: Grid, column: int) -> bool:
    values = grid.values[:, column]
    counts_up = values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
    return tells_apart(grid.cells(column)) and not (
        counts_up and is_row_number_column(grid.header[column])
    )


def name_genes(
    columns: Mapping[str, np.ndarray], chosen: str | None, places: Sequence[str]
) -> tuple[str, np.ndarray, dict[str, np.ndarray]]:
    """Return the header that names the genes, their names, and the other name columns.

    The first of ``columns`` is used unless one is ``chosen``. Where that has no name,
    another column gives it, or else ``places``.
    """
    header = next(iter(columns)) if chosen is None else chosen
    if header not in columns:
        raise ValueError(
            f"names={header!r} is no column of names. Choose one of {first_few(columns, 20)}."
        )
    names, aliases = columns[header].copy(), {h: c for h, c in columns.items() if h != header}
    blank = _blank(names)
    if not (unnamed := np.flatnonzero(blank).tolist()):
        return header, names, aliases
    sources = []
    for other, column in aliases.items():
        usable = blank & ~_blank(column)
        if usable.any() and len(set(column[usable])) == usable.sum():
            names[usable], blank = column[usable], blank & ~usable
            sources.append(repr(other))
    names[blank] = as_names(places)[blank]
    sources += ["line" if places[0].startswith("line") else "number"] * bool(blank.any())
    shown = [int(places[gene].split()[1]) if blank[gene] else names[gene] for gene in unnamed]
    warnings.warn(
        f"Naming {counted(len(unnamed), 'gene')} without a name by {' or '.join(sources)}: "
        f"{first_few(shown)}.",
        stacklevel=5,
    )
    return header, names, aliases


def _blank(names: np.ndarray) -> np.ndarray:
    """Mark the empty names, and ``NA`` or ``---`` if it stands for several genes."""
    counts = Counter(name for name in names if name.lower() in MISSING or name == "---")
    return np.array([not name.strip() or counts[name] > 1 for name in names], dtype=bool)


def warn_of_dates(names: Sequence[str]) -> None:
    dates = [name for name in names if DATE.fullmatch(name)]
    numbers = [name for name in names if name.isascii() and name.isdecimal()]
    if 2 * len(numbers) < len(names):  # among symbols, a number is no Entrez id
        dates += [name for name in numbers if _is_day_number(name)]
    if dates:
        warnings.warn(
            f"Some gene names look like spreadsheet dates: {first_few(dates)}. Spreadsheets turn "
            "names such as MARCH1 and SEPT2 into dates; restore them from the original file.",
            stacklevel=4,
        )


def _is_day_number(name: str) -> bool:
    """Tell whether a spreadsheet would show a number as a day that a gene's symbol spells."""
    if not (len(name) == 5 and 35_000 < int(name) < 52_000):  # 1995 to 2042
        return False
    date = datetime.date(1899, 12, 30) + datetime.timedelta(int(name))
    return date.month in (2, 3, 4, 9, 10, 11, 12) and date.day <= 15
