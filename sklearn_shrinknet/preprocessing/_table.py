"""Narrow a table down to what can be fitted, and note every gene and sample that goes."""

import warnings
from typing import Any

import numpy as np

from .._input.validation import MIN_SAMPLES, constant_columns
from .._messages import counted, first_few

#: From a reason, such as "genes with missing values", to the names dropped for it.
Dropped = dict[str, list[str]]


def filter_table(
    frame: Any,
    *,
    gene_list: list[str] | None = None,
    log2: bool = False,
    duplicates: str = "error",
    missing: str = "error",
    top: int | None = None,
) -> tuple[Any, Dropped]:
    """Apply the filtering options, in the order of these lines."""
    dropped: Dropped = {}
    if gene_list is not None:
        frame = _keep(frame, _listed(frame, gene_list), "genes not in the list", dropped)
    if log2:
        frame = _log2(frame)
    frame = _merge_repeats(frame, duplicates, dropped)
    frame = _resolve_missing(frame, missing, dropped)
    if len(frame) >= MIN_SAMPLES:
        frame = _keep(frame, ~constant_columns(frame.to_numpy()), "constant genes", dropped)
    if top is not None:
        places = frame.var().rank(ascending=False, method="first").to_numpy()
        frame = _keep(frame, places <= top, "less variable genes", dropped)
    if len(frame) < MIN_SAMPLES or frame.shape[1] < 2:
        losses = "".join(f", after dropping {len(names):,} {why}" for why, names in dropped.items())
        raise ValueError(
            f"A network needs {MIN_SAMPLES} samples and 2 genes, and there are "
            f"{counted(len(frame), 'sample')} and {counted(frame.shape[1], 'gene')}{losses}. "
            "Check --genes and the filtering options."
        )
    return frame, dropped


def _keep(frame: Any, genes: np.ndarray, reason: str, dropped: Dropped) -> Any:
    if not genes.all():
        dropped[reason] = frame.columns[~genes].tolist()
    return frame.loc[:, genes]


def _listed(frame: Any, gene_list: list[str]) -> np.ndarray:
    listed = frame.columns.isin(gene_list)
    if not listed.any():
        raise ValueError(
            f"No name in the gene list ({first_few(gene_list, 3)}) is a gene of the data "
            f"({first_few(frame.columns, 3)}). Use the same kind of name, and check --genes."
        )
    if absent := [name for name in dict.fromkeys(gene_list) if name not in frame.columns]:
        warnings.warn(
            f"The data lack {counted(len(absent), 'listed gene')}: {first_few(absent)}.",
            stacklevel=1,
        )
    return listed


def _log2(frame: Any) -> Any:
    if (negative := (frame < 0).any().to_numpy()).any():
        raise ValueError(
            f"--log2 needs values of 0 or more, and {first_few(frame.columns[negative], 3)} have "
            "negative ones. Leave it out: such data are usually on a log scale already."
        )
    return np.log2(frame + 1)


def _merge_repeats(frame: Any, how: str, dropped: Dropped) -> Any:
    repeats = frame.columns.duplicated()
    if not repeats.any():
        return frame
    if how == "error":
        raise ValueError(
            f"Some gene names are repeated: {first_few(frame.columns[repeats].unique())}. Use "
            "--duplicates mean or --duplicates most-variable."
        )
    if how == "mean":
        dropped["repeats of genes, averaged in"] = frame.columns[repeats].tolist()
        return frame.T.groupby(level=0, sort=False).mean().T
    places = frame.var().fillna(-1).groupby(level=0).rank(ascending=False, method="first")
    return _keep(frame, places.to_numpy() == 1, "less variable repeats of genes", dropped)


def _resolve_missing(frame: Any, how: str, dropped: Dropped) -> Any:
    missing = frame.isna().to_numpy()
    if not missing.any():
        return frame
    whole_genes, whole_samples = ~missing.any(axis=0), ~missing.any(axis=1)
    if how == "drop-genes" and whole_genes.sum() >= 2:
        return _keep(frame, whole_genes, "genes with missing values", dropped)
    if how == "drop-samples" and whole_samples.sum() >= MIN_SAMPLES:
        dropped["samples with missing values"] = frame.index[~whole_samples].tolist()
        return frame[whole_samples]
    if how == "median":
        if (empty := missing.all(axis=1)).any():
            dropped["samples without any value"] = frame.index[empty].tolist()
        frame = _keep(frame[~empty], ~missing.all(axis=0), "genes without any value", dropped)
        if sparse := frame.columns[frame.isna().mean() > 0.5].tolist():
            warnings.warn(
                f"Over half of the values are imputed in {counted(len(sparse), 'gene')} "
                f"({first_few(sparse, 3)}), whose edges are unreliable.",
                stacklevel=1,
            )
        return frame.fillna(frame.median())

    advice = ["--missing median (fills them in)"]
    if whole_samples.sum() >= MIN_SAMPLES:
        advice.insert(
            0, f"--missing drop-samples (keeps {whole_samples.sum():,} of {len(frame):,})"
        )
    if whole_genes.sum() >= 2:
        advice.insert(
            0, f"--missing drop-genes (keeps {whole_genes.sum():,} of {frame.shape[1]:,})"
        )
    raise ValueError(
        ("" if how == "error" else "That choice of --missing leaves too little. ")
        + f"The data have {counted(int(missing.sum()), 'missing value')} ({missing.mean():.1%}), "
        f"in {first_few(frame.columns[~whole_genes], 3)}. Use {' or '.join(advice)}."
    )
