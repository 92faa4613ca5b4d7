"""Drop or fill in missing values, as the user chooses."""

import warnings
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import counted, first_few


def has_missing(table: Table) -> bool:
    return bool(
        np.isnan(table.values.data if sparse.issparse(table.values) else table.values).any()
    )


def resolve_missing(table: Table, how: str) -> tuple[Table, dict[str, list[str]]]:
    """Return a complete table, and the names that were dropped for each reason."""
    if not has_missing(table):
        return table, {}
    table = table.dense()
    missing = np.isnan(table.values)
    whole_genes, whole_samples = ~missing.any(axis=0), ~missing.any(axis=1)
    if how == "drop-genes" and whole_genes.sum() >= 2:
        return table.with_genes(whole_genes), {
            "genes with missing values": table.genes[~whole_genes].tolist()
        }
    if how == "drop-samples" and whole_samples.sum() >= MIN_SAMPLES:
        return table.with_samples(whole_samples), {
            "samples with missing values": table.samples[~whole_samples].tolist()
        }
    if how == "median":
        return _fill_in(table, missing)

    advice = ["--missing median (fills them in)"]
    if whole_samples.sum() >= MIN_SAMPLES:
        advice.insert(
            0, f"--missing drop-samples (keeps {whole_samples.sum():,} of {len(whole_samples):,})"
        )
    if whole_genes.sum() >= 2:
        advice.insert(
            0, f"--missing drop-genes (keeps {whole_genes.sum():,} of {len(whole_genes):,})"
        )
    raise ValueError(
        ("" if how == "error" else "That choice of --missing leaves too little. ")
        + f"The data have {counted(int(missing.sum()), 'missing value')} ({missing.mean():.1%}), "
        f"in {first_few(table.genes[~whole_genes], 3)}. Use {' or '.join(advice)}."
    )


def _fill_in(table: Table, missing: np.ndarray) -> tuple[Table, dict[str, list[str]]]:
    no_sample, no_gene = np.all(missing, axis=1), np.all(missing, axis=0)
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
    if thin := table.genes[missing.mean(axis=0) > 0.5].tolist():
        warnings.warn(
            f"Over half of the values are imputed in {counted(len(thin), 'gene')} "
            f"({first_few(thin, 3)}), whose edges are unreliable. To drop them, add "
            f"--min-detected {(len(missing) + 1) // 2}.",
            stacklevel=1,
        )
    values = np.where(missing, np.nanmedian(table.values, axis=0), table.values)
    return replace(table, values=values), dropped
