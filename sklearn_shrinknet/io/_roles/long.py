"""Recognise a long table, with a row for each sample and gene, and make it wide."""

import warnings
from itertools import combinations

import numpy as np

from ..._extras import require
from ..._input.table import Table, as_names
from ..._messages import first_few
from .._choices import Choices
from .faults import check_cells
from .grid import Grid
from .naming import name_genes
from .vocabulary import is_feature_header, is_sample_header, is_total

_MOST_COLUMNS = 80
#: At least this share of the pairs of a sample and a gene must have a row.
_LEAST_FILLED = 0.25

#: For the columns that could be keys: each row's value, as a number from 0.
_Codes = dict[int, np.ndarray]


def long_table(grid: Grid, choices: Choices) -> Table | None:
    """Return the wide table, or None if this is no long one."""
    if len(grid.header) > _MOST_COLUMNS or len(grid.lines) < 6:
        return None
    codes, numeric = _sort_columns(grid, choices)
    if not numeric or (keys := _find_keys(grid, codes, numeric, choices)) is None:
        return None
    sample, gene = keys
    measure = _find_measure(grid, numeric, codes[sample], codes[gene], choices)
    samples, genes = (np.unique(codes[key], return_index=True)[1] for key in keys)
    _refuse_repeats(grid, sample, gene, codes, measure)
    sample_names = grid.names(sample)[samples]
    chosen = choices.chosen_samples(list(sample_names))
    check_cells(grid, [measure], grid.names(gene), chosen[codes[sample]])

    values = np.full((len(samples), len(genes)), np.nan)
    values[codes[sample], codes[gene]] = grid.values[:, measure]
    # Of an id and a symbol, the symbol names the genes.
    naming = [
        c
        for c in codes
        if _follows(codes[c], codes[gene]) and 2 * codes[c].max() >= codes[gene].max()
    ]
    naming.sort(
        key=lambda c: (grid.header[c].lower() not in ("assay", "gene", "symbol"), c != gene)
    )
    header, gene_names, aliases = name_genes(
        {grid.header[column]: grid.names(column)[genes] for column in naming},
        choices.names,
        [f"line {grid.lines[row]}" for row in genes],
    )
    others = [c for c, name in enumerate(grid.header) if name and c not in (sample, measure)]
    columns = {grid.header[c]: np.array(grid.cells(c), dtype=object) for c in others}
    info = {h: cells[samples] for h, cells in columns.items() if _follows(cells, codes[sample])}
    notes = {
        "format": "long table",
        "genes": "rows",
        "set_aside": [name for name in columns if name != header],
        "row_names": header,
        "sample_names": grid.header[sample],
        "measure": grid.header[measure],
        "excluded": sample_names[~chosen].tolist(),
    }
    table = Table(values, sample_names, gene_names, aliases, info, notes)
    return _without_totals(table.with_samples(chosen))


def _without_totals(table: Table) -> Table:
    """Drop a closing line of totals, which would be a sample of its own with one gene."""
    if not is_total(name := table.samples[-1]) or np.count_nonzero(~np.isnan(table.values[-1])) > 1:
        return table
    warnings.warn(f"Leaving out rows of totals or notes: {name!r}.", stacklevel=6)
    table = table.with_samples(table.samples != name)
    return table.with_genes(np.count_nonzero(~np.isnan(table.values), axis=0) > 0)


def _sort_columns(grid: Grid, choices: Choices) -> tuple[_Codes, list[int]]:
    """Return the columns of labels that repeat, and the other columns of numbers."""
    pd, codes, numeric = require("pandas", "io"), {}, []
    for column, name in enumerate(grid.header):
        values = grid.values[:, column]
        is_text = 2 * len(grid.text[column]) > len(grid.lines)
        is_key = is_sample_header(name) or is_feature_header(name) or name == choices.names
        if is_text or (is_key and not np.any(values % 1 > 0)):
            found, labels = pd.factorize(as_names(grid.cells(column)))
            found = pd.factorize(as_names(" ".join(label.split()) for label in labels))[0][found]
            if 2 <= found.max() + 1 <= len(found) / 2:
                codes[column] = found
        elif name and name not in choices.annotations and not np.isnan(values).all():
            numeric.append(column)
    return codes, numeric


