"""Write a fitted network for spreadsheets and for Cytoscape."""

from typing import Any

import numpy as np

from ..._estimators.differential import DifferentialGraph
from ..._estimators.gene_modules import GeneModules
from ..._extras import require
from ..._messages import distinct_labels, printable
from ..._results.network import SIGNS, Result, stored_network_of
from .replacing import PathLike, replacing
from .tables import write_table

_IN_GRAPHML = ("module", "membership", "family", "p_value", "q_value")


def write_edges(graph: Result, path: PathLike) -> None:
    """Write the columns of ``edges_`` as tab-separated text, best edge first.

    A name that a spreadsheet would run as a formula gets a leading apostrophe.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to write.
    path : str or path-like
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> io.write_edges(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "edges.tsv")
    """
    write_table(path, edge_columns(graph))


def write_nodes(graph: Result, path: PathLike) -> None:
    """Write each ``gene``'s ``degree``, ``positive`` and ``negative`` edges, hubs first.

    Modules add the ``module``, the gene's ``membership`` in it, and its ``family``. For a
    comparison of groups the columns are ``p_value``, ``q_value`` and the number of
    ``changed_edges``, the most rewired gene first.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to write.
    path : str or path-like
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> io.write_nodes(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "nodes.tsv")
    """
    write_table(path, ranked_node_columns(graph))


def write_graphml(graph: Result, path: PathLike) -> None:
    """Write the network as GraphML, for Cytoscape, igraph and networkx.

    Edges have the columns of ``edges_``, and a ``weight``: their score, or the size of their
    change. Nodes have a ``name`` and a ``degree``; with modules a ``module``, a
    ``membership`` and a ``family``; and in a comparison of groups a ``p_value`` and a ``q_value``.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to write.
    path : str or path-like
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> io.write_graphml(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "network.graphml")
    """
    nx = require("networkx", "graph")
    network = stored_network_of(graph)
    labels = distinct_labels(network.names.tolist())
    written = nx.Graph()

    of_nodes = {"name": labels, "degree": network.degrees.tolist()}
    for name, values in node_columns(graph).items():
        if name in _IN_GRAPHML:
            of_nodes[name] = values.tolist()
    for gene, label in enumerate(labels):
        written.add_node(label)
        written.nodes[label].update({name: values[gene] for name, values in of_nodes.items()})

    of_edges = {"weight": network.weights.tolist()}
    for name, values in network.edges.items():
        if name not in ("source", "target"):
            of_edges[printable(name)] = _xml_values(values)
    for edge, (first, second) in enumerate(zip(network.first, network.second, strict=True)):
        attributes = {name: values[edge] for name, values in of_edges.items()}
        written.add_edges_from([(labels[first], labels[second], attributes)])

    # A comparison has a p_value for both nodes and edges, and two keys cannot share an id.
    named_key_ids = not isinstance(graph, DifferentialGraph)
    with replacing(path) as file:
        nx.write_graphml_xml(written, file, named_key_ids=named_key_ids)


def _xml_values(values: np.ndarray) -> list[Any]:
    return [printable(value) if isinstance(value, str) else value for value in values.tolist()]


def edge_columns(graph: Result) -> dict[str, np.ndarray]:
    return stored_network_of(graph).edges


def node_columns(graph: Result) -> dict[str, np.ndarray]:
    """Describe each gene, in the order of the data."""
    network = stored_network_of(graph)
    if isinstance(graph, DifferentialGraph):
        return {
            "gene": network.names,
            "p_value": graph.gene_p_values_,
            "q_value": graph.gene_q_values_,
            "changed_edges": network.degrees,
        }
    columns = {"gene": network.names, "degree": network.degrees}
    ends = np.column_stack([network.first, network.second])
    for sign in SIGNS:
        genes = ends[network.kinds == sign].ravel()
        columns[sign] = np.bincount(genes, minlength=len(network.names))
    if isinstance(graph, GeneModules):
        columns["module"] = graph.labels_
        columns["membership"] = graph.membership_
        columns["family"] = np.append(graph.families_, -1)[graph.labels_]
    return columns


def ranked_node_columns(graph: Result) -> dict[str, np.ndarray]:
    """Describe each gene: hubs first or, in a comparison, the most rewired first."""
    columns = node_columns(graph)
    key = columns["p_value"] if isinstance(graph, DifferentialGraph) else -columns["degree"]
    order = np.argsort(key, kind="stable")
    return {name: values[order] for name, values in columns.items()}
