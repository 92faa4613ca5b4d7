"""What the page's scripts draw, as plain lists. A part that the analysis lacks is None."""

from typing import Any

from ...._estimators.differential import DifferentialGraph
from ...._messages import distinct_labels
from ...._results.analysis import Analysis
from ...._results.network import network_of
from ....plot._style import EDGE_COLOURS
from .comparison import comparison_data
from .edges import edge_data
from .expression import expression_data
from .modules import module_data, ranked_members
from .samples import sample_data, shown_rows
from .traits import shown_traits, trait_data


def page_data(analysis: Analysis) -> dict[str, Any]:
    result = analysis.result
    network = network_of(result)
    traits = shown_traits(analysis)
    data: dict[str, Any] = {
        "genes": distinct_labels(network.names.tolist()),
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
    if isinstance(result, DifferentialGraph):
        data.update(comparison_data(analysis, network))
        return data

    members = ranked_members(result, network)
    data["edges"] = edge_data(network)
    data.update(module_data(result, members, analysis.enrichment))
    if rows is not None and members:
        data["expression"] = expression_data(analysis, members, rows)
    return data
