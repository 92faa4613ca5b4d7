"""Complete the table of a format that stores a numeric matrix: h5ad or 10x."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._input.table import Table
from ..._messages import counted
from .._options import ReadOptions
from .names import name_genes, name_samples


def table_from_matrix(
    table: Table, kind: str, own_header: str | None, options: ReadOptions
) -> Table:
    """Name the genes, choose the samples and refuse infinity.

    ``own_header`` is what the format calls the names in ``table.genes``.
    """
    options.refuse(f"the {kind} format", "sheet", "annotations", "keep")
    columns = {own_header or "index": table.genes} | table.aliases
    numbers = range(1, len(table.genes) + 1)
    header, genes, aliases = name_genes(columns, options.names, "gene", numbers)
    samples = name_samples(table.samples, "sample", range(1, len(table.samples) + 1))
    chosen = options.chosen_samples(list(samples))
    notes = {
        "format": kind,
        "genes": "columns" if kind == "h5ad" else "rows",
        "set_aside": [],
        "row_names": own_header and header,
        "excluded": samples[~chosen].tolist(),
    }
    table = replace(table, samples=samples, genes=genes, aliases=aliases, notes=notes)
    table = table.with_samples(chosen)
    _refuse_infinity(table)
    return table


def _refuse_infinity(table: Table) -> None:
    stored = table.values.data if sparse.issparse(table.values) else table.values
    if stored.dtype.kind not in "biuf":
        raise ValueError(f"The matrix holds {stored.dtype} values, not numbers. Save it again.")
    infinite = np.isinf(stored)
    if not infinite.any():
        return
    if sparse.issparse(table.values):
        cells = table.values.tocoo()
        first = np.isinf(cells.data).argmax()
        sample = cells.row[first]
        gene = cells.col[first]
    else:
        sample, gene = np.argwhere(infinite)[0]
    raise ValueError(
        f"The value of gene {table.genes[gene]!r} in sample {table.samples[sample]!r} is infinite "
        f"({counted(int(infinite.sum()), 'cell')} in all). If these are logarithms of zero, take "
        "log(x + 1) instead; otherwise set them to NaN."
    )
