"""The options of the commands, in the groups that ``--help`` shows."""

import argparse
from collections.abc import Callable
from pathlib import Path

#: A group's ``add_argument``.
Add = Callable[..., object]

#: The options that are arguments of `io.read_expression`.
READING = (
    "genes",
    "samples",
    "exclude",
    "names",
    "annotations",
    "keep",
    "layer",
    "sheet",
    "encoding",
    "decimal",
)
FORMATS = (
    "a table (CSV, TSV, xlsx, Parquet), h5ad, a 10x folder or .h5 file, a folder of one file for "
    "each sample, a GEO series matrix, GCT, or an export of cBioPortal, featureCounts, MaxQuant, "
    "DIA-NN, nCounter, Olink, Metabolon, SomaScan and the like"
)

#: The options that are arguments of `preprocessing.prepare_expression`, as they are given.
PREPARING = (
    "counts",
    "log2",
    "top",
    "min_detected",
    "zeros_missing",
    "missing",
    "max_missing",
    "duplicates",
    "merge_replicates",
    "normal_scores",
)

SHRINKNET = ("shrinknet", "noshrink")

#: The options that become the estimator's parameters, and the methods that have them.
METHOD_OPTIONS = {
    "error_level": (*SHRINKNET, "genenet"),
    "selection": SHRINKNET,
    "null_proportion": SHRINKNET,
    "max_edges": SHRINKNET,
    "max_iter": SHRINKNET,
    "standardize": SHRINKNET,
    "prior": SHRINKNET,
    "gamma": ("glasso", "sem-lasso"),
    "rule": ("sem-lasso",),
    "n_jobs": (*SHRINKNET, "sem-lasso"),
}

#: The options whose flags switch them off.
NEGATED = {"store_precision": "--no-precision", "standardize": "--no-standardize"}


def flag_of(option: str) -> str:
    return NEGATED.get(option, "--" + option.replace("_", "-"))


def add_reading(add: Add) -> None:
    add("--genes", choices=["rows", "columns"], help="where a plain table has its genes")
    add(
        "--samples",
        action="append",
        metavar="PATTERN",
        help="keep only these samples: a name, or a pattern such as '*_count' (repeatable)",
    )
    add(
        "--exclude", action="append", metavar="PATTERN", help="leave out these samples (repeatable)"
    )
    add(
        "--names",
        metavar="COLUMN",
        help="the column that names the genes; for h5ad, a column of var",
    )
    add(
        "--annotations",
        action="append",
        metavar="COLUMN",
        help="a column or row that does not hold expression values (repeatable)",
    )
    add(
        "--keep",
        action="append",
        metavar="NAME",
        help="fit this column or row, although it looks like an annotation (repeatable)",
    )
    add(
        "--layer",
        help="which measure to read, if the file has several: a layer of an h5ad file (default: "
        "X), or a column of a long table",
    )
    add("--sheet", help="the sheet of a workbook")
    add("--encoding", help="the encoding of text that is not Unicode, such as cp1252")
    add(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        help="the decimal mark, if it is ambiguous in the file: . or ,",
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
        choices=["error", "drop-genes", "drop-samples", "median", "minimum", "network"],
        default="error",
        help="what to do with missing values: minimum imputes the gene's smallest value, for "
        "values under a detection limit, and network imputes from the sample's other genes "
        "(default: %(default)s, which says what suits the file)",
    )
    add(
        "--max-missing",
        type=share,
        metavar="SHARE",
        help="drop the genes in which a larger share of the values is missing, such as 0.2 "
        "(default with --missing minimum or network: 0.5)",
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
        help="replace each gene's values by the normal quantiles of their ranks, which limits "
        "the influence of extreme values",
    )


def add_covariates(add: Add) -> None:
    add(
        "--covariates",
        type=Path,
        metavar="FILE",
        help="a sample sheet of batch, age and the like, whose effects are removed; one column "
        "names the samples",
    )
    add(
        "--adjust-for",
        action="append",
        metavar="COLUMN",
        help="remove this column's effect only (repeatable); without --covariates, a column of "
        "the expression file or of an h5ad's obs",
    )
    add(
        "--categorical",
        action="append",
        metavar="COLUMN",
        help="a covariate or trait whose numbers are labels, such as batch 1, 2, 3 (repeatable)",
    )


def add_design(add: Add) -> None:
    add_covariates(add)
    add(
        "--subjects",
        metavar="COLUMN",
        help="the column that says which samples come from one patient, animal or culture: of any "
        "sample sheet that is given, or of an h5ad's obs",
    )


