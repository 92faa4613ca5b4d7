"""Measure how often DifferentialGraph finds something in random groups of real samples.

A case is "demo" or FILE[,top=N][,counts] for random splits, or FILE[,top=N],SHEET:GROUPS:SUBJECTS
for labels that are swapped at random within pairs. For simulated data, see benchmarks.null_designs.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from sklearn_shrinknet.datasets import load_pbmc

from .differences import LEVEL, fit, read_case
from .reporting import markdown, publish

#: Gives the values, the groups and the subjects of one try.
Draw = Callable[[np.random.Generator], tuple]

N_PERMUTATIONS = 199
MOST_SAMPLES = 900
SMALLEST_GROUP = 15


def random_split(X: np.ndarray, ratio: int, rescale: bool, random: np.random.Generator) -> tuple:
    X = X[random.permutation(len(X))[:MOST_SAMPLES]]
    y = np.arange(len(X)) < max(len(X) // (1 + ratio), SMALLEST_GROUP)
    X = X[:, (np.ptp(X[y], axis=0) > 0) & (np.ptp(X[~y], axis=0) > 0)]
    if rescale:
        X[y] = X[y] * random.lognormal(0, 0.7, X.shape[1]) + random.normal(0, 2, X.shape[1])
    return X, y, None


def swapped_pairs(
    X: np.ndarray, groups: pd.Series, subjects: pd.Series, lost: float, random: np.random.Generator
) -> tuple:
    """Swap the labels of half the subjects, and lose a share of the samples."""
    codes = subjects.factorize()[0]
    y = groups.factorize()[0] ^ random.integers(2, size=codes.max() + 1)[codes]
    kept = random.random(len(X)) >= lost
    return X[kept], y[kept], codes[kept]


def designs_of(case: str) -> dict[str, Draw]:
    X, groups, subjects = (load_pbmc().data, None, None) if case == "demo" else read_case(case)
    X = np.asarray(X)
    if subjects is not None:
        return {
            "swapped within pairs": partial(swapped_pairs, X, groups, subjects, 0),
            "the same, a fifth of the samples lost": partial(
                swapped_pairs, X, groups, subjects, 0.2
            ),
        }
    return {
        "1:1": partial(random_split, X, 1, False),
        "1:8": partial(random_split, X, 8, False),
        "1:3, shifted and rescaled": partial(random_split, X, 3, True),
    }


def one_try(draw: Draw, seed: tuple[int, int]) -> dict:
    test = fit(*draw(np.random.default_rng(seed)), n_permutations=N_PERMUTATIONS)
    return {
        "p ≤ 0.05": test.p_value_ <= 0.05,
        "any module": np.any(test.modules_["q_value"] <= LEVEL),
        "any gene": len(test.rewired_genes_) > 0,
        "any edge": test.support_.any(),
        "genes": len(test.rewired_genes_),
        "edges": len(test.edges_["q_value"]),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--tries", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/false-differences"))
    options = parser.parse_args(arguments)

    seeds = range(options.first_seed, options.first_seed + options.tries)
    parallel = Parallel(options.jobs)
    sections = {}
    for case in options.cases:
        rows = {}
        for place, (name, draw) in enumerate(designs_of(case).items()):
            tries = parallel(delayed(one_try)(draw, (place, seed)) for seed in seeds)
            rows[name] = pd.DataFrame(tries).mean()
        table = pd.DataFrame(rows).T.rename_axis("design")
        title = ",".join(Path(word).name for word in case.split(","))
        sections[title] = markdown(table)
    publish(options.out / "tables.md", sections)


if __name__ == "__main__":
    main()
