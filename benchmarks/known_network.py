"""Score every method, and plain correlation, on data whose network is known.

The truth is a list of pairs; their directions are ignored. A prior network is
tried too: half the true edges with as many false ones, or random pairs.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from sklearn_shrinknet import ShrinkNetGraph, metrics
from sklearn_shrinknet._input.prior_network import known_pairs
from sklearn_shrinknet.io import read_expression, read_pairs
from sklearn_shrinknet.model_selection import compare_graphs
from sklearn_shrinknet.model_selection._methods import named_estimators

from .priors import prior_effects
from .reporting import markdown, publish

MEASURES = ["n_edges", "tpr", "fdp", "f_score", "partial_auc", "average_precision"]


def correlation_row(X: pd.DataFrame, truth: np.ndarray) -> list[float]:
    """Rank by |r|, and select by Benjamini–Hochberg at 0.1."""
    scores = X.corr().abs().to_numpy()
    upper = np.triu_indices_from(scores, 1)
    null = stats.beta(0.5, len(X) / 2 - 1)
    support = np.zeros_like(truth)
    support[upper] = stats.false_discovery_control(null.sf(scores[upper] ** 2)) <= 0.1
    support |= support.T
    return [
        support.sum() // 2,
        metrics.true_positive_rate(truth, support),
        metrics.false_discovery_proportion(truth, support),
        metrics.f_score(truth, support),
        metrics.partial_auc(truth, scores),
        metrics.average_precision(truth, scores),
    ]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("truth", type=Path)
    parser.add_argument("--genes", choices=["rows", "columns"])
    parser.add_argument("--log", action="store_true", help="take logarithms first")
    parser.add_argument("--priors", type=int, default=20, help="draws of each kind of prior")
    parser.add_argument("--out", type=Path, default=Path("results/known-network"))
    options = parser.parse_args(arguments)

    X = read_expression(options.file, genes=options.genes)
    X = np.log(X) if options.log else X
    truth = known_pairs(read_pairs(options.truth), X.columns.to_numpy())
    methods = named_estimators(None) | {"ShrinkNet, fdr": ShrinkNetGraph(selection="fdr")}
    table = compare_graphs(methods, X, true_support=truth)[MEASURES]
    table.loc["Correlation"] = correlation_row(X, truth)
    effects = pd.DataFrame([prior_effects(X, truth, seed) for seed in range(options.priors)])
    name = options.file.name.split(".")[0]
    publish(
        options.out / f"{name}.md",
        {
            f"{name}: {truth.sum() // 2} true edges": markdown(table.astype({"n_edges": int})),
            f"With a prior, mean of {options.priors}": markdown(
                effects.mean().rename("mean").to_frame()
            ),
        },
    )


if __name__ == "__main__":
    main()
