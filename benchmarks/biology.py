"""Score rankings, edges and modules on real data against known complexes, pathways or operons.

The file has its samples in rows. Each GMT file is given as FILE[:LARGEST], and its sets of up
to LARGEST genes are used (default: 200). Pairs count as true if they share a set of the first
GMT file that has at most 30 genes.
"""

import argparse
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, metrics
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.io import read_expression, read_gene_sets
from sklearn_shrinknet.preprocessing import CountNormalizer, GeneFilter

from .reporting import markdown, publish

LARGEST_COMPLEX, SMALLEST_SET = 30, 4
BASELINES = {"genenet": GeneNetGraph, "sem-lasso": SEMLassoGraph, "glasso": GraphicalLassoGraph}

WGCNA = """
suppressMessages(library(WGCNA))
X <- as.matrix(read.csv("X.csv"))
power <- pickSoftThreshold(X, networkType = "signed")$powerEstimate
modules <- function(...) blockwiseModules(X, power = if (is.na(power)) 12 else power,
    networkType = "signed", numericLabels = TRUE, ...)$colors - 1
write.csv(data.frame(modules(), modules(minModuleSize = 5, deepSplit = 4)), "labels.csv")
"""


def prepared(path: Path, counts: bool, top: int) -> pd.DataFrame:
    """Keep the genes with under 5% missing, or with a median count of 20; fill in medians."""
    X = read_expression(path, genes="columns")
    X = X.loc[:, X.isna().mean() < 0.05]
    X = X.fillna(X.median())
    if counts:
        X = CountNormalizer().fit_transform(X).loc[:, X.median() >= 20]
    return GeneFilter(top=top, min_detected=0).fit_transform(X)


def members(argument: str, genes: pd.Index, largest: int = 200) -> np.ndarray:
    """Return a row of marks for each set of a GMT file."""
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


def recovery(labels: np.ndarray, sets: np.ndarray) -> dict[str, float]:
    """Count the sets that a module is enriched in, at 0.05 after Bonferroni's correction."""
    modules = labels[:, None] == np.unique(labels[labels >= 0])
    if not modules.size or not sets.size:
        return {"modules": modules.shape[1], "sets recovered": 0, "mean best F1": 0}
    overlap, sizes = sets.astype(float) @ modules, (sets.sum(axis=1)[:, None], modules.sum(axis=0))
    p_values = stats.hypergeom.sf(overlap - 1, len(labels), *sizes)
    return {
        "modules": modules.shape[1],
        "sets recovered": np.count_nonzero(p_values.min(axis=1) < 0.05 / overlap.size),
        "mean best F1": (2 * overlap / (sizes[0] + sizes[1])).max(axis=1).mean(),
    }


def wgcna_labels(X: pd.DataFrame) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        X.to_csv(Path(folder, "X.csv"), index=False)
        subprocess.run(
            ["Rscript", "-"], input=WGCNA, cwd=folder, check=True, text=True, capture_output=True
        )
        labels = pd.read_csv(Path(folder, "labels.csv"), index_col=0).to_numpy().T
    return dict(zip(["WGCNA", "WGCNA, small modules"], labels, strict=True))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("gmt", nargs="+")
    parser.add_argument("--counts", action="store_true")
    parser.add_argument("--top", type=int, default=1500)
    parser.add_argument(
        "--baselines", nargs="*", choices=BASELINES, default=["genenet", "sem-lasso"]
    )
    parser.add_argument("--wgcna", action="store_true", help="also run WGCNA, which needs R")
    parser.add_argument("--out", type=Path, default=Path("results/biology"))
    options = parser.parse_args(arguments)

    with warnings.catch_warnings(action="ignore"):
        X, start = prepared(options.file, options.counts, options.top), time.perf_counter()
        modules, middle = GeneModules().fit(X), time.perf_counter()
        GeneModules.from_graph(modules.graph_)
        own_time = time.perf_counter() - middle
        complexes = members(options.gmt[0], X.columns, LARGEST_COMPLEX).astype(np.float32)
        pairs = pair_table(X, complexes.T @ complexes > 0, modules.graph_, options.baselines)
    sets = np.unique(np.vstack([members(gmt, X.columns) for gmt in options.gmt]), axis=0)
    sets = sets[sets.sum(axis=1) >= SMALLEST_SET]
    labels = {"GeneModules": modules.labels_} | (wgcna_labels(X) if options.wgcna else {})
    found = pd.DataFrame({name: recovery(values, sets) for name, values in labels.items()}).T
    name = options.file.name.split(".")[0]
    sections = {
        f"{name}, {X.shape[0]}×{X.shape[1]}: pairs": markdown(pairs, 4),
        f"Modules, against {len(sets)} distinct sets": markdown(found.rename_axis("method")),
        "Time of the modules over that of the fit": f"{own_time / (middle - start - own_time):.3f}",
    }
    publish(options.out / f"{name}.md", sections)


if __name__ == "__main__":
    main()
