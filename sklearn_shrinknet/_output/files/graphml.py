"""Write GraphML, and read its nodes back. Neither builds the tree, which can be very large."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError, iterparse
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ..._messages import distinct_labels, printable
from ..._results.comparison import ComparisonView
from ..._results.fit import Columns
from ..._results.network import NetworkView
from ..._results.views import Result, view_of
from .replacing import PathLike, replacing

_OPENING = (
    '<?xml version="1.0" encoding="utf-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    'xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns '
    'http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">\n'
)
#: By NumPy's kinds. Any other is text.
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}
#: As Java reads them, and so Cytoscape.
_NOT_FINITE = {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}
_NODE_COLUMNS = ("module", "membership", "family", "p_value", "q_value")


class Outline(NamedTuple):
    """What a GraphML file says before its edges."""

    nodes: list[str]  # the genes' labels, in the order of the data
    edge_columns: list[str]  # the columns of ``edges_`` after the source and the target


def write_graphml(graph: Result, path: PathLike) -> None:
    """Write the network as GraphML, for Cytoscape, igraph and networkx.

    Edges have the columns of ``edges_``, and a ``weight``: their score, or the size of their
    change. Nodes have a ``name`` and a ``degree``; with modules a ``module``, a
    ``membership`` and a ``family``; and in a comparison of groups a ``p_value`` and a ``q_value``.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to write, alone or at the end of a pipeline.
    path : str or path-like
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> io.write_graphml(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "network.graphml")
    """
    save_graphml(view_of(graph), path)


def save_graphml(view: NetworkView | ComparisonView, path: PathLike) -> None:
    edges = view.edges
    labels = distinct_labels(view.genes.tolist())
    of_nodes = {"name": np.array(labels, dtype=object), "degree": edges.degrees}
    for name, values in view.gene_table().items():
        if name in _NODE_COLUMNS:
            of_nodes[name] = values
    of_edges = {"weight": edges.weights}
    for name, values in edges.table.items():
        if name not in ("source", "target"):
            of_edges[name] = values

    ends = np.column_stack([edges.first, edges.second])
    with replacing(path) as file:
        for line in graphml_lines(labels, of_nodes, ends, of_edges):
            file.write(line.encode())


def read_outline(path: Path) -> Outline | None:
    """Read the start of a file that `save_graphml` wrote. None if it is missing or damaged."""
    outline = Outline([], [])
    try:
        with path.open("rb") as file:
            for _, element in iterparse(file):
                tag = element.tag.rpartition("}")[2]
                if tag == "edge":
                    break
                if tag == "node":
                    outline.nodes.append(element.attrib["id"])
                if tag == "key" and element.get("for") == "edge":
                    outline.edge_columns.append(element.attrib["attr.name"])
                element.clear()
        outline.edge_columns.remove("weight")
    except (OSError, ParseError, KeyError, ValueError):
        return None
    return outline


def graphml_lines(
    labels: list[str], of_nodes: Columns, ends: np.ndarray, of_edges: Columns
) -> Iterator[str]:
    """The ``labels`` are distinct and printable. ``ends`` has the nodes' numbers, an edge a row."""
    keys = [*of_nodes, *of_edges]
    if len(set(keys)) < len(keys):  # a comparison has a p_value for both nodes and edges
        keys = [f"d{number}" for number in range(len(keys))]
    node_keys = keys[: len(of_nodes)]
    edge_keys = keys[len(of_nodes) :]
    ids = [quoteattr(label) for label in labels]

    yield _OPENING
    yield from _declarations("node", node_keys, of_nodes)
    yield from _declarations("edge", edge_keys, of_edges)
    yield '  <graph edgedefault="undirected">\n'
    for node, data in zip(ids, _data(node_keys, of_nodes), strict=True):
        yield f"    <node id={node}>\n{data}    </node>\n"
    for (source, target), data in zip(ends.tolist(), _data(edge_keys, of_edges), strict=True):
        yield f"    <edge source={ids[source]} target={ids[target]}>\n{data}    </edge>\n"
    yield "  </graph>\n</graphml>\n"


def _declarations(owner: str, keys: list[str], columns: Columns) -> Iterator[str]:
    for key, (name, values) in zip(keys, columns.items(), strict=True):
        described = f'attr.name={_quoted(name)} attr.type="{_type_of(values)}"'
        yield f'  <key id={_quoted(key)} for="{owner}" {described} />\n'


def _data(keys: list[str], columns: Columns) -> Iterator[str]:
    """Yield the elements of each row."""
    elements = [_elements(key, values) for key, values in zip(keys, columns.values(), strict=True)]
    return map("".join, zip(*elements, strict=True))


def _elements(key: str, values: np.ndarray) -> Iterator[str]:
    opening = f"      <data key={_quoted(key)}>"
    spell = _SPELLINGS[_type_of(values)]
    for value in values.tolist():
        yield f"{opening}{spell(value)}</data>\n"


def _type_of(values: np.ndarray) -> str:
    return _TYPES.get(values.dtype.kind, "string")


def _quoted(name: str) -> str:
    return quoteattr(printable(name))


def _double(value: float) -> str:
    return repr(value) if math.isfinite(value) else _NOT_FINITE[repr(value)]


_SPELLINGS: dict[str, Callable[[Any], str]] = {
    "boolean": lambda value: "true" if value else "false",
    "long": str,
    "double": _double,
    "string": lambda value: escape(printable(value)),
}
