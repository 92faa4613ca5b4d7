"""The paper's Table 1 and partial ROC curves: 4 graphs × 3 sample sizes × 5 methods.

Every repetition is saved as it finishes, so the same command resumes after an
interruption, or adds repetitions. Empty the output folder after changing a method.
"""

import argparse
import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from matplotlib.figure import Figure
from tqdm import tqdm

from sklearn_shrinknet import metrics
from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.model_selection._methods import named_estimators

from .reporting import markdown, mean_and_sd, publish

STRUCTURES = ("band", "cluster", "hub", "random")
SAMPLE_SIZES = (100, 50, 25)
FPR = np.linspace(0, 0.2, 101)


def repetition(structure: str, n: int, p: int, seed: int, path: Path) -> None:
    simulated = make_graph_data(n, p, structure, random_state=seed)
    truth = simulated.support
    rows = []
    for method, estimator in named_estimators(None).items():
        graph = estimator.set_params(store_precision=False).fit(simulated.data)
        support = graph.precision_support_
        scores = graph.edge_scores_
        fpr, tpr = metrics.partial_roc_curve(truth, scores)
        row = {
            "graph": structure,
            "n": n,
            "method": method,
            "TPR": metrics.true_positive_rate(truth, support),
            "FPR": metrics.false_positive_rate(truth, support),
            "FDP": metrics.false_discovery_proportion(truth, support),
            "F-score": metrics.f_score(truth, support),
            "area to 0.5": metrics.partial_auc(truth, scores, max_fpr=0.5, normalize=False),
            "pAUC 0.2": metrics.partial_auc(truth, scores),
            "AP": metrics.average_precision(truth, scores),
            "roc": np.interp(FPR, fpr, tpr).tolist(),
        }
        rows.append(row)
    unfinished = path.with_suffix(".part")
    unfinished.write_text(json.dumps(rows))
    unfinished.replace(path)


def draw(results: pd.DataFrame, path: Path) -> None:
    from sklearn_shrinknet.plot import plot_roc

    figure = Figure(figsize=(12, 8.5), layout="constrained")
    axes = figure.subplots(3, 4, sharex=True, sharey=True)
    for (structure, n), cell in results.groupby(["graph", "n"]):
        ax = axes[SAMPLE_SIZES.index(n), STRUCTURES.index(structure)]
        curves = {}
        points = {}
        for method, rows in cell.groupby("method", sort=False):
            mean_tpr = np.mean(list(rows["roc"]), axis=0)
            curves[method] = (FPR, mean_tpr)
            points[method] = (rows["FPR"].mean(), rows["TPR"].mean())
        plot_roc(curves, points=points, ax=ax)
        ax.set(title=f"{structure}, n = {n}", ylim=(0, 0.85))
        ax.label_outer()
        if ax is not axes[0, 0]:
            ax.get_legend().remove()
    figure.savefig(path, dpi=100)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repetitions", type=int, default=30)
    parser.add_argument("--genes", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/simulation"))
    options = parser.parse_args(arguments)

    folder = options.out / f"{options.genes}-genes"
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    pending = []
    for seed, structure, n in product(range(options.repetitions), STRUCTURES, SAMPLE_SIZES):
        path = folder / f"{structure}-{n}-{seed}.json"
        paths.append(path)
        if not path.exists():
            pending.append(delayed(repetition)(structure, n, options.genes, seed, path))
    finished = Parallel(options.jobs, return_as="generator")(pending)
    with tqdm(total=len(paths), initial=len(paths) - len(pending)) as bar:
        for _ in finished:
            bar.update()

    rows = []
    for path in paths:
        rows += json.loads(path.read_text())
    results = pd.DataFrame(rows)
    measures = results.drop(columns="roc")
    cells = measures.groupby(["graph", "n", "method"], sort=False)
    overall = measures.drop(columns=["graph", "n"]).groupby("method", sort=False).mean()
    sections = {
        f"Mean (sd) of {options.repetitions} repetitions": markdown(mean_and_sd(cells)),
        "Mean of all cells": markdown(overall),
    }
    publish(options.out / "table.md", sections)
    draw(results, options.out / "roc.png")


if __name__ == "__main__":
    main()
