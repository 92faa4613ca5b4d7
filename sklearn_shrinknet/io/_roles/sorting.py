"""Sort the columns and rows of a wide table into data and the rest."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..._input.table import as_names
from ..._messages import first_few
from .._choices import Choices, meant_by
from .._formats.grid import Grid
from .._formats.layouts import annotation_columns, find_columns
from .._text.numbers import is_failed_number, is_text
from .blocks import check_one_measure
from .likeness import Figures, evenly_spaced
from .naming import naming_column, starts_with_names
from .rule import Names, judge
from .vocabulary import annotation_names, is_aligner_row, is_total

#: The rule sees the lines with telling names, so many at each edge, and so many of the others.
_SOME_LINES = 150
_VALUES_PER_LINE = 500


class Lines:
    """The columns of a table, or its rows, and what becomes of each. Arrays mark lines."""

    def __init__(self, names: np.ndarray, places: list[str], among: str, choices: Choices):
        self.names = names
        self.labels = np.where(names == "", as_names(places), names)  # as messages call them
        self.among = among  # "samples" or "genes"
        self.kept = meant_by(choices.keep, self.labels)  # which the user calls data
        if among == "samples":
            self.kept |= np.isin(self.labels, list(choices.samples))
        self.sure, self.likely = annotation_names(names.tolist(), among)
        self.data = np.ones(len(names), dtype=bool)  # which are, or may still be, data
        self.known = ~self.data  # the annotations that are set aside without a warning
        self.is_worded = ~self.data  # the rows that hold text where numbers belong
        self.doubtful = ~self.data
        self.excluded = ~self.data  # the samples that the user left out
        self.reasons: dict[int, str] = {}  # why the other annotations were set aside

    def set_aside(self, places: np.ndarray, reason: str) -> None:
        places = places[self.data[places] & ~self.kept[places]]
        self.reasons.update(dict.fromkeys(places.tolist(), reason))
        self.data[places] = False


class Roles(NamedTuple):
    columns: Lines
    rows: Lines
    naming: int | None  # the column that names the rows
    measure: str | None  # with which the samples' headers start, if the layout has several


def sort_table(grid: Grid, genes: str, choices: Choices) -> Roles:
    """Sort the lines by the layout, the user's choices and the rule."""
    roles = label_lines(grid, genes, choices)
    columns, rows, _, measure = roles
    samples, features = (columns, rows) if genes == "rows" else (rows, columns)
    _choose_samples(samples, measure, choices)
    is_open = not grid.layout.is_complete
    if is_open:
        _apply_rule(grid.values.T, columns, rows)
    if is_open or genes == "rows":
        _apply_rule(grid.values, rows, columns)
    # The user's annotations go last, so that naming one changes nothing for its neighbours.
    for lines in (columns, rows):
        for line in np.flatnonzero(meant_by(choices.annotations, lines.labels)).tolist():
            lines.data[line] = False
            lines.reasons.pop(line, None)
    if is_open:
        _check_measures(
            grid.values.T if genes == "rows" else grid.values, samples, features, choices
        )
    return roles


def label_lines(grid: Grid, genes: str, choices: Choices) -> Roles:
    """Name the columns and rows, and set aside those that are no data whatever their numbers."""
    places = [f"column {column + 1}" for column in range(len(grid.header))]
    among = "samples" if genes == "rows" else "genes"
    columns = Lines(as_names(grid.header), places, among, choices)
    measure = None
    if grid.layout.choose_measure:
        measure, measured = grid.layout.choose_measure(grid.header, choices)
        columns.known[:] = True
        columns.known[measured] = False
    naming = _label_columns(grid, columns, genes, choices)

    numbers = as_names(map(str, range(1, len(grid.lines) + 1)))
    names = numbers if naming is None else grid.names(naming)
    places = [f"line {line}" for line in grid.lines]
    rows = Lines(names, places, "genes" if genes == "rows" else "samples", choices)
    _label_rows(grid, rows, columns.data)

    for option in ("annotations", "keep"):
        for name in getattr(choices, option):
            if not meant_by([name], [*columns.labels, *rows.labels]).any():
                raise ValueError(
                    f"{option}={name!r} names no column and no row. The header starts with "
                    f"{first_few(grid.header)}; check the spelling."
                )
    return Roles(columns, rows, naming, measure)


