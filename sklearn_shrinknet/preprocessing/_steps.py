"""The steps of `prepare_expression`. Sparse values stay sparse until the genes are chosen."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._core.columns import column_sums, describe_columns, map_values
from .._diagnostics.finding import report
from .._diagnostics.scale import lie_far_below_one, raw_scale, some_values
from .._input.containers import refuse_infinite
from .._input.memory import require_memory
from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import Arguments, Message, Remedy, counted, first_few
from ._counts import CountNormalizer, why_not_counts
from ._duplicates import find_replicates, merge_samples
from ._gene_filter import LESS_VARIABLE, choose_genes, listed_genes
from ._groups import equalise_depths
from ._logged import (
    differ_in_level,
    floor_of,
    likely_base,
    restore_counts,
    subtract_levels,
    undo_logarithms,
)
from ._normal_scores import NormalScores
from ._scale_checks import equal_variances, logged_twice, residual_depth, scaled_up, unnormalised
from ._state import State


def mark_zeros(state: State) -> None:
    table = state.table.dense()
    zeros = table.values == 0
    n_zeros = int(zeros.sum())
    state.table = replace(table, values=np.where(zeros, np.nan, table.values))
    state.record("zeros missing", n_zeros=n_zeros)
    state.history.say(f"Treated {counted(n_zeros, 'zero')} ({zeros.mean():.1%}) as missing.")


def normalise(state: State) -> None:
    """Correct for depth, in raw counts or in logarithms that still have it."""
    _require_copies(state.table, 3)
    restore_counts(state)
    fault = why_not_counts(state.table)
    if fault is None:
        _normalise_counts(state)
    elif lie_far_below_one(state.table.values):
        remedy = Remedy("Take their logarithms, with", Arguments(log2=True) + ".")
        raise ValueError(Message(fault, remedy))
    elif raw_scale(state.table.values) or not differ_in_level(state.table):
        raise ValueError(Message(fault, Remedy("Leave out", Arguments(counts=True) + ".")))
    elif (floor := floor_of(state.table)) is not None:  # zero counts must keep a common value
        undo_logarithms(state, likely_base(state.table), floor)
        _normalise_counts(state)
    else:
        subtract_levels(state)


def _require_copies(table: Table, n_copies: int) -> None:
    """Refuse a step that needs more copies of a dense table than there is memory for."""
    if sparse.issparse(table.values):
        return
    n_samples, n_genes = table.values.shape
    require_memory(
        n_copies * 8 * n_samples * n_genes,
        f"Transforming {counted(n_samples, 'sample')} of {counted(n_genes, 'gene')}",
        "Use fewer samples. If most values are zero, give them in a sparse format, such as h5ad.",
    )


def _normalise_counts(state: State) -> None:
    equalise_depths(state)
    normalizer = CountNormalizer().set_output(transform="default")
    state.table = normalizer.fit_transform(state.table)
    state.from_counts = True
    factors = normalizer.size_factors_
    state.depths = dict(zip(state.table.samples.tolist(), factors.tolist(), strict=True))
    state.record(
        "CountNormalizer",
        method=normalizer.method_,
        samples=state.table.samples.tolist(),
        size_factors=factors.tolist(),
    )
    state.history.say(
        f"Normalised the counts by their {normalizer.method_} (size factors from "
        f"{factors.min():.2g} to {factors.max():.2g}), and took log2(x + 1)."
    )


def keep_listed(state: State, gene_list: Collection[Any]) -> None:
    table = state.table
    listed, notes = listed_genes(gene_list, table)
    for note in notes:
        state.history.say(note)
    dropped = {"genes not in the list": table.genes[~listed].tolist()}
    state.apply(table.with_genes(listed), dropped)


def take_logarithms(state: State) -> None:
    table = state.table
    _require_copies(table, 2)
    _refuse_negative(table)
    report(logged_twice(state.given))
    factor = 1.0
    if lie_far_below_one(state.given.values):
        factor = _factor_to_reach_one(state.given)
        report([scaled_up(factor)])
        state.record("multiply", factor=factor)
    logarithms = map_values(table.values, lambda values, _: np.log2(factor * values + 1))
    state.table = replace(table, values=logarithms)
    state.record("log2")


def _refuse_negative(table: Table) -> None:
    negative = column_sums(table.values, lambda values, _: values < 0) > 0
    if not negative.any():
        return
    log2 = Arguments(log2=True)
    remedy = Remedy("Such data are usually on a log scale already, so leave out", log2 + ".")
    if raw_scale(table.values):
        ranks = Arguments(normal_scores=True)
        remedy = Remedy("Leave out", log2 + ", and use their ranks:", ranks + ".")
    genes = first_few(table.genes[negative], 3)
    fault = Message(log2, f"needs values of 0 or more, and {genes} have negative ones.")
    raise ValueError(Message(fault, remedy))


def _factor_to_reach_one(table: Table) -> float:
    """Find the power of ten that lifts all but a hundredth of the positive values to 1 or more.

    Zeros then lie just below those. Without zeros the added 1 is not needed, so a larger factor
    makes it negligible.
    """
    values = some_values(table.values)
    low = np.quantile(values[values > 0], 0.01)
    factor = float(10 ** -np.floor(np.log10(low)))
    has_zeros = column_sums(table.values, lambda values, _: values > 0).sum() < _n_present(table)
    return factor if has_zeros else 1000 * factor


def _n_present(table: Table) -> int:
    n_missing = column_sums(table.values, lambda values, _: np.isnan(values)).sum()
    return len(table.samples) * len(table.genes) - int(n_missing)


def select(state: State, *, top: int | None, min_detected: int | str) -> None:
    if len(state.table.samples) < MIN_SAMPLES:
        return  # every gene would be constant, which would hide the real fault
    settings: dict[str, Any] = {"top": top, "min_detected": min_detected}
    if top is not None and state.from_counts:
        settings["trend"] = True
    refuse_infinite(state.table)
    choice = choose_genes(state.table, **settings)
    state.apply(state.table.with_genes(choice.kept), choice.dropped)
    state.record("GeneFilter", **settings)
    if LESS_VARIABLE not in choice.dropped:
        return
    if state.from_counts:
        state.history.say("Each gene's variance was compared with that of genes at its level.")
    else:
        _check_choice(state.given)


def _check_choice(given: Table) -> None:
    """Check the original values, as imputing and dropping samples make equal variances differ."""
    columns = describe_columns(given.values)
    variances = columns.variance[~columns.constant]
    report(equal_variances(variances, len(given.samples)))


def merge_replicates(state: State, groups: np.ndarray | None) -> None:
    replicates = find_replicates(state.table, groups)
    state.apply(*merge_samples(state.table, replicates))
    if state.imputed is not None:  # a value counts as measured if it is in any replicate
        shares, _ = merge_samples(state.imputed, replicates)
        state.imputed = replace(shares, values=shares.values == 1)
    state.record("merge replicates")


def check_size(state: State) -> None:
    n_samples, n_genes = state.table.values.shape
    if n_samples >= MIN_SAMPLES and n_genes >= 2:
        return
    losses = ""
    for reason, names in state.history.dropped.items():
        losses += f", after dropping {len(names):,} {reason}"
    raise ValueError(
        f"A network needs {MIN_SAMPLES} samples and 2 genes, and there are "
        f"{counted(n_samples, 'sample')} and {counted(n_genes, 'gene')}{losses}. "
        "Check the table's orientation and the filtering options."
    )


def check_depth(state: State, raw: Table) -> None:
    """Detect logarithms of raw counts where the fit's check cannot, as among a few genes."""
    report(unnormalised(raw, state.table))


def check_residual_depth(state: State) -> None:
    """Detect counts that are too low for size factors to correct."""
    depths = np.array([state.depths[name] for name in state.table.samples.tolist()])
    report(residual_depth(state.table.values, depths))


def take_normal_scores(state: State) -> None:
    state.table = NormalScores().set_output(transform="default").fit_transform(state.table)
    state.record("NormalScores")
    state.history.say("Replaced each gene's values by the normal scores of their ranks.")
