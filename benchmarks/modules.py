"""Count the modules that other samples reproduce, and the known gene sets that they recover.

A cohort is a file with the samples in its rows, and then any of these, between commas:

  counts           the values are raw counts
  GMT[:LARGEST]    known gene sets, of up to LARGEST genes (default: 200)
  subjects=SHEET   its second column names the subjects, whose samples stay in one half
  traits=SHEET     relate the modules to these traits, and to permuted ones
  gene=NAME        count the modules and families of the genes most correlated with it

A module is reproduced if the other half of the samples gives one with a Jaccard index of 0.5 or
more. The other methods' modules are kept in the output folder, and used again by the next run.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Memory
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from sklearn_shrinknet import GeneModules, ShrinkNetGraph

from . import module_answers
from .biology import members, prepared
from .module_peers import release_labels, wgcna_labels
from .reporting import markdown, publish

SMALLEST_SET = 4
OURS = "GeneModules"

#: From samples to a column of labels for each setting of a method.
Method = Callable[[pd.DataFrame], pd.DataFrame]


class Cohort(NamedTuple):
    name: str
    X: pd.DataFrame
    subjects: np.ndarray
    sets: np.ndarray  # a Boolean row for each distinct gene set
    questions: dict[str, str]  # any traits= and gene=


def read_cohort(argument: str, top: int) -> Cohort:
    file, *words = argument.split(",")
    X = prepared(Path(file), "counts" in words, top)
    named = dict(word.split("=", 1) for word in words if "=" in word)
    subjects = np.arange(len(X))
    if "subjects" in named:
        sheet = pd.read_csv(named.pop("subjects"), index_col=0, dtype=str)
        subjects = pd.factorize(sheet.iloc[:, 0].loc[X.index])[0]
    sets = np.zeros((0, X.shape[1]), dtype=bool)
    for word in words:
        if "=" not in word and word != "counts":
            sets = np.vstack([sets, members(word, X.columns)])
    sets = np.unique(sets[sets.sum(axis=1) >= SMALLEST_SET], axis=0)
    return Cohort(Path(file).name.split(".")[0], X, subjects, sets, named)


def halves(cohort: Cohort, seed: int) -> list[pd.DataFrame]:
    """Split the subjects at random. A gene that is constant in a half is left out of both."""
    ranks = np.random.default_rng(seed).permutation(cohort.subjects.max() + 1)
    in_first = ranks[cohort.subjects] < len(ranks) // 2
    parts = [cohort.X[in_first], cohort.X[~in_first]]
    varies = (parts[0].nunique() > 1) & (parts[1].nunique() > 1)
    return [part.loc[:, varies] for part in parts]


def indicators(labels: np.ndarray) -> np.ndarray:
    """Return genes × modules, with a 1 for each member."""
    return (labels[:, None] == np.unique(labels[labels >= 0])).astype(float)


def reproduced(one: np.ndarray, other: np.ndarray) -> dict[str, float]:
    """Count a half's modules, and those that the other half has too, averaged over both halves."""
    first = indicators(one)
    second = indicators(other)
    shared = first.T @ second
    matches = shared >= 0.5 * (np.add.outer(first.sum(axis=0), second.sum(axis=0)) - shared)
    n_matched = matches.any(axis=0).sum() + matches.any(axis=1).sum()
    return {"modules in a half": sum(matches.shape) / 2, "reproduced": n_matched / 2}


def recovery(labels: np.ndarray, sets: np.ndarray) -> dict[str, float]:
    """Count the sets that a module is enriched in, at 0.05 after Bonferroni's correction."""
    if not len(sets):
        return {"sets recovered": np.nan, "best F1": np.nan}
    modules = indicators(labels)
    if not modules.size:
        return {"sets recovered": 0, "best F1": 0}
    overlap = sets @ modules
    set_sizes = sets.sum(axis=1)[:, None]
    module_sizes = modules.sum(axis=0)
    p_values = stats.hypergeom.sf(overlap - 1, len(labels), set_sizes, module_sizes)
    return {
        "sets recovered": np.count_nonzero(p_values.min(axis=1) < 0.05 / overlap.size),
        "best F1": (2 * overlap / (set_sizes + module_sizes)).max(axis=1).mean(),
    }


def n_anticorrelated(X: pd.DataFrame, labels: np.ndarray) -> int:
    """Count the genes that correlate negatively with their own module's first component."""
    count = 0
    for module in np.unique(labels[labels >= 0]):
        standardised = stats.zscore(X.to_numpy()[:, labels == module])
        loadings = np.linalg.svd(standardised, full_matrices=False)[2][0]
        count += np.count_nonzero(loadings * loadings.sum() < 0)
    return count


def our_labels(X: pd.DataFrame) -> pd.DataFrame:
    graph = ShrinkNetGraph().fit(X)
    return pd.DataFrame({OURS: GeneModules.from_graph(graph).labels_})


def timed_fit(X: pd.DataFrame) -> tuple[GeneModules, float]:
    """Return the modules, and their processor time over that of the network."""
    start = time.process_time()
    graph = ShrinkNetGraph().fit(X)
    middle = time.process_time()
    modules = GeneModules.from_graph(graph)
    return modules, (time.process_time() - middle) / (middle - start)


