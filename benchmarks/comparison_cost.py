"""Measure the CPU time and memory of ``shrinknet compare``, beside another release in one run.

A case is as in benchmarks.differences, or ``cells=NxP`` for sparse simulated cells.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from .differences import read_case
from .releases import read_options
from .reporting import markdown, publish

COMMAND = "compare X.csv --genes columns --groups y.csv --by group --out out --overwrite"


def cells(n: int, p: int) -> tuple[pd.DataFrame, pd.Series]:
    """Draw log counts with two modules, and assign the cells to two groups at random."""
    random = np.random.default_rng(0)
    factors = random.standard_normal((n, 2))[:, np.arange(p) % 2]
    counts = random.poisson(np.exp(0.7 * factors) * random.uniform(0.3, 3, p))
    X = pd.DataFrame(np.log2(1 + counts / random.lognormal(0, 0.1, (n, 1))))
    X = X.rename(index="cell{}".format, columns="gene{}".format)
    return X, pd.Series(random.choice(["a", "b"], n), X.index)


def write_case(case: str, folder: Path) -> None:
    if case.startswith("cells="):
        X, groups = cells(*map(int, case.removeprefix("cells=").split("x")))
    else:
        X, groups, _ = read_case(case)
    X.to_csv(folder / "X.csv", index_label="sample")
    groups.rename("group").to_csv(folder / "y.csv", index_label="sample")


def cost(python: list[str], folder: Path) -> dict[str, float]:
    command = [*python, "-m", "sklearn_shrinknet", *COMMAND.split()]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{python[0]} could not compare the groups.")
    return {"CPU seconds": usage.ru_utime + usage.ru_stime, "peak GB": usage.ru_maxrss / 1e6}


def run_case(case: str, other: Path | None, repeats: int, folder: Path) -> pd.Series:
    write_case(case, folder)
    these = []
    others = []
    for _ in range(repeats):
        these.append(cost([sys.executable], folder))
        if other:
            others.append(cost([str(other.absolute()), "-I"], folder))
    row = pd.DataFrame(these).median()
    if other:
        beside = pd.DataFrame(others).median()
        row["other's peak GB"] = beside["peak GB"]
        row["time over other's"] = row["CPU seconds"] / beside["CPU seconds"]
    return row


def main(arguments: list[str] | None = None) -> None:
    options = read_options(arguments, __doc__, "results/comparison-cost")
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for case in options.cases:
            name = Path(case.split(",")[0]).name
            rows[name] = run_case(case, options.other, options.repeats, Path(folder))
    table = pd.DataFrame(rows).T.rename_axis("case")
    publish(options.out / "table.md", {f"Medians of {options.repeats}": markdown(table)})


if __name__ == "__main__":
    main()
