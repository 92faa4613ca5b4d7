"""Score rankings and edges on real data against known complexes or operons.

The file has its samples in rows. Pairs count as true if they share a set of the GMT file that has
at most 30 genes.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from sklearn_shrinknet import ShrinkNetGraph, metrics
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.io import read_expression, read_gene_sets
from sklearn_shrinknet.preprocessing import CountNormalizer, GeneFilter

from .reporting import markdown, publish

LARGEST_COMPLEX = 30
BASELINES = {"genenet": GeneNetGraph, "sem-lasso": SEMLassoGraph, "glasso": GraphicalLassoGraph}


def prepared(path: Path, counts: bool, top: int) -> pd.DataFrame:
    """Keep the genes with under 5% missing, or with a median count of 20; fill in medians."""
    X = read_expression(path, genes="columns")
    X = X.loc[:, X.isna().mean() < 0.05]
    X = X.fillna(X.median())
    if counts:
        X = CountNormalizer().fit_transform(X).loc[:, X.median() >= 20]
    return GeneFilter(top=top, min_detected=0).fit_transform(X)


def members(argument: str, genes: pd.Index, largest: int = 200) -> np.ndarray:
    """Return a Boolean row for each set of a GMT file, which is true for its genes."""
    path, _, limit = argument.partition(":")
    sets = [
        names
        for names in read_gene_sets(path).values()
        if len(names) <= min(int(limit or largest), largest)
    ]
    return np.array([genes.isin(names) for names in sets]).reshape(-1, len(genes))


def topological_overlap(X: pd.DataFrame, power: int = 12) -> np.ndarray:
    """As Zhang and Horvath (2005) define it, for a signed network."""
    adjacency = ((1 + np.corrcoef(X.T)) / 2) ** power * (1 - np.eye(X.shape[1]))
    degrees = adjacency.sum(axis=1)
    return (adjacency @ adjacency + adjacency) / (
        np.minimum.outer(degrees, degrees) + 1 - adjacency
    )


def pair_table(
    X: pd.DataFrame, truth: np.ndarray, ours: ShrinkNetGraph, baselines: list[str]
) -> pd.DataFrame:
    graphs = {
        "ShrinkNet": ours,
        "ShrinkNet, fdr": ShrinkNetGraph(selection="fdr", store_precision=False).fit(X),
    }
    graphs |= {name: BASELINES[name](store_precision=False).fit(X) for name in baselines}
    rows = {
        name: {
            "average precision": metrics.average_precision(truth, graph.edge_scores_),
            "edges": len(graph.edges_["score"]),
            "share in a set": 1
            - metrics.false_discovery_proportion(truth, graph.precision_support_)
            if len(graph.edges_["score"])
            else np.nan,
        }
        for name, graph in graphs.items()
    }
    for name, scores in [
        ("correlation", np.abs(np.corrcoef(X.T))),
        ("topological overlap", topological_overlap(X)),
    ]:
        rows[name] = {"average precision": metrics.average_precision(truth, scores)}
    rows["chance"] = {"average precision": truth[np.triu_indices_from(truth, 1)].mean()}
    return pd.DataFrame(rows).T.rename_axis("method")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("gmt")
    parser.add_argument("--counts", action="store_true")
    parser.add_argument("--top", type=int, default=1500)
    parser.add_argument(
        "--baselines", nargs="*", choices=BASELINES, default=["genenet", "sem-lasso"]
    )
    parser.add_argument("--out", type=Path, default=Path("results/biology"))
    options = parser.parse_args(arguments)

    with warnings.catch_warnings(action="ignore"):
        X = prepared(options.file, options.counts, options.top)
        complexes = members(options.gmt, X.columns, LARGEST_COMPLEX).astype(np.float32)
        pairs = pair_table(
            X, complexes.T @ complexes > 0, ShrinkNetGraph().fit(X), options.baselines
        )
    name = options.file.name.split(".")[0]
    sections = {f"{name}, {X.shape[0]}×{X.shape[1]}: pairs": markdown(pairs, 4)}
    publish(options.out / f"{name}.md", sections)


if __name__ == "__main__":
    main()
