"""What differs between groups of samples."""

from typing import Any

import numpy as np

from ..._messages import printable
from ..._results.analysis import Analysis
from ..._results.network import Network, partial_columns
from .packing import rounded


def comparison_data(analysis: Analysis, network: Network) -> dict[str, Any]:
    test = analysis.result
    by_p_value = np.argsort(test.gene_p_values_, kind="stable")
    return {
        "groups": [printable(label) for label in test.classes_],
        "edges": {
            "first": network.first.tolist(),
            "second": network.second.tolist(),
            "change": network.kinds.tolist(),
            "partial": [rounded(test.edges_[column], 3) for column in partial_columns(test)],
            "q": rounded(test.edges_["q_value"], 2),
        },
        "genes": {
            "p": rounded(test.gene_p_values_, 2),
            "q": rounded(test.gene_q_values_, 2),
            "rewired": by_p_value[: len(test.rewired_genes_)].tolist(),
        },
    }
