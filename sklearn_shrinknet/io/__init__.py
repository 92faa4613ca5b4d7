"""Read expression files as people save them, and write results."""

from .._output.files.anndata import to_anndata
from .._output.files.graphml import write_graphml
from .._output.files.tables import write_edges, write_nodes
from .._output.folder.reading import read_results
from .._output.folder.writing import write_results
from .._output.report.page import write_report
from ._expression import read_expression
from ._gene_sets import read_gene_list, read_gene_sets
from ._pairs import read_pairs
from ._sample_sheet import read_sample_sheet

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
