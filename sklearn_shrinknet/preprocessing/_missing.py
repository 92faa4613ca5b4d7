"""Drop or impute missing values, as the user chooses."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import Arguments, Message, Remedy, counted, first_few
from .._warnings import warn_user
from ._groups import medians_to_impute


def has_missing(table: Table) -> bool:
    stored = table.values.data if sparse.issparse(table.values) else table.values
    return bool(np.isnan(stored).any())


def resolve_missing(table: Table, how: str) -> tuple[Table, dict[str, list[str]]]:
    """Return a complete table, and the names that were dropped for each reason."""
    if not has_missing(table):
        return table, {}
    table = table.dense()
    missing = np.isnan(table.values)
    if how == "median":
        return _impute(table, missing)

    remedies = []
    complete_genes = ~missing.any(axis=0)
    if complete_genes.sum() >= 2:
        if how == "drop-genes":
            dropped = {"genes with missing values": table.genes[~complete_genes].tolist()}
            return table.with_genes(complete_genes), dropped
        remedies.append(Message(Arguments(missing="drop-genes"), _keeping(complete_genes)))
    complete_samples = ~missing.any(axis=1)
    if complete_samples.sum() >= MIN_SAMPLES:
        if how == "drop-samples":
            dropped = {"samples with missing values": table.samples[~complete_samples].tolist()}
            return table.with_samples(complete_samples), dropped
        remedies.append(Message(Arguments(missing="drop-samples"), _keeping(complete_samples)))
    remedies.append(Message(Arguments(missing="median"), "(imputes them)"))

    fault = (
        f"The data have {counted(int(missing.sum()), 'missing value')} ({missing.mean():.1%}), "
        f"in {first_few(table.genes[~complete_genes], 3)}."
    )
    if how != "error":
        fault += f" Dropping those {how.removeprefix('drop-')} leaves too few."
    raise ValueError(Message(fault, Remedy("Use", Message(*remedies, sep=" or ") + ".")))


def _keeping(kept: np.ndarray) -> str:
    return f"(keeps {kept.sum():,} of {len(kept):,})"


def _impute(table: Table, missing: np.ndarray) -> tuple[Table, dict[str, list[str]]]:
    no_sample = np.all(missing, axis=1)
    no_gene = np.all(missing, axis=0)
    dropped = {
        "samples without any value": table.samples[no_sample].tolist(),
        "genes without any value": table.genes[no_gene].tolist(),
    }
    table = table.with_samples(~no_sample).with_genes(~no_gene)
    if not table.values.size:
        raise ValueError(
            "Every value is missing. Check that this is the right file, sheet or layer."
        )
    missing = np.isnan(table.values)
    mostly_missing = table.genes[missing.mean(axis=0) > 0.5].tolist()
    if mostly_missing:
        message = Message(
            f"Over half of the values are imputed in {counted(len(mostly_missing), 'gene')} "
            f"({first_few(mostly_missing, 3)}), whose edges are unreliable.",
            Remedy("To drop them, add", Arguments(min_detected=(len(missing) + 1) // 2) + "."),
        )
        warn_user(UserWarning(message))
    values = np.where(missing, medians_to_impute(table), table.values)
    return replace(table, values=values), dropped
