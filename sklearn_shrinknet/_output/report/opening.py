"""The report's first lines: what was found, and how far to trust it."""

import numpy as np

from ..._diagnostics.dependence import warns_of_dependence
from ..._estimators.base import BaseGraph
from ..._estimators.differential import DifferentialGraph
from ..._estimators.gene_modules import GeneModules
from ..._messages import counted
from ..._results.analysis import Analysis
from ..._results.modules import TRAIT_LEVEL
from ..._results.network import SOLID, best_sets, graph_of, network_of
from ..._results.reliability import CAVEAT, is_weighed
from ..._results.summary import what_was_found
from ..._results.verdict import comparison_answers, comparison_limits
from ...model_selection import EdgeReliability
from .data.edges import has_noise

#: So many edges, or genes of a module, are named.
_FEW = 3
_NO_CAUSE = (
    "An edge joins two genes that go together when the others are held fixed. It shows no "
    "direction or cause."
)
_MOVING_BORDERS = (
    "Other samples would move the modules' borders. Rely on a module's genes of highest "
    "membership, and not on its exact list."
)


def findings(analysis: Analysis) -> list[str]:
    """Return paragraphs, of which the first is the headline."""
    if isinstance(analysis.result, DifferentialGraph):
        return comparison_answers(analysis.result)
    found = what_was_found(analysis.result)
    headline, *about_edges = found["edges"]
    about_modules = [*found.get("modules", []), *_about_families(analysis.result)]
    about_modules += _about_sets(analysis)
    about_edges += _strongest(analysis.result)
    lines = [headline, " ".join(about_edges), " ".join([*about_modules, *_about_traits(analysis)])]
    return [line for line in lines if line]


def trust(analysis: Analysis) -> list[str]:
    if isinstance(analysis.result, DifferentialGraph):
        return _trust_in_comparison(analysis.result)
    lines = _trust_in_edges(graph_of(analysis.result))
    if analysis.result.n_modules_:
        lines.append(_MOVING_BORDERS)
    return lines


def _trust_in_edges(graph: BaseGraph) -> list[str]:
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
    if warns_of_dependence(graph.findings_):
        advice = "Do not rely on any edge until the warning below is dealt with."
    elif not (graph.edges_["q_value"] <= SOLID).any():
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
        return (
            "The names of the genes, and the results. It holds no values of single samples, though "
            "a warning may name one."
        )
    return (
        "The names of the genes, and the results. It also holds data on single samples: their "
        "names, any traits, groups and covariates, their principal components, and the rounded "
        "expression values behind the pictures. Share it only with people who may see those."
    )


def _strongest(modules: GeneModules) -> list[str]:
    network = network_of(modules)
    solid = np.flatnonzero(~network.doubtful)[:_FEW]
    if not len(solid):
        return []
    pairs = []
    for edge in solid:
        pairs.append(f"{network.edges['source'][edge]} – {network.edges['target'][edge]}")
    are_solid = has_noise(network) and not warns_of_dependence(modules.graph_.findings_)
    which = "The strongest of the solid ones" if are_solid else "The strongest"
    return [f"{which}: {', '.join(pairs)}."]


def _about_families(modules: GeneModules) -> list[str]:
    sizes = np.bincount(modules.families_)
    sizes = sizes[sizes > 1]
    if not len(sizes):
        return []
    families = "one family" if len(sizes) == 1 else f"{len(sizes):,} families"
    return [f"Of the modules, {sizes.sum():,} form {families}."]


def _about_sets(analysis: Analysis) -> list[str]:
    if analysis.enrichment is None or not analysis.result.n_modules_:
        return []
    n_named = len(best_sets(analysis.enrichment))
    if n_named == 0:
        return ["No module is enriched in a gene set."]
    return [f"Gene sets name {n_named:,} of the modules."]


def _about_traits(analysis: Analysis) -> list[str]:
    table = analysis.associations
    if table is None or not len(table):
        return []
    clear = table[table["q_value"] <= TRAIT_LEVEL]
    if not len(clear):
        return [f"No module follows a trait, at a q-value of {TRAIT_LEVEL}."]
    best = clear.iloc[clear["p_value"].argmin()]
    hubs = ", ".join(map(str, analysis.result.members_[best["module"]][:_FEW]))
    return [
        f"Traits go with {counted(clear['module'].nunique(), 'module')} (q ≤ {TRAIT_LEVEL}), most "
        f"clearly {best['trait']} with module {best['module']} ({hubs})."
    ]


def _trust_in_comparison(test: DifferentialGraph) -> list[str]:
    limits = comparison_limits(test)
    has_changed_module = (test.modules_["q_value"] <= test.error_level).any()
    if not (has_changed_module or len(test.rewired_genes_) or len(test.edges_["q_value"])):
        return limits
    causes = (
        "A gene that is only higher or more variable in one group is not rewired. But a batch, or "
        "another mix of cells, can look like rewiring."
    )
    if test.details_.technical:
        return [*limits, causes]  # they start with a caution, under which no rate can be promised
    rate = f"Up to {test.error_level:.0%} of each list is expected to be false."
    return [f"{rate} Click a finding to check it by eye.", *limits, causes]
