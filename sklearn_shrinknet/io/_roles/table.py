"""Make a samples × genes table of a wide grid, and say what was left out of it."""

import warnings
from dataclasses import replace

import numpy as np

from ..._input.table import Table, as_names, tells_apart
from ..._messages import counted, first_few
from .._choices import Choices, meant_by
from .._formats.grid import Grid
from .._formats.layouts import find_columns
from .faults import check_cells, check_header, warn_of_controls, warn_of_orientation
from .naming import name_genes
from .sorting import Lines, Roles, label_lines, sort_table
from .vocabulary import is_aligner_row, is_name_column


def wide_table(grid: Grid, choices: Choices) -> Table:
    layout = grid.layout
    genes = _where_genes_are(grid, choices)
    roles = sort_table(grid, genes, choices)
    columns = roles.columns
    rows = roles.rows
    data = np.flatnonzero(columns.data).tolist()
    check_header(grid, data, columns.labels[sorted(columns.reasons)].tolist())
    check_cells(grid, data, rows.labels, rows.data)

    is_together = data[-1] - data[0] < len(data)  # then a view will do
    values = grid.values.T[slice(data[0], data[-1] + 1) if is_together else data]
    if not rows.data.all():
        values = values[:, rows.data]
    if layout.zero_is_missing:
        values[values == 0] = np.nan
    others = np.flatnonzero(~columns.data & ~columns.excluded).tolist()
    annotations = [c for c in others if c != roles.naming and grid.is_filled(c)]
    if genes == "rows":
        table, corner = _genes_in_rows(grid, roles, values, annotations, choices)
    else:
        table, corner = _genes_in_columns(grid, roles, values.T, annotations, choices)

    samples = columns if genes == "rows" else rows
    table.notes.update(
        format=layout.name,
        genes=genes,
        set_aside=[label for label in columns.labels[annotations] if label != corner],
        row_names=corner,
        rows_set_aside=rows.labels[~rows.data & ~rows.excluded].tolist(),
        excluded=samples.names[samples.excluded].tolist(),
    )
    if roles.measure:
        table.notes["measure"] = roles.measure
    _warn_of_aside(columns, "Setting aside columns of numbers that are no expression values")
    _warn_of_aside(rows, "Leaving out rows of totals or notes")
    _warn_of_doubts(columns, rows)
    warn_of_controls(table.genes[~meant_by(choices.keep, table.genes)].tolist())
    if layout.genes is None:
        warn_of_orientation(corner or "", genes, table.genes.tolist(), table.samples.tolist())
    return table


def _where_genes_are(grid: Grid, choices: Choices) -> str:
    """Return ``"rows"`` or ``"columns"``, and refuse the options that would be ignored."""
    layout = grid.layout
    if not layout.choose_measure:
        choices.refuse("a table with one value for each sample and gene", "layer")
    if layout.genes:
        choices.require_genes(f"This {layout.name} file", layout.genes)
    if is_aligner_row(grid.header[0]):
        raise ValueError(
            "This file holds one sample: its columns are STAR's counts by strand. Give the "
            "folder that holds every sample's file."
        )
    genes = layout.genes or choices.genes
    if genes is None:
        raise ValueError(_both_readings(grid, choices))
    if genes == "columns" and not grid.stacked:
        choices.refuse("a table whose header names the genes", "names")
    return genes


def _both_readings(grid: Grid, choices: Choices) -> str:
    lines = ["The file does not say whether its genes are in rows or in columns. Choose one:"]
    for genes in ("rows", "columns"):
        try:
            roles = sort_table(grid, genes, Choices(annotations=choices.annotations))
        except ValueError:  # that doubt is raised once the user has chosen
            roles = label_lines(grid, genes, Choices())
        across = roles.columns.names[roles.columns.data]
        down = roles.rows.names[roles.rows.data]
        gene_names = down if genes == "rows" else across
        samples = across if genes == "rows" else down
        lines.append(
            f"  genes={genes!r} reads {counted(len(gene_names), 'gene')} "
            f"({first_few(gene_names[:3])}) in {counted(len(samples), 'sample')} "
            f"({first_few(samples[:3])})"
        )
    return "\n".join(lines)


