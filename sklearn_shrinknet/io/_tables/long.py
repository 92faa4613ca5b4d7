"""Recognise a long table, with a row for each sample and gene, and pivot it."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..._extras import require
from ..._input.table import Table, as_names
from ..._messages import Arguments, Message, first_few
from ..._warnings import warn_user
from .._options import ReadOptions
from .grid import Grid, check_cells
from .layout import find_columns
from .names import distinct_symbols, name_genes
from .vocabulary import is_feature_header, is_sample_header, is_total

_MAX_COLUMNS = 80
#: At least this share of the pairs of a sample and a gene must have a row.
_MIN_FILLED = 0.25
#: For each column that could be a key, its values as integer codes from 0.
_Codes = dict[int, np.ndarray]


def long_table(grid: Grid, options: ReadOptions) -> Table | None:
    """Return the pivoted table, or None if this is not a long table."""
    layout = grid.layout
    if len(grid.header) > _MAX_COLUMNS or len(grid.lines) < 6 or layout.is_complete:
        return None
    if layout.genes and not layout.long_columns and not any(map(is_sample_header, grid.header)):
        return None
    codes, numeric = _key_and_numeric_columns(grid, options)
    declared = find_columns(grid.header, *(layout.long_columns or ()))
    if declared and declared[0] in codes and declared[1] in codes:
        sample, gene, default = declared[:3]
        options = replace(options, layer=options.layer or grid.header[default])
        numeric = sorted({*numeric, default})
    elif numeric and (keys := _find_keys(grid, codes, numeric, options)):
        sample, gene = keys
    else:
        return None
    measure = _find_measure(grid, numeric, codes[sample], codes[gene], options)
    return _without_totals(_pivot(grid, codes, sample, gene, measure, options))


def _pivot(
    grid: Grid, codes: _Codes, sample: int, gene: int, measure: int, options: ReadOptions
) -> Table:
    """Make a matrix of the column ``measure``, indexed by the columns ``sample`` and ``gene``."""
    sample_rows = np.unique(codes[sample], return_index=True)[1]
    gene_rows = np.unique(codes[gene], return_index=True)[1]
    samples = grid.names(sample)[sample_rows]
    chosen = options.chosen_samples(list(samples))
    is_used = chosen[codes[sample]]
    _refuse_repeats(grid, sample, gene, codes, measure, is_used)
    check_cells(grid, [measure], grid.names(gene), is_used)
    values = np.full((len(sample_rows), len(gene_rows)), np.nan)
    values[codes[sample], codes[gene]] = grid.values[:, measure]
    if grid.layout.zero_is_missing:
        values[values == 0] = np.nan

    naming = {grid.header[c]: grid.names(c)[gene_rows] for c in _gene_columns(grid, codes, gene)}
    line_numbers = [grid.lines[row] for row in gene_rows]
    header, genes, aliases = name_genes(naming, options.names, "line", line_numbers)
    if grid.layout.long_columns and header != grid.header[gene]:  # some panels share an assay
        genes = as_names(distinct_symbols(genes.tolist(), naming[grid.header[gene]].tolist()))
    others = [c for c, name in enumerate(grid.header) if name and c not in (sample, measure)]
    info = {}
    for column in others:
        cells = as_names(grid.cells(column))
        if _is_determined_by(cells, codes[sample]):
            info[grid.header[column]] = cells[sample_rows]
    notes = {
        "format": grid.layout.name if grid.layout.long_columns else "long table",
        "genes": "rows",
        "set_aside": [grid.header[c] for c in others if grid.header[c] != header],
        "row_names": header,
        "sample_names": grid.header[sample],
        "measure": grid.header[measure],
        "excluded": samples[~chosen].tolist(),
    }
    table = Table(values, samples, genes, aliases, info, notes)
    return options.without_annotations(table.with_samples(chosen))


def _gene_columns(grid: Grid, codes: _Codes, gene: int) -> list[int]:
    """List the columns that name the genes, with symbols before ids."""
    columns = [gene]
    for column, own in codes.items():
        if (
            column != gene
            and 2 * own.max() >= codes[gene].max()
            and _is_determined_by(own, codes[gene])
        ):
            columns.append(column)
    return sorted(columns, key=lambda c: grid.header[c].lower() not in ("assay", "gene", "symbol"))


def _without_totals(table: Table) -> Table:
    """Drop a last line of totals, which would otherwise become a sample with one gene."""
    name = table.samples[-1]
    if not is_total(name) or np.count_nonzero(~np.isnan(table.values[-1])) > 1:
        return table
    warn_user(UserWarning(f"Leaving out rows of totals or notes: {name!r}."))
    table = table.with_samples(table.samples != name)
    return table.with_genes(np.count_nonzero(~np.isnan(table.values), axis=0) > 0)


def _key_and_numeric_columns(grid: Grid, options: ReadOptions) -> tuple[_Codes, list[int]]:
    """Return the columns of repeated labels, and the other numeric columns."""
    pd = require("pandas", "io")
    codes = {}
    numeric = []
    for column, name in enumerate(grid.header):
        values = grid.values[:, column]
        is_text = 2 * len(grid.text[column]) > len(grid.lines)
        is_key = is_sample_header(name) or is_feature_header(name) or name == options.names
        if is_text or (is_key and not np.any(values % 1 > 0)):
            found, labels = pd.factorize(as_names(grid.cells(column)))
            trimmed = as_names(" ".join(label.split()) for label in labels)
            found = pd.factorize(trimmed)[0][found]
            if 2 <= found.max() + 1 <= len(found) / 2:
                codes[column] = found
        elif name and name not in options.annotations and not np.isnan(values).all():
            numeric.append(column)
    return codes, numeric


def _find_keys(
    grid: Grid, codes: _Codes, numeric: list[int], options: ReadOptions
) -> tuple[int, int] | None:
    """Return the columns that name the sample and the gene."""
    n_rows = len(grid.lines)
    found = []
    for pair in combinations(codes, 2):
        n_cells = (codes[pair[0]].max() + 1) * (codes[pair[1]].max() + 1)
        n_filled = len(np.unique(codes[pair[0]] * n_rows + codes[pair[1]]))
        if n_filled < _MIN_FILLED * n_cells or n_filled < 0.2 * n_rows:
            continue
        is_exact = n_filled == n_rows
        for sample, gene in (pair, pair[::-1]):
            is_stated = grid.header[gene] == options.names
            is_feature = is_feature_header(grid.header[gene])
            n_hints = is_sample_header(grid.header[sample]) + is_feature
            # A wide table can cross two factors as well, such as patient and time.
            is_narrow = len(numeric) <= 1 + n_hints and n_filled > 0.9 * n_rows
            has_more_genes = is_feature and is_exact and codes[gene].max() > len(numeric)
            if is_stated or n_hints == 2 or is_narrow or has_more_genes:
                found.append(((is_exact, is_stated, n_hints, n_filled), sample, gene))
    if not found:
        return None
    scores, sample, gene = max(found, key=lambda entry: entry[0])
    _, is_stated, n_hints, _ = scores
    if not is_stated and not n_hints:
        first = grid.header[sample]
        second = grid.header[gene]
        raise ValueError(
            Message(
                f"This is a long table, with a row for each {first!r} and {second!r}. Say which of "
                "the two names the genes:",
                Arguments(names=second),
                "or",
                Arguments(names=first) + ".",
            )
        )
    return sample, gene


def _find_measure(
    grid: Grid, numeric: list[int], samples: np.ndarray, genes: np.ndarray, options: ReadOptions
) -> int:
    """Return the one numeric column that is a property of neither the sample nor the gene."""
    headers = {grid.header[column]: column for column in numeric}
    if options.layer in headers:
        return headers[options.layer]
    measures = []
    for name, column in headers.items():
        values = np.nan_to_num(grid.values[:, column])
        if not _is_determined_by(values, samples) and not _is_determined_by(values, genes):
            measures.append(name)
    if len(measures) == 1 and not options.layer:
        return headers[measures[0]]
    layers = Message(*(Arguments(layer=name) for name in measures or headers), sep=" or ")
    raise ValueError(
        Message("This is a long table. Say which column holds the expression values:", layers + ".")
    )


def _is_determined_by(values: np.ndarray, key: np.ndarray) -> bool:
    """Return whether rows with the same ``key`` have the same value, with rare exceptions."""
    pd = require("pandas", "io")
    pairs = pd.factorize(values)[0] * (key.max() + 1) + key
    return bool(len(np.unique(pairs)) - (key.max() + 1) <= 0.005 * len(key))


def _refuse_repeats(
    grid: Grid, sample: int, gene: int, codes: _Codes, measure: int, is_used: np.ndarray
) -> None:
    """Allow several rows for a sample and gene only if they hold the same value."""
    cells = codes[sample] * len(grid.lines) + codes[gene]
    values = np.nan_to_num(grid.values[:, measure])
    distinct = np.unique(np.column_stack([cells, values])[is_used], axis=0)
    unique, counts = np.unique(distinct[:, 0], return_counts=True)
    if (counts > 1).any():
        rows = np.flatnonzero(cells == unique[counts.argmax()])
        raise ValueError(
            f"This is a long table, and sample {grid.cells(sample)[rows[0]]!r} has several rows "
            f"for {grid.cells(gene)[rows[0]]!r}: lines "
            f"{first_few(grid.lines[row] for row in rows)}. Keep one row for each sample and "
            "gene, or give repeated samples different names."
        )