def _find_keys(
    grid: Grid, codes: _Codes, numeric: list[int], choices: Choices
) -> tuple[int, int] | None:
    """Return the columns that name the sample and the gene."""
    n_rows, found = len(grid.lines), []
    for pair in combinations(codes, 2):
        cells = (codes[pair[0]].max() + 1) * (codes[pair[1]].max() + 1)
        filled = len(np.unique(codes[pair[0]] * n_rows + codes[pair[1]]))
        if filled < _LEAST_FILLED * cells or filled < 0.2 * n_rows:
            continue
        for sample, gene in (pair, pair[::-1]):
            stated = grid.header[gene] == choices.names
            hints = is_sample_header(grid.header[sample]) + is_feature_header(grid.header[gene])
            # A wide table can cross two factors as well, such as patient and time.
            if (
                stated
                or hints == 2
                or (len(numeric) <= 1 + hints and filled > 0.9 * n_rows)
                or (
                    hints
                    and is_feature_header(grid.header[gene])
                    and filled == n_rows
                    and codes[gene].max() > len(numeric)
                )
            ):
                found.append((filled == n_rows, stated, hints, filled, sample, gene))
    if not found:
        return None
    _, stated, hints, _, sample, gene = max(found, key=lambda entry: entry[:4])
    if not stated and not hints:
        first, second = grid.header[sample], grid.header[gene]
        raise ValueError(
            f"This is a long table, with a row for each {first!r} and {second!r}. Say which of "
            f"the two names the genes: names={second!r} or names={first!r}."
        )
    return sample, gene


def _find_measure(
    grid: Grid, numeric: list[int], samples: np.ndarray, genes: np.ndarray, choices: Choices
) -> int:
    """Take the one column of numbers that is a property of neither the sample nor the gene."""
    headers = {grid.header[column]: column for column in numeric}
    if choices.layer in headers:
        return headers[choices.layer]
    measures = [
        name
        for name, column in headers.items()
        if not any(_follows(np.nan_to_num(grid.values[:, column]), key) for key in (samples, genes))
    ]
    if len(measures) == 1 and not choices.layer:
        return headers[measures[0]]
    options = " or ".join(f"layer={name!r}" for name in (measures or headers))
    raise ValueError(
        f"This is a long table. Say which column holds the expression values: {options}."
    )


def _follows(values: np.ndarray, key: np.ndarray) -> bool:
    """Tell whether rows with the same ``key`` have the same value, bar a rare slip."""
    pd = require("pandas", "io")
    pairs = pd.factorize(values)[0] * (key.max() + 1) + key
    return bool(len(np.unique(pairs)) - (key.max() + 1) <= 0.005 * len(key))


def _refuse_repeats(grid: Grid, sample: int, gene: int, codes: _Codes, measure: int) -> None:
    """Allow several rows for a sample and gene only if they hold the same value."""
    cells = codes[sample] * len(grid.lines) + codes[gene]
    distinct = np.unique(np.column_stack([cells, np.nan_to_num(grid.values[:, measure])]), axis=0)
    unique, counts = np.unique(distinct[:, 0], return_counts=True)
    if (counts > 1).any():
        rows = np.flatnonzero(cells == unique[counts.argmax()])
        raise ValueError(
            f"This is a long table, and sample {grid.cells(sample)[rows[0]]!r} has several rows "
            f"for {grid.cells(gene)[rows[0]]!r}: lines "
            f"{first_few(grid.lines[row] for row in rows)}. Keep one row for each sample and "
            "gene, or give repeated samples names of their own."
        )
