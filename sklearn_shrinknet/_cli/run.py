"""Read, filter, fit, write, and say what happened."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable

from .. import io
from .._base import BaseGraph
from .._extras import require
from .._input.names import match_names
from .._input.table import Table
from .._messages import counted, printable
from .._shrinknet import ShrinkNetGraph
from ..baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from ..io._side_files.pairs import read_pairs
from ..plot import plot_network
from .arguments import METHOD_OPTIONS
from .journal import Journal, naming
from .loading import describe, load_covariates, load_demo, load_file
from .output_folder import FILES, staged
from .record import write_record

_METHODS: dict[str, Callable[[], BaseGraph]] = {
    "shrinknet": ShrinkNetGraph,
    "noshrink": lambda: ShrinkNetGraph(global_shrinkage=None),
    "glasso": GraphicalLassoGraph,
    "sem-lasso": SEMLassoGraph,
    "genenet": GeneNetGraph,
}
_EDGES_SHOWN = 10


def run(options: Namespace, journal: Journal) -> None:
    for module in ("pandas", "networkx", "matplotlib"):  # fail before the fit, not after
        require(module, "cli")
    with staged(options.out, overwrite=options.overwrite) as scratch:
        if options.command == "demo":
            graph, loaded, covariates = ShrinkNetGraph(), load_demo(journal), None
        else:
            loaded = load_file(options, journal)
            covariates = load_covariates(loaded.table, options, journal)
            graph = make_estimator(options, loaded.table, journal)
        samples = loaded.table.samples
        journal.say(
            f"Fitting {getattr(options, 'method', 'shrinknet')} to {describe(loaded.table)}. "
            f"The samples run from {samples[0]!r} to {samples[-1]!r}."
        )
        graph.set_params(verbose=int(sys.stderr.isatty() and not options.quiet))
        graph.fit(loaded.table.to_frame(), covariates=covariates)

        io.write_edges(graph, scratch / "edges.tsv")
        io.write_nodes(graph, scratch / "nodes.tsv")
        io.write_graphml(graph, scratch / "network.graphml")
        figure = require("matplotlib.figure", "cli").Figure((10, 8), layout="constrained")
        plot_network(graph, ax=figure.subplots())
        figure.savefig(scratch / "network.png", dpi=200)
        write_record(
            scratch / "run.json", options, loaded.record | {"warnings": journal.warnings}, graph
        )
    _say_findings(graph, journal.show)
    journal.show(f"Wrote {', '.join(FILES)} to {options.out}")


def make_estimator(options: Namespace, table: Table, journal: Journal) -> BaseGraph:
    given = {name: getattr(options, name) for name in METHOD_OPTIONS}
    given = {name: value for name, value in given.items() if value is not None}
    if path := given.pop("prior", None):
        with naming(path):
            pairs = read_pairs(path, options.encoding, table)
        if not pairs:
            warnings.warn(f"{path} lists no pairs, so the fit is the ordinary one.", stacklevel=1)
        matches = match_names((name for pair in pairs for name in pair), table.genes, table.aliases)
        for note in matches.describe(str(path)):
            journal.say(note)
        pairs = [(matches.found.get(a, a), matches.found.get(b, b)) for a, b in pairs]
        if matches.ambiguous:
            warnings.warn(f"In {path}:{matches.doubts()}", stacklevel=1)
        genes = set(matches.found.values())
        usable = {frozenset(pair) for pair in pairs if len(genes.intersection(pair)) == 2}
        journal.say(f"The prior network has {counted(len(usable), 'pair')} among these genes.")
        given["prior_network"] = pairs
    return _METHODS[options.method]().set_params(store_precision=options.store_precision, **given)


def _say_findings(graph: BaseGraph, say: Callable[[str], None]) -> None:
    edges = graph.edges_
    if ratio := getattr(graph, "prior_precision_ratio_", None):
        say(f"The prior's precision ratio is {ratio:.2f} (1 is no information, 8 the most).")
    if not len(edges["score"]):
        say("Found no edges. More samples or fewer genes give more power.")
        return
    negative = int((edges["sign"] < 0).sum())
    linked = int(graph.precision_support_.any(axis=1).sum())
    say(
        f"Found {counted(len(edges['score']), 'edge')} ({negative:,} negative) "
        f"among {counted(linked, 'gene')}. The strongest:"
    )
    ends = [[printable(name) for name in edges[end][:_EDGES_SHOWN]] for end in ("source", "target")]
    width = max(len(name) for name in [*ends[0], *ends[1], "source"])
    say(f"  {'source':{width}}  {'target':{width}}  sign  score")
    for source, target, sign, score in zip(*ends, edges["sign"], edges["score"], strict=False):
        say(f"  {source:{width}}  {target:{width}}  {'+' if sign > 0 else '-':^4}  {score:5.3g}")