def answers(modules: GeneModules, cohort: Cohort) -> dict[str, str]:
    found = {}
    if gene := cohort.questions.get("gene"):
        found[f"{cohort.name}: {gene}"] = module_answers.programme(modules, cohort.X, gene)
    if path := cohort.questions.get("traits"):
        sheet = pd.read_csv(path, index_col=0, dtype={0: str})
        found[f"{cohort.name}: traits"] = module_answers.traits(modules, cohort.X, sheet)
    return found


def evaluate(method: Method, cohort: Cohort, n_splits: int) -> list[dict]:
    """Return a row for each of the method's settings."""
    whole = method(cohort.X)
    splits = [[method(half) for half in halves(cohort, seed)] for seed in range(n_splits)]
    rows = []
    for setting in whole:
        labels = whole[setting].to_numpy()
        counts = [reproduced(a[setting].to_numpy(), b[setting].to_numpy()) for a, b in splits]
        row = {
            "cohort": cohort.name,
            "method": setting,
            "modules": labels.max() + 1,
            "genes in modules": np.mean(labels >= 0),
            "anticorrelated genes": n_anticorrelated(cohort.X, labels),
        }
        rows.append(row | pd.DataFrame(counts).mean().to_dict() | recovery(labels, cohort.sets))
    return rows


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """Average over the cohorts. For gene sets, take the geometric mean of ours over theirs."""
    means = table.groupby("method", sort=False).mean(numeric_only=True)
    means["share reproduced"] = means["reproduced"] / means["modules in a half"]
    for column in ("sets recovered", "best F1"):
        wide = table.pivot(index="cohort", columns="method", values=column)
        wide = wide[(wide > 0).all(axis=1)]
        means[f"ours over theirs: {column}"] = np.exp(np.log(wide.rdiv(wide[OURS], axis=0)).mean())
    return means


def planted(n_samples: int, noise: float, seed: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Draw 12 modules of 5 to 60 genes, with unequal loadings, among 500 genes."""
    random = np.random.default_rng(seed)
    sizes = [60, 50, 40, 30, 25, 20, 15, 12, 10, 8, 6, 5]
    truth = np.repeat([*range(len(sizes)), -1], [*sizes, 500 - sum(sizes)])
    loadings = np.where(truth >= 0, random.uniform(0.6, 1, len(truth)), 0)
    signal = random.standard_normal((n_samples, len(sizes)))[:, truth] * loadings
    return pd.DataFrame(signal + noise * random.standard_normal(signal.shape)), truth


def simulate(methods: list[Method], n_draws: int) -> pd.DataFrame:
    """Score planted modules by the adjusted Rand index, and count those of independent genes."""
    rows = []
    for method in methods:
        for seed in range(n_draws):
            scores = {}
            for n_samples, noise in [(100, 0.6), (100, 1.0), (40, 0.6), (40, 1.0)]:
                X, truth = planted(n_samples, noise, seed)
                agreement = method(X).apply(partial(adjusted_rand_score, truth))
                scores[f"{n_samples} samples, noise {noise}"] = agreement
            X = pd.DataFrame(np.random.default_rng(seed).standard_normal((60, 500)))
            scores["modules of independent genes"] = method(X).max() + 1
            rows.append(pd.DataFrame(scores))
    return pd.concat(rows).groupby(level=0, sort=False).mean().rename_axis("method")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", nargs="+")
    parser.add_argument("--top", type=int, default=1500, help="the most variable genes to keep")
    parser.add_argument("--splits", type=int, default=1)
    parser.add_argument("--draws", type=int, default=3, help="of the simulations; 0 skips them")
    parser.add_argument("--wgcna", action="store_true", help="also run WGCNA, which needs R")
    parser.add_argument("--release", metavar="PYTHON", help="a Python that has another release")
    parser.add_argument("--out", type=Path, default=Path("results/modules"))
    options = parser.parse_args(arguments)

    kept = Memory(options.out / "peers", verbose=0)
    methods: list[Method] = [our_labels]
    if options.release:
        methods.append(partial(kept.cache(release_labels), options.release))
    if options.wgcna:
        methods.append(kept.cache(wgcna_labels))

    rows = []
    times = {}
    answered = {}
    with warnings.catch_warnings(action="ignore"):
        for argument in options.cohorts:
            cohort = read_cohort(argument, options.top)
            for method in methods:
                rows += evaluate(method, cohort, options.splits)
            modules, times[cohort.name] = timed_fit(cohort.X)
            answered |= answers(modules, cohort)
        table = pd.DataFrame(rows)
        shares = pd.Series(times, name="share").rename_axis("cohort").to_frame()
        sections = {
            "Each cohort": markdown(table.set_index(["cohort", "method"]), 2),
            "All cohorts": markdown(summarise(table), 2),
            "Time of the modules over that of the network": markdown(shares, 2),
            **answered,
        }
        if options.draws:
            sections["Planted modules"] = markdown(simulate(methods, options.draws), 2)
    publish(options.out / "modules.md", sections)


if __name__ == "__main__":
    main()
