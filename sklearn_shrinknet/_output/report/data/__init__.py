"""What the page's scripts draw, as plain lists. A part that the analysis lacks is None."""

from typing import Any

from ...._messages import distinct_labels
from ...._results.analysis import Analysis
from ....plot._style import EDGE_COLOURS
from .comparison import comparison_data
from .network import network_data
from .samples import sample_data, shown_rows, shown_traits, trait_data


def page_data(analysis: Analysis) -> dict[str, Any]:
    traits = shown_traits(analysis)
    data: dict[str, Any] = {
        "genes": distinct_labels(analysis.view.genes.tolist()),
        "edgeColours": EDGE_COLOURS,
        "traits": trait_data(analysis.associations, traits),
        "samples": None,
        "edges": None,
        "modules": [],
        "families": [],
        "expression": None,
        "comparison": None,
    }
    rows = None
    if analysis.X is not None:
        rows = shown_rows(analysis)
        data["samples"] = sample_data(analysis, rows, traits)
    if analysis.view.kind == "comparison":
        return data | comparison_data(analysis)
    return data | network_data(analysis, rows)
