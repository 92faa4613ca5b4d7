"""The tables in the folder of each kind of result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._results.analysis import Analysis
from ..._results.fit import Columns, in_order
from ..._results.modules import Dominance, best_sets
from ..._results.replication import ReplicationView

#: From a file's name to the function that gives its columns. The names are known before the fit.
Tables = dict[str, Callable[[Analysis], Columns]]


def network_tables(*, has_values: bool, has_gene_sets: bool, has_traits: bool) -> Tables:
    tables: Tables = {"edges.tsv": _edges, "nodes.tsv": _nodes, "modules.tsv": _modules}
    if has_values:
        tables["eigengenes.tsv"] = _eigengenes
    if has_gene_sets:
        tables["enrichment.tsv"] = _enrichment
    if has_traits:
        tables["traits.tsv"] = _traits
    return tables


def comparison_tables() -> Tables:
    return {"edges.tsv": _edges, "genes.tsv": _compared_genes, "modules.tsv": _compared_modules}


def replication_tables(view: ReplicationView) -> dict[str, Columns]:
    """Return each file's columns."""
    tables = {"edges.tsv": dict(view.edges.items())}
    if view.modules is not None:
        tables["modules.tsv"] = dict(view.modules.items())
    tables["missing_genes.tsv"] = {"gene": view.missing_genes}
    return tables


def _edges(analysis: Analysis) -> Columns:
    return analysis.view.edges.table


def _nodes(analysis: Analysis) -> Columns:
    return analysis.view.ranked_gene_table()


def _modules(analysis: Analysis) -> Columns:
    modules = analysis.modules
    numbers = list(range(len(modules)))
    titles = best_sets(analysis.enrichment)
    columns = {
        "module": numbers,
        "size": modules.sizes,
        "hub": modules.hubs,
        "explained_variance": modules.explained_variance,
        "gene_set": [titles.get(module, "") for module in numbers],
        "genes": _listed(modules.genes),
        "family": modules.family_labels,
        "within_correlation": modules.mean_correlations,
    }
    if analysis.X is not None:
        none = Dominance([], np.nan)
        found = [analysis.dominated_modules.get(module, none) for module in numbers]
        columns["dominant_samples"] = _listed(dominance.samples for dominance in found)
        columns["dominant_share"] = [dominance.share for dominance in found]
    return columns


def _eigengenes(analysis: Analysis) -> Columns:
    return {"sample": analysis.sample_names, **analysis.eigengenes}


def _enrichment(analysis: Analysis) -> Columns:
    enrichment = analysis.enrichment
    return dict(enrichment[enrichment["overlap"] > 1].items())


def _traits(analysis: Analysis) -> Columns:
    return dict(analysis.associations.items())


def _compared_genes(analysis: Analysis) -> Columns:
    """The most clearly rewired come first."""
    view = analysis.comparison
    columns = view.gene_table()
    columns["module"] = view.module_labels
    if view.connectedness is not None:
        for label, values in zip(view.groups, view.connectedness, strict=True):
            columns[f"connectedness_{label}"] = values
    columns["caution"] = np.array(_listed(view.cautions))
    return in_order(columns, np.lexsort((columns["p_value"], columns["q_value"])))


def _compared_modules(analysis: Analysis) -> Columns:
    table = analysis.comparison.module_table
    return table | {"genes": _listed(table["genes"])}


def _listed(rows: Any) -> list[str]:
    """Join the names of each row into one cell."""
    return [", ".join(map(str, names)) for names in rows]
