"""Measure the "fdr" rule, covariates and prior networks in the paper's 12 settings.

The constants of the rule and of the prior were chosen on the seeds 1000 to 1029; this
uses the seeds from 0.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from sklearn_shrinknet import ShrinkNetGraph, metrics
from sklearn_shrinknet.datasets import make_graph_data

from .priors import prior_effects
from .reporting import markdown, publish
from .simulation import SAMPLE_SIZES, STRUCTURES

RULES = {"paper": "bayes_factor", "fdr": "fdr"}
NOISE_SHAPES = ((25, 100), (50, 500), (100, 1000))


def graph_of(X: np.ndarray, selection: str = "bayes_factor", covariates=None) -> np.ndarray:
    estimator = ShrinkNetGraph(selection=selection, store_precision=False)
    return estimator.fit(X, covariates=covariates).precision_support_


def rule_effects(X: np.ndarray, truth: np.ndarray, seed: int) -> dict[str, float]:
    graphs = {name: graph_of(X, rule) for name, rule in RULES.items()}
    measures = {"FDP": metrics.false_discovery_proportion, "F": metrics.f_score}
    effects = {}
    for title, measure in measures.items():
        for name, graph in graphs.items():
            effects[f"{title}, {name}"] = measure(truth, graph)
    return effects


def batch_effects(X: np.ndarray, truth: np.ndarray, seed: int) -> dict[str, float]:
    """Shift every gene in each of three batches, by twice its standard deviation."""
    batch = np.arange(len(X)) % 3
    random = np.random.default_rng(seed)
    shifts = 2 * X.std(axis=0) * random.standard_normal((3, X.shape[1]))
    shifted = X + shifts[batch]
    graphs = {
        "clean": graph_of(X),
        "ignored": graph_of(shifted),
        "adjusted": graph_of(shifted, covariates=batch.astype(str)),
    }
    return {f"F, {name}": metrics.f_score(truth, graph) for name, graph in graphs.items()}


STUDIES = {"Rules": rule_effects, "Batches": batch_effects, "Priors": prior_effects}


def repetition(structure: str, n: int, seed: int) -> dict[str, dict]:
    simulated = make_graph_data(n, 100, structure, random_state=seed)
    rows = {}
    for name, study in STUDIES.items():
        effects = study(simulated.data, simulated.support, seed)
        rows[name] = {"graph": structure, "n": n, **effects}
    return rows


def edges_in_noise(n: int, p: int, seed: int) -> dict:
    X = np.random.default_rng(seed).standard_normal((n, p))
    row = {"shape": f"{n}×{p}"}
    for name, rule in RULES.items():
        row[name] = graph_of(X, rule).sum() / 2
    return row


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repetitions", type=int, default=50)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/extensions"))
    options = parser.parse_args(arguments)

    seeds = range(options.repetitions)
    parallel = Parallel(options.jobs)
    settings = product(STRUCTURES, SAMPLE_SIZES, seeds)
    results = parallel(delayed(repetition)(structure, n, seed) for structure, n, seed in settings)
    sections = {}
    for name in STUDIES:
        table = pd.DataFrame([result[name] for result in results])
        table = pd.concat([table, table.assign(graph="all")])
        means = table.groupby(["graph", "n"], sort=False).mean()
        sections[name] = markdown(means)

    tasks = []
    for n, p in NOISE_SHAPES:
        tasks += [delayed(edges_in_noise)(n, p, seed) for seed in seeds]
    noise = pd.DataFrame(parallel(tasks))
    means = noise.groupby("shape", sort=False).mean()
    sections["Edges in pure noise"] = markdown(means, digits=2)
    publish(options.out / "tables.md", sections)


if __name__ == "__main__":
    main()
