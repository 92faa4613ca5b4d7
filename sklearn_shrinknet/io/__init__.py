"""Read expression files as people save them, and write results."""

from ._expression import read_expression
from ._folder.reading import read_results
from ._folder.writing import write_results
from ._lists import read_gene_list, read_pairs
from ._sheets import read_sample_sheet
from ._side_files.gene_sets import read_gene_sets
from ._writers.anndata import to_anndata
from ._writers.network import write_edges, write_graphml, write_nodes
from ._writers.report import write_report

__all__ = [
    "read_expression",
    "read_gene_list",
    "read_gene_sets",
    "read_pairs",
    "read_results",
    "read_sample_sheet",
    "to_anndata",
    "write_edges",
    "write_graphml",
    "write_nodes",
    "write_report",
    "write_results",
]
