"""What the formats that store a bare matrix share: its names, and the check of its cells."""

import warnings
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._input.table import Table, as_names
from ..._messages import counted, first_few
from .._choices import Choices
from .._roles.naming import name_genes


def finish_matrix(table: Table, kind: str, own_header: str | None, choices: Choices) -> Table:
    """Name the genes, choose the samples and refuse infinity.

    ``own_header`` is what the format calls the names in ``table.genes``.
    """
    choices.refuse(f"the {kind} format", "sheet", "annotations", "keep")
    columns = {own_header or "index": table.genes} | table.aliases
    places = [f"gene {place + 1}" for place in range(len(table.genes))]
    header, genes, aliases = name_genes(columns, choices.names, places)
    unnamed = [place + 1 for place, name in enumerate(table.samples) if not name]
    if unnamed:
        warnings.warn(
            f"Naming {counted(len(unnamed), 'sample')} without a name by number: "
            f"{first_few(unnamed)}.",
            stacklevel=4,
        )
    samples = as_names(name or f"sample {place + 1}" for place, name in enumerate(table.samples))
    chosen = choices.chosen_samples(list(samples))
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
        raise ValueError(f"The matrix holds {stored.dtype} values, and no numbers. Save it again.")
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
