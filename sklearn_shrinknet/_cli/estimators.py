"""Make the graph estimator that the options describe."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from .._estimators.base import BaseGraph
from .._estimators.shrinknet import ShrinkNetGraph
from .._input.names import match_names
from .._input.table import Table
from .._messages import counted
from ..baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from ..io._side_files.pairs import read_pairs
from .arguments import METHOD_OPTIONS
from .journal import Journal, naming

_METHODS: dict[str, Callable[[], BaseGraph]] = {
    "shrinknet": ShrinkNetGraph,
    "noshrink": lambda: ShrinkNetGraph(global_shrinkage=None),
    "glasso": GraphicalLassoGraph,
    "sem-lasso": SEMLassoGraph,
    "genenet": GeneNetGraph,
}


def make_estimator(options: Namespace, table: Table, journal: Journal) -> BaseGraph:
    given = {name: getattr(options, name, None) for name in (*METHOD_OPTIONS, "store_precision")}
    given = {name: value for name, value in given.items() if value is not None}
    if options.command == "compare":  # its level is that of the tests, and they need no precision
        given = {name: given[name] for name in given.keys() - {"error_level"}} | {
            "store_precision": False
        }
    if path := given.pop("prior", None):
        given["prior_network"] = _read_prior(path, table, options.encoding, journal)
    verbose = int(sys.stderr.isatty() and not options.quiet)
    return _METHODS[getattr(options, "method", "shrinknet")]().set_params(verbose=verbose, **given)


def _read_prior(
    path: Path, table: Table, encoding: str | None, journal: Journal
) -> list[tuple[str, str]]:
    """Return the pairs, with the data's own names wherever they match."""
    with naming(path):
        pairs = read_pairs(path, encoding, table)
    if not pairs:
        warnings.warn(f"{path} lists no pairs, so the fit is the ordinary one.", stacklevel=1)
    matches = match_names((name for pair in pairs for name in pair), table.genes, table.aliases)
    for note in matches.describe(str(path)):
        journal.say(note)
    if matches.ambiguous:
        warnings.warn(f"In {path}:{matches.doubts()}", stacklevel=1)
    pairs = [(matches.found.get(a, a), matches.found.get(b, b)) for a, b in pairs]
    genes = set(matches.found.values())
    usable = {frozenset(pair) for pair in pairs if len(genes.intersection(pair)) == 2}
    journal.say(f"The prior network has {counted(len(usable), 'pair')} among these genes.")
    return pairs
