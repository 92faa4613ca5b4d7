"""Extract the samples × genes matrix from a wide table, and report what was left out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._input.table import Table, as_names, tells_apart
from ..._messages import Arguments, Message, Remedy, counted, first_few
from ..._warnings import warn_user
from .._options import ReadOptions, match_patterns
from .._text.numbers import looks_numeric
from .annotations import (
    FOOTNOTE,
    UNASSIGNED_READS,
    Axis,
    Classification,
    classify_by_labels,
    classify_lines,
)
from .grid import Grid, check_cells, compact
from .layout import find_columns
from .names import name_genes, name_samples
from .vocabulary import (
    is_aligner_row,
    is_gene_header,
    is_name_column,
    looks_like_genes,
    looks_like_samples,
    number_pattern,
)

_CONTROLS = ("ERCC-0", "POS_", "NEG_")


def wide_table(grid: Grid, options: ReadOptions) -> Table:
    """Return the expression values of a table with genes in its rows, or in its columns."""
    layout = grid.layout
    genes = _orientation(grid, options)
    classified = classify_lines(grid, genes, options)
    columns = classified.columns
    rows = classified.rows
    data = np.flatnonzero(columns.data).tolist()
    _check_header(grid, data, columns.labels[sorted(columns.reasons)].tolist())
    check_cells(grid, data, rows.labels, rows.data)

    others = np.flatnonzero(~columns.data & ~columns.excluded).tolist()
    annotations = [c for c in others if c != classified.naming and grid.is_filled(c)]
    if genes == "rows":
        table, corner = _genes_in_rows(grid, classified, annotations, options)
    else:
        table, corner = _genes_in_columns(grid, classified, annotations, options)

    samples = columns if genes == "rows" else rows
    table.notes.update(
        format=layout.name,
        genes=genes,
        set_aside=[label for label in columns.labels[annotations] if label != corner],
        row_names=corner,
        rows_set_aside=rows.labels[~rows.data & ~rows.excluded].tolist(),
        excluded=samples.names[samples.excluded].tolist(),
    )
    if classified.measure:
        table.notes["measure"] = classified.measure
    _warn_of_set_aside(columns, "Setting aside columns of numbers that are not expression values")
    _warn_of_set_aside(rows, "Leaving out rows of totals or notes")
    _warn_of_ambiguous(columns, rows)
    _warn_of_controls(table.genes[~match_patterns(options.keep, table.genes)].tolist())
    if layout.genes is None:
        _warn_of_orientation(corner or "", genes, table.genes.tolist(), table.samples.tolist())

    values = compact(grid.values, rows.data, columns.data)  # last, since it overwrites the grid
    if layout.zero_is_missing:
        values[values == 0] = np.nan
    return replace(table, values=values.T if genes == "rows" else values)


def _orientation(grid: Grid, options: ReadOptions) -> str:
    """Return ``"rows"`` or ``"columns"``, and refuse the options that would be ignored."""
    layout = grid.layout
    if not layout.choose_measure:
        options.refuse("a table with one value for each sample and gene", "layer")
    if layout.genes:
        options.require_genes(f"This {layout.name} file", layout.genes)
    if is_aligner_row(grid.header[0]):
        raise ValueError(
            "This file holds one sample: its columns are STAR's counts by strand. Give the "
            "folder that holds every sample's file."
        )
    genes = layout.genes or options.genes
    if genes is None:
        raise ValueError(_describe_orientations(grid, options))
    if genes == "columns" and not grid.stacked:
        options.refuse("a table whose header names the genes", "names")
    return genes


def _describe_orientations(grid: Grid, options: ReadOptions) -> str:
    """Say how the table would be read with genes in rows, and with genes in columns."""
    lines = ["The file does not say whether its genes are in rows or in columns. Choose one:"]
    for genes in ("rows", "columns"):
        try:
            classified = classify_lines(grid, genes, ReadOptions(annotations=options.annotations))
        except ValueError:  # this is raised again once the user has chosen
            classified = classify_by_labels(grid, genes, ReadOptions())
        across = classified.columns.names[classified.columns.data]
        down = classified.rows.names[classified.rows.data]
        gene_names = down if genes == "rows" else across
        samples = across if genes == "rows" else down
        lines.append(
            "  " + Arguments(genes=genes) + f" reads {counted(len(gene_names), 'gene')} "
            f"({first_few(gene_names[:3])}) in {counted(len(samples), 'sample')} "
            f"({first_few(samples[:3])})"
        )
    return Message(*lines, sep="\n")


def _genes_in_rows(
    grid: Grid, classified: Classification, annotations: list[int], options: ReadOptions
) -> tuple[Table, str | None]:
    """Return the table without its values, and the header of the column that names its genes."""
    rows = classified.rows
    if classified.naming is None or not any(rows.names):
        raise ValueError("No column holds the gene names. Put them in the first column.")
    _warn_of_sample_as_names(grid, classified.naming, classified.columns)
    naming = {grid.header[classified.naming]: rows.names[rows.data]}
    declared = find_columns(grid.header, *grid.layout.names)
    for column in annotations:
        header = grid.header[column]
        if header == options.names or column in declared:
            naming[header] = grid.names(column)[rows.data]
        elif not classified.measure and _could_name(grid, column):
            naming.setdefault(header, as_names(map(str.strip, grid.cells(column)))[rows.data])
    line_numbers = np.array(grid.lines)[rows.data].tolist()
    corner, genes, aliases = name_genes(naming, options.names, "line", line_numbers)

    described = dict(grid.stacked)
    for row in np.flatnonzero(~rows.data).tolist():
        if rows.reasons.get(row) not in (FOOTNOTE, UNASSIGNED_READS):
            described[rows.labels[row]] = grid.row_cells(row)
    data = classified.columns.data
    info = {label: as_names(cells)[data] for label, cells in described.items()}
    return Table(None, classified.columns.names[data], genes, aliases, info), corner


def _warn_of_sample_as_names(grid: Grid, naming: int, columns: Axis) -> None:
    """Warn if the "gene names" are numbers, under a header that is numbered like the samples."""
    header = grid.header[naming]
    form = number_pattern(header)
    if (
        "0" in form
        and not grid.text[naming]
        and form in map(number_pattern, columns.names[columns.data])
    ):
        warn_user(
            UserWarning(
                f"Taking the numbers in column {header!r} for the names of the genes, although its "
                "header is like a sample's. If it is a sample, add a first column of gene names."
            )
        )


def _could_name(grid: Grid, column: int) -> bool:
    """Return whether an annotation column could name the genes."""
    header = grid.header[column]
    is_text = 2 * len(grid.text[column]) > len(grid.lines)
    return bool(header) and (is_text or is_name_column(header)) and tells_apart(grid.cells(column))


def _genes_in_columns(
    grid: Grid, classified: Classification, annotations: list[int], options: ReadOptions
) -> tuple[Table, str | None]:
    """Return the table without its values, and the header of the column that names its samples."""
    rows = classified.rows
    samples = name_samples(rows.names[rows.data], "line", np.array(grid.lines)[rows.data].tolist())
    info = {}
    for column in annotations:
        header = grid.header[column]
        if header:
            info[header] = as_names(grid.cells(column))[rows.data]
    data = classified.columns.data
    table = Table(None, samples, classified.columns.names[data], {}, info)
    for label, cells in grid.stacked.items():
        names = as_names(cells)[data]
        if label == options.names or tells_apart(names):
            table.aliases[label] = names
    if options.names:
        numbers = (np.flatnonzero(data) + 1).tolist()
        _, genes, aliases = name_genes(table.aliases, options.names, "column", numbers)
        table = replace(table, genes=genes, aliases=aliases)
    return table, None if classified.naming is None else grid.header[classified.naming]


def _check_header(grid: Grid, data: list[int], set_aside: list[str]) -> None:
    """Require names for the ``data`` columns. ``set_aside`` are the other numeric columns."""
    if not data:
        remedy = (
            f"Check that line {grid.header_line} is the only header, and that numbers follow it."
        )
        if set_aside:
            remedy = Remedy("If the numeric ones are data, use", Arguments(keep=set_aside) + ".")
        raise ValueError(
            Message(
                f"No column holds expression values: {first_few(grid.header)} are text or "
                "annotations.",
                remedy,
            )
        )
    names = [grid.header[column] for column in data]
    if "" in names:
        label = f"column {data[names.index('')] + 1}"
        raise ValueError(
            Message(
                f"{label.capitalize()} has values, but no name on line {grid.header_line}.",
                "Name it.",
                Remedy("To set it aside, use", Arguments(annotations=label) + "."),
            )
        )
    numbers = [name for name in names if looks_numeric(name)]
    if 2 * len(numbers) <= len(names) or grid.layout.genes:
        return
    # Entrez ids and numbered samples are whole and distinct; a row of data rarely is.
    if not all(map(str.isdecimal, numbers)) or len(set(names)) < 0.9 * len(names):
        raise ValueError(
            f"Line {grid.header_line} should name the columns, but holds numbers: "
            f"{first_few(names, 3)}. Add a header, or start each name with a letter."
        )
    if not any(np.any(grid.values[:, column] % 1 > 0) for column in data):
        warn_user(
            UserWarning(
                f"Taking the numbers on line {grid.header_line} ({first_few(names, 3)}) for the "
                "names of the columns. If they are data, add a header."
            )
        )


def _warn_of_set_aside(lines: Axis, opening: str) -> None:
    places = sorted(lines.reasons)
    if not places:
        return
    why = "; ".join(dict.fromkeys(lines.reasons[place] for place in places))
    message = f"{opening}: {first_few(lines.labels[places], 12)} ({why})."
    of_numbers = [place for place in places if lines.reasons[place] != "text"]
    if of_numbers:
        example = Arguments(keep=lines.labels[of_numbers[0]])
        message += Remedy(" If one of them is data, name it, as in", example + ".")
    warn_user(UserWarning(message))


def _warn_of_ambiguous(columns: Axis, rows: Axis) -> None:
    parts = []
    labels = []
    for lines, noun in ((columns, "column"), (rows, "row")):
        ambiguous = list(dict.fromkeys(lines.labels[lines.ambiguous & lines.data]))
        if ambiguous:
            plural = "s" if len(ambiguous) > 1 else ""
            parts.append(f"the {noun}{plural} {first_few(ambiguous, 12)}")
            labels += ambiguous
    if labels:
        warn_user(
            UserWarning(
                Message(
                    f"Fitting {' and '.join(parts)}, which may not be expression values.",
                    Remedy(
                        "If so, use",
                        Arguments(annotations=labels) + "; otherwise use",
                        Arguments(keep=labels) + ".",
                    ),
                )
            )
        )


def _warn_of_controls(genes: Sequence[str]) -> None:
    """Warn of the spike-ins of RNA-seq and the control probes of NanoString."""
    controls = [gene for gene in genes if gene.startswith(_CONTROLS)]
    if not controls:
        return
    starts = [start for start in _CONTROLS if any(name.startswith(start) for name in controls)]
    patterns = [f"{start}*" for start in starts]
    warn_user(
        UserWarning(
            Message(
                f"Fitting {counted(len(controls), 'control probe')} with the genes: "
                f"{first_few(controls, 3)}.",
                Remedy("To leave them out, use", Arguments(annotations=patterns) + "."),
            )
        )
    )


def _warn_of_orientation(
    corner: str, genes: str, gene_names: Sequence[str], samples: Sequence[str]
) -> None:
    """Warn if the names suggest that the table is transposed."""
    if looks_like_samples(gene_names):
        sign = f"the genes have the names of samples ({first_few(gene_names, 2)})"
    elif looks_like_genes(samples):
        sign = f"the samples have the names of genes ({first_few(samples, 2)})"
    elif genes == "columns" and is_gene_header(corner):
        sign = f"the column that names the samples is headed {corner!r}"
    else:
        return
    other = "rows" if genes == "columns" else "columns"
    warn_user(
        UserWarning(
            Message(
                "The table may be transposed: with",
                Arguments(genes=genes) + f", {sign}.",
                "If so, the result is a network of samples. Use",
                Arguments(genes=other),
                "instead.",
            )
        )
    )
