"""``shrinknet fit`` and ``shrinknet demo``."""

from argparse import Namespace
from functools import partial
from typing import Any

from .. import GeneModules, ShrinkNetGraph, io
from ..datasets import load_pbmc
from ..model_selection import EdgeReliability
from .advice import naming
from .estimators import chosen_graph, verbosity
from .journal import ROWS_SHOWN, Journal
from .loading import prepare_data, read_data, size_of, span_of
from .record import input_paths, start_record
from .sheets import Sheets


def run(options: Namespace, journal: Journal) -> None:
    if options.command == "demo":
        _run_demo(options, journal)
        return
    record = start_record(options, journal)
    data = prepare_data(read_data(options), options)
    sheets = Sheets(options, journal)
    covariates = sheets.covariates(data)
    design = {"covariates": covariates, "subjects": sheets.subjects(data)}
    extras = {
        "title": f"Gene network of {options.file.name}",
        "gene_sets": _read_gene_sets(options, data),
        "traits": sheets.traits(data, covariates),
        "record": record,
    }
    modules = GeneModules(chosen_graph(options, data), resolution=options.resolution or "auto")
    _fit_and_write(modules, data, design, extras, options, journal)


def _run_demo(options: Namespace, journal: Journal) -> None:
    cells = load_pbmc(as_frame=True)
    journal.say(f"Read {size_of(cells.data)}: blood cells from 10x Genomics (Zheng et al. 2017).")
    extras = {
        "title": "Gene network of blood cells",
        "traits": cells.cell_type,
        "record": start_record(options, journal),
    }
    modules = GeneModules(EdgeReliability(ShrinkNetGraph(verbose=verbosity(options))))
    _fit_and_write(modules, cells.data, {}, extras, options, journal)


def _fit_and_write(
    modules: GeneModules,
    data: Any,
    design: dict[str, Any],
    extras: dict[str, Any],
    options: Namespace,
    journal: Journal,
) -> None:
    write = partial(
        io.write_results,
        modules,
        options.out,
        data,
        figure_formats=options.figure_format or "png",
        overwrite=options.overwrite,
        inputs=input_paths(options),
        **design,
        **extras,
    )
    write(dry_run=True)
    journal.say(f"Fitting a network to {size_of(data)}. {span_of(data)}")
    if getattr(options, "splits", None) == 0:  # only the splits ask for subjects
        design = design | {"subjects": None}
    modules.fit(data, **design)
    files = write()
    _show_fit(io.read_results(options.out), journal)
    journal.show_written(files, options.out)


def _read_gene_sets(options: Namespace, data: Any) -> dict[str, list[str]] | None:
    """Read the sets before the fit, as they may not match the genes at all."""
    if options.gene_sets is None:
        return None
    found: dict[str, list[str]] = {}
    for path in dict.fromkeys(options.gene_sets):
        with naming(path):
            gene_sets = io.read_gene_sets(path, data, encoding=options.encoding)
        for name, genes in gene_sets.items():
            distinct_name = f"{name} ({path})" if name in found else name
            found[distinct_name] = genes
    return found


def _show_fit(results: Any, journal: Journal) -> None:
    summary = results.run["summary"]
    ratio = results.run["result"].get("prior_precision_ratio")
    if ratio is not None:
        journal.show(f"The prior's precision ratio is {ratio:.2f} (from 1, no information, to 8).")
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
    if "n_measured" in best:
        columns["samples measured"] = best["n_measured"]
    journal.show(heading)
    journal.show_table(columns)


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
    journal.show_table(columns)
    if enrichment is not None and not len(named):
        journal.show("No module is enriched in a gene set at a q-value of 0.05.")


def _show_traits(traits: Any, modules: Any, journal: Journal) -> None:
    clear = traits[traits["q_value"] <= 0.05]
    if not len(clear):
        journal.show("No module is associated with a trait at a q-value of 0.05.")
        return
    best = clear.sort_values("p_value", kind="stable").drop_duplicates("trait").head(ROWS_SHOWN)
    columns = {
        "trait": best["trait"],
        "module": best["module"],
        "hub": modules["hub"][best["module"]],
        "effect": best["effect"].round(2),
        "q-value": best["q_value"],
    }
    journal.show("The module most clearly associated with each trait:")
    journal.show_table(columns)
