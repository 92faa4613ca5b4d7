"""Write a fitted network for spreadsheets and for Cytoscape."""

import numpy as np

from ..._estimators.differential import DifferentialGraph
from ..._estimators.gene_modules import GeneModules
from ..._messages import distinct_labels
from ..._results.network import SIGNS, Result, stored_network_of
from .graphml import graphml_lines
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
    network = stored_network_of(graph)
    labels = distinct_labels(network.names.tolist())
    of_nodes = {"name": np.array(labels, dtype=object), "degree": network.degrees}
    for name, values in node_columns(graph).items():
        if name in _IN_GRAPHML:
            of_nodes[name] = values
    of_edges = {"weight": network.weights}
    for name, values in network.edges.items():
        if name not in ("source", "target"):
            of_edges[name] = values

    ends = np.column_stack([network.first, network.second])
    with replacing(path) as file:
        for line in graphml_lines(labels, of_nodes, ends, of_edges):
            file.write(line.encode())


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
