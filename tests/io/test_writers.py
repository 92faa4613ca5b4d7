"""Files keep names as text, and say what the fit says."""

import csv

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_shrinknet import ShrinkNetGraph, io
from sklearn_shrinknet._output.files.graphml import graphml_lines
from tests.samples import chain, named, pairs_of

NAMES = ["=SUM(A1)", "+1", "-x", "@y", "a<b&c", r"$\nonsense{$", "'quoted", "007"]
GRAPH = ShrinkNetGraph().fit(named(chain(300, 8)).set_axis(NAMES, axis=1))


def read_tsv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_tables_hold_no_formulas(tmp_path):
    io.write_edges(GRAPH, tmp_path / "edges.tsv")
    io.write_nodes(GRAPH, tmp_path / "nodes.tsv")
    edges, nodes = read_tsv(tmp_path / "edges.tsv"), read_tsv(tmp_path / "nodes.tsv")
    ends = [(row["source"], row["target"]) for row in edges]
    assert not any(name[0] in "=+-@" for name in [*np.ravel(ends), *(row["gene"] for row in nodes)])
    assert [tuple(name.removeprefix("'") for name in pair) for pair in ends] == pairs_of(GRAPH)
    assert_allclose(
        [float(row["partial_correlation"]) for row in edges], GRAPH.edges_["partial_correlation"]
    )
    assert [int(row["degree"]) for row in nodes] == [2] * 6 + [1] * 2
    assert nodes[-1] == {"gene": "007", "degree": "1", "positive": "0", "negative": "1"}


def test_graphml_loads_in_networkx_and_igraph(tmp_path):
    path = tmp_path / "network.graphml"
    io.write_graphml(GRAPH, path)
    ours, theirs = nx.read_graphml(path), igraph.Graph.Read_GraphML(str(path))
    assert list(ours) == theirs.vs["name"] == NAMES
    for pair, sign, score in zip(
        pairs_of(GRAPH), GRAPH.edges_["sign"], GRAPH.edges_["score"], strict=True
    ):
        for edge in (ours.edges[pair], theirs.es[theirs.get_eid(*pair)]):
            assert (edge["sign"], edge["weight"]) == (sign, pytest.approx(score))


def test_graphml_spells_every_kind_of_value_as_its_readers_need(tmp_path):
    of_nodes = {"p": np.array([np.nan, np.inf]), "name": np.array(['<"&', "]]>"], dtype=object)}
    of_edges = {"p": np.array([1e-300]), "known": np.array([False]), "sign": np.array([-1])}
    text = "".join(graphml_lines(['<"&', "'"], of_nodes, np.array([[0, 1]]), of_edges))
    assert ">NaN<" in text  # Java, and so Cytoscape, refuses "nan"
    path = tmp_path / "network.graphml"
    path.write_text(text)
    ours = nx.read_graphml(path)
    assert ours.edges['<"&', "'"] == {"p": 1e-300, "known": False, "sign": -1}
    assert ours.nodes["'"] == {"p": np.inf, "name": "]]>"}
    theirs = igraph.Graph.Read_GraphML(str(path))
    assert theirs.es[0].attributes() == {"p": 1e-300, "known": False, "sign": -1}
    assert np.isnan(theirs.vs[0]["p"])


def test_control_characters_do_not_break_graphml(tmp_path):
    graph = ShrinkNetGraph().fit(named(chain(30, 3)).set_axis(["\x1b[0m", "a\nb", "c"], axis=1))
    io.write_graphml(graph, tmp_path / "network.graphml")
    assert list(nx.read_graphml(tmp_path / "network.graphml")) == [r"\x1b[0m", r"a\nb", "c"]
