"""The command's arguments."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import __version__

_EXAMPLES = """\
examples:
  shrinknet demo
  shrinknet fit GSE19161_series_matrix.txt.gz --out network
  shrinknet fit counts.csv --genes rows --counts --top 2000 --out network
  shrinknet fit tumours.xlsx --genes columns --missing median --selection fdr --out network
  shrinknet fit cells.h5ad --covariates batches.csv --prior string.tsv --out network
"""

_SHRINKNET = ("shrinknet", "noshrink")

#: The options that become the estimator's parameters, and the methods that have them.
METHOD_OPTIONS = {
    "error_level": (*_SHRINKNET, "genenet"),
    "selection": _SHRINKNET,
    "null_proportion": _SHRINKNET,
    "max_edges": _SHRINKNET,
    "max_iter": _SHRINKNET,
    "standardize": _SHRINKNET,
    "prior": _SHRINKNET,
    "gamma": ("glasso", "sem-lasso"),
    "rule": ("sem-lasso",),
    "n_jobs": (*_SHRINKNET, "sem-lasso"),
}


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    style: dict[str, Any] = {
        "epilog": _EXAMPLES,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # a later option must not break a script
    }
    parser = argparse.ArgumentParser(
        "shrinknet", description="Find which genes depend on each other directly.", **style
    )
    parser.add_argument("--version", action="version", version=f"shrinknet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    demo = commands.add_parser("demo", help="fit the bundled blood cells", **style)
    demo.add_argument(
        "--out",
        type=Path,
        default=Path("shrinknet-demo"),
        metavar="DIR",
        help="folder for the results (default: %(default)s)",
    )
    fit = commands.add_parser(
        "fit",
        help="fit an expression file",
        usage="shrinknet fit FILE --out DIR [--genes {rows,columns}] [options]",
        **style,
    )
    fit.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="CSV or TSV (plain or gzip), xlsx, h5ad, GEO series matrix, GCT, cBioPortal, "
        "featureCounts or R table",
    )
    fit.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="folder for the results"
    )
    for command in (demo, fit):
        command.add_argument("--overwrite", action="store_true", help="replace an earlier result")
        command.add_argument("--quiet", action="store_true", help="print only warnings and errors")
    _add_reading(fit.add_argument_group("reading").add_argument)
    _add_filtering(fit.add_argument_group("filtering").add_argument)
    _add_method(fit.add_argument_group("method").add_argument)

    options = parser.parse_args(arguments)
    if options.command == "fit":
        for name, methods in METHOD_OPTIONS.items():
            if getattr(options, name) is not None and options.method not in methods:
                flag = "no-standardize" if name == "standardize" else name.replace("_", "-")
                fit.error(f"--{flag} does not apply to --method {options.method}")
        if options.categorical and not (options.covariates or options.adjust_for):
            fit.error("--categorical needs --covariates or --adjust-for")
        if options.counts and options.log2:
            fit.error("--counts takes logarithms itself: leave out --log2")
    return options


def _add_reading(add: Callable[..., object]) -> None:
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
    add("--names", metavar="COLUMN", help="the column that names the genes; for h5ad, one of var")
    add(
        "--keep",
        action="append",
        metavar="NAME",
        help="fit this column or row, although it looks like an annotation (repeatable)",
    )
    add(
        "--annotations",
        action="append",
        metavar="COLUMN",
        help="a column that is no data (repeatable)",
    )
    add("--layer", help="layer of an h5ad file (default: X)")
    add("--sheet", help="sheet of a workbook")
    add("--encoding", help="code page of text that is not Unicode, such as cp1252")
    add("--decimal", choices=[".", ","], metavar="MARK", help="decimal mark, if in doubt: . or ,")


def _add_filtering(add: Callable[..., object]) -> None:
    add("--gene-list", type=Path, metavar="FILE", help="keep the genes listed, one per line")
    add("--top", type=_integer(2), metavar="N", help="keep the N most variable genes")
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
    add("--zeros-missing", action="store_true", help="a 0 means that nothing was measured")
    add(
        "--min-detected",
        type=_integer(0),
        metavar="N",
        help="keep the genes that are neither 0 nor missing in N samples or more (default with "
        "--counts: a quarter of the samples, at most 100)",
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


def _add_method(add: Callable[..., object]) -> None:
    add(
        "--method",
        choices=[*_SHRINKNET, "glasso", "sem-lasso", "genenet"],
        default="shrinknet",
        help="ShrinkNet (the default) or a baseline",
    )
    add(
        "--selection",
        choices=["bayes_factor", "fdr"],
        help="the paper's rule (the default), or the one that keeps false edges near --error-level",
    )
    add(
        "--error-level",
        type=_probability,
        metavar="LEVEL",
        help="smaller gives fewer edges (default: 0.1)",
    )
    add(
        "--null-proportion",
        type=_null_proportion,
        metavar="P0",
        help="auto (the default), exact, or a number",
    )
    add("--max-edges", type=_integer(0), metavar="N", help="keep the N best edges at most")
    add("--max-iter", type=_integer(1), metavar="N", help="most iterations (default: 1000)")
    add(
        "--no-standardize",
        dest="standardize",
        action="store_false",
        default=None,
        help="do not scale the genes",
    )
    add(
        "--no-precision",
        dest="store_precision",
        action="store_false",
        help="skip the partial correlations, which are slow for thousands of genes",
    )
    add(
        "--covariates",
        type=Path,
        metavar="FILE",
        help="table of batch, age and the like to adjust for; one column names the samples",
    )
    add(
        "--adjust-for",
        action="append",
        metavar="COLUMN",
        help="a covariate to use (repeatable; default: all)",
    )
    add(
        "--categorical",
        action="append",
        metavar="COLUMN",
        help="a covariate whose numbers are labels (repeatable)",
    )
    add("--prior", type=Path, metavar="FILE", help="known interactions: an edge list or a SIF file")
    add("--gamma", type=float, help="EBIC parameter of the lasso baselines (default: 0.5)")
    add(
        "--rule",
        choices=["and", "or"],
        help="how sem-lasso joins two genes' choices (default: and)",
    )
    add("--n-jobs", type=int, metavar="N", help="workers; -1 is all cores")


def _integer(least: int) -> Callable[[str], int]:
    def integer(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}; got {text}")
        return int(text)

    return integer


def _probability(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number between 0 and 1; got {text}")


def _null_proportion(text: str) -> str | float:
    return text if text in ("auto", "exact") else _probability(text)
