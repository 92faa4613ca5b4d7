"""The paper's reproducibility and stability studies, on an expression file."""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from sklearn.utils import Bunch

from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.model_selection import split_reproducibility
from sklearn_shrinknet.model_selection._stability import stable_edges
from sklearn_shrinknet.plot import plot_roc

from .reporting import markdown, mean_and_sd, publish

OURS = "ShrinkNet"
EXPECTED_FALSE_EDGES = 30


def selection_table(study: Bunch) -> pd.DataFrame:
    """Edge counts, rank correlations and, from the same splits, the stable edges."""
    by_method = study.edge_counts.groupby("method", sort=False)
    table = mean_and_sd(by_method[["small", "large"]], digits=1)
    table["rank correlation"] = study.rank_correlation.median()
    for method, frequencies in study.selection_frequencies.items():
        stable, threshold = stable_edges(frequencies, EXPECTED_FALSE_EDGES)
        table.loc[method, "threshold"] = threshold
        table.loc[method, "stable edges"] = str(stable.sum() // 2)
    return table


def recovery_table(study: Bunch) -> pd.DataFrame:
    """ShrinkNet beside each other method, on the reference edges that both find."""
    means = study.recovery.groupby(["method", "partner"], sort=False).mean()
    ours = means.loc[OURS]
    theirs = means.xs(OURS, level="partner").loc[ours.index]
    table = pd.DataFrame({"benchmark edges": ours["n_benchmark"].map("{:.0f}".format)})
    show = "{:.3f}".format
    for column, title in [("tpr", "TPR"), ("fpr", "FPR"), ("partial_auc", "pAUC 0.2")]:
        table[f"{title}, ours / theirs"] = ours[column].map(show) + " / " + theirs[column].map(show)
    return table.rename_axis("other method")


def draw(studies: dict[int, Bunch], path: Path) -> None:
    figure = Figure(figsize=(12, 2.8 * len(studies)), layout="constrained")
    axes = figure.subplots(len(studies), 4, sharex=True, sharey=True, squeeze=False)
    for row, n_small in zip(axes, studies, strict=True):
        study = studies[n_small]
        dots = study.recovery.groupby(["method", "partner"])[["fpr", "tpr"]].mean()
        partners = [partner for method, partner in study.roc if method == OURS]
        for ax, partner in zip(row, partners, strict=True):
            curves = {}
            points = {}
            for method, other in [(OURS, partner), (partner, OURS)]:
                curves[method] = study.roc[method, other]
                points[method] = tuple(dots.loc[(method, other)])
            plot_roc(curves, points=points, ax=ax)
            ax.set_title(f"{n_small} samples")
            ax.label_outer()
    figure.savefig(path, dpi=100)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--genes", choices=["rows", "columns"])
    parser.add_argument(
        "--small", type=int, nargs="+", required=True, help="sizes of the small part"
    )
    parser.add_argument("--splits", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/resampling"))
    options = parser.parse_args(arguments)

    X = read_expression(options.file, genes=options.genes)
    settings = {"n_splits": options.splits, "n_jobs": options.jobs, "random_state": 0, "verbose": 1}
    studies = {n: split_reproducibility(None, X, n, **settings) for n in options.small}
    name = options.file.name.split(".")[0]
    sections = {}
    for title, make_table in [("selection", selection_table), ("recovery", recovery_table)]:
        tables = {n: make_table(study) for n, study in studies.items()}
        heading = f"{name}: {title}, {options.splits} splits"
        sections[heading] = markdown(pd.concat(tables, names=["n"]))
    publish(options.out / f"{name}.md", sections)
    draw(studies, options.out / f"{name}.png")


if __name__ == "__main__":
    main()
