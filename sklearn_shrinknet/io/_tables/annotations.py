"""Classify the rows and columns of a wide table as expression values or annotations.

A *line* is a row or a column. The layout, the content of the cells and the user's options classify
some lines, and `annotation_rule` classifies the rest.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..._input.table import as_names
from ..._messages import Arguments, Message, first_few
from .._options import ReadOptions, match_patterns
from .._text.numbers import is_measurement_code, is_text
from .annotation_rule import LineStatistics, NameClasses, apply_rule
from .grid import Grid
from .layout import annotation_columns, find_columns
from .measures import check_one_measure
from .names import naming_column, starts_with_names
from .vocabulary import annotation_names, is_aligner_row, is_total

#: The rule sees every line that is named like an annotation, this many lines at each edge, and
#: this many evenly spaced lines.
_SAMPLED_LINES = 150
_VALUES_PER_LINE = 500
#: The reasons for setting aside a row that does not annotate the samples.
FOOTNOTE = "a footnote"
UNASSIGNED_READS = "reads not assigned to a gene"


class Axis:
    """All the columns of a table, or all its rows, with masks that classify them."""

    def __init__(self, names: np.ndarray, places: list[str], role: str, options: ReadOptions):
        self.names = names
        self.labels = np.where(names == "", as_names(places), names)  # as messages call them
        self.role = role  # "samples" or "genes"
        self.kept = match_patterns(options.keep, self.labels)  # the user says that these are data
        if role == "samples":
            self.kept |= np.isin(self.labels, list(options.samples))
        self.certain, self.likely = annotation_names(names.tolist(), role)
        self.data = np.ones(len(names), dtype=bool)  # data, or not yet classified
        self.known = ~self.data  # the annotations that are set aside without a warning
        self.holds_text = ~self.data  # the rows that hold text instead of numbers
        self.ambiguous = ~self.data
        self.excluded = ~self.data  # the samples that the user left out
        self.reasons: dict[int, str] = {}  # why the other annotations were set aside

    def set_aside(self, places: np.ndarray, reason: str) -> None:
        places = places[self.data[places] & ~self.kept[places]]
        self.reasons.update(dict.fromkeys(places.tolist(), reason))
        self.data[places] = False


class Classification(NamedTuple):
    columns: Axis
    rows: Axis
    naming: int | None  # the column that names the rows
    measure: str | None  # the prefix of the samples' headers, if the layout has several measures


def classify_lines(grid: Grid, genes: str, options: ReadOptions) -> Classification:
    """Classify the lines by the layout, the user's options and the rule."""
    classified = classify_by_labels(grid, genes, options)
    columns, rows, _, measure = classified
    samples, features = (columns, rows) if genes == "rows" else (rows, columns)
    _choose_samples(samples, measure, options)
    needs_rule = not grid.layout.is_complete
    if needs_rule:
        _classify_by_rule(grid.values.T, columns, rows)
    if needs_rule or genes == "rows":
        _classify_by_rule(grid.values, rows, columns)
    # The user's annotations are removed last, so that naming one does not affect its neighbours.
    for lines in (columns, rows):
        for line in np.flatnonzero(match_patterns(options.annotations, lines.labels)).tolist():
            lines.data[line] = False
            lines.reasons.pop(line, None)
    if needs_rule:
        _check_measures(
            grid.values.T if genes == "rows" else grid.values, samples, features, options
        )
    return classified


def classify_by_labels(grid: Grid, genes: str, options: ReadOptions) -> Classification:
    """Name the lines, and set aside those that are annotations whatever their values."""
    places = [f"column {column + 1}" for column in range(len(grid.header))]
    role = "samples" if genes == "rows" else "genes"
    columns = Axis(as_names(grid.header), places, role, options)
    measure = None
    if grid.layout.choose_measure:
        measure, measured = grid.layout.choose_measure(grid.header, options)
        columns.known[:] = True
        columns.known[measured] = False
    naming = _label_columns(grid, columns, genes, options)

    numbers = as_names(map(str, range(1, len(grid.lines) + 1)))
    names = numbers if naming is None else grid.names(naming)
    places = [f"line {line}" for line in grid.lines]
    rows = Axis(names, places, "genes" if genes == "rows" else "samples", options)
    _label_rows(grid, rows, columns.data)

    for option in ("annotations", "keep"):
        for name in getattr(options, option):
            if not match_patterns([name], [*columns.labels, *rows.labels]).any():
                raise ValueError(
                    Message(
                        Arguments(**{option: name}),
                        "matches no column or row. The header starts with "
                        f"{first_few(grid.header)}. Check the spelling.",
                    )
                )
    return Classification(columns, rows, naming, measure)


def _label_columns(grid: Grid, columns: Axis, genes: str, options: ReadOptions) -> int | None:
    """Set aside empty columns, text and the layout's annotations. Return the column of names."""
    for column in np.flatnonzero(columns.names == "").tolist():
        columns.data[column] = grid.is_filled(column)
    used = np.flatnonzero(columns.data).tolist()
    textual = [column for column in used if grid.text[column] and _is_text_column(grid, column)]
    columns.known[list(annotation_columns(grid.layout, grid.header))] = True
    columns.known &= ~columns.kept | (grid.layout.choose_measure is not None)
    columns.known[textual] = True
    columns.known |= columns.names == options.names

    naming = next(iter(find_columns(grid.header, *grid.layout.names)), None)
    if naming is None:
        first = used[0]
        columns.known[first] |= not columns.kept[first] and starts_with_names(grid, first, genes)
        candidates = columns.known | match_patterns(options.annotations, columns.labels)
        if not grid.layout.is_complete:
            candidates |= (columns.certain | columns.likely) & ~columns.kept
        naming = naming_column(grid, first, np.flatnonzero(candidates).tolist(), textual)
    columns.known &= columns.data
    columns.data &= ~columns.known
    if naming is not None:
        columns.data[naming] = False
        columns.known[naming] = False
    return naming


