"""Read a large table beside pandas, and fit a large sparse file within its peak memory.

Both files are simulated. With --counts, measure instead the peak memory of reading that table, and
of fitting it. Run it on an idle machine, under Linux.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

from sklearn_shrinknet.io import read_expression

from .reporting import markdown, publish


def table_times(folder: Path, genes: int, samples: int, repeats: int) -> pd.DataFrame:
    logs = np.random.default_rng(0).normal(8, 2, (genes, samples))
    kinds = {
        "counts": (2**logs).astype(int),
        "3 decimals": logs.round(3),
        "3 decimals, 5% NA": np.where(logs < 4.7, np.nan, logs.round(3)),
        "full precision": logs,
    }
    readers = {
        "pandas.read_csv": lambda path: pd.read_csv(path, sep="\t", index_col=0),
        "read_expression": lambda path: read_expression(path, genes="rows"),
    }
    path = folder / "table.tsv"
    rows = {}
    for kind, values in kinds.items():
        frame = pd.DataFrame(values).add_prefix("S").add_prefix("G", axis=0)
        frame.to_csv(path, sep="\t", na_rep="NA")
        runs = [
            {name: _seconds(read, path) for name, read in readers.items()} for _ in range(repeats)
        ]
        rows[kind] = pd.DataFrame(runs).median()
    table = pd.DataFrame(rows).T.rename_axis("values")
    return table.assign(ratio=table["read_expression"] / table["pandas.read_csv"])


def _seconds(read, path: Path) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the counts
        start = time.perf_counter()
        read(path)
        return time.perf_counter() - start


def write_cells(path: Path, cells: int, genes: int, density: float) -> None:
    """Write counts in which a few genes are in most cells, and most genes in few."""
    random = np.random.default_rng(0)
    rates = random.lognormal(0, 1.5, genes)
    pieces = []
    depth = round(density * genes)
    for start in range(0, cells, 5000):
        rows = np.arange(min(5000, cells - start)).repeat(depth)
        reads = random.choice(genes, len(rows), p=rates / rates.sum())
        ones = np.ones(len(rows), np.float32)
        pieces.append(sparse.csr_matrix((ones, (rows, reads)), (rows[-1] + 1, genes)))
    anndata.AnnData(sparse.vstack(pieces, "csr")).write_h5ad(path)


def sparse_peaks(path: Path) -> pd.DataFrame:
    fit = ["-m", "sklearn_shrinknet", "fit", str(path), "--top", "200", "--quiet", "--overwrite"]
    fit += ["--out", str(path.with_name("out"))]
    commands = {
        "anndata.read_h5ad": ["-c", f"import anndata; anndata.read_h5ad({str(path)!r})"],
        "shrinknet fit --top 200 --counts": [*fit, "--counts"],
    }
    rows = {name: _run([sys.executable, *command]) for name, command in commands.items()}
    table = pd.DataFrame(rows).T.rename_axis("command")
    return table.assign(ratio=table["peak GB"] / table["peak GB"].iloc[0])


def table_peaks(path: Path, folder: Path) -> pd.DataFrame:
    """Measure whole processes, in multiples of the table's matrix of doubles."""
    n_values = read_expression(path, genes="columns", check_scale=False).size
    read = f"io.read_expression({str(path)!r}, genes='columns', check_scale=False)"
    fit = ["-m", "sklearn_shrinknet", "fit", str(path), "--genes", "columns", "--counts"]
    fit += ["--top", "200", "--quiet", "--out", str(folder / "out")]
    commands = {
        "read_expression": ["-c", f"from sklearn_shrinknet import io; {read}"],
        "shrinknet fit --top 200 --counts": fit,
    }
    rows = {name: _run([sys.executable, *command]) for name, command in commands.items()}
    table = pd.DataFrame(rows).T.rename_axis("command")
    return table.assign(matrices=table["peak GB"] * 1e9 / (8 * n_values))


def _run(command: list[str]) -> dict[str, float]:
    """Run a command from a small go-between, as a child's peak starts at its parent's."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", script, *command])
    return {"seconds": time.perf_counter() - start, "peak GB": int(kilobytes) * 1024 / 1e9}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, default=20_000)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--cells", type=int, default=100_000)
    parser.add_argument(
        "--density", type=float, default=0.05, help="mean count of a gene in a cell"
    )
    parser.add_argument("--counts", type=Path, help="a table of counts, with genes in columns")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("results/reading"))
    options = parser.parse_args(arguments)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.counts:
            peaks = markdown(table_peaks(options.counts, folder), 2)
            publish(options.out / "counts.md", {f"Reading {options.counts.name}": peaks})
            return
        times = table_times(folder, options.genes, options.samples, options.repeats)
        write_cells(folder / "cells.h5ad", options.cells, options.genes, options.density)
        size = (folder / "cells.h5ad").stat().st_size / 1e6
        peaks = sparse_peaks(folder / "cells.h5ad")
    sections = {
        f"Seconds for {options.genes:,} genes × {options.samples:,} samples": markdown(times, 2),
        f"{options.cells:,} cells × {options.genes:,} genes, sparse, {size:.0f} MB": markdown(
            peaks, 2
        ),
    }
    publish(options.out / "tables.md", sections)


if __name__ == "__main__":
    main()
