"""The steps of preparing that concern groups of samples which are to be compared."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._input.covariates import is_missing, warn_of_spellings
from .._input.table import Table, as_names
from ._account import Account

#: The labels travel in ``sample_info`` under this header, so that they follow the samples.
_GROUP = "\0group"


def keep_grouped_samples(account: Account, groups: Any) -> None:
    """Label the samples, and drop those without a group."""
    table = account.table
    labels = as_names(np.asarray(groups, dtype=object).ravel())
    if len(labels) != len(table.samples):
        raise ValueError(
            f"groups must have one label for each of the {len(table.samples):,} samples; got "
            f"{len(labels):,}."
        )
    warn_of_spellings("groups", labels.tolist())
    table = replace(table, sample_info=table.sample_info | {_GROUP: labels})
    missing = np.array([is_missing(label) for label in labels])
    dropped = {"samples of no chosen group": table.samples[missing].tolist()}
    account.apply(table.with_samples(~missing), dropped)


def groups_of(table: Table) -> np.ndarray | None:
    return table.sample_info.get(_GROUP)
