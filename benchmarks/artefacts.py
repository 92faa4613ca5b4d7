"""Measure the diagnostics' false alarms, edges from depth, and the partial correlations' bias.

Give real expression files, with samples in rows, to count their warnings and time the diagnostics.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._estimators.base import data_findings
from sklearn_shrinknet._input.dataset import read_dataset
from sklearn_shrinknet._input.preparation import prepare
from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.model_selection import compare_graphs
from sklearn_shrinknet.preprocessing import ArtefactWarning, CountNormalizer, GeneFilter

from .reporting import markdown, publish
from .simulation import STRUCTURES


def fit_and_findings(estimator, X) -> tuple[ShrinkNetGraph, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimator.fit(X)
    return estimator, [str(w.message) for w in caught if w.category is ArtefactWarning]


def simulated(structure: str, seed: int) -> list[dict]:
    truth = make_graph_data(100, 100, structure, random_state=seed)
    rows = []
    root = np.sqrt(truth.precision.diagonal())
    for n in (100, 50):
        graph, findings = fit_and_findings(ShrinkNetGraph(), truth.data[:n])
        found = np.triu(graph.precision_support_ & truth.support)
        true = (-truth.precision / np.outer(root, root))[found]
        estimate = graph.partial_correlation_[found]
        rows.append(
            {
                "graph": structure,
                "n": n,
                "alarms": bool(findings),
                "slope": true @ estimate / (true @ true),
            }
        )
    return rows


def lone_edge(seed: int) -> float:
    X = np.random.default_rng(seed).standard_normal((100, 500))
    X[:, 1] = 0.9 * X[:, 0] + np.sqrt(1 - 0.9**2) * X[:, 1]
    return ShrinkNetGraph().fit(X).partial_correlation_[0, 1]


def edges_from_depth(seed: int) -> dict[str, int]:
    """Fit 800 independent negative binomial genes in 70 samples whose depths differ tenfold."""
    random = np.random.default_rng(seed)
    means = np.outer(np.geomspace(1, 10, 70) / np.sqrt(10), random.lognormal(4, 2, 800))
    counts = random.negative_binomial(10, 10 / (10 + means))
    steps = {"--log2": FunctionTransformer(lambda X: np.log2(X + 1)), "--counts": CountNormalizer()}
    graph = ShrinkNetGraph(selection="fdr", store_precision=False)
    n_edges = {}
    for name, step in steps.items():
        pipeline, _ = fit_and_findings(make_pipeline(step, GeneFilter(), graph), counts)
        n_edges[name] = len(pipeline[-1].edges_["score"])
    return n_edges


def real(path: Path, top: int) -> dict:
    X = GeneFilter(top=top).fit_transform(read_expression(path, genes="columns"))
    data = prepare(read_dataset(X))
    checks = []
    fits = []
    for _ in range(5):
        start = time.perf_counter()
        _, findings = fit_and_findings(ShrinkNetGraph(), X)
        middle = time.perf_counter()
        list(data_findings(data.dataset, data.standardised))
        fits.append(middle - start)
        checks.append(time.perf_counter() - middle)
    return {
        "genes": X.shape[1],
        "findings": len(findings),
        "checks over fit": np.median(checks) / np.median(fits),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--top", type=int, default=1000)
    parser.add_argument(
        "--held-out", action="store_true", help="compare the methods' likelihoods on the files"
    )
    parser.add_argument("--repetitions", type=int, default=50)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/artefacts"))
    options = parser.parse_args(arguments)

    seeds = range(options.repetitions)
    parallel = Parallel(options.jobs)
    sections = {}
    if seeds:
        rows = parallel(
            delayed(simulated)(structure, seed) for structure in STRUCTURES for seed in seeds
        )
        table = pd.DataFrame([row for pair in rows for row in pair])
        sections["The paper's simulations"] = markdown(
            table.groupby(["graph", "n"], sort=False).mean()
        )
        lone = parallel(delayed(lone_edge)(seed) for seed in seeds)
        sections["A lone 0.9 among 100×500"] = f"Mean {np.mean(lone):.3f}, least {min(lone):.3f}"
        depth = pd.DataFrame(parallel(delayed(edges_from_depth)(seed) for seed in seeds))
        sections["Edges from depth alone"] = markdown(depth.mean().rename("mean").to_frame(), 2)
    names = {path.name.split(".")[0]: path for path in options.files}
    if names and not options.held_out:
        sections["Real data"] = markdown(
            pd.DataFrame({name: real(path, options.top) for name, path in names.items()}).T
        )
    elif names:
        tables = {
            name: compare_graphs(
                None, read_expression(path, genes="columns"), random_state=0, n_jobs=options.jobs
            )
            for name, path in names.items()
        }
        sections["Held-out likelihood"] = markdown(
            pd.concat(tables)[["n_edges", "log_likelihood"]], 1
        )
    publish(options.out / "tables.md", sections)


if __name__ == "__main__":
    main()
