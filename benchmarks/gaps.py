"""Measure how well missing values are imputed, and whether the tests stay honest afterwards.

The folder holds cohorts as ``NAME.csv.gz``, with their samples in rows. Of each, the most variable
complete genes are taken, and 15% of their values are removed.
"""

import argparse
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.impute import KNNImputer

from sklearn_shrinknet import DifferentialGraph, ShrinkNetGraph
from sklearn_shrinknet.model_selection import replicate
from sklearn_shrinknet.preprocessing import prepare_expression

from .reliability import SOLID, fit_with_noise, measured_noise, table
from .reporting import publish

FOR_ERRORS = ("tcpa_prad", "all_leukemia", "cptac_ucec_protein", "liver_female", "ecoli_precise")
FOR_EDGES = ("tcpa_prad", "all_leukemia", "tcga_brca")
WITH_REAL_GAPS = "cptac_ucec_protein"
FOR_GROUPS = "tcga_brca"
WAYS = ("median", "minimum", "network")
PARTS = ("errors", "edges", "noise", "independent", "groups", "cost")
REMOVED = 0.15
N_GENES = 300
N_GENES_FOR_COST = 3000
INDEPENDENT_SHAPE = (80, 200)
GROUPS_SHAPE = (160, 60)
SHIFTS = (0, 1, 2)

Rows = dict[str, dict[str, Any]]


def read(folder: Path, name: str) -> pd.DataFrame:
    X = pd.read_csv(folder / f"{name}.csv.gz", index_col=0, low_memory=False)
    return X.select_dtypes("number").rename(index=str)


def complete(folder: Path, name: str) -> pd.DataFrame:
    return prepare_expression(read(folder, name), missing="drop-genes", top=N_GENES)


def at_random(X: pd.DataFrame, seed: int, share: float = REMOVED) -> pd.DataFrame:
    return X.mask(np.random.default_rng([seed, 1]).random(X.shape) < share)


def under_a_limit(X: pd.DataFrame) -> pd.DataFrame:
    return X.mask(X.lt(X.quantile(REMOVED)))


def halves(n_samples: int, seed: int) -> list[np.ndarray]:
    return np.array_split(np.random.default_rng(seed).permutation(n_samples), 2)


def errors(folder: Path) -> Rows:
    """The root mean square error of the imputed values, in standard deviations of the gene."""
    rows = {}
    for name in FOR_ERRORS:
        X = complete(folder, name)
        X = (X - X.mean()) / X.std()
        gapped = at_random(X, seed=0)
        filled = {
            "median": prepare_expression(gapped, missing="median"),
            "KNNImputer": KNNImputer().fit_transform(gapped),
            "network": prepare_expression(gapped, missing="network"),
        }
        row = {}
        for way, values in filled.items():
            differences = (X - values).to_numpy()[gapped.isna()]
            row[way] = float(np.sqrt(np.mean(differences**2)))
        rows[name] = row | {"network over KNNImputer": row["network"] / row["KNNImputer"]}
    return rows


def replicable_edges(train: pd.DataFrame, test: pd.DataFrame) -> float:
    """Count the edges, less twice those that change their sign in the ``test`` samples."""
    edges = replicate(ShrinkNetGraph(store_precision=False).fit(train), test).edges
    return len(edges) * (1 - measured_noise(edges))


def kept_edges(folder: Path, n_splits: int) -> Rows:
    """The replicable edges of one half with gaps, as a share of those without gaps."""
    rows = {}
    for name in FOR_EDGES:
        X = complete(folder, name)
        counts = []
        for seed in range(n_splits):
            train, test = (X.iloc[half] for half in halves(len(X), seed))
            count = {"no gaps": replicable_edges(train, test)}
            gapped = {"at random": at_random(train, seed), "under a limit": under_a_limit(train)}
            for kind, values in gapped.items():
                for way in WAYS:
                    filled = prepare_expression(values, missing=way)
                    count[f"{kind}: {way}"] = replicable_edges(filled, test)
            counts.append(count)
        means = pd.DataFrame(counts).mean()
        shares = means.drop("no gaps") / means["no gaps"]
        rows[name] = {"edges without gaps": round(means["no gaps"]), **shares}
    return rows


def noise_shares(folder: Path, n_splits: int) -> Rows:
    """The noise share that one half predicts, and that measured in the other."""
    cohorts = {name: complete(folder, name) for name in FOR_EDGES}
    real = read(folder, WITH_REAL_GAPS)
    rows = {}
    for way in WAYS:
        for name, X in cohorts.items():
            splits = []
            for seed in range(n_splits):
                train, test = (X.iloc[half] for half in halves(len(X), seed))
                gapped = under_a_limit(train) if way == "minimum" else at_random(train, seed)
                splits.append(_noise(prepare_expression(gapped, missing=way), test))
            rows[f"{name}, {way}"] = _over_splits(splits)
        splits = []
        for seed in range(n_splits):
            train, test = (real.iloc[half] for half in halves(len(real), seed))
            train = prepare_expression(train, missing=way, top=N_GENES)
            test = prepare_expression(test[train.columns], missing=way, max_missing=1)
            splits.append(_noise(train, test))
        rows[f"{WITH_REAL_GAPS} (real gaps), {way}"] = _over_splits(splits)
    return rows


