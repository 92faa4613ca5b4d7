"""The modules and their families, with their names and gene sets."""

from typing import Any

import numpy as np

from ...._estimators.gene_modules import GeneModules
from ...._messages import printable
from ...._results.modules import Family, families_of, module_titles
from ...._results.network import NAMING_LEVEL, Network, best_sets
from ....plot._style import MODULE_COLOURS, NO_MODULE_COLOUR, module_colour
from .packing import rounded

_NAMING_GENES = 3
_SETS_PER_MODULE = 10
_GENES_PER_SET = 12


def ranked_members(modules: GeneModules, network: Network) -> list[np.ndarray]:
    """List each module's columns, the highest membership first."""
    ranked = []
    for genes in network.members:
        ranked.append(genes[np.argsort(-modules.membership_[genes], kind="stable")])
    return ranked


def module_data(modules: GeneModules, members: list[np.ndarray], enrichment: Any) -> dict[str, Any]:
    families = families_of(modules, enrichment)
    titles = module_titles(modules, enrichment)
    named = best_sets(enrichment)
    clear_sets = None
    if enrichment is not None:
        clear_sets = enrichment[enrichment["q_value"] <= NAMING_LEVEL]

    described = []
    for module, genes in enumerate(members):
        entry = {
            "title": printable(titles[module]),
            "hubs": [printable(hub) for hub in modules.members_[module][:_NAMING_GENES]],
            "isNamedBySet": module in named,
            "family": int(modules.families_[module]),
            "genes": genes.tolist(),
            "membership": rounded(modules.membership_[genes]),
            "explained": float(modules.explained_variance_ratio_[module]),
            "sets": _gene_sets(clear_sets, module),
        }
        described.append(entry)
    return {
        "modules": described,
        "families": [_family(family, len(families)) for family in families],
        "palette": MODULE_COLOURS,
        "setLevel": None if enrichment is None else NAMING_LEVEL,
    }


def _family(family: Family, n_families: int) -> dict[str, Any]:
    """Lone modules are grey where the colours would not go round."""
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


def _gene_sets(clear_sets: Any, module: int) -> list[dict[str, Any]]:
    if clear_sets is None:
        return []
    rows = clear_sets[clear_sets["module"] == module].head(_SETS_PER_MODULE)
    described = []
    for row in rows.itertuples():
        genes = row.genes.split(", ")
        if len(genes) > _GENES_PER_SET:
            genes = [*genes[:_GENES_PER_SET], "…"]
        entry = {
            "name": printable(row.gene_set),
            "overlap": row.overlap,
            "size": row.set_size,
            "q": float(row.q_value),
            "genes": printable(", ".join(genes)),
        }
        described.append(entry)
    return described
