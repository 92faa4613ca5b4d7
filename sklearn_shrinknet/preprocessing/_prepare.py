"""From values as they were read to values that can be fitted, in the command's order."""

from collections.abc import Collection
from typing import Any

from .._input.containers import as_table
from .._input.gaps import NO_NETWORK_IN_GROUPS, record_gaps
from .._input.history import history_of
from .._input.parameters import BOOLEAN, POSITIVE_INTEGER, Range, check_parameter
from .._input.table import load
from .._messages import Arguments, Message
from . import _missing as gaps
from . import _steps as steps
from ._containers import in_container_of, with_row_numbers
from ._counts import sparse_if_mostly_zero
from ._duplicates import merge_genes
from ._graph_imputer import MOST_MISSING
from ._groups import drop_constant_in_a_group, groups_of, keep_grouped_samples
from ._state import State


def prepare_expression(
    X: Any,
    *,
    counts: bool = False,
    log2: bool = False,
    top: int | None = None,
    gene_list: Collection[Any] | None = None,
    min_detected: int | None = None,
    zeros_missing: bool = False,
    missing: str = "error",
    max_missing: float | None = None,
    duplicates: str = "error",
    merge_replicates: bool = False,
    normal_scores: bool = False,
    groups: Any = None,
) -> Any:
    """Prepare expression values for a fit, exactly as the ``shrinknet`` command does.

    The steps run in this order: ``groups``, ``zeros_missing``, ``counts``, ``gene_list``,
    ``log2``, ``duplicates``, ``max_missing``, ``min_detected``, ``missing``, ``top``,
    ``merge_replicates`` and ``normal_scores``. Minima and values from the network are imputed
    later, before ``normal_scores``, so that ``top`` goes by the measured values. Constant genes are
    always dropped. Each step is reported to the logger ``sklearn_shrinknet``, and is recorded in
    the result for `io.write_results`. So are the places of the imputed values, for the estimators.

    To learn the steps on some samples and apply them to others, put `CountNormalizer`,
    `GeneFilter` and `NormalScores` in a pipeline instead.

    Parameters
    ----------
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        The values as they were read. It is not changed.
    counts : bool, default=False
        The values are raw counts: correct for sequencing depth, and take logarithms.
    log2 : bool, default=False
        Take log2(x + 1) of normalised values, such as TPM or intensities.
    top : int, default=None
        Keep this many genes, the most variable.
    gene_list : collection of names, default=None
        Keep only these genes.
    min_detected : int, default=None
        Keep the genes that are neither 0 nor missing in this many samples. With ``counts`` the
        default is a quarter of the samples, and 100 at most.
    zeros_missing : bool, default=False
        A 0 means that nothing was measured.
    missing : {"error", "drop-genes", "drop-samples", "median", "minimum", "network"}, \
            default="error"
        What to do with missing values. ``"minimum"`` imputes each gene's smallest value, which
        suits values under a detection limit. ``"network"`` uses `GraphImputer`, which suits values
        that are missing at random; it cannot be combined with ``groups``.
    max_missing : float in [0, 1], default=None
        Drop the genes in which a larger share of the values is missing. A measured 0 is not
        missing. With ``"minimum"`` and ``"network"`` the default is 0.5.
    duplicates : {"error", "mean", "most-variable"}, default="error"
        What to do with repeated gene names.
    merge_replicates : bool, default=False
        Average the samples that have the same name or nearly the same values.
    normal_scores : bool, default=False
        Replace each gene's values by the normal quantiles of their ranks.
    groups : array-like of shape (n_samples,), default=None
        For a comparison: each sample's group. Samples without one are dropped first, and so
        are genes that are constant in a group. If the groups differ in depth, ``counts`` are
        thinned to that of the shallowest. Missing values get their own group's median where the
        groups differ, and replicates are merged only within a group.

    Returns
    -------
    prepared : DataFrame, or AnnData if ``X`` is one
        Dense and complete. The rows and columns of an array are named by their numbers in ``X``.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.preprocessing import prepare_expression
    >>> list(prepare_expression(load_pbmc(as_frame=True).data, top=3))
    ['CST3', 'LYZ', 'HLA-DRA']
    """
    switches = {
        "counts": counts,
        "log2": log2,
        "zeros_missing": zeros_missing,
        "merge_replicates": merge_replicates,
        "normal_scores": normal_scores,
    }
    for name, value in switches.items():
        check_parameter(name, value, *BOOLEAN)
    check_parameter("top", top, None, POSITIVE_INTEGER)
    check_parameter("min_detected", min_detected, None, Range(0, integer=True))
    check_parameter("missing", missing, "error", "drop-genes", "drop-samples", *gaps.IMPUTATIONS)
    check_parameter("max_missing", max_missing, None, Range(0, 1, "[]"))
    check_parameter("duplicates", duplicates, "error", "mean", "most-variable")
    if counts and log2:
        raise ValueError(
            Message(Arguments(counts=True), "takes logarithms itself: leave out log2.")
        )
    if missing == "network" and groups is not None:
        raise ValueError(NO_NETWORK_IN_GROUPS)
    imputes_last = missing in ("minimum", "network")
    if imputes_last and max_missing is None:
        max_missing = MOST_MISSING

    X = load(X)
    state = State(with_row_numbers(as_table(X)), history_of(X))
    if groups is not None:
        keep_grouped_samples(state, groups)
    elif counts and not zeros_missing:
        state.table = sparse_if_mostly_zero(state.table)
    raw = state.table
    if zeros_missing:
        steps.mark_zeros(state)
    if counts:
        steps.normalise(state)
    if gene_list is not None:
        steps.keep_listed(state, gene_list)
    if log2:
        steps.take_logarithms(state)
    state.apply(*merge_genes(state.table, duplicates))

    least: int | str = min_detected or 0
    if counts and min_detected is None:
        least = "auto"
    if gaps.has_missing(state.table):
        _handle_missing(state, missing, max_missing, least)
        least = 0
    drop_constant_in_a_group(state)
    steps.select(state, top=top, min_detected=least)

    state.table = state.table.dense()
    if state.from_counts:
        steps.check_residual_depth(state)
    if merge_replicates:
        steps.merge_replicates(state, groups_of(state.table))
    steps.check_size(state)
    if imputes_last and gaps.has_missing(state.table):
        gaps.impute(state, missing)
    gaps.report_imputed(state)
    if log2:
        steps.check_depth(state, raw)
    if normal_scores:
        steps.take_normal_scores(state)

    prepared = in_container_of(X, state.table)
    state.history.attach(prepared)
    imputed = state.imputed_cells()
    if imputed is not None:
        record_gaps(prepared, imputed, from_network=missing == "network")
    return prepared


def _handle_missing(
    state: State, how: str, max_missing: float | None, min_detected: int | str
) -> None:
    """Carry out the steps for missing values that come before the choice of genes."""
    if max_missing is not None:
        gaps.drop_incomplete_genes(state, max_missing)
    if min_detected:
        steps.select(state, top=None, min_detected=min_detected)
    if not gaps.has_missing(state.table):
        return
    if how not in gaps.IMPUTATIONS:
        gaps.drop_or_refuse(state, how)
        return
    gaps.drop_empty(state)
    if how == "median":
        gaps.impute(state, how)
