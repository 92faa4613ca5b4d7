"""Match gene sets to the genes of the data."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._messages import first_few
from .names import match_names
from .table import spelt


def sets_among(
    gene_sets: Mapping[str, Collection[Any]], names: np.ndarray, aliases: Mapping[str, np.ndarray]
) -> tuple[dict[str, list[int]], list[str]]:
    """Return the columns of each set that has two or more, and notes on inexact matches."""
    if not isinstance(gene_sets, Mapping) or any(
        isinstance(genes, str) for genes in gene_sets.values()
    ):
        raise ValueError(
            "gene_sets must be a dict from each set's name to a list of its genes. Read a GMT file "
            "with sklearn_shrinknet.io.read_gene_sets."
        )
    wanted = dict.fromkeys(spelt(gene) for genes in gene_sets.values() for gene in genes)
    matches = match_names(wanted, names, aliases)
    place = {name: i for i, name in enumerate(names)}
    columns = {name: place[gene] for name, gene in matches.found.items()}
    sets = {
        name: sorted({columns[gene] for gene in map(spelt, genes) if gene in columns})
        for name, genes in gene_sets.items()
    }
    sets = {name: genes for name, genes in sets.items() if len(genes) >= 2}
    if not sets:
        raise ValueError(
            "No gene set has two genes in common with the data. The sets hold "
            f"{first_few(wanted, 3)}; the data have {first_few(names, 3)}. Use sets of the same "
            f"organism and the same kind of name.{matches.doubts()}"
        )
    doubts = [f"In the gene sets:{matches.doubts()}"] if matches.ambiguous else []
    return sets, matches.describe("the gene sets") + doubts
