"""Say in sentences what was fitted, and what was found."""

from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._messages import counted, first_few
from ..model_selection import EdgeReliability
from .network import Result, graph_of, method_of, stored_network_of
from .reliability import describe_noise
from .verdict import describe_comparison


def what_was_fitted(result: Result) -> str:
    training = graph_of(result).training_
    n_samples = training.n_rows
    if isinstance(result, DifferentialGraph):
        n_samples = int(result.group_sizes_.sum())
    sentence = f"Fitted {counted(n_samples, 'sample')} and {counted(len(training.names), 'gene')}"
    if training.adjustment is not None:
        sentence += f", adjusted for {first_few(training.adjustment.categories)}"
    return f"{sentence}."


def what_was_found(result: Result) -> dict[str, list[str]]:
    """Return sentences by their topic: ``edges`` and ``modules``, or ``comparison``."""
    if isinstance(result, DifferentialGraph):
        return {"comparison": describe_comparison(result)}
    if not len(method_of(result).edges_["score"]):
        return {"edges": ["Found no edges. More samples or fewer genes give more power."]}
    found = {"edges": _describe_edges(result)}
    if isinstance(result, GeneModules):
        found["modules"] = _describe_modules(result)
    return found


def _describe_edges(result: Result) -> list[str]:
    graph = graph_of(result)
    network = stored_network_of(result)
    n_negative = int((network.edges["sign"] < 0).sum())
    linked = counted(int((network.degrees > 0).sum()), "gene")
    if not isinstance(graph, EdgeReliability):
        edges = counted(len(network.first), "edge")
        return [f"Found {edges} ({n_negative:,} negative) among {linked}."]
    lines = [describe_noise(graph)]
    if len(network.first):
        lines.append(f"The edges ({n_negative:,} negative) link {linked}.")
    return lines


def _describe_modules(modules: GeneModules) -> list[str]:
    sizes = [len(genes) for genes in modules.members_]
    if not sizes:
        return [
            f"Found no module: no {modules.min_size} genes are joined closely by positive edges."
        ]
    span = f"{min(sizes):,}"
    if max(sizes) > min(sizes):
        span += f" to {max(sizes):,}"
    return [
        f"Found {counted(len(sizes), 'module')} of {span} genes, which hold {sum(sizes):,} of "
        f"the {len(modules.labels_):,}."
    ]
