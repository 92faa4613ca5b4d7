"""Read, filter, fit, write, and say what happened."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

from .. import io
from .._base import BaseGraph
from .._extras import require
from .._messages import counted, first_few, printable
from .._shrinknet import ShrinkNetGraph
from ..baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from ..datasets import load_pbmc
from ..io._expression import ScaleWarning
from ..io._side_files import read_gene_list, read_pairs
from ..plot import plot_network
from ..preprocessing._table import filter_table
from .arguments import METHOD_OPTIONS
from .covariates import matched_covariates
from .output_folder import FILES, staged
from .record import describe_file, write_record

_METHODS: dict[str, Callable[[], BaseGraph]] = {
    "shrinknet": ShrinkNetGraph,
    "noshrink": lambda: ShrinkNetGraph(global_shrinkage=None),
    "glasso": GraphicalLassoGraph,
    "sem-lasso": SEMLassoGraph,
    "genenet": GeneNetGraph,
}
_EDGES_SHOWN = 10

Say = Callable[[str], None]


def run(options: Namespace) -> None:
    for module in ("pandas", "networkx", "matplotlib"):  # fail before the fit, not after
        require(module, "cli")
    say: Say = (lambda line: None) if options.quiet else (lambda line: print(line, flush=True))
    with staged(options.out, overwrite=options.overwrite) as scratch:
        if options.command == "demo":
            graph, frame, covariates, inputs = ShrinkNetGraph(), *_load_demo(say)
        else:
            graph = _make_estimator(options)
            frame, covariates, inputs = _load_file(options, say)
        graph.set_params(verbose=int(sys.stderr.isatty() and not options.quiet))
        graph.fit(frame, covariates=covariates)

        io.write_edges(graph, scratch / "edges.tsv")
        io.write_nodes(graph, scratch / "nodes.tsv")
        io.write_graphml(graph, scratch / "network.graphml")
        figure = require("matplotlib.figure", "cli").Figure((10, 8), layout="constrained")
        plot_network(graph, ax=figure.subplots())
        figure.savefig(scratch / "network.png", dpi=200)
        write_record(scratch / "run.json", options, inputs, graph)
    _say_findings(graph, say)
    say(f"Wrote {', '.join(FILES)} to {options.out}")


def _make_estimator(options: Namespace) -> BaseGraph:
    given = {name: getattr(options, name) for name in METHOD_OPTIONS}
    given = {name: value for name, value in given.items() if value is not None}
    if path := given.pop("prior", None):
        with _naming(path):
            given["prior_network"] = read_pairs(path, options.encoding)
        if not given["prior_network"]:
            warnings.warn(f"{path} lists no pairs, so the fit is the ordinary one.", stacklevel=1)
    return _METHODS[options.method]().set_params(store_precision=options.store_precision, **given)


def _load_demo(say: Say) -> tuple[Any, None, dict[str, Any]]:
    frame = load_pbmc(as_frame=True).data
    say(f"Read {_shape(frame)}: blood cells from 10x Genomics (Zheng et al. 2017).")
    with as_file(files("sklearn_shrinknet.datasets") / "pbmc.csv.gz") as path:
        source = describe_file(path) | {"path": path.name}
    return frame, None, {"input": source, "fitted": _counts(frame)}


def _load_file(options: Namespace, say: Say) -> tuple[Any, Any, dict[str, Any]]:
    gene_list = covariates = None
    if options.gene_list:
        with _naming(options.gene_list):
            gene_list = read_gene_list(options.gene_list, options.encoding)
    if options.log2:
        warnings.simplefilter("ignore", ScaleWarning)
    reading = ("genes", "annotations", "layer", "sheet", "encoding", "decimal")
    with _naming(options.file):
        table = io.read_expression(
            options.file, **{name: getattr(options, name) for name in reading}
        )
    notes = table.attrs
    say(f"Read {_shape(table)} from {options.file} ({notes['format']}, genes in {notes['genes']}).")
    if column := notes["row_names"]:
        say(f"The {'genes' if notes['genes'] == 'rows' else 'samples'} are named by {column!r}.")
    if aside := notes["set_aside"]:
        say(f"Set aside {counted(len(aside), 'annotation column')}: {first_few(aside, 12)}.")
    inputs = {"input": describe_file(options.file) | notes | _counts(table)}

    frame, dropped = filter_table(
        table,
        gene_list=gene_list,
        log2=options.log2,
        duplicates=options.duplicates,
        missing=options.missing,
        top=options.top,
    )
    for reason, names in dropped.items():
        say(f"Dropped {reason} ({len(names):,}): {first_few(names, 3)}.")
    if options.covariates:
        with _naming(options.covariates):
            covariates = matched_covariates(frame.index, options)
        kinds = {
            name: "numeric" if kind.kind == "f" else "categorical"
            for name, kind in covariates.dtypes.items()
        }
        listed = ", ".join(f"{name!r} ({kind})" for name, kind in kinds.items())
        say(f"Adjusting for {listed}, matched by {covariates.index.name or 'the row names'!r}.")
    for name in ("gene_list", "covariates", "prior"):
        if path := getattr(options, name):
            inputs[name] = describe_file(path)
    say(f"Fitting {options.method} to {_shape(frame)}.")
    return frame, covariates, inputs | {"fitted": _counts(frame), "dropped": dropped}


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Say which of the files an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def _shape(frame: Any) -> str:
    return f"{counted(len(frame), 'sample')} and {counted(frame.shape[1], 'gene')}"


def _counts(frame: Any) -> dict[str, int]:
    return {"n_samples": len(frame), "n_genes": frame.shape[1]}


def _say_findings(graph: BaseGraph, say: Say) -> None:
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
