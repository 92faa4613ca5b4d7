"""Read a prior network: an edge list, an adjacency matrix or a SIF file."""

import re
import warnings
from itertools import combinations, zip_longest
from pathlib import Path
from typing import Any

from ..._input.names import match_names
from ..._input.table import Table
from ..._messages import counted
from .._text.comments import is_marked
from .._text.numbers import looks_numeric, parse_number
from .._text.rows import Row
from .tables import has_ending, read_rows, unnumbered

_EDGE_HEADER = re.compile(
    r"#?(source|target|from|to|tf|regulator|(node|gene|protein|symbol|interactor)[ _.]?[12ab]?)",
    re.IGNORECASE,
)
#: A column of 0 and 1 with such a header describes a link, and does not deny it.
_PROPERTY = re.compile(
    r"direct|sign|stimul|inhib|activ|repress|mode|mor$|type|is[ _.]", re.IGNORECASE
)
_TRUTH = {"true": "1", "false": "0", "yes": "1", "no": "0"}
_ROWS_TRIED = 50_000


def read_pairs(
    path: Path, encoding: str | None = None, data: Table | None = None
) -> list[tuple[str, str]]:
    """Return a file's pairs of names.

    In an edge list they are in the two columns that join the most genes of the ``data``;
    failing that, in those with headers such as ``source`` and ``target``, or the first two.
    """
    if has_ending(path, ".sif"):
        return _sif_pairs(
            [r for r in read_rows(path, encoding, "\t ") if not is_marked(r.cells[0])]
        )
    rows = read_rows(path, encoding)
    if (pairs := _matrix_pairs(rows)) is not None:
        return pairs
    rows = unnumbered(
        [r for r in rows if not is_marked(r.cells[0]) or _EDGE_HEADER.fullmatch(r.cells[0])]
    )
    tried = rows[:: 1 + len(rows) // _ROWS_TRIED]
    genes = (
        []
        if data is None
        else [
            match_names(set(column), data.genes, data.aliases).found
            for column in zip_longest(*(row.cells for row in [*rows[:10], *tried]), fillvalue="")
        ]
    )
    header, rows = _split_header(rows, genes)
    named = [column for column, cell in enumerate(header) if _EDGE_HEADER.fullmatch(cell)]
    usual = (named[0], named[1]) if len(named) >= 2 else (0, 1)
    ends = _joining_columns(tried, genes, usual)
    if ends != usual:  # a database leaves a symbol out where it knows none
        rows = [
            row for row in rows if len(row.cells) <= ends[1] or all(row.cells[end] for end in ends)
        ]
    for line, cells in rows:
        if len(cells) <= ends[1] or not all(cells[end] for end in ends):
            raise ValueError(f"Line {line} does not hold two gene names. Correct or remove it.")
    return [(row.cells[ends[0]], row.cells[ends[1]]) for row in _affirmed(header, rows, ends)]


def _sif_pairs(rows: list[Row]) -> list[tuple[str, str]]:
    if lone := [row.line for row in rows if sum(map(bool, row.cells)) == 2]:
        raise ValueError(
            f"Line {lone[0]} has two cells, and SIF needs: gene, relation, gene. If this is "
            "an edge list, end its name in .tsv."
        )
    return [(row.cells[0], name) for row in rows for name in row.cells[2:] if name]


def _matrix_pairs(rows: list[Row]) -> list[tuple[str, str]] | None:
    """Return the non-zero entries, if the header names genes that also name the rows."""
    if len(rows) < 3 or len(rows[0].cells) < 3:
        return None
    names, body = rows[0].cells[1 - len(rows[1].cells) :], rows[1:]
    shared = match_names(names, [row.cells[0] for row in body]).found
    is_list = sum(bool(_EDGE_HEADER.fullmatch(name)) for name in names if name not in shared) >= 2
    # With an empty corner it may be a matrix of regulators × targets, unless its rows are numbered.
    has_corner = not rows[0].cells[0] and not body[0].cells[0].isdecimal() and not is_list
    if None in map(_value, body[0].cells[1:]) or not (2 * len(shared) > len(names) or has_corner):
        return None
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for line, (gene, *cells) in body:
        values = [_value(cell) for cell in cells]
        if len(values) != len(names) or None in values:
            raise ValueError(f"Line {line} of this matrix needs {len(names)} numbers. Correct it.")
        for name, value in zip(names, values, strict=True):
            if value and value == value and (other := shared.get(name, name)) != gene:
                pairs.setdefault(frozenset((gene, other)), (gene, other))
    return list(pairs.values())


def _value(cell: str) -> float | None:
    cell = _TRUTH.get(cell.lower(), cell)
    return parse_number(cell, "," if "," in cell else ".")


def _split_header(rows: list[Row], genes: list[dict[str, Any]]) -> tuple[list[str], list[Row]]:
    """Find a header, perhaps under a title. It holds no genes, and no pair stands above it."""
    for place, (_, cells) in enumerate(rows[:10]):
        n_genes = sum(cell in known for cell, known in zip(cells, genes, strict=False))
        if n_genes >= 2:
            break
        below = rows[min(place + 1, len(rows) - 1)].cells
        over_numbers = (
            any(map(looks_numeric, below))
            and not any(map(looks_numeric, cells))
            and len(cells) == len(below)
        )
        if not n_genes and (
            sum(bool(_EDGE_HEADER.fullmatch(cell)) for cell in cells) >= 2
            or (over_numbers and all(cells))
        ):
            return cells, rows[place + 1 :]
    return [], rows


def _joining_columns(
    rows: list[Row], genes: list[dict[str, Any]], usual: tuple[int, int]
) -> tuple[int, int]:
    def joined(ends: tuple[int, int]) -> tuple[int, bool]:
        first, second = (
            [genes[end].get(row.cells[end]) for row in rows if len(row.cells) > ends[1]]
            for end in ends
        )
        pairs = {
            (a, b) for a, b in zip(first, second, strict=True) if None not in (a, b) and a != b
        }
        return len(pairs), ends == usual

    columns = sorted(sorted(range(len(genes)), key=lambda column: -len(genes[column]))[:8])
    best = max(combinations([c for c in columns if genes[c]], 2), key=joined, default=None)
    return best if best and joined(best)[0] else usual


def _affirmed(header: list[str], rows: list[Row], ends: tuple[int, int]) -> list[Row]:
    """Leave out the pairs whose one number is 0, as the non-edges of a gold standard are."""
    width = min((len(row.cells) for row in rows), default=0)
    others = [
        c
        for c in range(width)
        if c not in ends and not _PROPERTY.search("".join(header[c : c + 1]))
    ]
    numeric = [
        c
        for c in others
        if all(_value(row.cells[c]) is not None and row.cells[c] for row in rows[:100])
    ]
    if len(numeric) != 1 or all(
        _value(row.cells[numeric[0]]) == place for place, row in enumerate(rows)
    ):
        return rows
    kept = [row for row in rows if _value(row.cells[numeric[0]]) != 0]
    if len(kept) < len(rows):
        warnings.warn(
            f"Leaving out {counted(len(rows) - len(kept), 'pair')} of the prior with 0 in column "
            f"{numeric[0] + 1}, and keeping {len(kept):,}. If they are known too, remove that "
            "column.",
            stacklevel=3,
        )
    return kept
