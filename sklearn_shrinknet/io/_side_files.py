"""Read the small files beside the data: gene lists, covariates and prior networks."""

import re
from pathlib import Path
from typing import Any

from .._extras import require
from .._messages import first_few
from ._formats import workbook as _workbook
from ._text.comments import is_marked, is_prose, is_remark
from ._text.numbers import MISSING, detect_decimal, parse_number
from ._text.rows import Row, clean_name, decode, detect_delimiter, read_bytes, split_rows

_EDGE_HEADER = re.compile(
    r"#?(source|target|from|to|tf|regulator|(node|gene|protein|symbol|interactor)[ _.]?[12ab]?)",
    re.IGNORECASE,
)
_LIST_HEADER = re.compile(r"x|genes?|(gene[ _.]?)?(symbol|name|id)s?", re.IGNORECASE)


def read_gene_list(path: Path, encoding: str | None = None) -> list[str]:
    """Return the names in a file's first column, or on its only line."""
    rows = [row for row in _one_table(path, encoding) if not is_marked(row.cells[0])]
    names = rows[0].cells if len(rows) == 1 else [row.cells[0] for row in _unnumbered(rows)]
    return [name for name in names if name and not _LIST_HEADER.fullmatch(name)]


def read_pairs(path: Path, encoding: str | None = None) -> list[tuple[str, str]]:
    """Return the pairs of a SIF file, or of an edge list.

    Its genes are in the first columns that a header names so, or else in the first two.
    """
    is_sif = ".sif" in (suffix.lower() for suffix in path.suffixes)
    rows = [
        row
        for row in _one_table(path, encoding, is_sif=is_sif)
        if not is_marked(row.cells[0]) or _EDGE_HEADER.fullmatch(row.cells[0])
    ]
    if is_sif:
        if lone := [row.line for row in rows if sum(map(bool, row.cells)) == 2]:
            raise ValueError(
                f"Line {lone[0]} has two cells, and SIF needs: gene, relation, gene. If this is "
                "an edge list, end its name in .tsv."
            )
        return [(row.cells[0], name) for row in rows for name in row.cells[2:] if name]
    rows, ends = _unnumbered(rows), [0, 1]
    for place, (_, cells) in enumerate(rows[:10]):  # titles may stand above a header
        named = [column for column, cell in enumerate(cells) if _EDGE_HEADER.fullmatch(cell)]
        if len(named) >= 2:
            rows, ends = rows[place + 1 :], named[:2]
            break
    for line, cells in rows:
        if len(cells) <= ends[1] or not all(cells[end] for end in ends):
            raise ValueError(f"Line {line} does not hold two gene names. Correct or remove it.")
    return [(row.cells[ends[0]], row.cells[ends[1]]) for row in rows]


def read_covariates(path: Path, samples: set[str], encoding: str | None = None) -> Any:
    """Return a frame of text, indexed by the column that names most ``samples``."""
    pd = require("pandas", "io")

    def fitness(rows: list[Row]) -> tuple[int, int]:
        """Prefer the sheet that lists the samples; beside the expression values, the narrower."""
        listed = sum(not samples.isdisjoint(row.cells) for row in rows)
        return min(listed, len(samples)), -max((len(row.cells) for row in rows), default=0)

    rows = max(_tables(path, encoding), key=fitness)
    header, body = _split_header([r for r in rows if not is_prose(r.cells[0])], samples)
    if ragged := [row for row in body if len(row.cells) != len(header)]:
        raise ValueError(
            f"Line {ragged[0].line} has {len(ragged[0].cells)} cells, and the header has "
            f"{len(header)}. Correct or remove it."
        )
    columns = list(zip(header, zip(*(row.cells for row in body), strict=True), strict=True))
    # An unnamed column may be a data frame's row numbers: it loses a tie, and is no covariate.
    key = max(columns, key=lambda column: (len(samples.intersection(column[1])), bool(column[0])))
    kept = [column for column in columns if column is not key and column[0] and any(column[1])]
    if not kept or len(dict(kept)) < len(kept):
        raise ValueError(
            f"The header is {first_few(header, 20)}. It needs a covariate beside the samples' "
            "names, and no name twice."
        )
    index = pd.Index(key[1], name=key[0])
    return pd.DataFrame({name: list(cells) for name, cells in kept}, index=index, dtype=object)


def typed_covariate(column: Any, decimal: str | None, *, categorical: bool) -> Any:
    """Read a column of text as numbers if most of it is, and mark what is missing."""
    # "None" and "-" are common names for a control group.
    absent = column.str.lower().isin(MISSING - {"none", "-", "null"})
    cells = column[~absent]
    if not categorical:
        mark = decimal or detect_decimal([list(cells)], ";")
        numbers = [parse_number(cell, mark, stated=bool(decimal)) for cell in cells]
        text = [s for s, x in zip(cells.index, numbers, strict=True) if x is None or x != x]
        if text and 2 * len(text) <= len(cells):
            raise ValueError(
                f"Covariate {column.name!r} is numeric, except for sample {text[0]!r}: "
                f"{cells[text[0]]!r}. Correct that cell, or say categorical={column.name!r}."
            )
        if not text:
            return column.map(dict(zip(cells, numbers, strict=True))).astype(float)
    return column.mask(absent).astype("category")


def _split_header(rows: list[Row], samples: set[str]) -> tuple[list[str], list[Row]]:
    """Find the first row as full as the table; it may leave the samples' column unnamed."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    width = max(filled[len(rows) // 2 :], default=0)
    for place, (_, cells) in enumerate(rows[:-1]):
        below = rows[place + 1].cells
        if filled[place] >= width or (filled[place] == width - 1 and not cells[0]):
            return cells, rows[place + 1 :]
        if filled[place] == len(cells) == len(below) - 1 and (width > 3 or samples & set(below)):
            return ["", *cells], rows[place + 1 :]  # as R writes it
    raise ValueError("Covariates need a header, then a line per sample, with its name.")


def _unnumbered(rows: list[Row]) -> list[Row]:
    """Drop the column of row numbers that R and pandas write."""
    if len(rows) < 2 or not all(row.cells[0].isdecimal() and row.cells[1:] for row in rows[1:]):
        return rows
    line, header = rows[0]
    if header[0] and (len(header) != len(rows[1].cells) - 1 or header[0].isdecimal()):
        return rows
    body = [Row(row.line, row.cells[1:]) for row in rows[1:]]
    return [Row(line, header if header[0] else header[1:]), *body]


def _one_table(path: Path, encoding: str | None, *, is_sif: bool = False) -> list[Row]:
    tables = [rows for rows in _tables(path, encoding, is_sif=is_sif) if rows]
    if len(tables) > 1:
        raise ValueError("This workbook has several sheets. Save the one to use by itself.")
    return tables[0] if tables else []


def _tables(path: Path, encoding: str | None, *, is_sif: bool = False) -> list[list[Row]]:
    """Return the rows of a text file, or of each sheet of a workbook."""
    content = read_bytes(path)
    if content.startswith(_workbook.SIGNATURE):
        tables = list(_workbook.read_sheets(content).values())
    else:
        text = decode(content, encoding)
        delimiter = ("\t" if "\t" in text else " ") if is_sif else detect_delimiter(text)
        tables = [list(split_rows(text, delimiter))]
    return [
        [
            Row(line, [clean_name(cell, line) for cell in cells])
            for line, cells in rows
            if not is_remark(cells)
        ]
        for rows in tables
    ]
