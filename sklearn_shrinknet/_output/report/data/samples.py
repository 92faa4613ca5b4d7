"""The samples: their components, and what they can be coloured by."""

from typing import Any

import numpy as np

from ...._input.table import unwrap
from ...._input.traits import Trait, as_frame, in_order_of, read_trait
from ...._messages import printable
from ...._results.analysis import Analysis
from ...._results.samples import Components
from .packing import rounded, some_of

#: Of more samples, so many are drawn at random, and the outliers are added.
MOST_SAMPLES = 2000
_MOST_OUTLIERS = 50


def shown_rows(analysis: Analysis) -> np.ndarray:
    components = analysis.components
    drawn = some_of(len(components.names), MOST_SAMPLES)
    return np.union1d(drawn, components.outliers[:_MOST_OUTLIERS])


def sample_data(analysis: Analysis, rows: np.ndarray, traits: list[Trait]) -> dict[str, Any]:
    """Describe the samples in ``rows``. Their annotations start with the ``traits``."""
    components = analysis.components
    outliers = components.outliers[:_MOST_OUTLIERS]
    annotations = [_annotation(trait, "trait", components, rows) for trait in traits]
    if analysis.y is not None:
        annotations.append(_annotation(_groups(analysis), "group", components, rows))
    for covariate in _covariates(analysis):
        annotations.append(_annotation(covariate, "covariate", components, rows))
    return {
        "total": len(components.names),
        "names": [printable(name) for name in components.names[rows]],
        "components": [rounded(scores, 4) for scores in components.scores[rows].T],
        "explained": rounded(components.explained),
        "outliers": np.searchsorted(rows, outliers).tolist(),
        "nOutliers": len(components.outliers),
        "isAdjusted": components.adjusted,
        "annotations": annotations,
    }


def _annotation(
    trait: Trait, role: str, components: Components, rows: np.ndarray
) -> dict[str, Any]:
    levels = None
    if trait.levels is not None:
        levels = [printable(level) for level in trait.levels]
    return {
        "name": printable(trait.name),
        "role": role,
        "levels": levels,
        "values": rounded(trait.values[rows], 9),
        "shares": rounded(components.shares(trait)),
    }


def _groups(analysis: Analysis) -> Trait:
    classes = analysis.result.classes_.tolist()
    place = {label: code for code, label in enumerate(classes)}
    labels = np.asarray(analysis.y, dtype=object).ravel().tolist()
    codes = np.array([place.get(label, np.nan) for label in labels], dtype=float)
    return Trait("group", codes, [str(label) for label in classes])


def _covariates(analysis: Analysis) -> list[Trait]:
    if analysis.covariates is None:
        return []
    ordered = in_order_of(unwrap(analysis.X), analysis.covariates, "covariates")
    frame = as_frame(ordered, "covariates")
    return [read_trait(name, column) for name, column in frame.items()]
