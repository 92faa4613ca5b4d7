"""Choose the most variable genes in counts by variance, and relative to the mean–variance trend.

The file has its samples in rows. Each GMT file is given as FILE[:LARGEST], as for `biology`.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from sklearn_shrinknet import GeneModules
from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.preprocessing import CountNormalizer, GeneFilter

from .biology import members
from .modules import SMALLEST_SET, recovery
from .reporting import markdown, publish

FEW_READS = 10


def evaluate(chosen: pd.DataFrame, counts: pd.DataFrame, gmt_files: list[str]) -> dict[str, float]:
    labels = GeneModules().fit(chosen).labels_
    sets = np.unique(np.vstack([members(gmt, chosen.columns) for gmt in gmt_files]), axis=0)
    sets = sets[sets.sum(axis=1) >= SMALLEST_SET]
    is_low = counts[chosen.columns].median() < FEW_READS
    return {
        f"share with a median under {FEW_READS}": is_low.mean(),
        **recovery(labels, sets.astype(float)),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("gmt", nargs="+")
    parser.add_argument("--top", type=int, default=1000)
    parser.add_argument("--out", type=Path, default=Path("results/choosing"))
    options = parser.parse_args(arguments)

    counts = read_expression(options.file, genes="columns", check_scale=False)
    logs = CountNormalizer().fit_transform(counts)
    rows = {}
    with warnings.catch_warnings(action="ignore"):
        for name, trend in [("plain variance", False), ("relative to the trend", True)]:
            chosen = GeneFilter(top=options.top, trend=trend).fit_transform(logs)
            rows[name] = evaluate(chosen, counts, options.gmt)
    table = pd.DataFrame(rows).T.rename_axis("choice")
    name = options.file.name.split(".")[0]
    publish(options.out / f"{name}.md", {f"{name}, {options.top} genes": markdown(table)})


if __name__ == "__main__":
    main()
