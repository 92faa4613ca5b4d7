"""Read MaxQuant's ``proteinGroups.txt``, which has several measures of each sample."""

import re
from collections.abc import Sequence

from ..._warnings import warn_user
from .._options import ReadOptions
from .._tables.layout import Flag, Layout

_RATIOS = ("Ratio H/L", "Ratio M/L", "Ratio H/M")
_NORMALISED = (*(f"{ratio} normalized" for ratio in _RATIOS), "LFQ intensity")
#: In order of preference: the first are the best for comparing samples.
_MEASURES = (
    *_NORMALISED,
    *_RATIOS,
    "Reporter intensity corrected",
    "Reporter intensity",
    "Intensity",
    "iBAQ",
)
#: With SILAC, each label has these too.
_BY_LABEL = tuple(
    f"{measure} {label}" for measure in ("LFQ intensity", "Intensity", "iBAQ") for label in "LMH"
)
_NO_MEASURE = re.compile(
    r"ratio . . (variability|count|iso count|type)\b|reporter intensity count|ibaq peptides"
)


def _choose_measure(header: Sequence[str], options: ReadOptions) -> tuple[str, list[int]]:
    """Return the requested measure, or else the best, and the indices of its columns."""
    columns = _columns_by_measure(header)
    if not columns:
        raise ValueError(
            "This MaxQuant file has only totals, and no column for each sample. Give every sample "
            "an experiment name in MaxQuant, and run it again."
        )
    best = next(iter(columns))
    requested = [name for name in columns if any(p.startswith(name) for p in options.samples)]
    measure = options.choose_layer(columns, max(requested, key=len, default=best), "measure")
    if measure not in _NORMALISED and not options.layer:
        warn_user(
            UserWarning(
                f"Taking the {measure!r} columns, which MaxQuant does not normalise between "
                "samples."
            )
        )
    return measure, columns[measure]


def _columns_by_measure(header: Sequence[str]) -> dict[str, list[int]]:
    """Assign each column to the longest measure that starts its header, and skip the totals."""
    titles = [_plain(cell) for cell in header]
    is_silac = any(title.startswith("ratio h l") for title in titles)
    is_silac |= "intensity h" in titles and any(t.startswith("intensity h ") for t in titles)
    measures = _MEASURES + _BY_LABEL if is_silac else _MEASURES
    columns: dict[str, list[int]] = {measure: [] for measure in measures}
    for place, title in enumerate(titles):
        fitting = [name for name in measures if f"{title} ".startswith(f"{_plain(name)} ")]
        if not fitting or _NO_MEASURE.match(title):
            continue
        measure = max(fitting, key=len)
        if len(title) > len(measure):
            columns[measure].append(place)
    for measure in ("Reporter intensity corrected", "Reporter intensity"):
        # With several TMT sets, a channel's number without a set is the sum over the sets.
        of_sets = [c for c in columns[measure] if not titles[c][len(measure) + 1 :].isdecimal()]
        columns[measure] = of_sets or columns[measure]
    return {measure: places for measure, places in columns.items() if places}


def _plain(name: str) -> str:
    """Replace punctuation by spaces, since R replaces both by dots. The length is unchanged."""
    return re.sub(r"[\W_]", " ", name.lower())


MAXQUANT = Layout(
    "MaxQuant",
    signature=("(majority )?protein ids", "(ratio [hm] [lm]|(lfq |reporter )?intensity|ibaq) .+"),
    is_complete=True,
    names=("protein ids", "majority protein ids", "gene names"),
    flags=(
        Flag("decoys", "reverse|decoy", r"\+"),
        Flag("decoys", "(majority )?protein ids", "REV__.*"),
        Flag("contaminants", "(potential )?contaminant", r"\+"),
        Flag("contaminants", "(majority )?protein ids", "CON__.*"),
    ),
    zero_is_missing=True,
    choose_measure=_choose_measure,
)