def _noise(train: pd.DataFrame, test: pd.DataFrame) -> dict[str, float]:
    graph = fit_with_noise(train)
    edges = replicate(graph, test).edges
    solid = edges[edges["q_value"] <= SOLID]
    return {
        "predicted": graph.noise_share_,
        "measured": measured_noise(edges),
        "solid edges": len(solid),
        "their noise": measured_noise(solid),
    }


def _over_splits(splits: list[dict[str, float]]) -> dict[str, float]:
    """Average the splits that have an estimate: dependent samples get none."""
    estimated = pd.DataFrame(splits).dropna(subset="predicted")
    differences = estimated["predicted"] - estimated["measured"]
    return {"splits": len(estimated), **estimated.mean(), "lowest difference": differences.min()}


def independent_genes(n_draws: int) -> Rows:
    """Count the draws of independent genes with 20% gaps that get a solid edge."""
    rows = {}
    for way in WAYS:
        fits = []
        for seed in range(n_draws):
            X = pd.DataFrame(np.random.default_rng(seed).normal(size=INDEPENDENT_SHAPE))
            fits.append(fit_with_noise(prepare_expression(at_random(X, seed, 0.2), missing=way)))
        rows[way] = {
            "edges": float(np.mean([len(fit.edges_["score"]) for fit in fits])),
            "draws with a solid edge": sum((fit.edges_["q_value"] <= SOLID).any() for fit in fits),
        }
    return rows


def false_differences(folder: Path, n_draws: int) -> Rows:
    """Count the comparisons with p ≤ 0.05, of random groups that differ only in their levels."""
    n_samples, n_genes = GROUPS_SHAPE
    X = prepare_expression(complete(folder, FOR_GROUPS), top=n_genes)
    groups = np.arange(min(n_samples, len(X))) % 2
    rows = {}
    for shift in SHIFTS:
        row = {"median": 0, "minimum": 0}
        for seed in range(n_draws):
            random = np.random.default_rng(seed)
            drawn = X.iloc[random.permutation(len(X))[:n_samples]]
            shifts = shift * drawn.std() * random.choice([-1, 0, 1], X.shape[1])
            gapped = under_a_limit(drawn + np.outer(groups, shifts))
            for way in row:
                filled = prepare_expression(gapped, missing=way, groups=groups)
                row[way] += (
                    DifferentialGraph(n_permutations=99).fit(filled, groups).p_value_ <= 0.05
                )
        rows[f"{shift} standard deviations"] = row
    return rows


def cost(folder: Path) -> Rows:
    """CPU times, in default fits to the imputed values."""
    X = read(folder, WITH_REAL_GAPS)
    start = time.process_time()
    filled = prepare_expression(X, missing="network", top=N_GENES_FOR_COST)
    imputed = time.process_time()
    ShrinkNetGraph().fit(filled)
    fitted = time.process_time()
    fit_with_noise(filled)
    tested = time.process_time()
    row = {
        "genes": filled.shape[1],
        "the default fit, seconds": fitted - imputed,
        "imputing, in fits": (imputed - start) / (fitted - imputed),
        "the network with its noise, in fits": (tested - fitted) / (fitted - imputed),
    }
    return {WITH_REAL_GAPS: row}


def sections(
    folder: Path, parts: tuple[str, ...] = PARTS, n_splits: int = 2, n_draws: int = 10
) -> dict[str, str]:
    """Return the tables, by their titles."""
    found = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if "errors" in parts:
            found["The error of the imputed values"] = table(errors(folder), "data")
        if "edges" in parts:
            rows = kept_edges(folder, n_splits)
            found["The share of the replicable edges that is kept"] = table(rows, "data")
        if "noise" in parts:
            rows = noise_shares(folder, n_splits)
            found["The noise share after imputing"] = table(rows, "data")
        if "independent" in parts:
            rows = independent_genes(n_draws)
            found[f"Independent genes with gaps, {n_draws} draws"] = table(rows, "way")
        if "groups" in parts:
            rows = false_differences(folder, n_draws)
            found[f"False differences under a limit, of {n_draws} draws"] = table(rows, "shift")
        if "cost" in parts:
            found["The cost of imputing"] = table(cost(folder), "data")
    return found


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--splits", type=int, default=2, help="of each cohort into halves")
    parser.add_argument("--draws", type=int, default=10, help="of each simulation")
    parser.add_argument("--out", type=Path, default=Path("results/gaps"))
    options = parser.parse_args(arguments)
    found = sections(options.folder, tuple(options.parts), options.splits, options.draws)
    publish(options.out / "table.md", found)


if __name__ == "__main__":
    main()
