"""Time each stage and measure peak memory, beside GraphicalLassoCV and np.corrcoef.

Without a file the data are simulated. Run it on an idle machine.
"""

import argparse
import platform
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import cpu_count
from matplotlib.figure import Figure
from threadpoolctl import threadpool_info

from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.io import read_expression

from .measuring import FITS, measure
from .reporting import markdown, publish

OURS = "ShrinkNet"
RANKING = ["decomposition", "variational EM", "edge scores"]
#: Beyond these many genes the lasso, or the variants of the fit together, take minutes.
LASSO_LIMIT = 200
VARIANT_LIMIT = 2000


def most_variable(X: np.ndarray, p: int) -> np.ndarray:
    return X[:, np.sort(np.argsort(-X.var(axis=0), kind="stable")[:p])]


def beside_peers(X: np.ndarray, repeats: int, variants: bool) -> dict[str, str]:
    slow = dict.fromkeys(FITS, VARIANT_LIMIT) | {"GraphicalLassoCV": LASSO_LIMIT}
    always = [OURS, "np.corrcoef", *(name for name in FITS if variants and OURS in name)]
    names = [name for name in FITS if name in always or X.shape[1] <= slow[name]]
    results = measure({name: (name, X, {}) for name in names}, repeats, memory=True)
    table = results[["seconds", "peak GB", "edges"]].copy()
    table.insert(1, "time over ShrinkNet's", table["seconds"] / table.loc[OURS, "seconds"])
    table["edges"] = table["edges"].map(lambda count: "" if np.isnan(count) else f"{count:.0f}")
    stages = results.drop(columns=["seconds", "peak GB", "edges"]).dropna(how="all").fillna(0)
    return {f"{X.shape[0]}×{X.shape[1]}": markdown(table, 4), "Seconds by stage": markdown(stages)}


def growth(data: dict[int, np.ndarray], repeats: int) -> pd.DataFrame:
    cases = {
        (size, name): (name, X, {}) for size, X in data.items() for name in (OURS, "np.corrcoef")
    }
    return measure(cases, repeats)["seconds"].unstack()


def workers(X: np.ndarray, repeats: int) -> pd.DataFrame:
    """Compare one job with two, with BLAS held to one thread in both."""
    rows = {}
    for p, times in [(100, 5 * repeats), (5000, repeats)]:
        if p <= X.shape[1]:
            cases = {jobs: (OURS, most_variable(X, p), {"n_jobs": jobs}) for jobs in (1, 2)}
            results = measure(cases, times, blas_threads=1)
            results["ranking"] = results[RANKING].sum(axis=1)
            results["both"] = results["ranking"] + results["null proportion"]
            seconds = results[["ranking", "null proportion", "both", "seconds"]]
            rows[p] = (seconds.loc[1] / seconds.loc[2]).rename({"seconds": "whole fit"})
    return pd.DataFrame(rows).T.rename_axis("genes")


def draw(tables: dict[str, pd.DataFrame], path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for ax, (label, table) in zip(figure.subplots(1, 2), tables.items(), strict=True):
        ax.loglog(table[OURS], "o-", color="#D55E00", label=OURS)
        ax.loglog(table["np.corrcoef"], "s--", color="#0072B2", label="np.corrcoef")
        ax.set(xlabel=label, ylabel="Seconds")
        ax.set_xticks(table.index, [f"{size:,}" for size in table.index])
        ax.set_xticks([], minor=True)
        ax.spines[["top", "right"]].set_visible(False)
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=110)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?")
    parser.add_argument("--genes", choices=["rows", "columns"])
    parser.add_argument("--top", type=int, help="keep the N most variable genes, or simulate N")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--variants", action="store_true", help="time them all, at any size")
    parts = ["peers", "growth", "workers"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--out", type=Path, default=Path("results/speed"))
    options = parser.parse_args(arguments)

    if options.file:
        X = read_expression(options.file, genes=options.genes).to_numpy()
        X = compared = most_variable(X, options.top or X.shape[1])
    else:
        X = make_graph_data(128, options.top or 5000, random_state=0).data
        compared = X[:, :100]
    name = options.file.name.split(".")[0] if options.file else "simulated"
    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    sections = {
        name: f"Medians of {options.repeats}. {cpu_count()} cores, {platform.machine()}, "
        f"{blas['internal_api']} {blas['version']} ({blas.get('architecture')})."
    }
    options.out.mkdir(parents=True, exist_ok=True)
    if "peers" in options.parts:
        sections |= beside_peers(compared, options.repeats, options.variants)
    if "growth" in options.parts:
        sizes = [p for p in (30, 100, 300, 1000, 3000, 10_000) if p <= X.shape[1]]
        tall = make_graph_data(5000, 200, random_state=0).data
        tables = {
            f"Genes ({len(X)} samples)": growth(
                {p: most_variable(X, p) for p in sizes}, options.repeats
            ),
            "Samples (200 simulated genes)": growth(
                {n: tall[:n] for n in (50, 150, 500, 1500, 5000)}, options.repeats
            ),
        }
        sections |= {
            label: markdown(table.rename_axis("size"), 4) for label, table in tables.items()
        }
        draw(tables, options.out / f"{name}-growth.png")
    if "workers" in options.parts:
        sections["Speed-up from n_jobs=2"] = markdown(workers(X, options.repeats), 2)
    publish(options.out / f"{name}.md", sections)


if __name__ == "__main__":
    main()
