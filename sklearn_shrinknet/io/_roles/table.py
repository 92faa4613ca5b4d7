"""Make a samples × genes table of a wide grid, and say what was left out of it."""

import warnings

import numpy as np

from ..._input.table import Table, as_names, tells_apart
from ..._messages import counted, first_few
from .._choices import Choices
from .faults import check_cells, check_header, warn_of_orientation
from .grid import Grid
from .naming import name_genes
from .sorting import Lines, Roles, label_columns, sort_table
from .vocabulary import is_aligner_row, is_control, is_name_column


def wide_table(grid: Grid, kind: str, n_annotations: int, choices: Choices) -> Table:
    """Read a grid of the format ``kind``, which may fix its first ``n_annotations`` columns."""
    choices.refuse("a table with one value for each sample and gene", "layer")
    if n_annotations:
        choices.require_genes(f"A {kind} file", "rows")
    if is_aligner_row(grid.header[0]):
        raise ValueError(
            "This file holds one sample: its columns are STAR's counts by strand. Join the same "
            "column of every sample's file into one table."
        )
    genes = "rows" if n_annotations else choices.genes
    if genes is None:
        raise ValueError(_both_readings(grid, choices))
    if genes == "columns":
        choices.refuse("a table whose header names the genes", "names")
    roles = sort_table(grid, genes, n_annotations, choices)
    columns, rows = roles.columns, roles.rows
    data = np.flatnonzero(columns.data).tolist()
    check_header(grid, data)
    check_cells(grid, data, rows.names, rows.data)

    together = data[-1] - data[0] < len(data)  # then a view will do
    values = grid.values.T[slice(data[0], data[-1] + 1) if together else data]
    values = values if rows.data.all() else values[:, rows.data]
    others = [c for c in np.flatnonzero(~columns.data).tolist() if c != roles.naming]
    others = [
        c
        for c in others
        if grid.header[c] not in columns.excluded and any(map(str.strip, grid.cells(c)))
    ]
    corner = None if roles.naming is None else grid.header[roles.naming]
    if genes == "rows":
        corner, names, aliases = _gene_names(grid, roles, others, choices)
        table = Table(values, columns.names[columns.data], names, aliases)
    else:
        info = {
            grid.header[c]: as_names(grid.cells(c))[rows.data] for c in others if grid.header[c]
        }
        table = Table(values.T, _sample_names(grid, rows), columns.names[columns.data], {}, info)
    table.notes.update(
        format=kind,
        genes=genes,
        set_aside=[grid.header[c] or f"column {c + 1}" for c in others if grid.header[c] != corner],
        row_names=corner,
        rows_set_aside=rows.names[sorted(rows.reasons)].tolist(),
        excluded=columns.excluded + rows.excluded,
    )
    _warn(columns, "Setting aside columns of numbers that are no expression values", "column")
    _warn(rows, "Leaving out rows of totals or notes", "row")
    if controls := list(filter(is_control, table.genes)):
        warnings.warn(
            f"Fitting {counted(len(controls), 'control probe')} with the genes: "
            f"{first_few(controls, 3)}. To leave them out, remove them or give a list of the "
            "genes.",
            stacklevel=4,
        )
    if not n_annotations:
        warn_of_orientation(corner or "", genes, table.genes.tolist(), table.samples.tolist())
    return table


def _both_readings(grid: Grid, choices: Choices) -> str:
    lines = ["The file does not say whether its genes are in rows or in columns. Choose one:"]
    for genes in ("rows", "columns"):
        try:
            roles = sort_table(grid, genes, 0, Choices(annotations=choices.annotations))
            across, down = (part.names[part.data] for part in (roles.columns, roles.rows))
        except ValueError:  # that doubt is raised once the user has chosen
            columns, naming = label_columns(grid, genes, 0, choices)
            across = columns.names[columns.data]
            down = as_names(grid.lines if naming is None else grid.cells(naming))
        gene_names, samples = (down, across) if genes == "rows" else (across, down)
        lines.append(
            f"  genes={genes!r} reads {counted(len(gene_names), 'gene')} "
            f"({first_few(gene_names[:3])}) in {counted(len(samples), 'sample')} "
            f"({first_few(samples[:3])})"
        )
    return "\n".join(lines)


def _gene_names(
    grid: Grid, roles: Roles, others: list[int], choices: Choices
) -> tuple[str, np.ndarray, dict[str, np.ndarray]]:
    if roles.naming is None or not any(roles.rows.names):
        raise ValueError("No column holds the gene names. Put them in the first column.")
    columns = {grid.header[roles.naming]: roles.rows.names}
    for column in others:
        header = grid.header[column]
        could_name = is_name_column(header) or 2 * len(grid.text[column]) > len(grid.lines)
        if header == choices.names:
            columns[header] = grid.names(column)
        elif header and could_name and tells_apart(cells := grid.cells(column)):
            columns.setdefault(header, as_names(map(str.strip, cells)))
    kept = roles.rows.data
    places = [f"line {line}" for line in np.array(grid.lines)[kept]]
    return name_genes(
        {header: names[kept] for header, names in columns.items()}, choices.names, places
    )


def _sample_names(grid: Grid, rows: Lines) -> np.ndarray:
    names, lines = rows.names[rows.data], np.array(grid.lines)[rows.data]
    if len(unnamed := lines[names == ""]):
        warnings.warn(
            f"Naming {counted(len(unnamed), 'sample')} without a name by line: "
            f"{first_few(unnamed)}.",
            stacklevel=5,
        )
    return as_names(name or f"line {line}" for name, line in zip(names, lines, strict=True))


def _warn(lines: Lines, opening: str, noun: str) -> None:
    if places := sorted(lines.reasons):
        why = "; ".join(dict.fromkeys(lines.reasons[place] for place in places))
        warnings.warn(
            f"{opening}: {first_few(lines.names[places], 12)} ({why}). If one of them is data, "
            f"name it, as in keep={lines.names[places[0]]!r}.",
            stacklevel=5,
        )
    if names := lines.names[lines.doubtful].tolist():
        warnings.warn(
            f"Fitting the {noun}{'s' * (len(names) > 1)} {first_few(names)}, which may be no "
            "expression values: neither the name nor the numbers settle it. If so, say "
            f"annotations={names!r}.",
            stacklevel=5,
        )
