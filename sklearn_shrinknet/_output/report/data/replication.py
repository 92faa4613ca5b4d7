"""How a network's edges and modules fared in a second cohort."""

from typing import Any

from ...._messages import printable
from ...._results.fit import columns_of
from ...._results.replication import ReplicationView
from ....plot._style import module_colour
from .network import edge_data
from .packing import rounded


def replication_data(view: ReplicationView) -> dict[str, Any]:
    subsets = []
    if len(view.edges):
        for subset in [*view.subsets(), view.all_edges()]:
            entry = {
                "name": subset.name.capitalize(),
                "count": subset.n_edges,
                "kept": subset.n_same_sign,
                "noise": subset.noise_share,
            }
            subsets.append(entry)
    return {
        "edges": edge_data(view.tested_edges.by_strength()),
        "modules": _modules(view) if view.has_modules else [],
        "replication": {
            "subsets": subsets,
            "missing": columns_of(view.genes, [view.missing_genes])[0].tolist(),
        },
    }


def _modules(view: ReplicationView) -> list[dict[str, Any]]:
    members = view.members
    verdicts = view.verdicts
    originals = view.original_correlations
    described = []
    for module, row in enumerate(view.modules.to_dict("records")):
        numbers = [originals[module], row["mean_correlation"], row["of_random_genes"]]
        original, here, of_random, q_value = rounded([*numbers, row["q_value"]])
        entry = {
            "title": printable(row.get("gene_set") or row["hub"]),
            "hubs": [printable(row["hub"])],
            "isNamedBySet": bool(row.get("gene_set")),
            "colour": module_colour(module),
            "genes": members[module].tolist(),
            "size": row["size"],
            "found": row["n_found"],
            "original": original,
            "here": here,
            "ofRandom": of_random,
            "q": q_value,
            "verdict": verdicts[module],
        }
        described.append(entry)
    return described
