"""Compare the predicted share of noise with the share measured in held-out samples.

Each case is a cohort as `benchmarks.cases` describes it. The network is fitted to a random half of
its samples, and its edges are tested in the other half.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sklearn_shrinknet import GeneModules, ShrinkNetGraph
from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.model_selection import EdgeReliability, replicate

from .cases import Case
from .reporting import markdown, publish

SOLID = 0.1

#: Runs in a process of its own, so that the peak is this fit's alone.
COST = """
import json, re, sys, time, warnings
import numpy as np
from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.model_selection import EdgeReliability
warnings.simplefilter("ignore")
X = np.load(sys.argv[1])
estimator = EdgeReliability() if sys.argv[2] == "with noise" else ShrinkNetGraph()
start = time.perf_counter()
estimator.fit(X)
seconds = time.perf_counter() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e9
print(json.dumps({"seconds": seconds, "peak": peak}))
"""


def fit_with_noise(X: Any, **design: Any) -> EdgeReliability:
    return EdgeReliability(ShrinkNetGraph(store_precision=False)).fit(X, **design)


def measured_noise(edges: pd.DataFrame) -> float:
    return 2 * (1 - edges["same_sign"].mean())


def held_out(case: Case, n_genes: int, seed: int) -> dict[str, Any]:
    X = case.values(top=n_genes)
    subjects = case.subjects(X)
    units = pd.Series(X.index, X.index) if subjects is None else subjects
    permuted = np.random.default_rng(seed).permutation(units.unique())
    in_first = units.isin(permuted[: len(permuted) // 2]).to_numpy()
    train = X.loc[in_first, X[in_first].std() > 0]

    graph = fit_with_noise(train, subjects=None if subjects is None else subjects[in_first])
    edges = replicate(graph, X[~in_first]).edges
    solid = edges[edges["q_value"] <= SOLID]
    strict = ShrinkNetGraph(selection="fdr", store_precision=False).fit(train)
    strict_edges = replicate(strict, X[~in_first]).edges
    return {
        "samples": len(train),
        "edges": len(edges),
        "predicted": graph.noise_share_,
        "measured": measured_noise(edges),
        "solid edges": len(solid),
        "their noise": measured_noise(solid),
        "fdr's edges": len(strict_edges),
        "fdr's noise": measured_noise(strict_edges),
    }


def independent_genes(shape: tuple[int, int], n_draws: int) -> dict[str, Any]:
    fits = [
        fit_with_noise(np.random.default_rng(seed).normal(size=shape)) for seed in range(n_draws)
    ]
    shares = pd.Series([fit.noise_share_ for fit in fits])
    return {
        "edges": float(np.mean([len(fit.edges_["score"]) for fit in fits])),
        "mean noise share": shares.mean(),
        "lowest": shares.min(),
        "draws with a solid edge": sum((fit.edges_["q_value"] <= SOLID).any() for fit in fits),
    }


def known_graph(structure: str, n_samples: int, n_draws: int) -> pd.Series:
    rows = []
    for seed in range(n_draws):
        simulated = make_graph_data(n_samples, 100, structure, random_state=seed)
        graph = fit_with_noise(simulated.data)
        is_false = pd.Series(
            simulated.precision[graph.edges_["source"], graph.edges_["target"]] == 0
        )
        row = {
            "edges": len(is_false),
            "predicted": graph.noise_share_,
            "truly false": is_false.mean(),
            "of the solid": is_false[graph.edges_["q_value"] <= SOLID].mean(),
        }
        rows.append(row)
    return pd.DataFrame(rows).mean()


def second_cohort(first: Case, second: Case, n_genes: int) -> dict[str, dict[str, Any]]:
    modules = GeneModules(EdgeReliability()).fit(first.values(top=n_genes))
    X = second.values(among=modules.graph_.gene_names_)
    permuted = X.set_axis(np.random.default_rng(0).permutation(X.columns), axis=1)
    rows = {}
    for name, values in ((second.name, X), ("with permuted names", permuted)):
        found = replicate(modules, values)
        rows[name] = {
            "predicted": modules.graph_.noise_share_,
            "noise share": found.noise_share,
            "modules": len(found.modules),
            "preserved": int(found.modules["preserved"].sum()),
        }
    return rows


def cost(case: Case, repeats: int) -> dict[str, float]:
    runs = {"plain": [], "with noise": []}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "X.npy"
        np.save(path, case.values().to_numpy())
        for _ in range(repeats):
            for kind, rows in runs.items():
                rows.append(
                    json.loads(subprocess.check_output([sys.executable, "-c", COST, path, kind]))
                )
    plain, with_noise = (pd.DataFrame(rows).median() for rows in runs.values())
    return {
        "the default fit, seconds": plain["seconds"],
        "added, in default fits": with_noise["seconds"] / plain["seconds"] - 1,
        "peak memory, as a ratio": with_noise["peak"] / plain["peak"],
    }


def table(rows: dict[str, Any], title: str) -> str:
    return markdown(pd.DataFrame.from_dict(rows, orient="index").rename_axis(title), digits=2)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Case.parse)
    parser.add_argument("--genes", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--draws", type=int, default=10, help="of each simulation; 0 skips them")
    parser.add_argument("--second-cohort", nargs=2, type=Case.parse, metavar="CASE")
    parser.add_argument("--cost", nargs="+", type=Case.parse, metavar="CASE", help="on Linux")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/reliability"))
    options = parser.parse_args(arguments)

    sections = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if options.cases:
            rows = {
                case.name: held_out(case, options.genes, options.seed) for case in options.cases
            }
            sections["Fitted to one half, and measured in the other"] = table(rows, "data")
        if options.draws:
            shapes = [(40, 400), (60, 100), (100, 300)]
            rows = {f"{n} × {p}": independent_genes((n, p), options.draws) for n, p in shapes}
            sections[f"Independent genes, {options.draws} draws"] = table(rows, "size")
            rows = {}
            for structure in ("band", "cluster", "hub", "random"):
                for n in (50, 100):
                    rows[f"{structure}, n = {n}"] = known_graph(structure, n, options.draws)
            sections[f"The paper's graphs, {options.draws} draws"] = table(rows, "graph")
        if options.second_cohort:
            rows = second_cohort(*options.second_cohort, options.genes)
            sections["A second cohort"] = table(rows, "tested in")
        if options.cost:
            rows = {case.name: cost(case, options.repeats) for case in options.cost}
            sections[f"The cost, medians of {options.repeats}"] = table(rows, "data")
    publish(options.out / "table.md", sections)


if __name__ == "__main__":
    main()
