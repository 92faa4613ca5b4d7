"""Read expression files as people save them, and write results."""

from ._expression import read_expression
from ._side_files.gene_sets import read_gene_sets
from ._writers.anndata import to_anndata
from ._writers.network import write_edges, write_graphml, write_nodes
from ._writers.report import write_report

__all__ = [
    "read_expression",
    "read_gene_sets",
    "to_anndata",
    "write_edges",
    "write_graphml",
    "write_nodes",
    "write_report",
]