def _genes_in_rows(
    grid: Grid, roles: Roles, values: np.ndarray, annotations: list[int], choices: Choices
) -> tuple[Table, str | None]:
    """Return the table, and the header of the column that names its genes."""
    rows = roles.rows
    if roles.naming is None or not any(rows.names):
        raise ValueError("No column holds the gene names. Put them in the first column.")
    naming = {grid.header[roles.naming]: rows.names[rows.data]}
    declared = find_columns(grid.header, *grid.layout.names)
    for column in annotations:
        header = grid.header[column]
        if header == choices.names or column in declared:
            naming[header] = grid.names(column)[rows.data]
        elif not roles.measure and _could_name(grid, column):
            naming.setdefault(header, as_names(map(str.strip, grid.cells(column)))[rows.data])
    places = [f"line {line}" for line in np.array(grid.lines)[rows.data]]
    corner, genes, aliases = name_genes(naming, choices.names, places)

    described = dict(grid.stacked)
    for row in np.flatnonzero(~rows.data).tolist():
        if rows.reasons.get(row) not in ("a footnote", "reads of no gene"):
            described[rows.labels[row]] = grid.row_cells(row)
    data = roles.columns.data
    info = {label: as_names(cells)[data] for label, cells in described.items()}
    return Table(values, roles.columns.names[data], genes, aliases, info), corner


def _could_name(grid: Grid, column: int) -> bool:
    header = grid.header[column]
    is_text = 2 * len(grid.text[column]) > len(grid.lines)
    return bool(header) and (is_text or is_name_column(header)) and tells_apart(grid.cells(column))


def _genes_in_columns(
    grid: Grid, roles: Roles, values: np.ndarray, annotations: list[int], choices: Choices
) -> tuple[Table, str | None]:
    """Return the table, and the header of the column that names its samples."""
    rows = roles.rows
    unnamed = np.array(grid.lines)[rows.data & (rows.names == "")].tolist()
    if unnamed:
        warnings.warn(
            f"Naming {counted(len(unnamed), 'sample')} without a name by line: "
            f"{first_few(unnamed)}.",
            stacklevel=5,
        )
    info = {}
    for column in annotations:
        header = grid.header[column]
        if header:
            info[header] = as_names(grid.cells(column))[rows.data]
    data = roles.columns.data
    table = Table(values, rows.labels[rows.data], roles.columns.names[data], {}, info)
    for label, cells in grid.stacked.items():
        names = as_names(cells)[data]
        if label == choices.names or tells_apart(names):
            table.aliases[label] = names
    if choices.names:
        places = [f"column {column + 1}" for column in np.flatnonzero(data)]
        _, genes, aliases = name_genes(table.aliases, choices.names, places)
        table = replace(table, genes=genes, aliases=aliases)
    return table, None if roles.naming is None else grid.header[roles.naming]


def _warn_of_aside(lines: Lines, opening: str) -> None:
    places = sorted(lines.reasons)
    if not places:
        return
    why = "; ".join(dict.fromkeys(lines.reasons[place] for place in places))
    message = f"{opening}: {first_few(lines.labels[places], 12)} ({why})."
    of_numbers = [place for place in places if lines.reasons[place] != "text"]
    if of_numbers:
        message += f" If one of them is data, name it, as in keep={lines.labels[of_numbers[0]]!r}."
    warnings.warn(message, stacklevel=5)


def _warn_of_doubts(columns: Lines, rows: Lines) -> None:
    parts = []
    labels = []
    for lines, noun in ((columns, "column"), (rows, "row")):
        doubtful = list(dict.fromkeys(lines.labels[lines.doubtful & lines.data]))
        if doubtful:
            plural = "s" if len(doubtful) > 1 else ""
            parts.append(f"the {noun}{plural} {first_few(doubtful, 12)}")
            labels += doubtful
    if labels:
        warnings.warn(
            f"Fitting {' and '.join(parts)}, which may be no expression values. If so, say "
            f"annotations={labels!r}; if not, keep={labels!r}.",
            stacklevel=5,
        )
