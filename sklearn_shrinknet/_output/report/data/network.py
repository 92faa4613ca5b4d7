"""The edges, the modules and the modules' expression, for the page of one network."""

from typing import Any

import numpy as np

from ...._input.table import unwrap
from ...._input.traits import in_order_of
from ...._input.validation import rows_of
from ...._messages import printable
from ...._results.analysis import Analysis
from ...._results.fit import SOLID, Edges
from ...._results.modules import NAMING_GENES, NAMING_LEVEL, Dominance, Family, best_sets
from ....plot._style import MODULE_COLOURS, NO_MODULE_COLOUR, module_colour
from .packing import EDGE_DIGITS, packed, rounded, some_of

#: A network with more edges is thinned, at about 28 bytes an edge.
MOST_EDGES = 100_000
#: The stops of the noise slider, as q-values.
_LEVELS = np.arange(101) / 100
#: Columns that only some tables of edges have, by their names in the scripts.
_OPTIONAL = {"measured": "n_measured", "correlation": "correlation", "t": "t_value"}
_GENES_PER_MAP = 25
#: All heat maps together hold about so many values at most, at 4/3 of a byte each.
_MOST_VALUES = 1_500_000
_FEWEST_COLUMNS = 100
_MOST_COLUMNS = 600
#: The colours end at so many standard deviations.
_DEEPEST = 3


def network_data(analysis: Analysis, rows: np.ndarray | None) -> dict[str, Any]:
    """``rows`` are the samples that the page shows, or None if it has no data on samples."""
    modules = analysis.modules
    members = []  # each module's columns: its hub, and then the highest membership first
    for genes in modules.members:
        others = genes[1:]
        order = np.argsort(-modules.membership[others], kind="stable")
        members.append(np.append(genes[0], others[order]))
    data = {"edges": edge_data(analysis.view.edges.by_strength())}
    data |= _modules(analysis, members)
    if rows is not None and members:
        data["expression"] = _expression(analysis, members, rows)
    return data


def edge_data(edges: Edges) -> dict[str, Any]:
    """Describe the edges in the order in which they are shown."""
    kept = _kept_edges(edges)
    table = edges.table
    has_strength = "strength" in table
    strengths = table["strength"] if has_strength else table["score"]
    data = {
        "total": len(edges),
        "degrees": edges.degrees.tolist(),
        "first": edges.first[kept].tolist(),
        "second": edges.second[kept].tolist(),
        "sign": np.sign(table["sign"][kept]).astype(int).tolist(),
        "strength": rounded(strengths[kept], EDGE_DIGITS),
        "measure": "strength" if has_strength else "score",
        "noise": None,
    }
    for name, column in _OPTIONAL.items():
        if column in table:
            data[name] = rounded(table[column][kept], EDGE_DIGITS)
    if edges.has_noise_probabilities:
        data["noise"] = _noise(table["noise_probability"], table["q_value"], kept)
    return data


def _noise(probabilities: np.ndarray, q_values: np.ndarray, kept: np.ndarray) -> dict[str, Any]:
    """Levels are in percent. The slider's totals are over all edges, kept or not."""
    levels = np.searchsorted(_LEVELS, q_values)  # the first stop at which each edge is shown
    counts = np.bincount(levels, minlength=2)
    expected = np.bincount(levels, weights=probabilities, minlength=2)
    return {
        "chance": rounded(probabilities[kept], EDGE_DIGITS),
        "level": levels[kept].tolist(),
        "solidLevel": round(100 * SOLID),
        "counts": counts.cumsum().tolist(),
        "expected": rounded(expected.cumsum()),
    }


