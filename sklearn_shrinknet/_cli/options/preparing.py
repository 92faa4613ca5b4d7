"""The options on preparing the values."""

from pathlib import Path

from .values import Add, integer

#: The options that are arguments of `preprocessing.prepare_expression`, as they are given.
NAMES = (
    "counts",
    "log2",
    "top",
    "min_detected",
    "zeros_missing",
    "missing",
    "duplicates",
    "merge_replicates",
    "normal_scores",
)


def add_preparing(add: Add) -> None:
    add(
        "--counts",
        action="store_true",
        help="the values are raw counts: correct for sequencing depth, take logarithms, and drop "
        "the genes that are rarely detected",
    )
    add(
        "--log2",
        action="store_true",
        help="take log2(x + 1) of normalised values, such as TPM or intensities",
    )
    add("--top", type=integer(2), metavar="N", help="keep the N most variable genes")
    add(
        "--gene-list",
        type=Path,
        metavar="FILE",
        help="keep the genes in this file: one per line, or a GMT file",
    )
    add(
        "--min-detected",
        type=integer(0),
        metavar="N",
        help="keep the genes that are neither 0 nor missing in N samples or more (default with "
        "--counts: a quarter of the samples, at most 100)",
    )
    add("--zeros-missing", action="store_true", help="a 0 means that nothing was measured")
    add(
        "--missing",
        choices=["error", "drop-genes", "drop-samples", "median"],
        default="error",
        help="what to do with missing values (default: %(default)s)",
    )
    add(
        "--duplicates",
        choices=["error", "mean", "most-variable"],
        default="error",
        help="what to do with repeated gene names (default: %(default)s)",
    )
    add(
        "--merge-replicates",
        action="store_true",
        help="average the samples that have the same name or nearly the same values",
    )
    add(
        "--normal-scores",
        action="store_true",
        help="replace each gene's values by the normal quantiles of their ranks, which tames "
        "extreme values",
    )
