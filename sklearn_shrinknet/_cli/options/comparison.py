"""The options of ``shrinknet compare``."""

from pathlib import Path

from .values import Add, add_jobs, integer, probability

DESCRIPTION = "Test which links differ between groups of at least 15 samples."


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
        help="how often the samples are shuffled (default: %(default)s)",
    )
    add(
        "--seed",
        type=integer(0),
        default=0,
        help="the seed of the shuffles (default: %(default)s)",
    )
    add_jobs(add)