def _is_text_column(grid: Grid, column: int) -> bool:
    """Distinguish a column of text from a numeric one with some invalid cells."""
    values = grid.values[:, column]
    n_numbers = np.count_nonzero(~np.isnan(values))
    if n_numbers and grid.layout.is_complete:
        return False
    n_words = sum(not is_measurement_code(cell) for cell in grid.text[column].values())
    return bool(n_words > n_numbers and n_words > 9 * np.count_nonzero(values % 1 > 0))


def _label_rows(grid: Grid, rows: Axis, is_data: np.ndarray) -> None:
    """Set aside the layout's rows, an aligner's totals and footnotes, and mark rows of text."""
    for column in find_columns(grid.header, grid.layout.filled_for_genes):
        rows.known |= (grid.names(column) == "") & ~rows.kept
    rows.data &= ~rows.known
    rows.set_aside(np.flatnonzero(list(map(is_aligner_row, rows.names))), UNASSIGNED_READS)

    # A last row of totals may have its label in the first column, and not in the column of names.
    rows.certain[-1] |= not rows.names[-1] and is_total(grid.cells(0)[-1])

    n_words: Counter[int] = Counter()
    for column in np.flatnonzero(is_data).tolist():
        n_words.update(row for row, cell in grid.text[column].items() if is_text(cell))
    for row, count in n_words.items():
        rows.certain[row] |= rows.likely[row]
        rows.holds_text[row] = 2 * count > is_data.sum()

    # A footnote is a sentence with no value beside it, or under it.
    is_footnote = np.zeros(len(rows.names), dtype=bool)
    usual_spaces = 2 if " " in rows.names[len(rows.names) // 2] else 0
    for row in reversed(range(len(rows.names))):
        if row in n_words or not np.isnan(grid.values[row, is_data]).all():
            break
        is_footnote[row] = rows.names[row].count(" ") > usual_spaces
    rows.set_aside(np.flatnonzero(is_footnote), FOOTNOTE)


def _choose_samples(samples: Axis, measure: str | None, options: ReadOptions) -> None:
    headers = samples.names[samples.data].tolist()
    names = [header[len(measure) + 1 :] for header in headers] if measure else headers
    samples.names[samples.data] = names
    samples.excluded[samples.data] = ~options.chosen_samples(names, headers)
    samples.data &= ~samples.excluded


def _classify_by_rule(values: np.ndarray, lines: Axis, across: Axis) -> None:
    """Apply the rule to the ``lines``, which are the rows of ``values``."""
    if not lines.data.any() or not across.data.any():
        return
    certain = lines.known | (lines.certain & ~lines.kept)
    likely = lines.likely & ~lines.kept
    places = np.flatnonzero(lines.data | lines.known)
    some = [
        places[:_SAMPLED_LINES],
        _evenly_spaced(places, _SAMPLED_LINES),
        places[-_SAMPLED_LINES:],
    ]
    places = np.union1d(places[(certain | likely)[places]], np.concatenate(some))

    statistics = LineStatistics.of(
        values[np.ix_(places, _interior_lines(across, _VALUES_PER_LINE))]
    )
    names = NameClasses(lines.names[places].tolist(), lines.role, certain[places], likely[places])
    aside, ambiguous = apply_rule(names, statistics, lines.holds_text[places])
    lines.set_aside(places[aside & lines.holds_text[places]], "text")
    lines.set_aside(places[aside & (statistics.count == 0)], "no values")
    lines.set_aside(places[aside & names.is_annotation_name], "named as an annotation")
    lines.set_aside(places[aside], "among the annotations at the edge of the table")
    lines.ambiguous[places] = ambiguous & ~lines.kept[places]


def _interior_lines(lines: Axis, most: int) -> np.ndarray:
    """Sample lines that are almost surely data: away from the edges, and with ordinary names."""
    plain = lines.data & ~lines.certain & ~lines.likely
    places = np.flatnonzero(plain if plain.any() else lines.data)
    margin = min(len(places) // 20, _SAMPLED_LINES)
    return _evenly_spaced(places[margin : len(places) - margin], most)


def _evenly_spaced(places: np.ndarray, most: int) -> np.ndarray:
    if len(places) <= most:
        return places
    return places[np.linspace(0, len(places) - 1, most).astype(int)]


def _check_measures(values: np.ndarray, samples: Axis, genes: Axis, options: ReadOptions) -> None:
    places = np.flatnonzero(samples.data)
    if genes.data.any() and not samples.kept[places].all():
        some_genes = _interior_lines(genes, max(48, 300_000 // len(places)))
        statistics = LineStatistics.of(values[np.ix_(places, some_genes)])
        check_one_measure(statistics, samples.names[places].tolist(), options.samples)
