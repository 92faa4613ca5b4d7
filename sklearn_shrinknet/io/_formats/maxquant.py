"""Choose among the measures that MaxQuant's ``proteinGroups.txt`` has for each sample."""

import re
import warnings
from collections.abc import Sequence

from ..._messages import first_few
from .._choices import Choices

_RATIOS = ("Ratio H/L", "Ratio M/L", "Ratio H/M")
_NORMALISED = (*(f"{ratio} normalized" for ratio in _RATIOS), "LFQ intensity")
#: The best for comparing samples come first.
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

ANY_MEASURE = "(ratio [hm] [lm]|(lfq |reporter )?intensity|ibaq) .+"


def choose_measure(header: Sequence[str], choices: Choices) -> tuple[str, list[int]]:
    """Return the measure that is asked for, or else the best, and the places of its samples."""
    columns = _columns_by_measure(header)
    if not columns:
        raise ValueError(
            "This MaxQuant file has totals, and no column for each sample. Give every sample an "
            "experiment's name in MaxQuant, and run it again."
        )
    best = next(iter(columns))
    spelt_out = [name for name in columns if any(p.startswith(name) for p in choices.samples)]
    measure = choices.layer or max(spelt_out, key=len, default=best)
    if measure not in columns:
        raise ValueError(
            f"There is no measure {measure!r}. Choose one of {first_few(columns, 20)}, as in "
            f"layer={best!r}."
        )
    if measure not in _NORMALISED and not choices.layer:
        warnings.warn(
            f"Taking the {measure!r} columns, which MaxQuant does not normalise between samples.",
            stacklevel=4,
        )
    return measure, columns[measure]


def _columns_by_measure(header: Sequence[str]) -> dict[str, list[int]]:
    """Give each column to the longest measure that starts its header. A bare one is a total."""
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
    """Undo what R does to a header, and keep its length."""
    return re.sub(r"[\W_]", " ", name.lower())
