"""Print what a fit found, from its folder of results."""

from typing import Any

from .journal import Journal
from .screen import ROWS_SHOWN, show_table


def show_fit(results: Any, journal: Journal) -> None:
    summary = results.run["summary"]
    ratio = results.run["result"].get("prior_precision_ratio")
    if ratio is not None:
        journal.show(
            f"The prior's precision ratio is {ratio:.2f} (1 is no information, 8 the most)."
        )
    for line in summary["edges"]:
        journal.show(line)
    if len(results.edges):
        _show_strongest_edges(results, journal)
    for line in summary.get("modules", []):
        journal.show(line)
    if len(results.modules):
        _show_modules(results.modules, results.enrichment, journal)
    if results.traits is not None and len(results.traits):
        _show_traits(results.traits, results.modules, journal)


def _show_strongest_edges(results: Any, journal: Journal) -> None:
    edges = results.edges
    noise = results.run["result"].get("noise", {})
    heading = "The strongest edges:"
    if noise.get("n_solid_edges"):
        edges = edges[edges["q_value"] <= noise["solid_level"]]
        heading = "The strongest of the solid edges:"
    measure = "strength" if "strength" in edges else "score"
    best = edges.nlargest(ROWS_SHOWN, measure)

    columns = {
        "source": best["source"],
        "target": best["target"],
        "sign": best["sign"].map({1: "+", -1: "-"}),
        measure: best[measure],
    }
    if noise.get("n_halves"):
        columns["chance of noise"] = best["noise_probability"].map(_percentage)
    journal.show(heading)
    show_table(columns, journal)


def _percentage(probability: float) -> str:
    return "<1%" if probability < 0.01 else f"{probability:.0%}"


def _show_modules(modules: Any, enrichment: Any, journal: Journal) -> None:
    named = modules[modules["gene_set"] != ""]
    if len(named):
        journal.show("The most clearly enriched modules:")
        best_p_values = enrichment.groupby("module")["p_value"].min()
        shown = named.assign(p_value=named["module"].map(best_p_values))
        shown = shown.sort_values("p_value", kind="stable").head(ROWS_SHOWN)
    else:
        journal.show("The largest modules:")
        shown = modules.head(ROWS_SHOWN)

    columns = {"module": shown["module"], "genes": shown["size"], "hub": shown["hub"]}
    if len(named):
        columns["gene set"] = shown["gene_set"]
    show_table(columns, journal)
    if enrichment is not None and not len(named):
        journal.show("No module is enriched in a gene set at a q-value of 0.05.")


def _show_traits(traits: Any, modules: Any, journal: Journal) -> None:
    clear = traits[traits["q_value"] <= 0.05]
    if not len(clear):
        journal.show("No module follows a trait at a q-value of 0.05.")
        return
    best = clear.sort_values("p_value", kind="stable").drop_duplicates("trait").head(ROWS_SHOWN)
    columns = {
        "trait": best["trait"],
        "module": best["module"],
        "hub": modules["hub"][best["module"]],
        "effect": best["effect"].round(2),
        "q-value": best["q_value"],
    }
    journal.show("The module that follows each trait most clearly:")
    show_table(columns, journal)
