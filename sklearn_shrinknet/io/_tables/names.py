"""Choose the column that names the rows, and give a name to what has none."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ..._input.table import as_names, tells_apart
from ..._messages import Arguments, Message, counted, first_few
from ..._warnings import warn_user
from .._text.numbers import MISSING
from .grid import Grid
from .vocabulary import (
    DATE,
    is_gene_header,
    is_name_column,
    is_row_number_column,
    is_sample_header,
    spelling,
)

#: What is written in place of a name. A spreadsheet's lookup of a missing symbol gives 0.
_PLACEHOLDERS = MISSING | {"---", "0", "0.0", "false", "unknown", "#ref!", "#value!", "#name?"}


def starts_with_names(grid: Grid, column: int, genes: str) -> bool:
    """Return whether a first column of numbers holds names rather than data."""
    values = grid.values[:, column]
    if not grid.header[column]:
        return True
    if np.any(values % 1 > 0):
        return False
    is_continuous = bool(np.any(grid.values[:200, :200] % 1 > 0))
    looks_like_ids = is_continuous and len(np.unique(values)) == len(values)
    if genes == "rows":  # genes need names, and a table may have them in its last column
        return looks_like_ids or 2 * len(grid.text[-1]) < len(grid.lines)
    steps = np.diff(values) if len(values) >= 5 else np.zeros(1)
    if np.all(steps == 1):
        return True
    header = grid.header[column]
    is_like_genes = spelling(header) in map(spelling, grid.header[column + 1 : column + 200])
    if is_like_genes and not is_sample_header(header) and not is_name_column(header):
        return False
    return looks_like_ids or bool(np.all(steps > 0))


def naming_column(
    grid: Grid, first: int, candidates: Sequence[int], textual: Sequence[int]
) -> int | None:
    """Return the first column, unless it only numbers the rows or repeats a few values."""
    header = grid.header[first]
    labelled = [c for c in candidates if c != first and is_name_column(grid.header[c])]
    labelled = [c for c in labelled if c in textual or not np.any(grid.values[:, c] % 1 > 0)]
    is_candidate = first in candidates and not np.any(grid.values[:, first] % 1 > 0)
    is_candidate |= first in textual or not header
    if not is_candidate or not _names_rows(grid, first):
        others = [*labelled, *textual]
    elif grid.text[first]:
        others = []
    elif header.lower() == "id":
        others = [column for column in labelled if column in textual]
    elif is_row_number_column(header):
        others = [*labelled, *textual] if header else labelled
    elif header and not is_name_column(header) and not is_gene_header(header):
        others = [*labelled, *textual] if np.all(np.diff(grid.values[:, first]) > 0) else []
    else:
        others = []
    fallback = first if is_candidate else None
    return next((column for column in others if _names_rows(grid, column)), fallback)


def _names_rows(grid: Grid, column: int) -> bool:
    values = grid.values[:, column]
    counts_up = values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
    if counts_up and is_row_number_column(grid.header[column]):
        return False
    return tells_apart([cell for cell in grid.cells(column) if cell != "0"])


def name_genes(
    columns: Mapping[str, np.ndarray], chosen: str | None, unit: str, numbers: Sequence[int]
) -> tuple[str, np.ndarray, dict[str, np.ndarray]]:
    """Return the header that names the genes, their names, and the other name columns.

    The first of ``columns`` is used unless one is ``chosen``. A gene without a name there takes it
    from another column, or else from the ``unit`` and its entry in ``numbers``: ``line 7``.
    """
    header = next(iter(columns)) if chosen is None else chosen
    if header not in columns:
        raise ValueError(
            Message(
                Arguments(names=header),
                f"is not a column of names. Choose one of {first_few(columns, 20)}.",
            )
        )
    aliases = dict(columns)
    names = aliases.pop(header).copy()
    blank = _blank(names)
    unnamed = np.flatnonzero(blank).tolist()
    if not unnamed:
        return header, names, aliases
    sources = []
    for other, column in aliases.items():
        usable = blank & ~_blank(column)
        if usable.any() and len(set(column[usable])) == usable.sum():
            names[usable] = column[usable]
            blank &= ~usable
            sources.append(repr(other))
    if blank.any():
        names[blank] = [f"{unit} {numbers[gene]}" for gene in unnamed if blank[gene]]
        sources.append("line" if unit == "line" else "number")
    shown = [numbers[gene] if blank[gene] else names[gene] for gene in unnamed]
    warn_user(
        UserWarning(
            f"Naming {counted(len(unnamed), 'gene')} without a name by {' or '.join(sources)}: "
            f"{first_few(shown)}."
        )
    )
    return header, names, aliases


def name_samples(names: np.ndarray, unit: str, numbers: Sequence[int]) -> np.ndarray:
    """Name each unnamed sample by the ``unit`` and its entry in ``numbers``: ``line 7``."""
    numbered = list(zip(names, numbers, strict=True))
    unnamed = [number for name, number in numbered if not name]
    if unnamed:
        warn_user(
            UserWarning(
                f"Naming {counted(len(unnamed), 'sample')} without a name by "
                f"{'line' if unit == 'line' else 'number'}: {first_few(unnamed)}."
            )
        )
    return as_names(name or f"{unit} {number}" for name, number in numbered)


def _blank(names: np.ndarray) -> np.ndarray:
    """Return a mask of the empty names, and of placeholders that stand for several genes."""
    counts = Counter(name for name in names if name.lower() in _PLACEHOLDERS)
    return np.array([not name.strip() or counts[name] > 1 for name in names], dtype=bool)


def distinct_symbols(symbols: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Append its id to a symbol that several features share. Use the id if there is no symbol."""
    counts = Counter(symbols)
    names = []
    for symbol, identifier in zip(symbols, ids, strict=True):
        if symbol and identifier and counts[symbol] > 1:
            names.append(f"{symbol} ({identifier})")
        else:
            names.append(symbol or identifier)
    return names


def warn_of_dates(names: Sequence[str]) -> None:
    """Warn of gene symbols that a spreadsheet has turned into dates."""
    dates = [name for name in names if DATE.fullmatch(name)]
    numbers = [name for name in names if name.isascii() and name.isdecimal()]
    if 2 * len(numbers) < len(names):  # among symbols, a number is not an Entrez id
        dates += [name for name in numbers if _is_day_number(name)]
    if dates:
        warn_user(
            UserWarning(
                f"Some gene names look like spreadsheet dates: {first_few(dates)}. Spreadsheets "
                "turn names such as MARCH1 and SEPT2 into dates; restore them from the original "
                "file."
            )
        )


def _is_day_number(name: str) -> bool:
    """Return whether a number is a spreadsheet's code for a date made from a gene symbol."""
    if not (len(name) == 5 and 35_000 < int(name) < 52_000):  # 1995 to 2042
        return False
    date = datetime.date(1899, 12, 30) + datetime.timedelta(int(name))
    return date.month in (2, 3, 4, 9, 10, 11, 12) and date.day <= 15