def _kept_edges(edges: Edges) -> np.ndarray:
    """Of too many edges, keep half as the strongest overall, and half as each gene's strongest."""
    n_edges = len(edges)
    if n_edges <= MOST_EDGES:
        return np.arange(n_edges)
    places = _places_at_genes(edges)
    places[: MOST_EDGES // 2] = 0
    return np.sort(np.argsort(places, kind="stable")[:MOST_EDGES])


def _places_at_genes(edges: Edges) -> np.ndarray:
    """Give 0 to an edge that is the best of one of its genes, 1 to a second best, and so on."""
    ends = np.column_stack([edges.first, edges.second]).ravel()
    by_gene = np.argsort(ends, kind="stable")
    starts = np.cumsum(edges.degrees) - edges.degrees
    places = np.empty(len(ends), dtype=int)
    places[by_gene] = np.arange(len(ends)) - starts[ends[by_gene]]
    return places.reshape(-1, 2).min(axis=1)


def _modules(analysis: Analysis, members: list[np.ndarray]) -> dict[str, Any]:
    modules = analysis.modules
    enrichment = analysis.enrichment
    families = modules.families(enrichment)
    titles = modules.titles(enrichment)
    named = best_sets(enrichment)
    enriched_sets = None
    if enrichment is not None:
        enriched_sets = enrichment[enrichment["q_value"] <= NAMING_LEVEL]

    described = []
    for module, genes in enumerate(members):
        entry = {
            "title": printable(titles[module]),
            "hubs": [printable(hub) for hub in modules.genes[module][:NAMING_GENES]],
            "isNamedBySet": module in named,
            "family": int(modules.family_labels[module]),
            "genes": genes.tolist(),
            "membership": rounded(modules.membership[genes]),
            "explained": float(modules.explained_variance[module]),
            "sets": _gene_sets(enriched_sets, module),
            "dominance": _dominance(analysis.dominated_modules.get(module)),
        }
        described.append(entry)
    return {
        "modules": described,
        "families": [_family(family, len(families)) for family in families],
        "palette": MODULE_COLOURS,
        "setLevel": None if enrichment is None else NAMING_LEVEL,
    }


def _dominance(found: Dominance | None) -> dict[str, Any] | None:
    if found is None:
        return None
    return {"samples": list(map(printable, found.samples)), "share": found.share}


def _family(family: Family, n_families: int) -> dict[str, Any]:
    """Modules without a family are grey if there are more families than colours."""
    colour = module_colour(family.number)
    if len(family.modules) == 1 and n_families > len(MODULE_COLOURS):
        colour = NO_MODULE_COLOUR
    return {
        "title": printable(family.title),
        "hubs": [printable(hub) for hub in family.hubs],
        "isNamedBySet": family.gene_set is not None,
        "modules": family.modules,
        "size": family.n_genes,
        "colour": colour,
    }


def _gene_sets(enriched_sets: Any, module: int) -> list[dict[str, Any]]:
    if enriched_sets is None:
        return []
    rows = enriched_sets[enriched_sets["module"] == module]
    described = []
    for row in rows.itertuples():
        entry = {
            "name": printable(row.gene_set),
            "overlap": row.overlap,
            "size": row.set_size,
            "q": float(row.q_value),
            "genes": printable(row.genes),
        }
        described.append(entry)
    return described


def _expression(analysis: Analysis, members: list[np.ndarray], rows: np.ndarray) -> dict[str, Any]:
    """Give each module its eigengene, and a heat map of its genes of highest membership."""
    view = analysis.network
    X = unwrap(analysis.X)
    covariates = None
    if view.covariates is not None:
        covariates = rows_of(in_order_of(X, analysis.covariates, "covariates"), rows)
    standardised = view.standardise(rows_of(X, rows), covariates)
    loadings = analysis.modules.loadings
    eigengenes = [standardised[:, genes] @ loadings[genes] for genes in members]

    drawn_genes = [genes[:_GENES_PER_MAP] for genes in members]
    n_columns = _MOST_VALUES // sum(map(len, drawn_genes))
    columns = some_of(len(rows), int(np.clip(n_columns, _FEWEST_COLUMNS, _MOST_COLUMNS)))
    clipped = np.clip(standardised[columns], -_DEEPEST, _DEEPEST)
    return {
        "eigengenes": [packed(eigengene) for eigengene in eigengenes],
        "columns": columns.tolist(),
        "maps": [packed(clipped[:, genes].T) for genes in drawn_genes],
        "deepest": _DEEPEST,
        "isAdjusted": covariates is not None,
    }
