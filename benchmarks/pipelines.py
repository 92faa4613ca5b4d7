"""Compare GraphCovariance and GraphImputer with scikit-learn's estimators, on real data.

FOLDER holds the data sets as NAME.csv.gz, with the samples in rows; docs/comparison.md names their
sources. Sets that it lacks are skipped. Run the part "cost" on an idle machine.
"""

import argparse
import multiprocessing
import re
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.covariance import OAS, GraphicalLassoCV, LedoitWolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_shrinknet import GraphCovariance, ShrinkNetGraph
from sklearn_shrinknet.datasets import load_pbmc
from sklearn_shrinknet.preprocessing import prepare_expression

from . import cross_validation, gaps
from .reporting import markdown, publish

SETS = (
    "tcga_brca_p53",
    "tcpa_prad",
    "igg_glycans",
    "tcga_brca",
    "all_leukemia",
    "liver_female",
    "cptac_ucec_protein",
    "pickrell_counts",
    "ecoli_precise",
    "pbmc",
)
#: Proteins in the mouse cortex (Higuera et al. 2015), as the UCI repository has them.
CORTEX = "Data_Cortex_Nuclear.xlsx"
COHORTS = ("tcga_brca", "all_leukemia", "tcpa_prad", "cptac_ucec_protein")
PEERS = {"LedoitWolf": LedoitWolf, "OAS": OAS, "GraphicalLassoCV": GraphicalLassoCV}
N_SPLITS = 5
N_REPEATS = 3


def load(folder: Path, name: str, top: int | None) -> pd.DataFrame:
    """Return the most variable of the genes that have no missing value."""
    X = pd.read_csv(folder / f"{name}.csv.gz", index_col=0).select_dtypes("number").dropna(axis=1)
    if name.endswith("counts"):
        return prepare_expression(X, counts=True, top=top)
    return X if top is None else X[X.var().nlargest(top).index]


