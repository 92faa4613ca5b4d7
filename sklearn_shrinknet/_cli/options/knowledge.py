"""The options on what is known beforehand of the samples and the genes."""

from pathlib import Path

from .values import Add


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
