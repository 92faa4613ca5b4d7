"""The commands, and which of their options go together."""

import argparse
from pathlib import Path
from typing import Any

from .. import __version__
from . import options as groups
from .options import SHRINKNET

_EXAMPLES = {
    "demo": ["demo"],
    "fit": [
        "fit counts.csv --genes rows --counts --top 2000 --gene-sets pathways.gmt --out network",
        "fit GSE19161_series_matrix.txt.gz --out network",
        "fit tumours.xlsx --genes columns --missing median --selection fdr --out network",
        "fit cells.h5ad --top 1000 --adjust-for batch --prior string.tsv --out network",
    ],
    "compare": [
        "compare expression.csv --genes rows --top 200 --groups samples.csv --by tissue --out "
        "changes"
    ],
}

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


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "shrinknet",
        description="Find which genes depend on each other directly.",
        **_style(*_EXAMPLES),
    )
    parser.add_argument("--version", action="version", version=f"shrinknet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    demo = commands.add_parser("demo", help="fit the bundled blood cells", **_style("demo"))
    demo.add_argument(
        "--out",
        type=Path,
        default=Path("shrinknet-demo"),
        metavar="DIR",
        help="the folder for the results (default: %(default)s)",
    )
    usage = "shrinknet fit FILE --out DIR [--genes {rows,columns}] [options]"
    fit = commands.add_parser(
        "fit",
        help="find the network and the modules of an expression file",
        usage=usage,
        **_style("fit"),
    )
    usage = "shrinknet compare FILE --groups SHEET --by COLUMN --out DIR [options]"
    about = (
        "Test which links differ between groups of at least 15 independent (not paired) samples."
    )
    compare = commands.add_parser(
        "compare",
        help="test which links differ between groups of samples",
        usage=usage,
        description=about,
        **_style("compare"),
    )

    groups.add_comparison(compare.add_argument_group("the comparison").add_argument)
    for command in (fit, compare):
        formats = (
            "a table (CSV, TSV, xlsx, Parquet), h5ad, a 10x folder or .h5 file, a GEO series "
            "matrix, GCT, cBioPortal, featureCounts or MaxQuant"
        )
        command.add_argument("file", type=Path, metavar="FILE", help=formats)
        command.add_argument(
            "--out", type=Path, required=True, metavar="DIR", help="the folder for the results"
        )
        groups.add_reading(command.add_argument_group("reading the file").add_argument)
        groups.add_preparing(command.add_argument_group("preparing the values").add_argument)
        groups.add_knowledge(command.add_argument_group("batches and prior knowledge").add_argument)
    groups.add_selection(fit.add_argument_group("edges and modules").add_argument)
    groups.add_method(fit.add_argument_group("the method, rarely needed").add_argument)
    for command in (demo, fit, compare):
        command.add_argument("--overwrite", action="store_true", help="replace an earlier result")
        command.add_argument("--quiet", action="store_true", help="print only warnings and errors")

    options = parser.parse_args(arguments)
    if options.command != "demo":
        _check_together(options, commands.choices[options.command])
    return options


def _style(*commands: str) -> dict[str, Any]:
    lines = [f"  shrinknet {example}" for command in commands for example in _EXAMPLES[command]]
    return {
        "epilog": "\n".join(["examples:", *lines]),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # a later option must not break a script
    }


def _check_together(options: argparse.Namespace, command: argparse.ArgumentParser) -> None:
    if options.command == "fit":
        for name, methods in METHOD_OPTIONS.items():
            if getattr(options, name) is not None and options.method not in methods:
                flag = "no-standardize" if name == "standardize" else name.replace("_", "-")
                command.error(f"--{flag} does not apply to --method {options.method}")
    if options.categorical and not (options.covariates or options.adjust_for):
        command.error("--categorical needs --covariates or --adjust-for")
    if options.counts and options.log2:
        command.error("--counts takes logarithms itself: leave out --log2")
