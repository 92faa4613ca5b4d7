"""Measure the error rates of the trait test and of DifferentialGraph over a grid of designs.

In every design, all samples come from one distribution. Half of the genes form modules of five,
with a correlation of 0.5, and the others are independent. Subject effects have the same covariance.
With --power, the last group gets a shifted module and a new edge, and the tests should find them.
"""

import argparse
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from sklearn_shrinknet import GeneModules

from .differences import LEVEL, fit
from .reporting import markdown, publish

N_PERMUTATIONS = 99
MODULE_SIZE = 5
#: With --power: the rise of the first module's genes, and the slope of the new edge.
SHIFT = 0.5
SLOPE = 0.8


@dataclass(frozen=True)
class Study:
    counts: list[tuple[int, ...]]  # each subject's number of samples in each group
    #: The range of the genes' shares of variance between subjects.
    subject_share: tuple[float, float] = (0, 0)
    t_freedom: float | None = None  # of a multivariate t distribution
    ties: str | None = None  # "zeros" or "gaps"; the first group is then shifted and rescaled
    n_genes: int = 50


def singles(*sizes: int) -> list[tuple[int, ...]]:
    return [tuple(row) for row in np.eye(len(sizes), dtype=int).repeat(sizes, axis=0)]


STRONG = (2 / 3, 2 / 3)
VARIED = (0, 0.9)
PATIENTS_AND_DONORS = [(1, 1, 0)] * 20 + [(0, 0, 1)] * 20
TWO_AND_TEN = [(2, 0), (0, 10)] * 10
STUDIES = {
    "balanced": Study(singles(60, 60)),
    "small": Study(singles(20, 20)),
    "unequal-groups": Study(singles(30, 150)),
    "paired": Study([(1, 1)] * 40, STRONG),
    "partly-paired": Study([(1, 1)] * 30 + singles(15, 5), STRONG),
    "patients-and-donors": Study(PATIENTS_AND_DONORS, VARIED),
    "balanced-repeats": Study([(3, 0), (0, 3)] * 12, VARIED),
    "6-against-6": Study([(8, 0), (0, 8)] * 6, STRONG),
    "2-against-10": Study(TWO_AND_TEN, VARIED),
    "2-against-10-no-effects": Study(TWO_AND_TEN),
    "12-against-12": Study([(1, 0), (6, 0), (0, 2), (0, 3)] * 6, STRONG, n_genes=100),
    "unequal-within": Study([(2, 12), (3, 6)] * 6, VARIED),
    "1-against-20": Study([(1, 0)] * 4 + [(0, 20)] * 16, STRONG),
    "1-against-20-no-effects": Study([(1, 0)] * 4 + [(0, 20)] * 16),
    "t5": Study(singles(100, 100), t_freedom=5, n_genes=100),
    "t3": Study(singles(100, 100), t_freedom=3, n_genes=100),
    "zeros-rescaled": Study(singles(75, 225), ties="zeros"),
    "gaps-rescaled": Study(singles(25, 75), ties="gaps"),
}


def modular_genes(n_samples: int, n_genes: int, random: np.random.Generator) -> np.ndarray:
    X = random.standard_normal((n_samples, n_genes))
    factors = random.standard_normal((n_samples, n_genes // 2 // MODULE_SIZE))
    shared = factors.repeat(MODULE_SIZE, axis=1)
    X[:, : shared.shape[1]] = (X[:, : shared.shape[1]] + shared) / np.sqrt(2)
    return X


def draw(study: Study, n_genes: int, random: np.random.Generator) -> tuple:
    """Return the values, the groups and the subjects."""
    counts = np.array(study.counts)
    subjects, groups = np.divmod(np.arange(counts.size).repeat(counts.ravel()), counts.shape[1])
    shares = random.uniform(*study.subject_share, n_genes)
    X = np.sqrt(shares) * modular_genes(len(counts), n_genes, random)[subjects]
    X += np.sqrt(1 - shares) * modular_genes(len(X), n_genes, random)
    if study.t_freedom:
        X /= np.sqrt(random.chisquare(study.t_freedom, (len(X), 1)) / study.t_freedom)
    if study.ties == "zeros":  # two thirds of the values, well apart from the others
        X = np.where(X > 0.4, 1 + X / 2, 0)
    if study.ties == "gaps":
        X[random.random(X.shape) < 0.25] = np.nan
        X = np.where(np.isnan(X), np.nanmedian(X, axis=0), X)
    return X, groups, subjects


def one_try(study: Study, modules: GeneModules, power: bool, seed: int) -> dict:
    random = np.random.default_rng(seed)
    n_genes = modules.n_features_in_
    X, groups, subjects = draw(study, n_genes, random)
    if power:
        X[groups == groups.max(), :MODULE_SIZE] += SHIFT
        X[groups == groups.max(), -1] += SLOPE * X[groups == groups.max(), -2]
    table = modules.associate(X, pd.Categorical(groups), subjects=subjects)
    tested = [modules.labels_[0]] if power else slice(None)
    found = {"trait": np.mean(table["p_value"].to_numpy()[tested] <= 0.05)}
    if np.bincount(groups).min() < 15:  # too few samples to compare networks
        return found

    if study.ties:
        X[groups == 0] *= random.lognormal(0, 0.7, n_genes)
        X[groups == 0] += random.normal(0, 2, n_genes)
    test = fit(X, groups, subjects, N_PERMUTATIONS)
    return found | {
        "overall": test.p_value_ <= 0.05,
        "edge": test.support_[-1, -2] if power else test.support_.any(),
        "gene": len(test.rewired_genes_) > 0,
        "module": np.any(test.modules_["q_value"] <= LEVEL),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", help=f"all by default: {', '.join(STUDIES)}")
    parser.add_argument("--tries", type=int, default=400)
    parser.add_argument("--genes", type=int, help="instead of each design's own number")
    parser.add_argument("--power", action="store_true")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/null-designs"))
    options = parser.parse_args(arguments)
    if unknown := set(options.designs) - set(STUDIES):
        parser.error(f"unknown designs: {', '.join(sorted(unknown))}")

    seeds = range(options.first_seed, options.first_seed + options.tries)
    parallel = Parallel(options.jobs)
    rows = {}
    for name in options.designs or STUDIES:
        study = STUDIES[name]
        other_samples = modular_genes(500, options.genes or study.n_genes, np.random.default_rng(0))
        with warnings.catch_warnings(action="ignore"):
            modules = GeneModules().fit(other_samples)
        tries = parallel(delayed(one_try)(study, modules, options.power, seed) for seed in seeds)
        rows[name] = pd.DataFrame(tries).mean()
    table = pd.concat(rows, axis=1).T.rename_axis("design")
    title = "Power" if options.power else "Share of tries with a false finding"
    publish(options.out / "tables.md", {title: markdown(table)})


if __name__ == "__main__":
    main()
