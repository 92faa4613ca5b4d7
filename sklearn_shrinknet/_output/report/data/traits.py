"""The table of modules against traits."""

from typing import Any

from ...._input.traits import Trait
from ...._messages import printable
from ...._results.analysis import Analysis
from ...._results.modules import TRAIT_LEVEL
from .packing import rounded

#: Of more traits, the page has those that some module follows most clearly.
MOST_TRAITS = 100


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
