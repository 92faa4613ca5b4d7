"""Time fits of real cohorts against another release, and against np.corrcoef, in one run.

A case is FILE[,top=N][,log2][,fdr][,lean][,lasso], with the samples in the file's rows. ``lean``
is without the precision step, and ``lasso`` also times GraphicalLassoCV. ``simulated=NxP`` in
place of a file draws genes from shared factors and modules. Run it on an idle machine.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from sklearn_shrinknet.io import read_expression

from .measuring import measure
from .reporting import markdown, publish
from .speed import most_variable

#: Runs under either release, in a process of its own, and so uses only what both offer.
FIT = """
import json, re, sys, time, warnings
import numpy as np
from sklearn_shrinknet import ShrinkNetGraph
warnings.simplefilter("ignore")
X, options, times = np.load(sys.argv[1]), json.loads(sys.argv[2]), []
ShrinkNetGraph(**options).fit(X[:40, :20])
while sum(times) < 2:
    start = time.perf_counter()
    graph = ShrinkNetGraph(**options).fit(X)
    times.append(time.perf_counter() - start)
try:
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e9
except OSError:
    peak = float("nan")
found = {"edges": len(graph.edges_["score"]), "p0": graph.null_proportion_, "peak GB": peak}
print(json.dumps({"seconds": float(np.median(times))} | found))
"""


def cohort(n: int, p: int) -> np.ndarray:
    """Draw genes that share 20 factors, and lie in two modules of about 40 genes each."""
    random = np.random.default_rng(0)
    X = random.standard_normal((n, 20)) @ random.normal(0, 0.15, (20, p))
    for _ in range(2):
        modules = random.standard_normal((n, p // 40 + 1))
        X += modules[:, random.integers(modules.shape[1], size=p)] * random.uniform(0.5, 1.2, p)
    return X + random.normal(0, 0.6, (n, p))


def load(source: str, words: list[str]) -> np.ndarray:
    if source.startswith("simulated="):
        return cohort(*map(int, source.removeprefix("simulated=").split("x")))
    with warnings.catch_warnings(action="ignore"):
        X = read_expression(source, genes="columns").to_numpy()
    X = np.log2(X + 1) if "log2" in words else X
    top = next((int(word[4:]) for word in words if word.startswith("top=")), X.shape[1])
    return most_variable(X, top)


def run_case(case: str, other: Path | None, repeats: int, folder: Path) -> dict[str, float]:
    source, *words = case.split(",")
    X = load(source, words)
    np.save(folder / "X.npy", X)
    options = {"store_precision": "lean" not in words} | (
        {"selection": "fdr"} if "fdr" in words else {}
    )
    pythons = {"this": sys.executable} | ({"other": other} if other else {})
    peers = {
        name: (name, X, {}) for name in ["np.corrcoef", *["GraphicalLassoCV"] * ("lasso" in words)]
    }
    runs = {name: [] for name in [*pythons, "peers"]}
    for _ in range(repeats):
        for name, python in pythons.items():
            output = subprocess.check_output(
                [python, "-c", FIT, "X.npy", json.dumps(options)], cwd=folder
            )
            runs[name].append(json.loads(output))
        runs["peers"].append(measure(peers, 1)["seconds"].to_dict())
    medians = {name: pd.DataFrame(rows).median() for name, rows in runs.items()}
    row, seconds = medians["this"].to_dict(), medians["this"]["seconds"]
    row["over np.corrcoef"] = seconds / medians["peers"]["np.corrcoef"]
    if "lasso" in words:
        row["GraphicalLassoCV over this"] = medians["peers"]["GraphicalLassoCV"] / seconds
    if other:
        row["other over this"] = medians["other"]["seconds"] / seconds
        row |= {f"other's {key}": medians["other"][key] for key in ("edges", "p0")}
    return row


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+")
    parser.add_argument(
        "--other", type=Path, metavar="PYTHON", help="an interpreter with the other release"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/releases"))
    options = parser.parse_args(arguments)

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
