"""The commands, and which of their options go together."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import __version__
from .options import (
    FORMATS,
    METHOD_OPTIONS,
    Add,
    add_comparison,
    add_covariates,
    add_design,
    add_method,
    add_preparing,
    add_prior,
    add_reading,
    add_selection,
    add_traits,
    flag_of,
)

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
    "replicate": ["replicate network cohort2.csv --genes rows --counts --out replication"],
}


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "shrinknet",
        description="Find which genes depend on each other directly.",
        **_style(*_EXAMPLES),
    )
    parser.add_argument("--version", action="version", version=f"shrinknet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _add_demo(commands)
    _add_fit(commands)
    _add_compare(commands)
    _add_replicate(commands)
    for name in ("demo", "fit", "compare"):
        commands.choices[name].add_argument(
            "--figure-format",
            action="append",
            choices=["png", "svg", "pdf"],
            help="the format of the pictures (repeatable; default: png)",
        )
    for command in commands.choices.values():
        command.add_argument("--overwrite", action="store_true", help="replace an earlier result")
        command.add_argument("--quiet", action="store_true", help="print only warnings and errors")

    options = parser.parse_args(arguments)
    if options.command != "demo":
        _check_together(options, commands.choices[options.command])
    return options


def _add_demo(commands: Any) -> None:
    demo = commands.add_parser("demo", help="fit the bundled blood cells", **_style("demo"))
    demo.add_argument(
        "--out",
        type=Path,
        default=Path("shrinknet-demo"),
        metavar="DIR",
        help="the folder for the results (default: %(default)s)",
    )


def _add_fit(commands: Any) -> None:
    fit = commands.add_parser(
        "fit",
        help="find the network and the modules of an expression file",
        usage="shrinknet fit FILE --out DIR [--genes {rows,columns}] [options]",
        **_style("fit"),
    )
    _add_input(fit)
    _add_group(fit, "batches and prior knowledge", add_design, add_prior)
    _add_group(fit, "edges and modules", add_selection, add_traits)
    _add_group(fit, "the method, rarely needed", add_method)


def _add_compare(commands: Any) -> None:
    compare = commands.add_parser(
        "compare",
        help="test which edges differ between groups of samples",
        usage="shrinknet compare FILE --groups SHEET --by COLUMN --out DIR [options]",
        description="Test which edges differ between groups of at least 15 samples.",
        **_style("compare"),
    )
    _add_group(compare, "the comparison", add_comparison)
    _add_input(compare)
    _add_group(compare, "batches and prior knowledge", add_design, add_prior)


def _add_replicate(commands: Any) -> None:
    replicate = commands.add_parser(
        "replicate",
        help="test a network and its modules in a second cohort",
        usage="shrinknet replicate RESULT FILE --out DIR [--genes {rows,columns}] [options]",
        **_style("replicate"),
    )
    replicate.add_argument(
        "result", type=Path, metavar="RESULT", help="the folder that shrinknet fit wrote"
    )
    _add_input(replicate)
    _add_group(replicate, "batches of the second cohort", add_covariates)
    replicate.set_defaults(subjects=None)  # a key of run.json, although there is no such flag


def _add_input(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE", help=FORMATS)
    command.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder for the results"
    )
    _add_group(command, "reading the file", add_reading)
    _add_group(command, "preparing the values", add_preparing)


def _add_group(command: argparse.ArgumentParser, title: str, *parts: Callable[[Add], None]) -> None:
    group = command.add_argument_group(title)
    for add_part in parts:
        add_part(group.add_argument)


def _style(*commands: str) -> dict[str, Any]:
    lines = ["examples:"]
    for command in commands:
        lines += [f"  shrinknet {example}" for example in _EXAMPLES[command]]
    return {
        "epilog": "\n".join(lines),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # a later option must not break a script
    }


def _check_together(options: argparse.Namespace, command: argparse.ArgumentParser) -> None:
    if options.command == "fit":
        if options.max_noise is not None and options.splits == 0:
            command.error("--max-noise needs the noise probabilities: leave out --splits 0")
        if options.subjects and options.splits == 0 and not (options.traits or options.trait):
            command.error("--subjects is for the noise probabilities: leave out --splits 0")
        for name, methods in METHOD_OPTIONS.items():
            if getattr(options, name) is not None and options.method not in methods:
                command.error(f"{flag_of(name)} does not apply to --method {options.method}")
    sources = ("covariates", "adjust_for", "traits", "trait")
    if options.categorical and not any(getattr(options, name, None) for name in sources):
        command.error("--categorical needs --covariates or --adjust-for")
    if options.counts and options.log2:
        command.error("--counts takes logarithms itself: leave out --log2")
