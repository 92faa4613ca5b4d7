"""Rank the pairs of genes by every method, and score the rankings against known direct links.

A case is a cohort as `benchmarks.cases` describes it, with these further options:

truth=FILE      a CSV file of pairs, or a GMT file whose sets of up to 30 genes link all their genes
kind=VALUE      of the pairs, only those with this value in the column "kind"
neighbours      a GMT file's sets link only genes that follow each other in sorted order
listed          choose the genes among those that the truth lists at all
partnered       score only the pairs of genes that both have a known partner among those fitted
"""

import argparse
import warnings
from collections.abc import Callable
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gmean

from sklearn_shrinknet import ShrinkNetGraph, io, metrics
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph

from .cases import Case
from .reporting import markdown, publish

LARGEST_SET = 30
SLOW_PEER = "graphical lasso"
PEERS: dict[str, Callable[[pd.DataFrame], np.ndarray]] = {
    "correlation": lambda X: np.abs(np.corrcoef(X.to_numpy().T)),
    "GeneNet": lambda X: GeneNetGraph(store_precision=False).fit(X).edge_scores_,
    "per-gene lasso": lambda X: SEMLassoGraph(store_precision=False).fit(X).edge_scores_,
    "graphical lasso": lambda X: GraphicalLassoGraph(store_precision=False).fit(X).edge_scores_,
}


def known_links(case: Case) -> list[tuple[str, str]]:
    path = case.options["truth"]
    if not path.endswith(".gmt"):
        table = pd.read_csv(path, keep_default_na=False)
        if "kind" in case.options:
            table = table[table["kind"] == case.options["kind"]]
        return list(zip(table["source"], table["target"], strict=True))
    links = []
    for genes in io.read_gene_sets(path).values():
        if "neighbours" in case.options:
            links += pairwise(sorted(genes))
        elif len(genes) <= LARGEST_SET:
            links += combinations(genes, 2)
    return links


def load(case: Case) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Return the values, the true graph, and the genes whose pairs are scored."""
    links = known_links(case)
    listed = set(np.ravel(links)) if "listed" in case.options else None
    X = case.values(among=listed)
    ends = X.columns.get_indexer(np.ravel(links)).reshape(-1, 2)
    first, second = ends[(ends >= 0).all(axis=1)].T
    truth = np.zeros((X.shape[1], X.shape[1]), dtype=bool)
    truth[first, second] = True
    truth |= truth.T
    np.fill_diagonal(truth, False)
    scored = truth.any(axis=0) if "partnered" in case.options else np.ones(len(truth), dtype=bool)
    return X, truth, np.flatnonzero(scored)


def our_rankings(X: pd.DataFrame) -> dict[str, np.ndarray]:
    graph = ShrinkNetGraph().fit(X)
    return {"strength": graph.edge_strengths_, "score": graph.edge_scores_}


def best_pairs(ranking: np.ndarray) -> set[int]:
    """Return the best pairs, half as many as there are genes."""
    upper = ranking[np.triu_indices_from(ranking, 1)]
    return set(np.argsort(-upper)[: len(ranking) // 2].tolist())


def shared_by_halves(X: pd.DataFrame, n_splits: int) -> pd.Series:
    """Return the share of their best pairs that two halves of the samples have in common."""
    rows = []
    for seed in range(n_splits):
        halves = np.array_split(np.random.default_rng(seed).permutation(len(X)), 2)
        one, other = [our_rankings(X.iloc[half]) for half in halves]
        shares = {}
        for name in one:
            best = best_pairs(one[name])
            shares[name] = len(best & best_pairs(other[name])) / len(best)
        rows.append(shares)
    return pd.DataFrame(rows).mean()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Case.parse)
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    parser.add_argument("--glasso-up-to", type=int, default=300, metavar="GENES")
    parser.add_argument("--splits", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("results/direct-links"))
    options = parser.parse_args(arguments)

    precisions = {}
    shared = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for case in options.cases:
            X, truth, scored = load(case)
            rankings = our_rankings(X)
            for name in options.peers:
                if name != SLOW_PEER or X.shape[1] <= options.glasso_up_to:
                    rankings[name] = PEERS[name](X)
            pairs = np.ix_(scored, scored)
            precisions[case.name] = {
                name: metrics.average_precision(truth[pairs], ranking[pairs])
                for name, ranking in rankings.items()
            }
            shared[case.name] = shared_by_halves(X, options.splits)

    table = pd.DataFrame(precisions).T.rename_axis("data")
    table.loc["strength over this method"] = gmean(
        table.rdiv(table["strength"], axis=0), nan_policy="omit"
    )
    halves = pd.DataFrame(shared).T.rename_axis("data")
    halves.loc["mean"] = halves.mean()
    sections = {
        "Average precision, and the geometric mean of the ratios": markdown(table),
        f"Best pairs that two halves share, over {options.splits} splits": markdown(halves),
    }
    publish(options.out / "table.md", sections)


if __name__ == "__main__":
    main()
