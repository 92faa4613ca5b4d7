"""The steps of `prepare_expression`. Sparse values stay sparse until the genes are chosen."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.columns import column_sums, describe_columns, map_values
from .._diagnostics.artefacts import announce, unchecked
from .._diagnostics.scale import lie_far_below_one, raw_scale, some_values
from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import counted, first_few
from ._account import Account
from ._counts import CountNormalizer, why_no_counts
from ._gene_filter import GeneFilter, listed_genes
from ._groups import level_depths
from ._logged import (
    differ_in_level,
    floor_of,
    level_samples,
    likely_base,
    restore_counts,
    undo_logarithms,
)
from ._missing import has_missing, resolve_missing
from ._normal_scores import NormalScores
from ._repeats import merge_samples
from ._scale_checks import depth_left, logged_twice, random_choice, scaled_up, unnormalised


def mark_zeros(account: Account) -> None:
    table = account.table.dense()
    zeros = table.values == 0
    n_zeros = int(zeros.sum())
    account.table = replace(table, values=np.where(zeros, np.nan, table.values))
    account.record("zeros missing", n_zeros=n_zeros)
    account.history.say(f"Took {counted(n_zeros, 'zero')} ({zeros.mean():.1%}) as missing.")


def normalise(account: Account) -> None:
    """Correct for depth, in raw counts or in logarithms that still have it."""
    restore_counts(account)
    fault = why_no_counts(account.table)
    if fault is None:
        _normalise_counts(account)
    elif lie_far_below_one(account.table.values):
        raise ValueError(f"{fault} Take their logarithms, with log2=True.")
    elif raw_scale(account.table.values) or not differ_in_level(account.table):
        raise ValueError(f"{fault} Leave out counts=True.")
    elif (floor := floor_of(account.table)) is not None:  # zeros have to stay together
        undo_logarithms(account, likely_base(account.table), floor)
        _normalise_counts(account)
    else:
        level_samples(account)


def _normalise_counts(account: Account) -> None:
    level_depths(account)
    normalizer = CountNormalizer().set_output(transform="default")
    account.table = normalizer.fit_transform(account.table)
    account.from_counts = True
    factors = normalizer.size_factors_
    account.depths = dict(zip(account.table.samples.tolist(), factors.tolist(), strict=True))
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
    _refuse_negative(table)
    announce(logged_twice(account.given), stacklevel=3)
    factor = 1.0
    if lie_far_below_one(account.given.values):
        factor = _factor_to_reach_one(account.given)
        announce([scaled_up(factor)], stacklevel=3)
        account.record("multiply", factor=factor)
    logarithms = map_values(table.values, lambda values, _: np.log2(factor * values + 1))
    account.table = replace(table, values=logarithms)
    account.record("log2")


def _refuse_negative(table: Table) -> None:
    negative = column_sums(table.values, lambda values, _: values < 0) > 0
    if not negative.any():
        return
    remedy = "Such data are usually on a log scale already, so leave out log2=True."
    if raw_scale(table.values):
        remedy = "Leave out log2=True, and use their ranks: normal_scores=True."
    raise ValueError(
        f"log2=True needs values of 0 or more, and {first_few(table.genes[negative], 3)} have "
        f"negative ones. {remedy}"
    )


def _factor_to_reach_one(table: Table) -> float:
    """Find the power of ten that lifts all but a hundredth of the positive values to 1 or more.

    Zeros then land just under those. Without zeros the 1 has no job, and is made negligible.
    """
    values = some_values(table.values)
    low = np.quantile(values[values > 0], 0.01)
    factor = float(10 ** -np.floor(np.log10(low)))
    has_zeros = column_sums(table.values, lambda values, _: values > 0).sum() < _n_present(table)
    return factor if has_zeros else 1000 * factor


def _n_present(table: Table) -> int:
    n_missing = column_sums(table.values, lambda values, _: np.isnan(values)).sum()
    return len(table.samples) * len(table.genes) - int(n_missing)


def close_gaps(account: Account, how: str) -> None:
    table = account.table
    account.apply(*resolve_missing(table, how))
    if how != "median" or not has_missing(table):
        return
    gaps = np.isnan(table.dense().values)
    gaps = gaps[np.ix_(~gaps.all(axis=1), ~gaps.all(axis=0))]  # the empty ones were dropped
    n_filled = int(gaps.sum())
    account.record("fill gaps", n_filled=n_filled)
    if n_filled:
        n_genes = int(np.count_nonzero(gaps.any(axis=0)))
        account.history.say(
            f"Filled in {counted(n_filled, 'missing value')} ({100 * gaps.mean():.3g}% of all) in "
            f"{counted(n_genes, 'gene')}, each with its gene's median."
        )


def select(account: Account, *, top: int | None, min_detected: int | str) -> None:
    if len(account.table.samples) < MIN_SAMPLES:
        return  # every gene would be constant, which is not the fault to report
    settings: dict[str, Any] = {"top": top, "min_detected": min_detected}
    if top is not None and account.from_counts:
        settings["trend"] = True
    selector = GeneFilter(**settings).set_output(transform="default")
    with unchecked():
        table = selector.fit_transform(account.table)
    account.apply(table, selector.dropped_)
    account.record("GeneFilter", **settings)
    if "less variable genes" not in selector.dropped_:
        return
    if account.from_counts:
        account.history.say("Each gene's variance was compared with that of genes at its level.")
    else:
        _check_choice(account.given)


def _check_choice(given: Table) -> None:
    """Look at the values as they came: filled gaps and dropped samples blur equal variances."""
    columns = describe_columns(given.values)
    variances = columns.variance[~columns.constant]
    announce(random_choice(variances, len(given.samples)), stacklevel=4)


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
        "Check the table's orientation and the filtering options."
    )


def check_depth(account: Account, raw: Table) -> None:
    """Catch logarithms of raw counts where the fit's check cannot, as among a few genes."""
    announce(unnormalised(raw, account.table), stacklevel=3)


def check_depth_left(account: Account) -> None:
    """Catch counts that are too low for size factors to level."""
    depths = np.array([account.depths[name] for name in account.table.samples.tolist()])
    announce(depth_left(account.table.values, depths), stacklevel=3)


def take_normal_scores(account: Account) -> None:
    account.table = NormalScores().set_output(transform="default").fit_transform(account.table)
    account.record("NormalScores")
    account.history.say("Replaced each gene's values by the normal scores of their ranks.")
