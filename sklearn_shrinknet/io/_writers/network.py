"""Write a fitted network for spreadsheets and for Cytoscape."""

import csv
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from sklearn.utils.validation import check_is_fitted

from ..._base import BaseGraph
from ..._extras import require
from ..._messages import distinct_labels, printable

_Path = str | os.PathLike[str]


def write_edges(graph: BaseGraph, path: _Path) -> None:
    """Write the columns of ``edges_`` as tab-separated text, best edge first.

    A name that a spreadsheet would run as a formula gets a leading apostrophe.

    Parameters
    ----------
    graph : fitted graph estimator
    path : str or path-like
    """
    check_is_fitted(graph)
    columns = [values.tolist() for values in graph.edges_.values()]
    _write_table(path, list(graph.edges_), zip(*columns, strict=True))


def write_nodes(graph: BaseGraph, path: _Path) -> None:
    """Write each ``gene``'s ``degree``, ``positive`` and ``negative`` edges, hubs first.

    Parameters
    ----------
    graph : fitted graph estimator
    path : str or path-like
    """
    check_is_fitted(graph)
    edges = graph.edges_
    signed = Counter(
        pair for end in ("source", "target") for pair in zip(edges[end], edges["sign"], strict=True)
    )
    rows = [
        (name, signed[name, 1] + signed[name, -1], signed[name, 1], signed[name, -1])
        for name in graph.gene_names_.tolist()
    ]
    rows.sort(key=lambda row: -row[1])
    _write_table(path, ["gene", "degree", "positive", "negative"], rows)


def write_graphml(graph: BaseGraph, path: _Path) -> None:
    """Write ``to_networkx()`` as GraphML; every node also gets a ``name`` and a ``degree``.

    Parameters
    ----------
    graph : fitted graph estimator
    path : str or path-like
    """
    nx = require("networkx", "graph")
    network = graph.to_networkx()
    network = nx.relabel_nodes(network, dict(zip(network, distinct_labels(network), strict=True)))
    for name, degree in network.degree:
        network.nodes[name].update(name=name, degree=degree)
    nx.write_graphml_xml(network, path, named_key_ids=True)


def _write_table(path: _Path, header: list[str], rows: Iterable[Sequence[Any]]) -> None:
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(header)
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, str):
        return value
    text = printable(value)
    # An apostrophe of the name's own is doubled, so that dropping one always restores it.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text
