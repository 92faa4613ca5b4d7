"""The tables in the folder of a network with its modules."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._results.analysis import Analysis
from ..._results.network import best_sets
from ..files.network import edge_columns, ranked_node_columns

Columns = dict[str, Any]


def tables(
    *, has_values: bool, has_gene_sets: bool, has_traits: bool
) -> dict[str, Callable[[Analysis], Columns]]:
    """Name each file, with the function that gives its columns."""
    found = {"edges.tsv": _edges, "nodes.tsv": _nodes, "modules.tsv": _modules}
    if has_values:
        found["eigengenes.tsv"] = _eigengenes
    if has_gene_sets:
        found["enrichment.tsv"] = _enrichment
    if has_traits:
        found["traits.tsv"] = _traits
    return dict(found)


def _edges(analysis: Analysis) -> Columns:
    return edge_columns(analysis.result)


def _nodes(analysis: Analysis) -> Columns:
    return ranked_node_columns(analysis.result)


def _modules(analysis: Analysis) -> Columns:
    modules = analysis.result
    numbers = list(range(modules.n_modules_))
    titles = best_sets(analysis.enrichment)
    return {
        "module": numbers,
        "size": [len(genes) for genes in modules.members_],
        "hub": modules.hubs_,
        "explained_variance": modules.explained_variance_ratio_,
        "gene_set": [titles.get(module, "") for module in numbers],
        "genes": [", ".join(map(str, genes)) for genes in modules.members_],
        "family": modules.families_,
    }


def _eigengenes(analysis: Analysis) -> Columns:
    modules = analysis.result
    columns = {"sample": analysis.sample_names}
    if modules.n_modules_:
        eigengenes = np.asarray(modules.transform(analysis.X, covariates=analysis.covariates))
        columns.update(zip(modules.get_feature_names_out(), eigengenes.T, strict=True))
    return columns


def _enrichment(analysis: Analysis) -> Columns:
    enrichment = analysis.enrichment
    return dict(enrichment[enrichment["overlap"] > 1].items())


def _traits(analysis: Analysis) -> Columns:
    return dict(analysis.associations.items())
