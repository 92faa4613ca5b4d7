"""Read a prior network: an edge list, an adjacency matrix or a SIF file."""

import os
import re
from itertools import combinations, zip_longest
from pathlib import Path
from typing import Any

from .._input.containers import names_of
from .._input.history import logger
from .._input.names import match_names
from .._input.table import Table
from .._messages import counted
from .._warnings import warn_user
from ._small_files import has_ending, read_rows, without_hash_rows, without_row_numbers
from ._text.delimited import Row, starts_with_hash
from ._text.numbers import looks_numeric, parse_number

_EDGE_HEADER = re.compile(
    r"#?(source|target|from|to|tf|regulator|(node|gene|protein|symbol|interactor)[ _.]?[12ab]?)",
    re.IGNORECASE,
)
#: A column with such a header is a property of an edge, so a 0 in it does not mean "no edge".
_PROPERTY = re.compile(
    r"direct|sign|stimul|inhib|activ|repress|mode|mor$|type|is[ _.]", re.IGNORECASE
)
_TRUTH = {"true": "1", "false": "0", "yes": "1", "no": "0"}
#: The columns of genes are chosen on a sample of about this many rows.
_ROWS_TRIED = 50_000


def read_pairs(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> list[tuple[Any, Any]]:
    """Read known interactions: an edge list, an adjacency matrix or a SIF file.

    Parameters
    ----------
    path : str or path-like
        A text file or a workbook, such as an export of STRING, BioGRID or OmniPath.
    X : data frame or AnnData, default=None
        The expression values. The two columns that join most of their genes are read, and those
        genes get the names that they have in ``X``.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.

    Returns
    -------
    pairs : list of (str, str)
        For the ``prior_network`` of `ShrinkNetGraph`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_shrinknet.io import read_pairs
    >>> _ = Path("known.tsv").write_text("source\\ttarget\\nTP53\\tMDM2\\n")
    >>> read_pairs("known.tsv")
    [('TP53', 'MDM2')]
    """
    data = None if X is None else names_of(X)
    written = _pairs_as_written(Path(path).expanduser(), encoding, data)
    if not written:
        warn_user(UserWarning(f"{path} lists no pairs, so it has no effect as a prior."))
    if data is None:
        return written

    wanted = [name for pair in written for name in pair]
    matches = match_names(wanted, data.genes, data.aliases)
    for note in matches.describe(str(path)):
        logger.info(note)
    if matches.ambiguous:
        warn_user(UserWarning(f"In {path}:{matches.doubts()}"))

    renamed = []
    usable = set()
    for first, second in written:
        pair = (matches.found.get(first, first), matches.found.get(second, second))
        renamed.append(pair)
        if first in matches.found and second in matches.found and pair[0] != pair[1]:
            usable.add(frozenset(pair))
    logger.info(f"The prior network has {counted(len(usable), 'pair')} among these genes.")
    return renamed


def _pairs_as_written(
    path: Path, encoding: str | None, data: Table | None
) -> list[tuple[str, str]]:
    """Detect the format, and return the pairs with the names that the file uses."""
    if has_ending(path, ".sif"):
        return _sif_pairs(without_hash_rows(read_rows(path, encoding, "\t ")))
    rows = read_rows(path, encoding)
    pairs = _matrix_pairs(rows)
    return _edge_list_pairs(rows, data) if pairs is None else pairs


def _sif_pairs(rows: list[Row]) -> list[tuple[str, str]]:
    """Read lines of a gene, a relation, and the genes that it is linked to."""
    pairs = []
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if len(filled) == 2:
            raise ValueError(
                f"Line {row.line} has two cells, but SIF needs a gene, a relation and a gene. If "
                "this is an edge list, give it the extension .tsv."
            )
        for target in row.cells[2:]:
            if target:
                pairs.append((row.cells[0], target))
    return pairs


def _matrix_pairs(rows: list[Row]) -> list[tuple[str, str]] | None:
    """Return the non-zero entries, if the header names genes that also name the rows."""
    if len(rows) < 3 or len(rows[0].cells) < 3:
        return None
    header = rows[0].cells
    body = rows[1:]
    n_values = len(body[0].cells) - 1
    names = header[-n_values:]  # R writes no corner cell
    row_name_of = match_names(names, [row.cells[0] for row in body]).found
    if not _is_matrix(header[0], names, body[0].cells, row_name_of):
        return None

    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for row in body:
        gene = row.cells[0]
        values = [_value(cell) for cell in row.cells[1:]]
        if len(values) != len(names) or None in values:
            raise ValueError(
                f"Line {row.line} of this matrix needs {len(names)} numbers. Correct it."
            )
        for name, value in zip(names, values, strict=True):
            if not value or value != value:  # 0, or NaN
                continue
            other = row_name_of.get(name, name)
            if other != gene:
                pairs.setdefault(frozenset((gene, other)), (gene, other))
    return list(pairs.values())


def _is_matrix(
    corner: str, names: list[str], first_row: list[str], row_name_of: dict[str, Any]
) -> bool:
    """Distinguish a matrix from an edge list, given the column ``names`` that also name a row."""
    if any(_value(cell) is None for cell in first_row[1:]):
        return False
    if 2 * len(row_name_of) > len(names):
        return True
    # With an empty corner it may be a matrix of regulators × targets, unless its rows are numbered.
    if corner or first_row[0].isdecimal():
        return False
    unmatched = [name for name in names if name not in row_name_of]
    return not _names_two_ends(unmatched)


def _edge_list_pairs(rows: list[Row], data: Table | None) -> list[tuple[str, str]]:
    """Return the pairs in the two columns that join the most genes of the ``data``.

    Without data, these are the columns with headers such as ``source`` and ``target``, or else the
    first two.
    """
    rows = without_row_numbers(
        [r for r in rows if not starts_with_hash(r.cells[0]) or _EDGE_HEADER.fullmatch(r.cells[0])]
    )
    tried = rows[:: 1 + len(rows) // _ROWS_TRIED]
    genes = []  # for each column, its names that are genes of the data
    if data is not None:
        for column in zip_longest(*(row.cells for row in [*rows[:10], *tried]), fillvalue=""):
            genes.append(match_names(set(column), data.genes, data.aliases).found)
    header, rows = _split_header(rows, genes)
    named = [column for column, cell in enumerate(header) if _EDGE_HEADER.fullmatch(cell)]
    default = (named[0], named[1]) if len(named) >= 2 else (0, 1)
    ends = _joining_columns(tried, genes, default)
    if ends != default:  # a database leaves the symbol empty if it has none
        rows = [
            row for row in rows if len(row.cells) <= ends[1] or all(row.cells[end] for end in ends)
        ]
    for line, cells in rows:
        if len(cells) <= ends[1] or not all(cells[end] for end in ends):
            raise ValueError(f"Line {line} does not hold two gene names. Correct or remove it.")
    return [
        (row.cells[ends[0]], row.cells[ends[1]])
        for row in _without_zero_weights(header, rows, ends)
    ]


def _names_two_ends(cells: list[str]) -> bool:
    """Return whether two cells are headers such as ``source`` and ``target``."""
    headers = [cell for cell in cells if _EDGE_HEADER.fullmatch(cell)]
    return len(headers) >= 2


def _value(cell: str) -> float | None:
    cell = _TRUTH.get(cell.lower(), cell)
    decimal_mark = "," if "," in cell else "."
    return parse_number(cell, decimal_mark)


def _split_header(rows: list[Row], genes: list[dict[str, Any]]) -> tuple[list[str], list[Row]]:
    """Find the header, if there is one: a row without genes, with no pair of genes above it."""
    for place, row in enumerate(rows[:10]):
        columns = zip(row.cells, genes, strict=False)
        named_genes = [cell for cell, known in columns if cell in known]
        if len(named_genes) >= 2:
            break
        if named_genes:
            continue
        below = rows[min(place + 1, len(rows) - 1)]
        if _names_two_ends(row.cells) or _is_header_above_numbers(row.cells, below.cells):
            return row.cells, rows[place + 1 :]
    return [], rows


def _is_header_above_numbers(cells: list[str], below: list[str]) -> bool:
    """Return whether a full row of words is followed by a row that has a number."""
    if len(cells) != len(below) or not all(cells):
        return False
    return any(map(looks_numeric, below)) and not any(map(looks_numeric, cells))


def _joining_columns(
    rows: list[Row], genes: list[dict[str, Any]], default: tuple[int, int]
) -> tuple[int, int]:
    """Return the two columns that join the most pairs of genes; in a tie, the ``default`` ones."""
    with_genes = [column for column, known in enumerate(genes) if known]
    with_genes.sort(key=lambda column: len(genes[column]), reverse=True)
    candidates = sorted(with_genes[:8])

    best = default
    most_pairs = 0
    for ends in combinations(candidates, 2):
        n_pairs = _count_joined(rows, genes, ends)
        if n_pairs > most_pairs or (n_pairs == most_pairs and ends == default):
            best = ends
            most_pairs = n_pairs
    return best


def _count_joined(rows: list[Row], genes: list[dict[str, Any]], ends: tuple[int, int]) -> int:
    """Count the different pairs of the data's genes that two columns hold."""
    left, right = ends
    pairs = set()
    for row in rows:
        if len(row.cells) <= right:
            continue
        source = genes[left].get(row.cells[left])
        target = genes[right].get(row.cells[right])
        if source is not None and target is not None and source != target:
            pairs.add((source, target))
    return len(pairs)


def _without_zero_weights(header: list[str], rows: list[Row], ends: tuple[int, int]) -> list[Row]:
    """Drop the pairs whose only weight is 0, which is how a gold standard lists non-edges."""
    numeric = _weight_columns(header, rows, ends)
    if len(numeric) != 1:
        return rows
    column = numeric[0]
    weights = [_value(row.cells[column]) for row in rows]
    if weights == list(range(len(rows))):  # these only number the rows
        return rows
    kept = [row for row, weight in zip(rows, weights, strict=True) if weight != 0]
    if len(kept) < len(rows):
        warn_user(
            UserWarning(
                f"Leaving out {counted(len(rows) - len(kept), 'pair')} of the prior with 0 in "
                f"column {column + 1}, and keeping {len(kept):,}. If those are known interactions "
                "too, remove that column."
            )
        )
    return kept


def _weight_columns(header: list[str], rows: list[Row], ends: tuple[int, int]) -> list[int]:
    """List the numeric columns that could be edge weights."""
    width = min((len(row.cells) for row in rows), default=0)
    columns = []
    for column in range(width):
        title = header[column] if column < len(header) else ""
        if column in ends or _PROPERTY.search(title):
            continue
        cells = [row.cells[column] for row in rows[:100]]
        if all(cell and _value(cell) is not None for cell in cells):
            columns.append(column)
    return columns
