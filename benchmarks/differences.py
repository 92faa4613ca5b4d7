"""Measure DifferentialGraph: on planted changes, on random splits of real data, and in time.

Its constants were chosen on the seeds from 1000; this uses those from 0. A real case is
FILE[,top=N], with the samples in rows, or FILE[,top=N],SHEET:COLUMN for real groups.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

from sklearn_shrinknet import DifferentialGraph, ShrinkNetGraph, metrics
from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.preprocessing import GeneFilter

from .reporting import markdown, publish
from .simulation import STRUCTURES

LEVEL, N_CHANGED, SIZES = 0.1, 10, (200, 100, 50)


def planted(structure: str, seed: int) -> tuple[list[np.ndarray], np.ndarray]:
    """Return two precision matrices, from which ten strong edges were removed between them."""
    random, K = (
        np.random.default_rng(seed),
        make_graph_data(1, 100, structure, random_state=seed).precision,
    )
    K = K / np.sqrt(np.outer(K.diagonal(), K.diagonal()))
    strong = np.argwhere(np.triu(np.abs(K) > 0.3, 1))
    matrices, changed = [K.copy(), K.copy()], np.zeros(K.shape, dtype=bool)
    for place, (i, j) in enumerate(random.permutation(strong)[:N_CHANGED]):
        matrices[place % 2][[i, j], [j, i]] = 0
        changed[[i, j], [j, i]] = True
    # Both get the same ridge, the least that leaves them definite, so nothing else differs.
    ridge = max(0, 0.01 - min(np.linalg.eigvalsh(matrix)[0] for matrix in matrices))
    return [matrix + ridge * np.eye(100) for matrix in matrices], changed


def fisher_test(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    upper = np.triu_indices(first.shape[1], 1)
    z = np.arctanh(np.corrcoef(first.T)[upper]) - np.arctanh(np.corrcoef(second.T)[upper])
    p_values = 2 * stats.norm.sf(np.abs(z) / np.sqrt(1 / (len(first) - 3) + 1 / (len(second) - 3)))
    support = np.zeros((first.shape[1],) * 2, dtype=bool)
    support[upper] = stats.false_discovery_control(p_values) <= LEVEL
    return support | support.T


def repetition(structure: str, seed: int) -> list[dict]:
    (matrices, changed), random, rows = (
        planted(structure, seed),
        np.random.default_rng(seed + 1),
        [],
    )
    for n in SIZES:
        groups = [
            np.linalg.solve(np.linalg.cholesky(K).T, random.standard_normal((100, n))).T
            for K in matrices
        ]
        test = fit(np.vstack(groups), np.arange(2 * n) // n)
        found = {
            "DifferentialGraph": test.support_,
            "fit twice and subtract": test.graphs_[0].precision_support_
            ^ test.graphs_[1].precision_support_,
            "Fisher's test of correlations": fisher_test(*groups),
        }
        for method, support in found.items():
            share, power = (
                metrics.false_discovery_proportion(changed, support),
                metrics.true_positive_rate(changed, support),
            )
            rows.append({"n": n, "method": method, "false share": share, "power": power})
        rows[-3] |= {
            "p ≤ 0.05": test.p_value_ <= 0.05,
            "power, genes": np.mean(test.gene_q_values_[changed.any(axis=0)] <= LEVEL),
        }
    return rows


def fit(X, y) -> DifferentialGraph:
    with warnings.catch_warnings(action="ignore"):
        return DifferentialGraph(ShrinkNetGraph(store_precision=False)).fit(X, y)


def random_split(X: np.ndarray, share: float, rescale: bool, seed: int) -> dict:
    random = np.random.default_rng(seed)
    y, X = random.permutation(len(X)) < share * len(X), X.copy()
    if rescale:
        X[y] = X[y] * random.lognormal(0, 0.7, X.shape[1]) + random.normal(0, 2, X.shape[1])
    test = fit(X, y)
    return {
        "edges": len(test.edges_["q_value"]),
        "genes": len(test.rewired_genes_),
        "genes with p ≤ 0.05": np.mean(test.gene_p_values_ <= 0.05),
        "mean p of genes": test.gene_p_values_.mean(),
        "mean p of the whole": test.p_value_,
    }


def splits(X: np.ndarray, seeds: range, parallel: Parallel) -> pd.DataFrame:
    rows = {}
    for name, share, rescale, offset in [
        ("1:1", 0.5, False, 0),
        ("1:3", 0.25, False, 100),
        ("1:1, rescaled", 0.5, True, 200),
        ("1:3, rescaled", 0.25, True, 300),
    ]:
        runs = pd.DataFrame(
            parallel(delayed(random_split)(X, share, rescale, seed + offset) for seed in seeds)
        )
        rows[name] = runs.mean().to_dict() | {
            "its KS test": stats.kstest(runs["mean p of the whole"], "uniform").pvalue
        }
    return pd.DataFrame(rows).T.rename_axis("split")


def real_groups(X: pd.DataFrame, sheet: str, column: str) -> dict:
    y = pd.read_csv(sheet, index_col=0, dtype=str)[column].reindex(X.index).dropna()
    X, start = X.loc[y.index], time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        ShrinkNetGraph().fit(X)
        middle = time.perf_counter()
        test = DifferentialGraph().fit(X, y)
    return {
        "p": test.p_value_,
        "rewired genes": len(test.rewired_genes_),
        "edges": len(test.edges_["q_value"]),
        "time over one fit": (time.perf_counter() - middle) / (middle - start),
        "first genes": " ".join(test.rewired_genes_[:6]),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="without any, the changes are planted")
    parser.add_argument("--repetitions", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/differences"))
    options = parser.parse_args(arguments)

    seeds = range(options.first_seed, options.first_seed + options.repetitions)
    parallel, sections = Parallel(options.jobs), {}
    if not options.cases:
        results = parallel(
            delayed(repetition)(structure, seed) for structure in STRUCTURES for seed in seeds
        )
        table = pd.DataFrame([row for rows in results for row in rows]).astype({"p ≤ 0.05": float})
        sections["Planted changes"] = markdown(table.groupby(["n", "method"], sort=False).mean())
    for case in options.cases:
        path, *words = case.split(",")
        top = next((int(word[4:]) for word in words if word.startswith("top=")), None)
        X = GeneFilter(top=top).fit_transform(read_expression(path, genes="columns"))
        if words and ":" in words[-1]:
            table = pd.DataFrame([real_groups(X, *words[-1].rsplit(":", 1))])
        else:
            table = splits(X.to_numpy(), seeds, parallel)
        sections[f"{Path(path).name}, {X.shape[1]} genes{', real groups' * (':' in case)}"] = (
            markdown(table)
        )
    publish(options.out / "tables.md", sections)


if __name__ == "__main__":
    main()
