"""The options of ``shrinknet fit`` on the edges, the modules and the method."""

from pathlib import Path

from .values import Add, add_jobs, integer, null_proportion, positive, probability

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


def add_selection(add: Add) -> None:
    add(
        "--max-noise",
        type=probability,
        metavar="Q",
        help="keep the largest set of edges of which this share at most is expected to be noise, "
        "such as 0.1 (default: keep all)",
    )
    add(
        "--splits",
        type=integer(0),
        default=2,
        metavar="N",
        help="how often the samples are split in two, to tell how many edges are noise; 0 skips "
        "that (default: %(default)s)",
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
        help="the share of pairs that are no edge: auto (the default), exact, or a number",
    )
    add("--max-iter", type=integer(1), metavar="N", help="the most iterations (default: 1000)")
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