def _label_columns(grid: Grid, columns: Lines, genes: str, choices: Choices) -> int | None:
    """Set aside the empty columns, those of text and the layout's. Return the one of names."""
    for column in np.flatnonzero(columns.names == "").tolist():
        columns.data[column] = grid.is_filled(column)
    used = np.flatnonzero(columns.data).tolist()
    worded = [column for column in used if grid.text[column] and _is_worded(grid, column)]
    columns.known[list(annotation_columns(grid.layout, grid.header))] = True
    columns.known &= ~columns.kept | (grid.layout.choose_measure is not None)
    columns.known[worded] = True
    columns.known |= columns.names == choices.names

    naming = next(iter(find_columns(grid.header, *grid.layout.names)), None)
    if naming is None:
        first = used[0]
        columns.known[first] |= not columns.kept[first] and starts_with_names(grid, first, genes)
        candidates = columns.known | meant_by(choices.annotations, columns.labels)
        if not grid.layout.is_complete:
            candidates |= (columns.sure | columns.likely) & ~columns.kept
        naming = naming_column(grid, first, np.flatnonzero(candidates).tolist(), worded)
    columns.known &= columns.data
    columns.data &= ~columns.known
    if naming is not None:
        columns.data[naming] = False
        columns.known[naming] = False
    return naming


def _is_worded(grid: Grid, column: int) -> bool:
    """Tell a column of text from one of numbers with some faulty cells."""
    values = grid.values[:, column]
    n_numbers = np.count_nonzero(~np.isnan(values))
    if n_numbers and grid.layout.is_complete:
        return False
    n_words = sum(not is_failed_number(cell) for cell in grid.text[column].values())
    return bool(n_words > n_numbers and n_words > 9 * np.count_nonzero(values % 1 > 0))


def _label_rows(grid: Grid, rows: Lines, is_data: np.ndarray) -> None:
    """Set aside the layout's rows, an aligner's totals and footnotes, and mark rows of text."""
    for column in find_columns(grid.header, grid.layout.filled_for_genes):
        rows.known |= (grid.names(column) == "") & ~rows.kept
    rows.data &= ~rows.known
    rows.set_aside(np.flatnonzero(list(map(is_aligner_row, rows.names))), "reads of no gene")

    rows.sure[-1] |= not rows.names[-1] and is_total(grid.cells(0)[-1])  # beside the names' column

    n_words: Counter[int] = Counter()
    for column in np.flatnonzero(is_data).tolist():
        n_words.update(row for row, cell in grid.text[column].items() if is_text(cell))
    for row, count in n_words.items():
        rows.sure[row] |= rows.likely[row]
        rows.is_worded[row] = 2 * count > is_data.sum()

    # A footnote is a sentence with no value beside it, or under it.
    is_footnote = np.zeros(len(rows.names), dtype=bool)
    usual_spaces = 2 if " " in rows.names[len(rows.names) // 2] else 0
    for row in reversed(range(len(rows.names))):
        if row in n_words or not np.isnan(grid.values[row, is_data]).all():
            break
        is_footnote[row] = rows.names[row].count(" ") > usual_spaces
    rows.set_aside(np.flatnonzero(is_footnote), "a footnote")


def _choose_samples(samples: Lines, measure: str | None, choices: Choices) -> None:
    headers = samples.names[samples.data].tolist()
    names = [header[len(measure) + 1 :] for header in headers] if measure else headers
    samples.names[samples.data] = names
    samples.excluded[samples.data] = ~choices.chosen_samples(names, headers)
    samples.data &= ~samples.excluded


def _apply_rule(values: np.ndarray, lines: Lines, across: Lines) -> None:
    """Judge the ``lines``, which are the rows of ``values``."""
    if not lines.data.any() or not across.data.any():
        return
    sure = lines.known | (lines.sure & ~lines.kept)
    likely = lines.likely & ~lines.kept
    places = np.flatnonzero(lines.data | lines.known)
    some = [places[:_SOME_LINES], evenly_spaced(places, _SOME_LINES), places[-_SOME_LINES:]]
    places = np.union1d(places[(sure | likely)[places]], np.concatenate(some))

    figures = Figures.of(values[np.ix_(places, _plain_lines(across, _VALUES_PER_LINE))])
    names = Names(lines.names[places].tolist(), lines.among, sure[places], likely[places])
    aside, doubtful = judge(names, figures, lines.is_worded[places])
    lines.set_aside(places[aside & lines.is_worded[places]], "text")
    lines.set_aside(places[aside & (figures.count == 0)], "no values")
    lines.set_aside(places[aside & names.telling], "named as an annotation")
    lines.set_aside(places[aside], "among the annotations at the edge of the table")
    lines.doubtful[places] = doubtful & ~lines.kept[places]


def _plain_lines(lines: Lines, most: int) -> np.ndarray:
    """Return some lines that are safely data: not those at the edges, nor with telling names."""
    plain = lines.data & ~lines.sure & ~lines.likely
    places = np.flatnonzero(plain if plain.any() else lines.data)
    margin = min(len(places) // 20, _SOME_LINES)
    return evenly_spaced(places[margin : len(places) - margin], most)


def _check_measures(values: np.ndarray, samples: Lines, genes: Lines, choices: Choices) -> None:
    places = np.flatnonzero(samples.data)
    if genes.data.any() and not samples.kept[places].all():
        some_genes = _plain_lines(genes, max(48, 300_000 // len(places)))
        figures = Figures.of(values[np.ix_(places, some_genes)])
        check_one_measure(figures, samples.names[places].tolist(), choices.samples)
