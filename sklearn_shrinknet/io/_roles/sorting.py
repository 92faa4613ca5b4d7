"""Decide which columns and rows of a wide table are data."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._messages import first_few
from .._choices import Choices, matching
from .._text.numbers import is_failed_number
from .blocks import check_one_sample, describe_blocks, find_blocks
from .grid import Grid
from .likeness import judge
from .naming import naming_column, starts_with_names
from .summaries import summarise, thinned
from .vocabulary import (
    is_aligner_row,
    is_annotation_column,
    is_annotation_row,
    is_name_column,
    measure_words,
)


@dataclass
class Lines:
    """The columns of a table, or its rows, and what becomes of each."""

    names: np.ndarray
    data: np.ndarray  # marks those that are, or may still be, data
    telling: np.ndarray  # marks those that are named as an annotation
    reasons: dict[int, str] = field(default_factory=dict)  # why lines of numbers were set aside
    doubtful: list[int] = field(default_factory=list)  # kept against their names
    excluded: list[str] = field(default_factory=list)  # samples that the user left out


@dataclass(frozen=True)
class Roles:
    columns: Lines
    rows: Lines
    naming: int | None  # the column that names the rows


def sort_table(grid: Grid, genes: str, n_annotations: int, choices: Choices) -> Roles:
    """Sort the columns and rows. A format that fixes ``n_annotations`` decides on the columns."""
    columns, naming = label_columns(grid, genes, n_annotations, choices)
    rows = _label_rows(grid, genes, columns, naming, choices)
    for option in ("annotations", "keep"):
        if unknown := [
            n for n in getattr(choices, option) if n not in grid.header and n not in rows.names
        ]:
            raise ValueError(
                f"{option}={unknown[0]!r} names no column and no row. The header starts with "
                f"{first_few(grid.header)}; check the spelling."
            )
    samples = columns if genes == "rows" else rows
    places = np.flatnonzero(samples.data)
    left_out = places[~choices.chosen_samples(samples.names[places].tolist())]
    samples.data[left_out], samples.excluded = False, samples.names[left_out].tolist()

    kinds = ("samples", "genes") if genes == "rows" else ("genes", "samples")
    if not n_annotations:
        beside = np.array([bool(text) for text in grid.text]) & ~columns.data
        beside[[] if naming is None else naming] = False
        _weigh(grid.values.T, columns, rows, beside, kinds[0], choices)
    _weigh(grid.values, rows, columns, np.zeros(len(grid.lines), dtype=bool), kinds[1], choices)
    return Roles(columns, rows, naming)


def label_columns(
    grid: Grid, genes: str, n_annotations: int, choices: Choices
) -> tuple[Lines, int | None]:
    """Set aside the columns of text and of names, and find the one that names the rows."""
    header = np.array(grid.header, dtype=object)
    used = [
        c
        for c, name in enumerate(header)
        if name or grid.text[c] or not np.isnan(grid.values[:, c]).all()
    ]
    worded = [
        c for c in used if grid.text[c] and _is_worded(grid, c) and not 0 < n_annotations <= c
    ]
    aside = {
        *worded,
        *range(n_annotations),
        *(c for c in used if header[c] in (*choices.annotations, choices.names)),
    }
    if n_annotations:  # a description after the samples, as some exports have, holds no number
        aside |= {
            c
            for c in used
            if grid.text[c] and np.isnan(grid.values[:, c]).all() and _is_worded(grid, c)
        }
    elif header[used[0]] not in (*choices.keep, *choices.samples) and starts_with_names(
        grid, used[0], genes
    ):
        aside.add(used[0])
    whole = ~(grid.values[:200] % 1 > 0).any(axis=0)
    telling = [
        is_annotation_column(n, grid.header, genes, whole=w)
        for n, w in zip(header, whole, strict=True)
    ]
    ids = [
        c
        for c in used
        if telling[c] and whole[c] and is_name_column(header[c]) and not n_annotations
    ]
    naming = naming_column(grid, used[0], sorted({*aside, *ids}), worded)
    data = np.isin(np.arange(len(header)), [c for c in used if c not in aside and c != naming])
    return Lines(header, data, np.array(telling)), naming


def _is_worded(grid: Grid, column: int) -> bool:
    """Tell a column of text from one of numbers with some faulty cells."""
    values, cells = grid.values[:, column], grid.text[column].values()
    needed = max(np.count_nonzero(~np.isnan(values)), 9 * np.count_nonzero(values % 1 > 0))
    return sum(not is_failed_number(cell) for cell in cells) > int(needed)


def _label_rows(
    grid: Grid, genes: str, columns: Lines, naming: int | None, choices: Choices
) -> Lines:
    """Set aside the rows that are no data whatever their numbers."""
    numbers = np.array([str(row + 1) for row in range(len(grid.lines))], dtype=object)
    names = numbers if naming is None else grid.names(naming)
    telling = np.array([is_annotation_row(name, genes) for name in names])
    rows = Lines(names, ~np.isin(names, list(choices.annotations)), telling)
    for row in np.flatnonzero(telling).tolist():
        if any(row in grid.text[column] for column in np.flatnonzero(columns.data)):
            rows.reasons[row] = "text"
    rows.reasons |= {
        row: "reads of no gene" for row, name in enumerate(names) if is_aligner_row(name)
    }
    for row in reversed(range(len(names))):
        if not np.isnan(grid.values[row, columns.data]).all():
            break
        if " " in names[row]:  # a sentence with no value beside it, or under it
            rows.reasons[row] = "a footnote"
    rows.reasons = {row: why for row, why in rows.reasons.items() if names[row] not in choices.keep}
    rows.data[list(rows.reasons)] = False
    return rows


def _weigh(
    values: np.ndarray, lines: Lines, across: Lines, known: np.ndarray, kind: str, choices: Choices
) -> None:
    """Set aside the ``lines``, the rows of ``values``, whose numbers are unlike the others'."""
    places, ordinary = np.flatnonzero(lines.data), across.data & ~across.telling
    others = np.flatnonzero(ordinary if ordinary.any() else across.data)
    if not len(places) or not len(others):
        return
    summaries, names = summarise(thinned(values, places, others)), lines.names[places].tolist()
    beside = np.append(known[1:], False) | np.append(False, known[:-1])
    verdict = judge(summaries, names, lines.telling[places], beside[places], kind)
    kept = np.isin(
        lines.names[places], [*choices.keep, *(choices.samples if kind == "samples" else ())]
    )
    if kind == "samples" and not kept.all():
        settled = [
            i for i in verdict.reasons if lines.telling[places[i]] and not measure_words(names[i])
        ]
        candidates = np.delete(np.arange(len(places)), settled)
        if blocks := find_blocks(summaries, names, candidates):
            if not _asked_for_each(blocks, names, choices.samples):
                raise ValueError(describe_blocks(summaries, names, blocks))
            kept[np.concatenate(blocks)] = True
        else:
            check_one_sample(summaries, names, candidates)
    lines.reasons |= {places[i]: why for i, why in verdict.reasons.items() if not kept[i]}
    lines.doubtful = [places[i] for i in verdict.doubtful if not kept[i]]
    lines.data[list(lines.reasons)] = False


def _asked_for_each(blocks: list[np.ndarray], names: list[str], patterns: Sequence[str]) -> bool:
    """Tell whether the user named the blocks one by one, and so means to mix them."""
    marks = [matching(pattern, names) for pattern in patterns]
    return bool(marks) and all(sum(mark[block].any() for block in blocks) <= 1 for mark in marks)
