"""The report's first lines: what was found, and how far to trust it."""

from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._messages import counted, printable
from .._results.analysis import Analysis
from .._results.modules import TRAIT_LEVEL
from .._results.network import SOLID, best_sets, graph_of
from .._results.reliability import CAVEAT, is_weighed
from .._results.summary import what_was_found
from ..model_selection import EdgeReliability

_NO_CAUSE = (
    "An edge joins two genes that go together when the others are held fixed. It shows no "
    "direction or cause."
)


def findings(analysis: Analysis) -> list[str]:
    """Return paragraphs, of which the first is the headline."""
    found = what_was_found(analysis.result)
    if isinstance(analysis.result, DifferentialGraph):
        return found["comparison"]
    headline, *about_edges = found["edges"]
    about_modules = [*found.get("modules", []), *_about_sets(analysis)]
    lines = [headline, " ".join([*about_edges, *about_modules]), *_about_traits(analysis)]
    return [line for line in lines if line]


def trust(analysis: Analysis) -> list[str]:
    if isinstance(analysis.result, DifferentialGraph):
        return _trust_in_comparison(analysis.result)
    graph = graph_of(analysis.result)
    if not len(graph.edges_["score"]):
        return ["Finding no edge does not show that the genes are unrelated."]
    if not isinstance(graph, EdgeReliability):
        return [
            "How many of these edges are noise was not estimated, and it can be a third or more.",
            "To find out, fit again with --splits 2, or with model_selection.EdgeReliability.",
            _NO_CAUSE,
        ]
    if not is_weighed(graph):
        return ["With so few samples, many of the edges may be noise.", _NO_CAUSE]
    if not (graph.edges_["q_value"] <= SOLID).any():
        advice = "Take every edge as a guess, to be tried in other samples."
    elif (graph.edges_["q_value"] <= SOLID).all():
        advice = f"All the edges are solid: at most {SOLID:.0%} of them are expected to be noise."
    else:
        advice = (
            f"Rely on the solid edges: the largest set in which at most {SOLID:.0%} are expected "
            "to be noise. The others are drawn faintly."
        )
    test = "Edges found in half of the samples were tried in the other half."
    return [advice, f"{test} {CAVEAT}", _NO_CAUSE]


def contents(analysis: Analysis) -> str:
    """Say what leaves the house with the file."""
    if analysis.X is None:
        return "The names of the genes, and the results. It holds nothing about single samples."
    return (
        "The names of the genes, and the results. It also holds data on single samples: their "
        "names, any traits, groups and covariates, their principal components, and the rounded "
        "expression values behind the pictures. Share it only with people who may see those."
    )


def _about_sets(analysis: Analysis) -> list[str]:
    if analysis.enrichment is None or not analysis.result.n_modules_:
        return []
    n_named = len(best_sets(analysis.enrichment))
    if n_named == 0:
        return ["No module is enriched in a gene set."]
    verb = "is" if n_named == 1 else "are"
    return [f"{counted(n_named, 'module')} {verb} enriched in a gene set."]


def _about_traits(analysis: Analysis) -> list[str]:
    table = analysis.associations
    if table is None or not len(table):
        return []
    clear = table[table["q_value"] <= TRAIT_LEVEL]
    if not len(clear):
        return [f"No module follows a trait, at a q-value of {TRAIT_LEVEL}."]
    n_modules = clear["module"].nunique()
    verb = "follows" if n_modules == 1 else "follow"
    best = clear.iloc[clear["p_value"].argmin()]
    return [
        f"{counted(n_modules, 'module')} {verb} a trait (q ≤ {TRAIT_LEVEL}). The clearest is "
        f"module {best['module']}, around {_hub(analysis.result, best['module'])}, with "
        f"{printable(best['trait'])}."
    ]


def _hub(modules: GeneModules, module: int) -> str:
    return printable(modules.hubs_[module])


def _trust_in_comparison(test: DifferentialGraph) -> list[str]:
    return [
        f"About {test.error_level:.0%} of the findings in each list may be false. Click one to "
        "check it by eye.",
        "A gene that is only higher or more variable in one group does not count as rewired. "
        "Whatever else sets the groups apart, such as a batch or their mix of cells, can.",
    ]
