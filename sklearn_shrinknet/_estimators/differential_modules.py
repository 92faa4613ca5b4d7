"""Find the modules that a comparison of groups tests."""

import numpy as np

from .._input.dataset import Dataset
from .._warnings import discard
from .base import BaseGraph, FitMode
from .gene_modules import GeneModules
from .shrinknet import ShrinkNetGraph


def pooled_modules(pooled: BaseGraph, data: Dataset) -> list[np.ndarray]:
    """Return each module's columns, from the graph that was fitted to the pooled ``data``.

    Modules of one group would be tighter there by their very choice. But pooling loosens a module
    that some group lacks, so the genes that are left are searched again, less strictly.
    """
    found = GeneModules.from_graph(pooled)
    members = list(found.members_)

    left = np.flatnonzero(found.labels_ < 0)
    if found.min_size <= len(left) < len(found.labels_):
        graph = ShrinkNetGraph(store_precision=False, n_jobs=pooled.get_params().get("n_jobs"))
        looser = GeneModules(graph, resolution=found.resolution_ / 2)
        mode = FitMode(check_data=False, edges_only=True, warn=discard)
        looser._fit_dataset(data.take_genes(left), mode)
        members += looser.members_
    column_of = {name: gene for gene, name in enumerate(pooled.gene_names_.tolist())}
    return [np.array([column_of[name] for name in names.tolist()]) for names in members]
