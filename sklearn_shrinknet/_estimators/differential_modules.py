"""Find the modules that a comparison of groups tests."""

import numpy as np

from .._diagnostics.artefacts import unchecked
from .base import BaseGraph
from .gene_modules import GeneModules
from .purpose import as_trial
from .shrinknet import ShrinkNetGraph


def pooled_modules(pooled: BaseGraph, values: np.ndarray) -> list[np.ndarray]:
    """Return each module's columns, from the graph that was fitted to the pooled ``values``.

    Modules of one group would be tighter there by their very choice. But pooling loosens a module
    that some group lacks, so the genes that are left are searched again, less strictly.
    """
    found = GeneModules.from_graph(pooled)
    column_of = {name: gene for gene, name in enumerate(pooled.gene_names_.tolist())}
    modules = [np.array([column_of[name] for name in names.tolist()]) for names in found.members_]

    left = np.flatnonzero(found.labels_ < 0)
    if found.min_size <= len(left) < len(found.labels_):
        graph = ShrinkNetGraph(store_precision=False, n_jobs=pooled.get_params().get("n_jobs"))
        with unchecked(), as_trial():
            looser = GeneModules(graph, resolution=found.resolution_ / 2).fit(values[:, left])
        modules += [left[genes] for genes in looser.members_]
    return modules
