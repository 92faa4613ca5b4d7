"""Merge the genes that share a name, and the samples that are technical replicates."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._core.columns import describe_columns
from .._core.duplicate_samples import duplicate_groups
from .._input.table import Table
from .._messages import Arguments, Message, Remedy, first_few


def merge_genes(table: Table, how: str) -> tuple[Table, dict[str, list[str]]]:
    """Return a table whose genes have distinct names, and the names that were dropped."""
    groups = _numbered(table.genes)
    kept = _first_of(groups)
    if kept.all():
        return table, {}
    if how == "error":
        raise ValueError(_repeated_names(table, table.genes[~kept]))
    if how == "mean":
        merged = replace(table.with_genes(kept), values=_means(table.values, groups))
        return merged, {"repeats of genes, averaged in": table.genes[~kept].tolist()}
    order = np.argsort(-describe_columns(table.values).variance, kind="stable")
    kept[order] = _first_of(groups[order])
    return table.with_genes(kept), {"less variable repeats of genes": table.genes[~kept].tolist()}


def _repeated_names(table: Table, names: np.ndarray) -> Message:
    merging = Message(Arguments(duplicates="mean"), "or", Arguments(duplicates="most-variable"))
    renaming = ""
    for header, aliases in table.aliases.items():
        if len(set(aliases)) == len(aliases):
            renaming = Remedy(", or name the genes by another column:", Arguments(names=header))
            break
    return Message(
        f"Some gene names are repeated: {first_few(dict.fromkeys(names))}.",
        Remedy("Use", merging + renaming + "."),
    )


def find_replicates(table: Table, groups: np.ndarray | None = None) -> np.ndarray:
    """Give one number to the samples that have one name or nearly the same values.

    Samples of different ``groups`` are never replicates.
    """
    if groups is None:
        groups = np.zeros(len(table.samples))
    replicates = _within(groups, table.samples)
    while True:  # the averages can themselves be duplicates
        means = _means(table.values.T, replicates).T
        means = np.where(np.isnan(means), np.nanmean(means, axis=0), means)
        spread = means.std(axis=0)
        varying = spread > 0
        standardised = (means - means.mean(axis=0))[:, varying] / spread[varying]
        joined = _within(groups, duplicate_groups(standardised)[replicates])
        if joined.max() == replicates.max():
            return replicates
        replicates = joined


def merge_samples(table: Table, replicates: np.ndarray) -> tuple[Table, dict[str, list[str]]]:
    """Average each set of replicates, under the name of its first sample."""
    kept = _first_of(replicates)
    merged = replace(table.with_samples(kept), values=_means(table.values.T, replicates).T)
    return merged, {"replicate samples, averaged in": table.samples[~kept].tolist()}


def _within(groups: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Number the samples alike where both their group and their label agree."""
    return _numbered(_numbered(groups) * len(labels) + _numbered(labels))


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
