"""The steps of `prepare_expression` that drop or impute missing values, as the user chooses."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._core.columns import column_sums
from .._diagnostics.finding import leaving_out
from .._diagnostics.missingness import cause_of_gaps
from .._input.table import Table
from .._input.validation import MIN_SAMPLES
from .._messages import Arguments, Message, Remedy, counted, first_few
from .._warnings import warn_user
from ._graph_imputer import MOST_MISSING, fill_from_network
from ._groups import groups_of, medians_to_impute
from ._state import State

#: The ways to impute: each one's step in ``run.json``, and its description.
IMPUTATIONS = {
    "median": ("fill gaps", "each with its gene's median"),
    "minimum": ("fill gaps with minima", "each with its gene's smallest value"),
    "network": ("fill gaps from the network", "each from the other genes of its sample"),
}
#: Dropping samples is advised only if so many remain, or half of a smaller cohort.
_FEWEST_TO_ADVISE = 16


def has_missing(table: Table) -> bool:
    stored = table.values.data if sparse.issparse(table.values) else table.values
    return bool(np.isnan(stored).any())


def drop_incomplete_genes(state: State, max_missing: float) -> None:
    """Drop the genes in which a larger share of the values is missing."""
    table = state.table
    n_missing = column_sums(table.values, lambda values, _: np.isnan(values))
    kept = n_missing / max(len(table.samples), 1) <= max_missing
    reason = f"genes with over {100 * max_missing:g}% of their values missing"
    if kept.sum() < 2 <= len(kept):
        second_least = np.sort(n_missing)[1] / len(table.samples)
        enough = Arguments(max_missing=math.ceil(100 * second_least) / 100)
        fault = f"Dropping the {reason} leaves {counted(int(kept.sum()), 'gene')}."
        raise ValueError(Message(fault, Remedy("A network needs at least", enough + ".")))
    state.apply(table.with_genes(kept), {reason: table.genes[~kept].tolist()})


def drop_or_refuse(state: State, how: str) -> None:
    """Drop the genes or the samples that have missing values, or say what can be done."""
    table = state.table.dense()
    missing = np.isnan(table.values)
    remedies = []
    complete_genes = ~missing.any(axis=0)
    if complete_genes.sum() >= 2:
        if how == "drop-genes":
            dropped = {"genes with missing values": table.genes[~complete_genes].tolist()}
            state.apply(table.with_genes(complete_genes), dropped)
            return
        remedies.append(Message(Arguments(missing="drop-genes"), _keeping(complete_genes)))
    complete_samples = ~missing.any(axis=1)
    n_complete = complete_samples.sum()
    if how == "drop-samples" and n_complete >= MIN_SAMPLES:
        dropped = {"samples with missing values": table.samples[~complete_samples].tolist()}
        state.apply(table.with_samples(complete_samples), dropped)
        return
    enough = min(_FEWEST_TO_ADVISE, len(missing) / 2)
    if n_complete >= max(enough, MIN_SAMPLES):
        remedies.append(Message(Arguments(missing="drop-samples"), _keeping(complete_samples)))
    if groups_of(table) is None:
        remedies.append(Message(Arguments(missing="median"), "(quick, but loses edges)"))

    fault = (
        f"The data have {counted(int(missing.sum()), 'missing value')} ({missing.mean():.1%}), "
        f"in {first_few(table.genes[~complete_genes], 3)}."
    )
    if how != "error":
        fault += f" Dropping those {how.removeprefix('drop-')} leaves too few."
    others = Remedy("Or use", Message(*remedies, sep=" or ") + ".") if remedies else ""
    incomplete = _incomplete_samples(table.samples, missing, "missing")
    raise ValueError(Message(fault, incomplete, _best_imputation(table), others))


def _keeping(kept: np.ndarray) -> str:
    return f"(keeps {kept.sum():,} of {len(kept):,})"


def _best_imputation(table: Table) -> Message:
    minimum = Arguments(missing="minimum")
    cause = cause_of_gaps(table.values)
    if cause == "detection limit":
        return Message(
            "The genes with low values have the most gaps, as under a detection limit.",
            Remedy("To impute each gene's smallest value, use", minimum + "."),
        )
    best = Remedy("To impute them from the other genes, use", Arguments(missing="network") + ".")
    if groups_of(table) is not None:
        best = Remedy("To impute them within the groups, use", Arguments(missing="median") + ".")
    if cause == "other":
        return Message("The gaps are not concentrated in the genes with low values.", best)
    return Message(
        "The genes have about the same level, as ratios do, so no detection limit shows.",
        best,
        Remedy("If you know the gaps to lie under such a limit, use", minimum + "."),
    )


def _incomplete_samples(samples: np.ndarray, missing: np.ndarray, state_of_values: str) -> Message:
    """Name any samples that lack most of the genes which are otherwise measured."""
    missing = missing[:, missing.mean(axis=0) <= MOST_MISSING]
    incomplete = samples[missing.sum(axis=1) > MOST_MISSING * missing.shape[1]]
    if not len(incomplete):
        return Message()
    return Message(
        f"Over half of the values are {state_of_values} in {counted(len(incomplete), 'sample')} "
        f"({first_few(incomplete, 3)}), of which too little is known to impute the rest.",
        Remedy("Leave out such samples:", leaving_out(incomplete) + "."),
    )


def drop_empty(state: State) -> None:
    """Drop the samples and the genes of which nothing can be imputed."""
    table = state.table.dense()
    missing = np.isnan(table.values)
    if missing.all():
        raise ValueError(
            "Every value is missing. Check that this is the right file, sheet or layer."
        )
    no_sample = np.all(missing, axis=1)
    no_gene = np.all(missing, axis=0)
    dropped = {
        "samples without any value": table.samples[no_sample].tolist(),
        "genes without any value": table.genes[no_gene].tolist(),
    }
    state.apply(table.with_samples(~no_sample).with_genes(~no_gene), dropped)


def impute(state: State, how: str) -> None:
    table = state.table
    missing = np.isnan(table.values)
    if how == "median":
        imputed = medians_to_impute(table)
    elif how == "minimum":
        imputed = np.nanmin(table.values, axis=0)
    else:
        imputed = fill_from_network(table.values)
    state.table = replace(table, values=np.where(missing, imputed, table.values))
    state.imputed = replace(table, values=missing)

    step, description = IMPUTATIONS[how]
    n_filled = int(missing.sum())
    is_by_group = how == "median" and groups_of(table) is not None
    state.record(step, n_filled=n_filled, **({"by_group": True} if is_by_group else {}))
    if n_filled:
        n_genes = int(np.count_nonzero(missing.any(axis=0)))
        state.history.say(
            f"Imputed {_number_and_share(missing)} in {counted(n_genes, 'gene')}, {description}."
        )


def _number_and_share(missing: np.ndarray) -> str:
    return f"{counted(int(missing.sum()), 'missing value')} ({100 * missing.mean():.3g}% of all)"


def report_imputed(state: State) -> None:
    """Describe the imputed values that are to be fitted, and name what consists mostly of them."""
    cells = state.imputed_cells()
    if state.imputed is None or cells is None:
        return
    if cells.sum() < state.imputed.values.sum():
        state.history.say(f"The genes that are kept had {_number_and_share(cells)}.")

    genes = state.table.genes[cells.mean(axis=0) > MOST_MISSING]
    if len(genes):
        message = Message(
            f"Over half of the values are imputed in {counted(len(genes), 'gene')} "
            f"({first_few(genes, 3)}), whose edges are unreliable.",
            Remedy("To drop such genes, use", Arguments(max_missing=MOST_MISSING) + "."),
        )
        warn_user(UserWarning(message))

    message = _incomplete_samples(state.table.samples, cells, "imputed")
    if message:
        warn_user(UserWarning(message))
