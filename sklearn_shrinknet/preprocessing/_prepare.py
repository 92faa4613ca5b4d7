"""From values as they were read to values that can be fitted, in the command's order."""

from collections.abc import Collection
from typing import Any

from .._input.containers import as_table
from .._input.history import history_of
from .._input.parameters import BOOLEAN, POSITIVE_INTEGER, Range, check_parameter
from .._input.table import load
from .._messages import Arguments, Message
from . import _steps as steps
from ._containers import in_container_of, with_row_numbers
from ._counts import sparse_if_mostly_zero
from ._duplicates import merge_genes
from ._groups import drop_constant_in_a_group, groups_of, keep_grouped_samples
from ._missing import has_missing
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
    duplicates: str = "error",
    merge_replicates: bool = False,
    normal_scores: bool = False,
    groups: Any = None,
) -> Any:
    """Prepare expression values for a fit, exactly as the ``shrinknet`` command does.

    The steps run in this order: ``groups``, ``zeros_missing``, ``counts``, ``gene_list``,
    ``log2``, ``duplicates``, ``min_detected``, ``missing``, ``top``, ``merge_replicates`` and
    ``normal_scores``. Constant genes are always dropped. Each step is reported to the logger
    ``sklearn_shrinknet``, and is recorded in the result for `io.write_results`.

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
    missing : {"error", "drop-genes", "drop-samples", "median"}, default="error"
        What to do with missing values.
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
    check_parameter("missing", missing, "error", "drop-genes", "drop-samples", "median")
    check_parameter("duplicates", duplicates, "error", "mean", "most-variable")
    if counts and log2:
        raise ValueError(
            Message(Arguments(counts=True), "takes logarithms itself: leave out log2.")
        )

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
    if least and has_missing(state.table):  # before any values are imputed
        steps.select(state, top=None, min_detected=least)
        least = 0
    steps.handle_missing(state, missing)
    drop_constant_in_a_group(state)
    steps.select(state, top=top, min_detected=least)

    state.table = state.table.dense()
    if state.from_counts:
        steps.check_residual_depth(state)
    if merge_replicates:
        steps.merge_replicates(state, groups_of(state.table))
    steps.check_size(state)
    if log2:
        steps.check_depth(state, raw)
    if normal_scores:
        steps.take_normal_scores(state)

    prepared = in_container_of(X, state.table)
    state.history.attach(prepared)
    return prepared
