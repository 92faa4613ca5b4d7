"""Make the graph estimator that the options describe."""

import sys
from argparse import Namespace
from functools import partial
from typing import Any

from .. import ShrinkNetGraph, io
from ..baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from ..model_selection import EdgeReliability
from .advice import naming
from .options import METHOD_OPTIONS

_METHODS: dict[str, Any] = {
    "shrinknet": ShrinkNetGraph,
    "noshrink": partial(ShrinkNetGraph, global_shrinkage=None),
    "glasso": GraphicalLassoGraph,
    "sem-lasso": SEMLassoGraph,
    "genenet": GeneNetGraph,
}


def chosen_graph(options: Namespace, data: Any) -> Any:
    """Return the method of ``shrinknet fit``, with the parameters that were given."""
    parameters = {"store_precision": options.store_precision, "verbose": verbosity(options)}
    for name in METHOD_OPTIONS:
        value = getattr(options, name)
        if value is not None:
            parameters[name] = value
    if parameters.pop("prior", None):
        parameters["prior_network"] = read_prior(options, data)
    graph = _METHODS[options.method](**parameters)
    if options.splits == 0:
        return graph
    return EdgeReliability(graph, max_noise=options.max_noise, n_splits=options.splits)


def read_prior(options: Namespace, data: Any) -> list[tuple[Any, Any]] | None:
    if options.prior is None:
        return None
    with naming(options.prior):
        return io.read_pairs(options.prior, data, encoding=options.encoding)


def verbosity(options: Namespace) -> int:
    """Show progress only to someone who is watching."""
    return int(sys.stderr.isatty() and not options.quiet)