def add_prior(add: Add) -> None:
    add(
        "--prior",
        type=Path,
        metavar="FILE",
        help="known interactions: an edge list, an adjacency matrix or a SIF file",
    )


def add_selection(add: Add) -> None:
    add(
        "--max-noise",
        type=probability,
        metavar="Q",
        help="keep the largest set of edges in which at most this share is expected to be noise, "
        "such as 0.1 (default: keep all)",
    )
    add(
        "--splits",
        type=integer(0),
        default=2,
        metavar="N",
        help="how often the samples are split in two, to estimate the share of noise among the "
        "edges; 0 skips that (default: %(default)s)",
    )
    add(
        "--selection",
        choices=["bayes_factor", "fdr"],
        help="how edges are chosen: bayes_factor (the default) finds more in few samples, and "
        "fdr keeps the share of false ones near --error-level",
    )
    add(
        "--error-level",
        type=probability,
        metavar="LEVEL",
        help="smaller gives fewer edges (default: 0.1)",
    )
    add("--max-edges", type=integer(0), metavar="N", help="keep the N best edges at most")
    add(
        "--gene-sets",
        type=Path,
        action="append",
        metavar="FILE.gmt",
        help="name the modules by the gene sets that they are enriched in (repeatable)",
    )
    add(
        "--resolution",
        type=positive,
        metavar="R",
        help="larger gives more and smaller modules (default: from 1.6 for 60 genes to 14 for "
        "15,000)",
    )


def add_traits(add: Add) -> None:
    add(
        "--traits",
        type=Path,
        metavar="SHEET",
        help="a sample sheet of weight, disease and the like, to relate the modules to",
    )
    add(
        "--trait",
        action="append",
        metavar="COLUMN",
        help="only this trait (repeatable; default: all that are usable); without --traits, a "
        "column of the expression file or of an h5ad's obs",
    )


def add_method(add: Add) -> None:
    add(
        "--method",
        choices=[*SHRINKNET, "glasso", "sem-lasso", "genenet"],
        default="shrinknet",
        help="ShrinkNet (the default), or a method to compare it with",
    )
    add(
        "--no-precision",
        dest="store_precision",
        action="store_false",
        help="skip the partial correlations, and the strengths, which saves some time",
    )
    add(
        "--no-standardize",
        dest="standardize",
        action="store_false",
        default=None,
        help="do not scale the genes to the same variance",
    )
    add(
        "--null-proportion",
        type=null_proportion,
        metavar="P0",
        help="the proportion of pairs without an edge: auto (the default), exact, or a number",
    )
    add(
        "--max-iter",
        type=integer(1),
        metavar="N",
        help="the maximum number of iterations (default: 1000)",
    )
    add(
        "--gamma",
        type=float,
        help="for glasso and sem-lasso: larger gives fewer edges (default: 0.5)",
    )
    add(
        "--rule",
        choices=["and", "or"],
        help="for sem-lasso: must both genes choose an edge, or one? (default: and)",
    )
    add_jobs(add)


def add_comparison(add: Add) -> None:
    add(
        "--groups",
        type=Path,
        metavar="SHEET",
        help="a sample sheet; without it, the groups are a column of the expression file or of "
        "an h5ad's obs",
    )
    add("--by", required=True, metavar="COLUMN", help="the column that holds each sample's group")
    add(
        "--group",
        action="append",
        metavar="NAME",
        help="compare only these groups; the first is the reference (repeatable; default: all, "
        "in alphabetical order)",
    )
    add(
        "--error-level",
        type=probability,
        metavar="LEVEL",
        help="the false discovery rate of the modules, the genes and the edges (default: 0.1)",
    )
    add(
        "--permutations",
        type=integer(19),
        default=999,
        metavar="N",
        help="the number of permutations (default: %(default)s)",
    )
    add(
        "--seed",
        type=integer(0),
        default=0,
        help="the seed of the permutations (default: %(default)s)",
    )
    add_jobs(add)


def add_jobs(add: Add) -> None:
    add("--n-jobs", type=int, metavar="N", help="the number of workers; -1 is all cores")


def positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"must be above 0; got {text}")
    return float(text)


def integer(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}; got {text}")
        return int(text)

    return parse


def probability(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number between 0 and 1; got {text}")


def share(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number from 0 to 1, such as 0.2; got {text}")


def null_proportion(text: str) -> str | float:
    return text if text in ("auto", "exact") else probability(text)
