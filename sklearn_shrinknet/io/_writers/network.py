"""Write a fitted network for spreadsheets and for Cytoscape."""

import numpy as np

from ..._estimators.differential import DifferentialGraph
from ..._extras import require
from ..._messages import distinct_labels, printable
from ..._results.network import SIGNS, Result, network_of
from .replacing import PathLike, replacing
from .tables import write_table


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
    write_table(path, network_of(graph).edges)


def write_nodes(graph: Result, path: PathLike) -> None:
    """Write each ``gene``'s ``degree``, ``positive`` and ``negative`` edges, hubs first.

    Modules add the ``module``. For a comparison of groups the columns are ``p_value``,
    ``q_value`` and the number of ``changed_edges``, the most rewired gene first.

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
    columns = node_columns(graph)
    order = np.argsort(
        columns["p_value"] if "p_value" in columns else -columns["degree"], kind="stable"
    )
    write_table(path, {name: values[order] for name, values in columns.items()})


def write_graphml(graph: Result, path: PathLike) -> None:
    """Write the network as GraphML, for Cytoscape, igraph and networkx.

    Edges have the columns of ``edges_``, and a ``weight``: their score, or the size of their
    change. Nodes have a ``name`` and a ``degree``; with modules a ``module``, and in a
    comparison of groups a ``p_value`` and a ``q_value``.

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
    nx, network = require("networkx", "graph"), network_of(graph)
    labels, columns = distinct_labels(network.names.tolist()), node_columns(graph)
    nodes = {"name": labels, "degree": network.degrees.tolist()}
    nodes |= {
        name: columns[name].tolist() for name in ("module", "p_value", "q_value") if name in columns
    }
    edges = {"weight": network.weights.tolist()} | {
        printable(name): [
            printable(value) if isinstance(value, str) else value for value in values.tolist()
        ]
        for name, values in network.edges.items()
        if name not in ("source", "target")
    }
    written = nx.Graph()
    written.add_nodes_from(
        (label, {key: values[gene] for key, values in nodes.items()})
        for gene, label in enumerate(labels)
    )
    written.add_edges_from(
        (labels[i], labels[j], {key: values[edge] for key, values in edges.items()})
        for edge, (i, j) in enumerate(
            zip(network.first.tolist(), network.second.tolist(), strict=True)
        )
    )
    with replacing(path) as file:
        nx.write_graphml_xml(written, file, named_key_ids=not isinstance(graph, DifferentialGraph))


def node_columns(graph: Result) -> dict[str, np.ndarray]:
    """Describe each gene, in the order of the data."""
    network = network_of(graph)
    if isinstance(graph, DifferentialGraph):
        tests = {"p_value": graph.gene_p_values_, "q_value": graph.gene_q_values_}
        return {"gene": network.names, **tests, "changed_edges": network.degrees}
    columns = {"gene": network.names, "degree": network.degrees}
    ends = np.column_stack([network.first, network.second])
    for sign in SIGNS:
        columns[sign] = np.bincount(
            ends[network.kinds == sign].ravel(), minlength=len(network.names)
        )
    return columns if network.labels is None else columns | {"module": network.labels}