def random_split(X: pd.DataFrame, share: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return training and test samples, both standardised by the first."""
    permuted = X.to_numpy()[np.random.default_rng(seed).permutation(len(X))]
    train, test = np.split(permuted, [int(share * len(X))])
    scaler = StandardScaler().fit(train)
    return scaler.transform(train), scaler.transform(test)


def likelihood(folder: Path, sets: list[str]) -> pd.DataFrame:
    """Give the held-out log-likelihood for each gene, above that of independent genes."""
    methods = {"GraphCovariance": GraphCovariance, "graph alone": ShrinkNetGraph, **PEERS}
    rows = {}
    for name in sets:
        train, test = random_split(load(folder, name, 300), 0.75, seed=1)
        independent = stats.norm.logpdf(test).mean()
        rows[name] = {"genes": str(train.shape[1])}
        for label, method in methods.items():
            try:
                rows[name][label] = method().fit(train).score(test) / test.shape[1] - independent
            except FloatingPointError:  # the graphical lasso's solver broke down
                rows[name][label] = np.nan
    return pd.DataFrame(rows).T.rename_axis("data")


def classification_tasks(folder: Path, sets: list[str]) -> Iterator[tuple]:
    """Yield each task's name, its values, its labels, and any subjects."""
    if "pbmc" in sets:
        cells = load_pbmc(as_frame=True)
        yield "blood cells, by type", cells.data, cells.cell_type, None
    if "tcga_brca" in sets:
        X = load(folder, "tcga_brca", 200)
        status = pd.read_csv(folder / "tcga_brca_samples.csv", index_col=0).iloc[:, 0]
        yield "breast tumours, by ER status", X, status.reindex(X.index), None
    if "liver_female" in sets:
        X = load(folder, "liver_female", 200)
        weights = pd.read_csv(folder / "liver_traits.csv", index_col=0)["weight_g"]
        is_heavy = pd.qcut(weights.reindex(X.index), 2, labels=False)
        yield "mouse livers, by weight", X, is_heavy, None
    if (folder / CORTEX).exists():
        table = pd.read_excel(folder / CORTEX, index_col=0)
        X = table.select_dtypes("number")
        mice = table.index.str.partition("_").get_level_values(0)  # each has 15 measurements
        yield "mouse cortex, by class", X.fillna(X.median()), table["class"], mice


def repeated_folds(y: pd.Series, subjects: pd.Index | None) -> list[tuple]:
    folds = []
    for seed in range(N_REPEATS):
        if subjects is None:
            folds += StratifiedKFold(N_SPLITS, shuffle=True, random_state=seed).split(y, y)
        else:
            splitter = StratifiedGroupKFold(N_SPLITS, shuffle=True, random_state=seed)
            folds += splitter.split(y, y, subjects)
    return folds


def accuracy(folder: Path, sets: list[str]) -> pd.DataFrame:
    """Give the accuracy of linear discriminant analysis, and of the quadratic one on the cells."""
    rows = {}
    for task, X, y, subjects in classification_tasks(folder, sets):
        known = y.notna().to_numpy()
        folds = repeated_folds(y[known], subjects)
        analyses = {"linear": LinearDiscriminantAnalysis(solver="lsqr")}
        if task.startswith("blood cells"):
            analyses["quadratic"] = QuadraticDiscriminantAnalysis(solver="eigen")
        for kind, analysis in analyses.items():
            scores = {}
            for covariance in (GraphCovariance(), LedoitWolf()):
                analysis.set_params(covariance_estimator=covariance)
                pipeline = make_pipeline(StandardScaler(), analysis)
                found = cross_val_score(pipeline, X[known], y[known], cv=folds, error_score="raise")
                scores[type(covariance).__name__] = found.mean()
            rows[f"{task}: {kind}"] = scores
    return pd.DataFrame(rows).T.rename_axis("task")


def outliers(folder: Path, sets: list[str]) -> pd.DataFrame:
    """Fit to half of the samples, and test the others: as they are, and with one gene shifted."""
    rows = {}
    for name in [name for name in COHORTS if name in sets]:
        X = load(folder, name, 150)
        splits = []
        for seed in range(N_SPLITS):
            train, test = random_split(X, 0.5, seed)
            model = GraphCovariance().fit(train)
            genes = np.random.default_rng(seed).integers(X.shape[1], size=len(test))
            shifted = test + 4 * np.eye(X.shape[1])[genes]
            largest = np.abs(model.standardized_residuals(shifted)).argmax(axis=1)
            chi_squared = stats.chi2.sf(model.mahalanobis(test), X.shape[1])
            row = {
                "p ≤ 0.05": np.mean(model.p_values(test) <= 0.05),
                "by the χ² test": np.mean(chi_squared <= 0.05),
                "shifted gene has the largest residual": np.mean(largest == genes),
            }
            splits.append(row)
        rows[name] = pd.DataFrame(splits).mean()
    return pd.DataFrame(rows).T.rename_axis("data")


def seconds_and_peak(method: type[BaseEstimator], X: np.ndarray) -> tuple[float, float]:
    """Fit, and score a covariance. Return the fit's time, and the process's peak GB on Linux."""
    warnings.simplefilter("ignore")
    method().fit(X[:30, :10])
    start = time.perf_counter()
    fitted = method().fit(X)
    seconds = time.perf_counter() - start
    if method is GraphCovariance:
        fitted.score(X[:10])
    status = Path("/proc/self/status")
    if not status.exists():
        return seconds, np.nan
    return seconds, int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e9


def cost(folder: Path, sets: list[str]) -> pd.DataFrame:
    """Give time and memory as ratios, each from a process of its own."""
    cases = [("tcga_brca", 200), ("tcga_brca", None), ("all_leukemia", None)]
    context = multiprocessing.get_context("spawn")
    rows = {}
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name, top in [case for case in cases if case[0] in sets]:
            X = stats.zscore(load(folder, name, top).to_numpy())
            seconds, peak = pool.submit(seconds_and_peak, GraphCovariance, X).result()
            of_graph = pool.submit(seconds_and_peak, ShrinkNetGraph, X).result()
            row = {
                "seconds": seconds,
                "over a default fit": seconds / of_graph[0],
                "peak GB": peak,
                "over a default fit's": peak / of_graph[1],
            }
            if top is not None:
                of_lasso = pool.submit(seconds_and_peak, GraphicalLassoCV, X).result()
                row["GraphicalLassoCV over this"] = of_lasso[0] / seconds
            rows[f"{name}, {X.shape[0]} × {X.shape[1]:,}"] = row
    return pd.DataFrame(rows).T.rename_axis("data")


def covariates(folder: Path, sets: list[str]) -> pd.DataFrame:
    return cross_validation.adjusted_aucs(folder)


TABLES = {
    "likelihood": likelihood,
    "accuracy": accuracy,
    "outliers": outliers,
    "cost": cost,
    "covariates": covariates,
}
#: The last is all of ``benchmarks.gaps``.
PARTS = (*TABLES, "gaps")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--out", type=Path, default=Path("results/pipelines"))
    options = parser.parse_args(arguments)
    sets = [name for name in options.sets if (options.folder / f"{name}.csv.gz").exists()]
    tables = {}
    with warnings.catch_warnings(action="ignore"):
        for part in options.parts:
            if part == "gaps":
                tables |= gaps.sections(options.folder)
            else:
                tables[part] = markdown(TABLES[part](options.folder, sets))
    publish(options.out / "table.md", tables)


if __name__ == "__main__":
    main()
