"""The command's steps from a table as it was read to one that can be fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._core.columns import column_sums, map_values, row_sums
from .._input.artefacts import Finding, announce
from .._input.scale import some_values
from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import counted, first_few
from ._check import check_expression
from ._counts import CountNormalizer
from ._gene_filter import GeneFilter, listed_genes
from ._missing import has_missing, resolve_missing
from ._normal_scores import NormalScores
from ._repeats import merge_genes, merge_samples


@dataclass
class Filtered:
    """A table, and an account of all that was done to it."""

    table: Table
    #: From a reason, such as "genes with missing values", to the names dropped for it.
    dropped: dict[str, list[str]] = field(default_factory=dict)
    steps: list[dict[str, Any]] = field(default_factory=list)  # for run.json
    notes: list[str] = field(default_factory=list)  # for the user

    def apply(self, table: Table, dropped: dict[str, list[str]]) -> None:
        self.table = table
        for reason, names in dropped.items():
            if names:
                self.dropped.setdefault(reason, []).extend(names)


def filter_table(
    table: Table,
    *,
    zeros_missing: bool = False,
    counts: bool = False,
    gene_list: list[str] | None = None,
    log2: bool = False,
    duplicates: str = "error",
    missing: str = "error",
    min_detected: int | None = None,
    top: int | None = None,
    merge_replicates: bool = False,
    normal_scores: bool = False,
) -> Filtered:
    """Take the steps in the order of the arguments. Sparse values stay so up to ``top``."""
    result = Filtered(table)
    if zeros_missing:
        _mark_zeros(result)
    if counts:
        _normalise(result)
    if gene_list is not None:
        listed, notes = listed_genes(gene_list, result.table)
        result.notes += notes
        result.apply(
            result.table.with_genes(listed),
            {"genes not in the list": result.table.genes[~listed].tolist()},
        )
    if log2:
        _take_logarithms(result)
    result.apply(*merge_genes(result.table, duplicates))
    least = ("auto" if counts else 0) if min_detected is None else min_detected
    if least and has_missing(result.table):  # before they are filled in
        _select(result, GeneFilter(min_detected=least))
        least = 0
    result.apply(*resolve_missing(result.table, missing))
    _select(result, GeneFilter(top=top, min_detected=least))
    result.table = result.table.dense()
    if merge_replicates:
        result.apply(*merge_samples(result.table))
        result.steps.append({"step": "merge replicates"})
    _check_size(result)
    if log2:
        announce(_unnormalised(table, result.table), stacklevel=1)
    if normal_scores:
        result.table = NormalScores().fit_transform(result.table)
        result.steps.append({"step": "NormalScores"})
        result.notes.append("Replaced each gene's values by the normal scores of their ranks.")
    return result


def _mark_zeros(result: Filtered) -> None:
    table = result.table.dense()
    zeros = table.values == 0
    result.table = replace(table, values=np.where(zeros, np.nan, table.values))
    result.steps.append({"step": "zeros missing", "n_zeros": int(zeros.sum())})
    result.notes.append(
        f"Took {counted(int(zeros.sum()), 'zero')} ({zeros.mean():.1%}) as missing."
    )


def _normalise(result: Filtered) -> None:
    normalizer = CountNormalizer()
    result.table = normalizer.fit_transform(result.table)
    factors = normalizer.size_factors_
    result.steps.append(
        {
            "step": "CountNormalizer",
            "method": normalizer.method_,
            "samples": result.table.samples.tolist(),
            "size_factors": factors.tolist(),
        }
    )
    result.notes.append(
        f"Normalised the counts by their {normalizer.method_} (size factors from "
        f"{factors.min():.2g} to {factors.max():.2g}), and took log2(x + 1)."
    )


def _take_logarithms(result: Filtered) -> None:
    table = result.table
    if (negative := column_sums(table.values, lambda values, _: values < 0) > 0).any():
        raise ValueError(
            f"--log2 needs values of 0 or more, and {first_few(table.genes[negative], 3)} have "
            "negative ones. Leave it out: such data are usually on a log scale already."
        )
    result.table = replace(table, values=map_values(table.values, lambda x, _: np.log2(x + 1)))
    result.steps.append({"step": "log2"})


def _unnormalised(raw: Table, fitted: Table) -> Iterator[Finding]:
    """Catch logarithms of raw counts where the fit's check cannot, as among a few genes."""
    values, totals = some_values(raw.values), row_sums(raw.values)
    are_counts = (
        np.mean(values == np.rint(values)) > 0.5 and np.median(values) < 1e5 and values.max() > 1
    )
    low, high = np.quantile(totals, [0.1, 0.9])
    if (
        are_counts
        and high > 1.5 * low > 0
        and all(f.kind != "depth" for f in check_expression(fitted.values))
    ):
        yield Finding(
            "depth",
            [],
            f"These look like raw counts, and the samples' totals differ {high / low:.1f}-fold. "
            "--log2 leaves that depth in, which links unrelated genes. Use --counts instead, or "
            "preprocessing.CountNormalizer in Python.",
        )


def _select(result: Filtered, selector: GeneFilter) -> None:
    if len(result.table.samples) < MIN_SAMPLES:
        return  # every gene would be constant, which is not the fault to report
    result.apply(selector.fit_transform(result.table), selector.dropped_)
    result.steps.append(
        {"step": "GeneFilter", "top": selector.top, "min_detected": selector.min_detected}
    )


def _check_size(result: Filtered) -> None:
    n, p = result.table.values.shape
    if n < MIN_SAMPLES or p < 2:
        losses = "".join(
            f", after dropping {len(names):,} {why}" for why, names in result.dropped.items()
        )
        raise ValueError(
            f"A network needs {MIN_SAMPLES} samples and 2 genes, and there are "
            f"{counted(n, 'sample')} and {counted(p, 'gene')}{losses}. "
            "Check --genes and the filtering options."
        )
