"""The steps of preparing that concern groups of samples which are to be compared."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.columns import describe_columns
from .._core.differences.depth import shares_to_keep, thin
from .._core.differences.scores import means_differ
from .._input.covariates import is_missing
from .._input.groups import MIN_GROUP_SIZE
from .._input.spellings import warn_of_spellings
from .._input.table import Table, as_names
from .._messages import printable
from ._counts import CountNormalizer
from ._state import State

#: The labels are kept in ``sample_info`` under this header, so that they follow the samples.
_GROUP = "\0group"


def keep_grouped_samples(state: State, groups: Any) -> None:
    """Label the samples, and drop those without a group."""
    table = state.table
    labels = as_names(np.asarray(groups, dtype=object).ravel())
    if len(labels) != len(table.samples):
        raise ValueError(
            f"groups must have one label for each of the {len(table.samples):,} samples; got "
            f"{len(labels):,}."
        )
    warn_of_spellings(getattr(groups, "name", None) or "groups", labels.tolist())
    table = replace(table, sample_info=table.sample_info | {_GROUP: labels})
    missing = np.array([is_missing(label) for label in labels])
    dropped = {"samples of no chosen group": table.samples[missing].tolist()}
    state.apply(table.with_samples(~missing), dropped)


def groups_of(table: Table) -> np.ndarray | None:
    return table.sample_info.get(_GROUP)


def equalise_depths(state: State) -> None:
    """Thin the raw counts, if the groups differ in depth."""
    table = state.table
    rows = _rows_by_group(table)
    if len(rows) < 2:
        return
    depths = CountNormalizer().fit(table).size_factors_  # type: ignore[arg-type]
    shares = shares_to_keep(depths, list(rows.values()))
    if shares.min() == 1:
        return
    state.table = replace(table, values=thin(table.values, shares))

    kept = {printable(label): float(np.median(shares[own])) for label, own in rows.items()}
    typical = [np.median(depths[own]) for own in rows.values()]
    listed = ", ".join(f"{share:.0%} in {label}" for label, share in kept.items())
    state.record("thin counts", kept=kept)
    state.history.say(
        f"The groups' sequencing depths differ {max(typical) / min(typical):.1f}-fold, which "
        f"would look like rewiring. Thinned the counts at random to one depth, keeping {listed}."
    )


def medians_to_impute(table: Table) -> np.ndarray:
    """Return each gene's median; where the groups clearly differ in a gene, each group's own.

    The overall median would lie outside every group, and create correlations between the genes
    that are missing in the same samples.
    """
    medians = np.nanmedian(table.values, axis=0)
    rows = list(_rows_by_group(table).values())
    if len(rows) < 2:
        return medians
    differing = means_differ([table.values[own] for own in rows])
    by_sample = np.tile(medians, (len(table.samples), 1))
    for own in rows:
        values = table.values[own]
        genes = np.flatnonzero(differing & ~np.isnan(values).all(axis=0))
        by_sample[np.ix_(own, genes)] = np.nanmedian(values[:, genes], axis=0)
    return by_sample


def drop_constant_in_a_group(state: State) -> None:
    """Drop the genes that vary, but not within every group."""
    table = state.table
    rows = _rows_by_group(table)
    if len(rows) < 2:
        return
    constant = np.zeros(len(table.genes), dtype=bool)
    for own in rows.values():
        constant |= describe_columns(table.values[own]).constant
    constant &= ~describe_columns(table.values).constant
    dropped = {"genes that are constant in a group": table.genes[constant].tolist()}
    state.apply(table.with_genes(~constant), dropped)


def _rows_by_group(table: Table) -> dict[Any, np.ndarray]:
    """List the groups that are large enough to be compared."""
    labels = groups_of(table)
    rows = defaultdict(list)
    for row, label in enumerate([] if labels is None else labels.tolist()):
        rows[label].append(row)
    return {label: np.array(own) for label, own in rows.items() if len(own) >= MIN_GROUP_SIZE}
