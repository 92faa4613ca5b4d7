"""The tables in the folder of a comparison of groups."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._results.analysis import Analysis
from ..._results.comparison import cautions_of, compared_modules, module_labels
from ..files.network import edge_columns, node_columns

Columns = dict[str, Any]


def tables() -> dict[str, Callable[[Analysis], Columns]]:
    """Name each file, with the function that gives its columns."""
    return {"edges.tsv": _edges, "genes.tsv": _genes, "modules.tsv": _modules}


def findings(test: Any) -> dict[str, Any]:
    """Return what ``run.json`` says of the result."""
    sizes = zip(map(str, test.classes_), test.group_sizes_.tolist(), strict=True)
    subjects = test.details_.subjects
    return {
        "n_edges": len(test.edges_["source"]),
        "p_value": test.p_value_,
        "detectable_change": test.detectable_change_,
        "n_rewired_genes": len(test.rewired_genes_),
        "groups": dict(sizes),
        "n_changed_modules": sum(module.has_changed for module in compared_modules(test)),
        "n_subjects": None if subjects is None else subjects.n_subjects,
    }


def _edges(analysis: Analysis) -> Columns:
    return edge_columns(analysis.result)


def _genes(analysis: Analysis) -> Columns:
    """The most rewired come first."""
    test = analysis.result
    columns = node_columns(test)
    columns["module"] = module_labels(test)
    if test.details_.fits is not None:
        for label, fits in zip(test.classes_, test.details_.fits, strict=True):
            columns[f"connectedness_{label}"] = fits
    columns["caution"] = np.array([", ".join(kinds) for kinds in cautions_of(test)])
    order = np.lexsort((columns["p_value"], columns["q_value"]))
    return {name: values[order] for name, values in columns.items()}


def _modules(analysis: Analysis) -> Columns:
    table = analysis.result.modules_
    return table | {"genes": [", ".join(map(str, genes)) for genes in table["genes"]]}
