"""Measure what DifferentialGraph finds: planted edges, a planted module, and real differences.

Its constants were chosen on the seeds from 1000; this uses those from 0. A real case is
FILE[,top=N][,counts],SHEET:GROUPS[:SUBJECTS], with the samples in rows. For what is found where
nothing differs, see benchmarks.false_differences.
"""

import argparse
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

from sklearn_shrinknet import DifferentialGraph, ShrinkNetGraph, metrics
from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.preprocessing import prepare_expression

from .reporting import markdown, publish
from .simulation import STRUCTURES

LEVEL = 0.1
N_CHANGED = 10
SIZES = (200, 100, 50)
MODULE_CORRELATIONS = (0.5, 0.3)


def planted(structure: str, seed: int) -> tuple[list[np.ndarray], np.ndarray]:
    """Return two precision matrices, from which ten strong edges were removed between them."""
    random = np.random.default_rng(seed)
    K = make_graph_data(1, 100, structure, random_state=seed).precision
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


def fit(X, y, subjects=None, n_permutations=999) -> DifferentialGraph:
    test = DifferentialGraph(ShrinkNetGraph(store_precision=False), n_permutations=n_permutations)
    with warnings.catch_warnings(action="ignore"):
        return test.fit(X, y, subjects=subjects)


def changed_edges(structure: str, seed: int) -> list[dict]:
    matrices, changed = planted(structure, seed)
    random = np.random.default_rng(seed + 1)
    rows = []
    for n in SIZES:
        groups = []
        for K in matrices:
            noise = random.standard_normal((100, n))
            groups.append(np.linalg.solve(np.linalg.cholesky(K).T, noise).T)
        test = fit(np.vstack(groups), np.arange(2 * n) // n)
        first, second = test.graphs_
        found = {
            "DifferentialGraph": test.support_,
            "fit twice and subtract": first.precision_support_ ^ second.precision_support_,
            "Fisher's test of correlations": fisher_test(*groups),
        }
        for method, support in found.items():
            share = metrics.false_discovery_proportion(changed, support)
            power = metrics.true_positive_rate(changed, support)
            rows.append({"n": n, "method": method, "false share": share, "power": power})
        rewired = test.gene_q_values_ <= LEVEL
        touched = changed.any(axis=0)
        rows[-3] |= {
            "p ≤ 0.05": float(test.p_value_ <= 0.05),
            "power, genes": rewired[touched].mean(),
            "false share, genes": rewired[~touched].sum() / max(rewired.sum(), 1),
        }
    return rows


def lost_module(correlation: float, seed: int) -> dict:
    """Of 100 genes, 20 are a module in one group of 150 only. Two other modules are in both."""
    random = np.random.default_rng(seed)
    X = random.standard_normal((300, 100))
    factors = random.standard_normal((300, 3)) * np.sqrt(correlation / (1 - correlation))
    factors[150:, 0] = 0
    X[:, :60] += factors.repeat(20, axis=1)
    test = fit(X, np.arange(300) // 150)

    lost = []
    n_others = 0
    for genes, change in zip(test.modules_["genes"], test.modules_["change"], strict=True):
        if change == "lost":
            lost += genes.tolist()
        if change not in ("kept", "unclear") and np.mean(genes < 20) < 0.5:
            n_others += 1
    return {
        "correlation": correlation,
        "p ≤ 0.05": test.p_value_ <= 0.05,
        "its genes rewired": np.sum(test.rewired_genes_ < 20),
        "others rewired": np.sum(test.rewired_genes_ >= 20),
        "called lost": np.isin(range(20), lost).sum() >= 16,
        "other modules changed": n_others,
    }


def read_case(case: str) -> tuple[pd.DataFrame, pd.Series | None, pd.Series | None]:
    """Return the prepared values, and the groups and subjects if the case names them."""
    path, *words = case.split(",")
    top = next((int(word[4:]) for word in words if word.startswith("top=")), None)
    X = read_expression(path, genes="columns", check_scale=False)
    groups = subjects = None
    if words and ":" in words[-1]:
        sheet_path, *columns = words[-1].split(":")
        sheet = pd.read_csv(sheet_path, index_col=0, dtype=str).reindex(X.index)
        sheet = sheet[columns].dropna()
        X = X.loc[sheet.index]
        groups = sheet[columns[0]]
        subjects = sheet[columns[1]] if len(columns) > 1 else None
    with warnings.catch_warnings(action="ignore"):
        X = prepare_expression(
            X, counts="counts" in words, top=top, missing="median", groups=groups
        )
    return X, groups, subjects


def real_groups(case: str) -> dict:
    X, groups, subjects = read_case(case)
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        ShrinkNetGraph().fit(X)
    middle = time.perf_counter()
    test = fit(X, groups, subjects)
    end = time.perf_counter()
    return {
        "data": Path(case.split(",")[0]).name,
        "genes": X.shape[1],
        "p": test.p_value_,
        "modules": len(test.modules_["module"]),
        "changed modules": np.sum(test.modules_["q_value"] <= LEVEL),
        "rewired genes": len(test.rewired_genes_),
        "edges": len(test.edges_["q_value"]),
        "time over one fit": (end - middle) / (middle - start),
        "first genes": " ".join(test.rewired_genes_[:6]),
    }


def simulated(seeds: range, parallel: Parallel) -> dict[str, str]:
    runs = parallel(delayed(changed_edges)(*task) for task in product(STRUCTURES, seeds))
    edges = pd.DataFrame([row for rows in runs for row in rows])
    runs = parallel(delayed(lost_module)(*task) for task in product(MODULE_CORRELATIONS, seeds))
    return {
        "Planted changes": markdown(edges.groupby(["n", "method"], sort=False).mean()),
        "A lost module": markdown(pd.DataFrame(runs).groupby("correlation", sort=False).mean()),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="without any, the changes are planted")
    parser.add_argument("--repetitions", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/differences"))
    options = parser.parse_args(arguments)

    if options.cases:
        table = pd.DataFrame(map(real_groups, options.cases)).set_index("data")
        sections = {"Real groups": markdown(table)}
    else:
        seeds = range(options.first_seed, options.first_seed + options.repetitions)
        sections = simulated(seeds, Parallel(options.jobs))
    publish(options.out / "tables.md", sections)


if __name__ == "__main__":
    main()
