"""Read expression files as people save them, and write networks."""

from ._expression import read_expression
from ._side_files.gene_sets import read_gene_sets
from ._writers.network import write_edges, write_graphml, write_nodes

__all__ = ["read_expression", "read_gene_sets", "write_edges", "write_graphml", "write_nodes"]
