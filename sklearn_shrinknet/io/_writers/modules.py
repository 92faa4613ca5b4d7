"""Write the tables of a network's modules."""

from typing import Any

import numpy as np

from ..._estimators.gene_modules import GeneModules
from ..._results.network import best_sets
from .replacing import PathLike
from .tables import write_table


def write_modules(modules: GeneModules, path: PathLike, enrichment: Any = None) -> None:
    numbers, titles = list(range(modules.n_modules_)), best_sets(enrichment)
    columns = {
        "module": numbers,
        "size": list(map(len, modules.members_)),
        "hub": modules.hubs_,
        "explained_variance": modules.explained_variance_ratio_,
        "gene_set": [titles.get(module, "") for module in numbers],
        "genes": [", ".join(map(str, genes)) for genes in modules.members_],
    }
    write_table(path, columns)


def write_eigengenes(modules: GeneModules, X: Any, covariates: Any, path: PathLike) -> None:
    values = (
        modules.transform(X, covariates=covariates) if modules.n_modules_ else np.empty((len(X), 0))
    )
    write_table(
        path,
        {"sample": X.index}
        | dict(zip(modules.get_feature_names_out(), np.asarray(values).T, strict=True)),
    )
