"""The samples with their components and traits, and the table of modules against traits."""

from typing import Any

import numpy as np

from ...._input.table import unwrap
from ...._input.traits import Trait, as_frame, in_order_of, read_trait
from ...._messages import printable
from ...._results.analysis import Analysis
from ...._results.modules import TRAIT_LEVEL
from ...._results.samples import Components
from .packing import rounded, some_of

#: Of more samples, so many are drawn at random, and the outliers are added.
MOST_SAMPLES = 2000
_MOST_OUTLIERS = 50
#: Of more traits, the page has those with the smallest p-values.
MOST_TRAITS = 100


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
        "components": [rounded(scores) for scores in components.scores[rows].T],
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
        "values": rounded(trait.values[rows]),
        "shares": rounded(components.shares(trait)),
    }


def _groups(analysis: Analysis) -> Trait:
    classes = analysis.comparison.groups.tolist()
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


def shown_traits(analysis: Analysis) -> list[Trait]:
    """Choose among the traits. One that has no test can still colour the samples."""
    if len(analysis.traits) <= MOST_TRAITS:
        return analysis.traits
    smallest = analysis.associations.groupby("trait", sort=False)["p_value"].min()
    ranked = sorted(analysis.traits, key=lambda trait: smallest.get(trait.name, 1))
    return ranked[:MOST_TRAITS]


def trait_data(table: Any, traits: list[Trait]) -> dict[str, Any] | None:
    """Give each tested trait its place among the samples' annotations, and a value per module."""
    if table is None or not len(table):
        return None
    by_trait = dict(list(table.groupby("trait", sort=False)))
    tests = []
    for place, trait in enumerate(traits):
        if trait.name not in by_trait:
            continue
        rows = by_trait[trait.name].sort_values("module")
        test = {
            "annotation": place,
            "name": printable(trait.name),
            "kind": trait.kind,
            "nSamples": int(rows["n_samples"].iloc[0]),
            "effect": rounded(rows["effect"]),
            "q": rounded(rows["q_value"]),
            "isClear": (rows["q_value"] <= TRAIT_LEVEL).astype(int).tolist(),
            "highestIn": [printable(level) for level in rows["highest_in"]],
        }
        tests.append(test)
    return {"tests": tests, "total": len(by_trait), "level": TRAIT_LEVEL}
