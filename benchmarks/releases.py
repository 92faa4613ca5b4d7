"""Time fits of real cohorts against another release, and against np.corrcoef, in one run.

A case is FILE[,OPTION]..., with the samples in the file's rows. ``simulated=NxP`` in place of a
file draws genes from shared factors and modules. Run it on an idle machine. The options are:

top=N       keep the N most variable genes
noise=SD    of a simulation (0.6); less gives a denser network
log2        take logarithms
fdr         use that rule
lean        leave out the partial correlations
lasso       also time GraphicalLassoCV
signs       also count the signs that stay the same without the partial correlations
command     time all of ``shrinknet fit``, with its defaults, in place of the fit
without=X   also time it with an optimisation switched off: rounds, updates, scan-cache, threads,
            few-genes or lapack; this option may be repeated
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

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.io import read_expression

from .measuring import measure
from .reporting import markdown, publish
from .speed import most_variable

#: These run under either release, in a process of their own, and so use only what both have.
START = """
import json, re, sys, time, warnings
warnings.simplefilter("ignore")
"""
FIT = """
import numpy as np
from sklearn_shrinknet import ShrinkNetGraph
X = np.load("X.npy")
options = json.loads(sys.argv[1])
warm_up = np.random.default_rng(0).standard_normal((40, 20)).cumsum(axis=1)
ShrinkNetGraph(**options).fit(warm_up)
times = []
while sum(times) < 2:
    graph = None
    start = time.perf_counter()
    graph = ShrinkNetGraph(**options).fit(X)
    times.append(time.perf_counter() - start)
found = {"seconds": float(np.median(times))}
found |= {"edges": len(graph.edges_["score"]), "p0": graph.null_proportion_}
"""
COMMAND = """
start = time.perf_counter()
from sklearn_shrinknet._cli import main
if main(["fit", "X.csv", "--genes", "columns", "--out", "out", "--overwrite", "--quiet"]):
    sys.exit("The command failed.")
found = {"seconds": time.perf_counter() - start}
found["edges"] = len(open("out/edges.tsv").readlines()) - 1
"""
END = """
try:
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e9
except OSError:
    peak = float("nan")
print(json.dumps(found | {"peak GB": peak}))
"""

#: For each optimisation: constants in ``_core``, with the values that switch it off.
SWITCHES = {
    "rounds": {"fast.rounds.LOOKAHEAD": 1, "fast.rounds.LOOKAHEAD_SHARE": 0},
    "updates": {"fast.batches.FEWEST_SAMPLES": sys.maxsize},
    "scan-cache": {"fast.memory_budget._MOST_SLOTS": 0},
    "threads": {"blocks._MOST_THREADS": 1},
    "few-genes": {"fast.few_genes._MOST_GENES": 0},
    "lapack": {"fast.lapack._SMALL": sys.maxsize},
}


def switched_off(name: str) -> str:
    """Return the lines of a script that switch an optimisation off."""
    lines = ["from unittest.mock import patch"]
    for constant, value in SWITCHES[name].items():
        lines.append(f"patch('sklearn_shrinknet._core.{constant}', {value}).start()")
    return "\n".join(lines)


def cohort(n: int, p: int, noise: float) -> np.ndarray:
    """Draw genes that share 20 factors, and lie in two modules of about 40 genes each."""
    random = np.random.default_rng(0)
    X = random.standard_normal((n, 20)) @ random.normal(0, 0.15, (20, p))
    for _ in range(2):
        modules = random.standard_normal((n, p // 40 + 1))
        X += modules[:, random.integers(modules.shape[1], size=p)] * random.uniform(0.5, 1.2, p)
    return X + random.normal(0, noise, (n, p))


def load(source: str, words: list[str]) -> np.ndarray:
    settings = dict(word.split("=") for word in words if "=" in word)
    if source.startswith("simulated="):
        n, p = source.removeprefix("simulated=").split("x")
        return cohort(int(n), int(p), float(settings.get("noise", 0.6)))
    with warnings.catch_warnings(action="ignore"):
        X = read_expression(source, genes="columns")
    X = X.fillna(X.median()).to_numpy()
    if "log2" in words:
        X = np.log2(X + 1)
    return most_variable(X, int(settings.get("top", X.shape[1])))


def same_signs(X: np.ndarray) -> float:
    """Return the share of the edges whose sign does not depend on ``store_precision``."""
    with warnings.catch_warnings(action="ignore"):
        full = ShrinkNetGraph().fit(X).edges_["sign"]
        lean = ShrinkNetGraph(store_precision=False).fit(X).edges_["sign"]
    return float(np.mean(full == lean))


def run_case(case: str, other: Path | None, repeats: int, folder: Path) -> dict[str, float]:
    source, *words = case.split(",")
    X = load(source, words)
    np.save(folder / "X.npy", X)
    script = START + FIT + END
    if "command" in words:
        named = pd.DataFrame(X).rename(index="S{}".format, columns="G{}".format)
        named.to_csv(folder / "X.csv")
        script = START + COMMAND + END
    options: dict[str, Any] = {"store_precision": "lean" not in words}
    if "fdr" in words:
        options["selection"] = "fdr"
    variants = {"this": (sys.executable, script)}
    if other:
        variants["other"] = (str(other), script)
    without = [word.removeprefix("without=") for word in words if word.startswith("without=")]
    for name in without:
        variants[name] = (sys.executable, switched_off(name) + script)
    peers = {"np.corrcoef": ("np.corrcoef", X, {})}
    if "lasso" in words:
        peers["GraphicalLassoCV"] = ("GraphicalLassoCV", X, {})

    runs = {name: [] for name in [*variants, "peers"]}
    for _ in range(repeats):
        for name, (python, code) in variants.items():
            arguments = [python, "-c", code, json.dumps(options)]
            output = subprocess.check_output(arguments, cwd=folder)
            runs[name].append(json.loads(output.splitlines()[-1]))
        runs["peers"].append(measure(peers, 1)["seconds"].to_dict())

    medians = {name: pd.DataFrame(rows).median() for name, rows in runs.items()}
    row = medians["this"].to_dict()
    row["peak over p²"] = row["peak GB"] * 1e9 / X.shape[1] ** 2
    row["over np.corrcoef"] = row["seconds"] / medians["peers"]["np.corrcoef"]
    if "lasso" in words:
        row["GraphicalLassoCV over this"] = medians["peers"]["GraphicalLassoCV"] / row["seconds"]
    if "signs" in words:
        row["same signs"] = same_signs(X)
    for name in without:
        row[f"without {name}, over this"] = medians[name]["seconds"] / row["seconds"]
    if other:
        row["other over this"] = medians["other"]["seconds"] / row["seconds"]
        for key, value in medians["other"].drop("seconds").items():
            row[f"other's {key}"] = value
    return row


def read_options(arguments: list[str] | None, description: str, out: str) -> argparse.Namespace:
    """Parse the arguments of a benchmark that runs some cases beside another release."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="+")
    parser.add_argument(
        "--other", type=Path, metavar="PYTHON", help="an interpreter with the other release"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path(out))
    return parser.parse_args(arguments)


def main(arguments: list[str] | None = None) -> None:
    options = read_options(arguments, __doc__, "results/releases")
    other = options.other and options.other.absolute()
    with tempfile.TemporaryDirectory() as folder:
        rows = {
            Path(case).name: run_case(case, other, options.repeats, Path(folder))
            for case in options.cases
        }
    table = pd.DataFrame(rows).T.rename_axis("case")
    publish(options.out / "table.md", {f"Medians of {options.repeats}": markdown(table, 4)})


if __name__ == "__main__":
    main()
