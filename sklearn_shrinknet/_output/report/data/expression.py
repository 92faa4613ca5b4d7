"""Each module's expression in the samples: its eigengene, and a heat map of its best genes."""

from typing import Any

import numpy as np

from ...._input.table import unwrap
from ...._input.traits import in_order_of
from ...._input.validation import rows_of
from ...._results.analysis import Analysis
from .packing import packed, some_of

_GENES_PER_MAP = 25
#: All heat maps together hold about so many values at most, at 4/3 of a byte each.
_MOST_VALUES = 1_500_000
_FEWEST_COLUMNS = 100
_MOST_COLUMNS = 600
#: The colours end at so many standard deviations.
_DEEPEST = 3


def expression_data(
    analysis: Analysis, members: list[np.ndarray], rows: np.ndarray
) -> dict[str, Any]:
    modules = analysis.result
    training = modules.graph_.training_
    X = unwrap(analysis.X)
    covariates = None
    if training.adjustment is not None:
        covariates = rows_of(in_order_of(X, analysis.covariates, "covariates"), rows)
    standardised = training.centre(rows_of(X, rows), covariates, modules.graph_) / training.scale
    eigengenes = [standardised[:, genes] @ modules.loadings_[genes] for genes in members]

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
