"""Read expression files as people save them, and write results."""

from ._expression import read_expression
from ._report.page import write_report
from ._side_files.gene_sets import read_gene_sets
from ._writers.anndata import to_anndata
from ._writers.network import write_edges, write_graphml, write_nodes

__all__ = [
    "read_expression",
    "read_gene_sets",
    "to_anndata",
    "write_edges",
    "write_graphml",
    "write_nodes",
    "write_report",
]
