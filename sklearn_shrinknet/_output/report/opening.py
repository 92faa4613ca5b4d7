"""The report's first lines: what was found, and how far to trust it."""

import numpy as np

from ..._messages import counted
from ..._results.analysis import Analysis
from ..._results.comparison import ComparisonView
from ..._results.fit import SOLID
from ..._results.modules import NAMING_GENES, TRAIT_LEVEL, Modules, best_sets
from ..._results.network import NetworkView
from ..._results.summary import comparison_answers, comparison_limits, describe_network

_NAMED_EDGES = 3
_NOT_CAUSAL = (
    "An edge joins two genes that are still correlated when the other genes are held fixed. An "
    "edge does not show that one gene regulates the other."
)
_MEANING_OF_NOISE = (
    "Edges found in half of the samples were tested in the other half. Here, noise means an edge "
    "that would not replicate in new samples. Indirect associations do replicate, and so do edges "
    "from a batch effect in all the samples, so neither counts as noise."
)
_UNSTABLE_MODULES = (
    "With other samples, some genes would fall into other modules. Rely on a module's genes of "
    "highest membership, and not on its exact list."
)


def findings(analysis: Analysis) -> list[str]:
    """Return paragraphs, of which the first is the headline."""
    view = analysis.view
    if view.kind == "comparison":
        return comparison_answers(view)
    found = describe_network(view)
    headline, *about_edges = found["edges"]
    about_modules = [*found.get("modules", []), *_about_families(analysis.modules)]
    about_modules += _about_sets(analysis)
    about_edges += _strongest(view)
    lines = [headline, " ".join(about_edges), " ".join([*about_modules, *_about_traits(analysis)])]
    return [line for line in lines if line]


def trust(analysis: Analysis) -> list[str]:
    view = analysis.view
    if view.kind == "comparison":
        return _trust_in_comparison(view)
    lines = _trust_in_edges(view)
    if len(analysis.modules):
        lines.append(_UNSTABLE_MODULES)
    return lines


def _trust_in_edges(view: NetworkView) -> list[str]:
    noise = view.noise
    if not len(view.edges):
        return ["Finding no edge does not show that the genes are unrelated."]
    if noise is None:
        return [
            "How many of these edges are noise was not estimated, and it can be a third or more.",
            "To find out, fit again with the command's default number of splits, or with "
            "model_selection.EdgeReliability in Python.",
            _NOT_CAUSAL,
        ]
    if noise.has_dependent_samples:
        return ["Do not rely on any edge until the warning below is dealt with.", _NOT_CAUSAL]
    if not noise.is_estimated:
        return ["With so few samples, many of the edges may be noise.", _NOT_CAUSAL]
    if noise.n_solid == 0:
        advice = "Treat every edge as a hypothesis, to be tested in other samples."
    elif noise.n_solid == len(view.edges):
        advice = f"All the edges are solid: at most {SOLID:.0%} of them are expected to be noise."
    else:
        advice = (
            f"Rely on the solid edges: the largest set in which at most {SOLID:.0%} are expected "
            "to be noise. The others are drawn faintly."
        )
    return [advice, _MEANING_OF_NOISE, _NOT_CAUSAL]


def contents(analysis: Analysis) -> str:
    """Say which data are disclosed when the file is shared."""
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


def _strongest(view: NetworkView) -> list[str]:
    edges = view.edges.by_strength()
    named = np.flatnonzero(~edges.doubtful)[:_NAMED_EDGES]
    if not len(named):
        return []
    pairs = [f"{edges.table['source'][edge]} – {edges.table['target'][edge]}" for edge in named]
    are_solid = view.noise is not None and view.noise.n_solid > 0
    which = "The strongest of the solid ones" if are_solid else "The strongest"
    return [f"{which}: {', '.join(pairs)}."]


def _about_families(modules: Modules) -> list[str]:
    sizes = np.bincount(modules.family_labels)
    sizes = sizes[sizes > 1]
    if not len(sizes):
        return []
    families = "one family" if len(sizes) == 1 else f"{len(sizes):,} families"
    return [f"Of the modules, {sizes.sum():,} form {families}."]


def _about_sets(analysis: Analysis) -> list[str]:
    if analysis.enrichment is None or not len(analysis.modules):
        return []
    n_named = len(best_sets(analysis.enrichment))
    if n_named == 0:
        return ["No module is enriched in a gene set."]
    return [f"Gene sets are enriched in {n_named:,} of the modules."]


def _about_traits(analysis: Analysis) -> list[str]:
    table = analysis.associations
    if table is None or not len(table):
        return []
    significant = table[table["q_value"] <= TRAIT_LEVEL]
    if not len(significant):
        return [f"No module is associated with a trait, at a q-value of {TRAIT_LEVEL}."]
    best = significant.iloc[significant["p_value"].argmin()]
    hubs = ", ".join(map(str, analysis.modules.genes[best["module"]][:NAMING_GENES]))
    n_modules = counted(significant["module"].nunique(), "module")
    return [
        f"Traits are associated with {n_modules} (q ≤ {TRAIT_LEVEL}), most significantly "
        f"{best['trait']} with module {best['module']} ({hubs})."
    ]


def _trust_in_comparison(view: ComparisonView) -> list[str]:
    limits = comparison_limits(view)
    if not view.has_discoveries:
        return limits
    causes = (
        "A gene that is only higher or more variable in one group is not rewired. But a batch "
        "effect, or a different mix of cell types, can look like rewiring."
    )
    if view.technical_differences:
        return [*limits, causes]  # they start with a caution, under which no rate can be promised
    rate = f"Up to {view.error_level:.0%} of each list is expected to be false."
    return [f"{rate} Click a finding to see the data behind it.", *limits, causes]
