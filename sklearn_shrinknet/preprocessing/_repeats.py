"""Merge the genes that share a name, and the samples that repeat each other."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._core.columns import describe_columns
from .._core.outliers import twin_groups
from .._input.table import Table
from .._messages import first_few


def merge_genes(table: Table, how: str) -> tuple[Table, dict[str, list[str]]]:
    """Return a table whose genes have distinct names, and the names that were dropped."""
    groups = _numbered(table.genes)
    if (kept := _first_of(groups)).all():
        return table, {}
    if how == "error":
        other = "".join(
            f", or name the genes by another column: names={header!r}"
            for header in [
                h for h, names in table.aliases.items() if len(set(names)) == len(names)
            ][:1]
        )
        raise ValueError(
            f"Some gene names are repeated: {first_few(dict.fromkeys(table.genes[~kept]))}. Use "
            f"--duplicates mean or --duplicates most-variable{other}."
        )
    if how == "mean":
        merged = replace(table.with_genes(kept), values=_means(table.values, groups))
        return merged, {"repeats of genes, averaged in": table.genes[~kept].tolist()}
    order = np.argsort(-describe_columns(table.values).variance, kind="stable")
    kept[order] = _first_of(groups[order])
    return table.with_genes(kept), {"less variable repeats of genes": table.genes[~kept].tolist()}


def merge_samples(table: Table) -> tuple[Table, dict[str, list[str]]]:
    """Average the samples that have one name or nearly the same values, under the first's name."""
    groups = _numbered(table.samples)
    while True:  # averages can be twins in their turn
        means = _means(table.values.T, groups).T
        spread = means.std(axis=0)
        twins = twin_groups((means - means.mean(axis=0))[:, spread > 0] / spread[spread > 0])
        if twins.max() == groups.max():
            break
        groups = _numbered(twins[groups])
    kept = _first_of(groups)
    merged = replace(table.with_samples(kept), values=means)
    return merged, {"replicate samples, averaged in": table.samples[~kept].tolist()}


def _numbered(labels: np.ndarray) -> np.ndarray:
    """Number the distinct labels in the order of their first appearance."""
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels.tolist()])


def _first_of(groups: np.ndarray) -> np.ndarray:
    return np.isin(np.arange(len(groups)), np.unique(groups, return_index=True)[1])


def _means(values: Any, groups: np.ndarray) -> Any:
    """Average the columns of each group, missing values aside."""
    members = sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))
    if sparse.issparse(values):
        return sparse.csr_array(values @ (members / members.sum(axis=0)))
    present = ~np.isnan(values)
    counts = present.astype(float) @ members
    return np.where(present, values, 0) @ members / np.where(counts > 0, counts, np.nan)
