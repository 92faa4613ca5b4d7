"""What the page's scripts draw, as plain lists. A part that the analysis lacks is None."""

from typing import Any

from ...._input.history import History
from ...._messages import distinct_labels, printable
from ...._results.analysis import Analysis
from ...._results.replication import ReplicationView
from ....plot._style import EDGE_COLOURS
from .comparison import comparison_data
from .network import network_data
from .replication import replication_data
from .samples import sample_data, shown_rows, shown_traits, trait_data


def page_data(analysis: Analysis) -> dict[str, Any]:
    traits = shown_traits(analysis)
    data = _shared_data(analysis.view.genes.tolist(), analysis.dropped)
    data["traits"] = trait_data(analysis.associations, traits)
    rows = None
    if analysis.X is not None:
        rows = shown_rows(analysis)
        data["samples"] = sample_data(analysis, rows, traits)
    if analysis.view.kind == "comparison":
        return data | comparison_data(analysis)
    return data | network_data(analysis, rows)


def replication_page_data(view: ReplicationView, history: History) -> dict[str, Any]:
    return _shared_data(view.genes.tolist(), history.dropped) | replication_data(view)


def _shared_data(genes: list[Any], dropped: dict[str, list[Any]]) -> dict[str, Any]:
    """Return what the shared scripts expect of every page."""
    reasons = []
    for reason, names in dropped.items():
        reasons.append({"reason": printable(reason), "names": list(map(printable, names))})
    return {
        "genes": distinct_labels(genes),
        "dropped": reasons,
        "edgeColours": EDGE_COLOURS,
        "traits": None,
        "samples": None,
        "edges": None,
        "modules": [],
        "families": [],
        "expression": None,
    }
