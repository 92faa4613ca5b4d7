"""Read gene lists, and gene sets in the GMT format."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from .._input.containers import names_of
from .._input.gene_sets import sets_among
from .._input.history import logger
from .._input.names import match_names
from .._input.table import Table
from .._messages import first_few
from ._small_files import has_ending, read_rows, without_hash_rows, without_row_numbers
from ._tables.vocabulary import is_total
from ._text.compression import ZIP, read_bytes
from ._text.decoding import decode
from ._text.delimited import QUOTED, Row, starts_with_hash

_LIST_HEADER = re.compile(r"x|genes?|(gene[ _.]?)?(symbol|name|id)s?", re.IGNORECASE)
_MAX_TITLES = 4
#: Enrichr may write a weight after a gene: ``TP53,1.0``.
_WEIGHT = re.compile(r"(?<=.), ?[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")
_NAMES = {";": "semicolons", ",": "commas", " ": "spaces"}
#: A weight, a link or several words. Among the genes, these show that a cell was split in two.
_NO_GENE = re.compile(r"^[+-]?\d*\.\d+$|://|\s")
#: Spaces can be recognised as separators only if the description is a single word.
_SPACED = re.compile(r"\S+ (na|NA|-|https?://\S+) \S")
_FORM = "each line needs a set's name, a description and its genes, separated by tabs."


def read_gene_list(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> list[str]:
    """Read a list of genes: one per line, a column of a table, or all the genes of a GMT file.

    Parameters
    ----------
    path : str or path-like
        A text file or a workbook.
    X : data frame or AnnData, default=None
        The expression values. Of several columns, the one that has most of their genes is read.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.

    Returns
    -------
    genes : list of str
        For the ``gene_list`` of `preprocessing.prepare_expression`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_shrinknet.io import read_gene_list
    >>> _ = Path("genes.txt").write_text("symbol\\nTP53\\nMDM2\\n")
    >>> read_gene_list("genes.txt")
    ['TP53', 'MDM2']
    """
    file = Path(path).expanduser()
    if has_ending(file, ".gmt"):
        return _union(read_gene_sets(file, encoding=encoding).values())
    lists = _columns(without_hash_rows(read_rows(file, encoding)))
    known = set()
    if X is not None:
        data = names_of(X)
        known = set(match_names(_union(lists), data.genes, data.aliases).found)
    best = max(lists, key=lambda names: len(known.intersection(names)))
    # In a GMT file with another extension, the genes are spread over the columns from the third.
    are_spread = len(known) > 3 * len(known.intersection(best))
    if len(lists) > 2 and are_spread and known.isdisjoint(lists[0]):
        best = _union(lists[2:])
    return _without_labels(best, known)


def _without_labels(names: list[str], known: set[str]) -> list[str]:
    """Drop a header, the titles above it and a row of totals, but never a ``known`` gene."""
    is_header = [name not in known and bool(_LIST_HEADER.fullmatch(name)) for name in names]
    start = is_header.index(True) if any(is_header[: _MAX_TITLES + 1]) else 0
    if not known or not known.isdisjoint(names[:start]):
        start = 0
    genes = [
        name for name, header in zip(names[start:], is_header[start:], strict=True) if not header
    ]
    ends_with_total = bool(genes) and genes[-1] not in known and is_total(genes[-1])
    return genes[:-1] if ends_with_total else genes


def _columns(rows: list[Row]) -> list[list[str]]:
    """Return the non-empty cells of each column. A single line counts as one column."""
    if len(rows) <= 1:
        return [[name for row in rows for name in row.cells if name]]
    columns = zip_longest(*(row.cells for row in without_row_numbers(rows)), fillvalue="")
    return [[name for name in column if name] for column in columns]


def _union(lists: Iterable[list[str]]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(lists)))


def read_gene_sets(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> dict[str, list[str]]:
    """Read a GMT file, as MSigDB, Enrichr and Reactome provide them.

    Each line holds a set's name, a description and its genes, separated by tabs. Semicolons or
    commas are accepted too, if the cells that contain one are quoted, as a spreadsheet does.

    Parameters
    ----------
    path : str or path-like
        A local file, compressed or not.
    X : data frame or AnnData, default=None
        The expression values. If given, only the sets with two or more of their genes are
        returned, with those genes as ``X`` names them. It is an error if there is none.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.

    Returns
    -------
    gene_sets : dict
        From each set's name to the list of its genes.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_shrinknet.io import read_gene_sets
    >>> _ = Path("sets.gmt").write_text("B cell receptor\\tna\\tCD79A\\tCD79B\\n")
    >>> read_gene_sets("sets.gmt")
    {'B cell receptor': ['CD79A', 'CD79B']}
    """
    rows = _gmt_rows(Path(path).expanduser(), encoding)
    sets: dict[str, list[str]] = {}
    for line, (name, *rest) in rows:
        if not name or not rest:
            raise ValueError(_faulty_line(line, name, "has no name or no tabs"))
        genes = list(dict.fromkeys(_WEIGHT.sub("", gene) for gene in rest[1:] if gene))
        if set(sets.setdefault(name, genes)) != set(genes):
            raise ValueError(_faulty_line(line, name, "repeats the name of another set"))
    return sets if X is None else _among_genes(sets, names_of(X), Path(path).name)


def _faulty_line(line: int, name: str, problem: str) -> str:
    return f"Line {line} ({first_few([name[:40]])}) {problem}. Correct or remove it."


def _among_genes(sets: dict[str, list[str]], data: Table, source: str) -> dict[str, list[str]]:
    """Restrict the sets to the genes of the ``data``, and log how many sets remain."""
    columns_by_set, notes = sets_among(sets, data.genes, data.aliases)
    for note in notes:
        logger.info(note)
    logger.info(
        f"Gene sets with two or more of these genes: {len(columns_by_set):,} of {len(sets):,} in "
        f"{source}."
    )
    return {name: data.genes[columns].tolist() for name, columns in columns_by_set.items()}


def _gmt_rows(path: Path, encoding: str | None) -> list[Row]:
    """Split the lines of a GMT file, which a spreadsheet may have saved without its tabs."""
    content = read_bytes(path)
    lines = [] if content.startswith(ZIP) else decode(content, encoding).split("\n")
    lines = [QUOTED.sub("text", line).strip() for line in lines if not starts_with_hash(line)]
    separator = _separator(lines)
    rows = without_hash_rows(read_rows(path, encoding, separator))
    if not any(any(row.cells[2:]) for row in rows):
        raise ValueError(f"This is not a GMT file: {_FORM}")
    if separator != "\t":
        _refuse_cut_cells(lines, rows, separator)
    _refuse_joined_genes(rows)
    return rows


def _separator(lines: list[str]) -> str:
    """Return the separator before most lines' last gene, since descriptions may contain any."""
    if not any(lines) or any("\t" in line for line in lines):
        return "\t"
    if all(_SPACED.match(line) for line in lines if line):
        return " "
    lasts: Counter[str] = Counter()
    for line in lines:
        lasts.update(re.findall("[;,]", _WEIGHT.sub("", line))[-1:])
    if not lasts:
        raise ValueError(f"This is not a GMT file: {_FORM}")
    return lasts.most_common(1)[0][0]


def _refuse_cut_cells(lines: list[str], rows: list[Row], separator: str) -> None:
    """Raise if the separator also occurs inside unquoted cells."""
    has_prose = separator != " " and any(f"{separator} " in line for line in lines)
    if has_prose or any(_NO_GENE.search(cell) for row in rows for cell in row.cells[2:]):
        raise ValueError(
            f"This GMT file has {_NAMES[separator]} in place of tabs, and they seem to occur in "
            "its names, descriptions or weights too. Use the original file, or save it with tabs."
        )


def _refuse_joined_genes(rows: list[Row]) -> None:
    """Raise if most sets have all their genes in one cell. A single name may contain a comma."""
    joined = []
    for line, cells in rows:
        genes = [_WEIGHT.sub("", cell) for cell in cells[2:] if cell]
        if len(genes) == 1 and re.search("[;,]", genes[0]):
            joined.append(line)
    if 2 * len(joined) > len(rows):
        raise ValueError(
            f"Line {joined[0]} has its genes in one cell, between commas or semicolons. In a GMT "
            f"file {_FORM}"
        )
