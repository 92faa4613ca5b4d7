"""The report's first lines: what was found, and how far to trust it."""

import numpy as np

from ..._messages import counted, distinct_labels
from ..._results.analysis import Analysis
from ..._results.comparison import ComparisonView
from ..._results.fit import SOLID
from ..._results.modules import NAMING_GENES, TRAIT_LEVEL, Modules, best_sets
from ..._results.network import NetworkView
from ..._results.replication import ReplicationView
from ..._results.summary import (
    comparison_answers,
    comparison_limits,
    describe_dominance,
    describe_network,
    describe_replication,
)
from .data.samples import shown_traits
from .markup import Link, Paragraph, linked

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
_LIMITS_OF_REPLICATION = (
    "An indirect association keeps its sign as a direct one does, and so does an edge from a "
    "technical effect that both cohorts share.",
    "In a small second cohort some true edges change their sign too, so the share of noise is "
    "then overestimated.",
)
_MEANING_OF_PRESERVED = (
    "A module is preserved if its genes are more correlated here than random genes are. It can "
    "still be much weaker than it was, so compare its two correlations."
)

# From a phrase of the summary's sentences to the view that it leads to.
_NAMED_MODULE = {r"module (\d+)(?= \()": r"module/\1"}
_EDGES = {r"^(?:Found|Of) [1-9][\d,]* edges?": "edges"}
_CHANGES = {
    r"[\d,]+ rewired genes?": "overview/rewired",
    r"[\d,]+ changed edges?": "overview/changed",
    r"^Modules(?= from |: )": "overview/modules",
}
_REPLICATED = {r"^Modules preserved": "overview/modules", r"^Missing or constant": "missing"}


def findings(analysis: Analysis) -> list[Paragraph]:
    """Return paragraphs, of which the first is the headline."""
    view = analysis.view
    if view.kind == "comparison":
        headline, *answers = comparison_answers(view)
        return [[headline], *(linked(answer, _CHANGES) for answer in answers)]
    found = describe_network(view)
    headline, *about_edges = found["edges"]
    about_modules = [*found.get("modules", []), *_about_families(analysis.modules)]
    about_modules += _about_sets(analysis)
    on_modules = linked(" ".join(about_modules), {r"[\d,]+ modules?(?= of)": "overview/modules"})
    lines = [
        linked(headline, _EDGES if len(view.edges) else {}),
        [" ".join(about_edges), *_strongest(view)],
        [*on_modules, *_about_traits(analysis)],
    ]
    return [line for line in lines if any(line)]


def trust(analysis: Analysis) -> list[Paragraph]:
    view = analysis.view
    if view.kind == "comparison":
        return [[line] for line in _trust_in_comparison(view)]
    lines: list[Paragraph] = [[line] for line in _trust_in_edges(view)]
    if len(analysis.modules):
        lines.append([_UNSTABLE_MODULES])
    return lines


def module_cautions(analysis: Analysis) -> list[Paragraph]:
    if analysis.view.kind == "comparison":
        return []
    lines = describe_dominance(analysis.dominated_modules)
    return [linked(line, _NAMED_MODULE) for line in lines]


def replicated(view: ReplicationView) -> list[Paragraph]:
    addresses = _EDGES | _REPLICATED | _NAMED_MODULE
    return [linked(line, addresses) for line in describe_replication(view)]


def trust_in_replication(view: ReplicationView) -> list[Paragraph]:
    lines = [_MEANING_OF_PRESERVED] if view.has_modules else []
    return [[line] for line in [*lines, *_LIMITS_OF_REPLICATION]]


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


def contents(*, has_samples: bool) -> str:
    """Say which data are disclosed when the file is shared."""
    if not has_samples:
        return (
            "The names of the genes, and the results. It holds no values of single samples, though "
            "it may name one that was dropped or warned of."
        )
    return (
        "The names of the genes, and the results. It also holds data on single samples: their "
        "names, any traits, groups and covariates, their principal components, and the rounded "
        "expression values behind the pictures. Share it only with people who may see those."
    )


def _strongest(view: NetworkView) -> Paragraph:
    edges = view.edges.by_strength()
    named = np.flatnonzero(~edges.doubtful)[:_NAMED_EDGES]
    if not len(named):
        return []
    names = distinct_labels(view.genes.tolist())
    are_solid = view.noise is not None and view.noise.n_solid > 0
    parts: Paragraph = [" The strongest of the solid ones: " if are_solid else " The strongest: "]
    for edge in named:
        ends = (edges.first[edge], edges.second[edge])
        source, target = (Link(names[gene], f"gene/{gene}") for gene in ends)
        parts += [source, " – ", target, ", "]
    return [*parts[:-1], "."]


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


def _about_traits(analysis: Analysis) -> Paragraph:
    table = analysis.associations
    if table is None or not len(table):
        return []
    significant = table[table["q_value"] <= TRAIT_LEVEL]
    if not len(significant):
        return [f" No module is associated with a trait, at a q-value of {TRAIT_LEVEL}."]
    best = significant.iloc[significant["p_value"].argmin()]
    module = best["module"]
    hubs = ", ".join(map(str, analysis.modules.genes[module][:NAMING_GENES]))
    n_modules = counted(significant["module"].nunique(), "module")
    all_tested = set(table["trait"])
    tested = [trait.name for trait in shown_traits(analysis) if trait.name in all_tested]
    address = f"module/{module}/{tested.index(best['trait'])}"
    return [
        " ",
        Link("Traits", "traits"),
        f" are associated with {n_modules} (q ≤ {TRAIT_LEVEL}), most significantly ",
        Link(f"{best['trait']} with module {module}", address),
        f" ({hubs}).",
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
