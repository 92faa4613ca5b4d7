"""Say in sentences what was found, and how."""

from ... import __version__
from ..._base import BaseGraph
from ..._differential import DifferentialGraph
from ..._gene_modules import GeneModules
from ..._messages import counted, first_few, printable
from ..._results import Result, network_of

CITATION = (
    "Leday, de Gunst, Kpogbezan, van der Vaart, van Wieringen and van de Wiel (2017). Gene network "
    "reconstruction using global-local shrinkage priors. Annals of Applied Statistics 11(1)."
)
_OTHER_METHODS = {
    "GraphicalLassoGraph": "the graphical lasso, with its penalty chosen by the extended BIC",
    "SEMLassoGraph": "a lasso of each gene on all the others, with its penalty chosen by the "
    "extended BIC",
    "GeneNetGraph": "shrinkage partial correlations, selected by their local false discovery rate",
    "StabilitySelection": "stability selection: the edges that most random subsamples have",
}


def graph_of(result: Result) -> BaseGraph:
    """Return the graph estimator behind a result; of a comparison, the first group's."""
    if isinstance(result, DifferentialGraph):
        return result.graphs_[0]
    return result.graph_ if isinstance(result, GeneModules) else result


def what_was_fitted(result: Result) -> str:
    graph = graph_of(result)
    rank = 0 if graph._adjustment_ is None else graph._adjustment_.rank
    n = (
        sum(result.group_sizes_)
        if isinstance(result, DifferentialGraph)
        else graph._spectrum_.n_samples + rank
    )
    adjusted = (
        ""
        if graph._adjustment_ is None
        else f", adjusted for {first_few(graph._adjustment_.categories)}"
    )
    return (
        f"Fitted {counted(int(n), 'sample')} and "
        f"{counted(len(graph.gene_names_), 'gene')}{adjusted}."
    )


def what_was_found(result: Result) -> list[str]:
    if isinstance(result, DifferentialGraph):
        return _differences(result)
    network = network_of(result)
    if not len(network.first):
        return ["Found no edges. More samples or fewer genes give more power."]
    negative, linked = int((network.edges["sign"] < 0).sum()), int((network.degrees > 0).sum())
    lines = [
        f"Found {counted(len(network.first), 'edge')} ({negative:,} negative) among "
        f"{counted(linked, 'gene')}."
    ]
    if network.members:
        sizes = list(map(len, network.members))
        span = f"{sizes[0]:,}" if sizes[0] == sizes[-1] else f"{sizes[-1]:,} to {sizes[0]:,}"
        lines.append(
            f"Found {counted(len(sizes), 'module')} of {span} genes, which hold {sum(sizes):,} of "
            f"the {len(network.names):,}."
        )
    elif isinstance(result, GeneModules):
        lines.append(
            f"Found no module: no {result.min_size} genes are joined closely by positive edges."
        )
    return lines


def _differences(test: DifferentialGraph) -> list[str]:
    groups = [
        f"{printable(label)} ({size:,})"
        for label, size in zip(test.classes_, test.group_sizes_, strict=True)
    ]
    least = (
        ", the smallest possible with this many shuffles"
        if test.p_value_ * (test.n_permutations + 1) < 1.5
        else ""
    )
    verdict = "differ" if test.p_value_ <= 0.05 else "are not shown to differ"
    n_genes, n_edges = len(test.rewired_genes_), len(test.edges_["q_value"])
    lines = [
        f"The networks of {', '.join(groups[:-1])} and {groups[-1]} {verdict}: p = "
        f"{test.p_value_:.3g}{least}.",
        f"Found {counted(n_genes, 'rewired gene')} and {counted(n_edges, 'changed edge')}, at a "
        f"false discovery rate of {test.error_level:g}.",
        "Groups of these sizes give an 80% chance of finding an edge whose partial correlation "
        f"falls by {test.detectable_change_:.2f}.",
    ]
    if not n_edges:
        lines[-1] += (
            " So the test has little power, and finding nothing does not show that nothing changed."
        )
    return [
        *lines,
        "The samples are taken to be independent. The tests do not allow for paired designs.",
    ]


def methods(result: Result, has_gene_sets: bool) -> str:
    graph = graph_of(result)
    if (method := _OTHER_METHODS.get(type(graph).__name__)) is None:
        options = graph.get_params()
        level = options.get("error_level")
        rule = (
            f"t-tests of their partial correlations, at a target false discovery rate of {level}"
            if options.get("selection") == "fdr"
            else "forward selection on Bayes factors, at a posterior null probability of at most "
            f"{level}"
        )
        shrinkage = "global-local" if options.get("global_shrinkage") else "local"
        prior = (
            ""
            if options.get("prior_network") is None
            else " Known interactions were given their own shrinkage."
        )
        method = (
            f"Bayesian regressions with {shrinkage} shrinkage (Leday et al. 2017), and edges were "
            f"chosen along its ranking by {rule}"
        )
        method += f".{prior}".removesuffix(".")
    text = f"The network was reconstructed with sklearn-shrinknet {__version__} by {method}."
    if isinstance(result, GeneModules):
        text += (
            " Modules are Louvain communities of its positive edges, weighted by their squared "
            f"scores, at a resolution of {result.resolution_:.3g} and with at least "
            f"{result.min_size} genes."
        )
    if has_gene_sets:
        text += (
            " Gene sets were tested by the hypergeometric test against the fitted genes, with "
            "Benjamini–Hochberg q-values."
        )
    if isinstance(result, DifferentialGraph):
        text += (
            " Genes were standardised within each group, and given normal scores. The partial "
            "correlations of each pair were compared by Fisher's z, with weighted "
            "Benjamini–Hochberg q-values. Genes and the whole network were tested by "
            f"{result.n_permutations:,} permutations of the samples' residuals."
        )
    return (
        text
        + " An edge means that two genes go together when the others are held fixed; it shows no "
        "direction or cause."
    )
