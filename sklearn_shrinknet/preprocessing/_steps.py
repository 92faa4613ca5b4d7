"""The steps of `prepare_expression`. Sparse values stay sparse until the genes are chosen."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.columns import column_sums, map_values, row_sums
from .._input.artefacts import Finding, announce
from .._input.scale import some_values
from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import counted, first_few
from ._account import Account
from ._check import check_expression
from ._counts import CountNormalizer
from ._gene_filter import GeneFilter, listed_genes
from ._normal_scores import NormalScores
from ._repeats import merge_samples


def mark_zeros(account: Account) -> None:
    table = account.table.dense()
    zeros = table.values == 0
    n_zeros = int(zeros.sum())
    account.table = replace(table, values=np.where(zeros, np.nan, table.values))
    account.record("zeros missing", n_zeros=n_zeros)
    account.history.say(f"Took {counted(n_zeros, 'zero')} ({zeros.mean():.1%}) as missing.")


def normalise(account: Account) -> None:
    normalizer = CountNormalizer().set_output(transform="default")
    account.table = normalizer.fit_transform(account.table)
    factors = normalizer.size_factors_
    account.record(
        "CountNormalizer",
        method=normalizer.method_,
        samples=account.table.samples.tolist(),
        size_factors=factors.tolist(),
    )
    account.history.say(
        f"Normalised the counts by their {normalizer.method_} (size factors from "
        f"{factors.min():.2g} to {factors.max():.2g}), and took log2(x + 1)."
    )


def keep_listed(account: Account, gene_list: Collection[Any]) -> None:
    table = account.table
    listed, notes = listed_genes(gene_list, table)
    for note in notes:
        account.history.say(note)
    dropped = {"genes not in the list": table.genes[~listed].tolist()}
    account.apply(table.with_genes(listed), dropped)


def take_logarithms(account: Account) -> None:
    table = account.table
    negative = column_sums(table.values, lambda values, _: values < 0) > 0
    if negative.any():
        raise ValueError(
            f"--log2 needs values of 0 or more, and {first_few(table.genes[negative], 3)} have "
            "negative ones. Leave it out: such data are usually on a log scale already."
        )
    logarithms = map_values(table.values, lambda values, _: np.log2(values + 1))
    account.table = replace(table, values=logarithms)
    account.record("log2")


def select(account: Account, *, top: int | None, min_detected: int | str) -> None:
    if len(account.table.samples) < MIN_SAMPLES:
        return  # every gene would be constant, which is not the fault to report
    selector = GeneFilter(top=top, min_detected=min_detected).set_output(transform="default")
    table = selector.fit_transform(account.table)
    account.apply(table, selector.dropped_)
    account.record("GeneFilter", top=top, min_detected=min_detected)


def merge_replicates(account: Account, groups: np.ndarray | None) -> None:
    account.apply(*merge_samples(account.table, groups))
    account.record("merge replicates")


def check_size(account: Account) -> None:
    n_samples, n_genes = account.table.values.shape
    if n_samples >= MIN_SAMPLES and n_genes >= 2:
        return
    losses = ""
    for reason, names in account.history.dropped.items():
        losses += f", after dropping {len(names):,} {reason}"
    raise ValueError(
        f"A network needs {MIN_SAMPLES} samples and 2 genes, and there are "
        f"{counted(n_samples, 'sample')} and {counted(n_genes, 'gene')}{losses}. "
        "Check --genes and the filtering options."
    )


def check_depth(account: Account, raw: Table) -> None:
    """Catch logarithms of raw counts where the fit's check cannot, as among a few genes."""
    announce(_unnormalised(raw, account.table), stacklevel=3)


def _unnormalised(raw: Table, prepared: Table) -> Iterator[Finding]:
    values = some_values(raw.values)
    are_whole = np.mean(values == np.rint(values)) > 0.5
    are_counts = are_whole and np.median(values) < 1e5 and values.max() > 1
    low, high = np.quantile(row_sums(raw.values), [0.1, 0.9])
    if not are_counts or not high > 1.5 * low > 0:
        return
    if any(finding.kind == "depth" for finding in check_expression(prepared.values)):
        return  # the fit will say so
    yield Finding(
        "depth",
        [],
        f"These look like raw counts, and the samples' totals differ {high / low:.1f}-fold. "
        "--log2 leaves that depth in, which links unrelated genes. Use --counts instead, or "
        "preprocessing.CountNormalizer in Python.",
    )


def take_normal_scores(account: Account) -> None:
    account.table = NormalScores().set_output(transform="default").fit_transform(account.table)
    account.record("NormalScores")
    account.history.say("Replaced each gene's values by the normal scores of their ranks.")
