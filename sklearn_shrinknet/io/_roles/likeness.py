"""Decide which lines of numbers are no samples, or no genes.

A line's values give it a grade (see `signs`). Its name only sets the grade that it takes to
be set aside: `SLIGHT` if the name is an annotation's, such as ``Length``; `CLEAR` if it is
merely unlike the other names; and `FAR` if it is like them.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .signs import CLEAR, FAR, SLIGHT, signs_in_genes, signs_in_samples, signs_of_summary
from .summaries import Summaries

#: With fewer values in a line, or fewer lines to compare it with, its name has to decide.
_FEWEST_VALUES, _FEWEST_LINES = 6, 3


class Verdict(NamedTuple):
    reasons: dict[int, str]  # for the lines to set aside
    doubtful: list[int]  # the lines that are kept although their names are unlike data's


def judge(
    lines: Summaries, names: Sequence[str], telling: np.ndarray, beside: np.ndarray, kind: str
) -> Verdict:
    """Judge lines that should be ``"samples"`` or ``"genes"``.

    ``telling`` marks the names of annotations, and ``beside`` the lines next to a known one.
    """
    varying, usual = lines.distinct > 1, _usual_names(names, telling, kind)
    if kind == "samples":
        telling = telling & ~usual  # P1_GC, beside P1_N, is no GC content
    choices = (usual & ~telling & varying, ~telling & varying)
    bulk = next((choice for choice in choices if choice.sum() >= _FEWEST_LINES), None)
    if bulk is None or np.median(lines.count[bulk]) < _FEWEST_VALUES:
        return Verdict(
            dict.fromkeys(np.flatnonzero(telling).tolist(), "named as an annotation"), []
        )

    grade, reasons = _grades(lines, bulk, ~usual | telling, kind)
    grade[~varying & usual & ~telling] = 0  # an empty sample or a constant gene is reported as that
    alien = _alien_names(names, kind)
    if not usual.any():  # among tissues named by words, blood is unlike the others too
        alien |= (grade == CLEAR) & (reasons == "unrelated to the samples") & ~telling
        grade[alien & (grade == CLEAR)] = SLIGHT
    outer = _outer(telling | alien | (grade >= CLEAR) | (~usual & (grade == SLIGHT)))
    telling = telling & (outer | ~usual)  # in the midst of symbols, IDS is a gene
    aside = (grade == FAR) | (~usual & outer & (grade == CLEAR)) | (telling & (grade >= SLIGHT))
    for _ in range(int(telling.sum())):  # logFC, AveExpr, t: each gives the next away
        near = beside | np.append(aside[1:], False) | np.append(False, aside[:-1])
        aside |= telling & near & outer
    if kind == "genes" and np.mean(lines.fractions[bulk] == 0) > 0.7:
        aside |= telling & outer & ~usual  # any ages or batch numbers would pass for counts
    found = {
        i: reasons[i] or "named and placed as an annotation" for i in np.flatnonzero(aside).tolist()
    }
    return Verdict(found, np.flatnonzero((telling | (alien & outer)) & ~aside & varying).tolist())


def _grades(
    lines: Summaries, bulk: np.ndarray, suspect: np.ndarray, kind: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return each line's highest grade, and the first reason for it."""
    grade, reasons = np.zeros(len(bulk), dtype=int), np.full(len(bulk), "", dtype=object)
    signs = signs_in_samples if kind == "samples" else signs_in_genes
    for reason, levels in (*signs_of_summary(lines, bulk, suspect, kind), *signs(lines, bulk)):
        for level, reached in enumerate(levels, start=SLIGHT):
            higher = reached & (grade < level) & (lines.count >= 3)
            grade[higher], reasons[higher] = level, reason
    grade[lines.count == 0], reasons[lines.count == 0] = CLEAR, "no values"
    return grade, reasons


def _usual_names(names: Sequence[str], telling: np.ndarray, kind: str) -> np.ndarray:
    """Mark the names that are written as most are: ``S07`` among ``S01`` to ``S30``."""
    marks = ["[a-z]", "[A-Z]", r"\s", r"\d" if kind == "samples" else "_"]
    traits = np.array([list(map(bool, map(re.compile(mark).search, names))) for mark in marks])
    shares = traits[:, ~telling | telling.all()].mean(axis=1, keepdims=True)
    commonness = np.where(traits, shares, 1 - shares).min(axis=0)
    if kind == "genes":
        return commonness > 0.2
    lengths = np.array(list(map(len, names)))
    typical = lengths == np.median(lengths)
    barcodes = typical & (lengths >= 8) & (typical.mean() > 0.8)
    return barcodes | (traits[-1] & (commonness > 0.1) & (shares[-1] > 0.2))


def _alien_names(names: Sequence[str], kind: str) -> np.ndarray:
    """Mark a few outer names that are written as none of the others is: ``glucose`` beside ids."""
    alien = np.zeros(len(names), dtype=bool)
    for mark in ("[a-z]{3}", r"\s", "_", r"^\D*$") if len(names) >= 20 else ():
        marked = np.array(list(map(bool, map(re.compile(mark).search, names))))
        # Many a gene's symbol has no digit, but every id has one.
        applies = (
            kind == "samples"
            or mark != r"^\D*$"
            or len(set(map(len, np.array(names)[~marked]))) == 1
        )
        if 0 < marked.mean() < 0.3 and applies and not (marked & ~_outer(marked)).any():
            alien |= marked
    return alien


def _outer(suspect: np.ndarray) -> np.ndarray:
    """Mark the lines before the first three ordinary ones in a row, and after the last."""
    runs = np.flatnonzero(np.convolve(~suspect, np.ones(3), "full") == 3)
    places = np.arange(len(suspect))
    return (places < runs[0] - 2) | (places > runs[-1]) if len(runs) else places >= 0
