"""``shrinknet fit`` and ``shrinknet demo``."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import io
from .._estimators.gene_modules import GeneModules
from .._input.gene_sets import sets_among
from .._input.table import Table
from .._results.network import best_sets
from .._results.summary import what_was_found
from ..io._writers.modules import write_eigengenes, write_modules
from ..io._writers.tables import write_table
from .estimators import make_estimator
from .journal import Journal, naming
from .loading import describe, load_covariates, load_demo, load_file, span
from .output_folder import files_of, staged
from .outputs import ROWS_SHOWN, show_table, show_written, write_common


def run(options: Namespace, journal: Journal) -> None:
    files = files_of(options.command, has_gene_sets=bool(getattr(options, "gene_sets", None)))
    with staged(options.out, files, overwrite=options.overwrite) as scratch:
        is_demo = options.command == "demo"
        loaded = load_demo(journal) if is_demo else load_file(options, journal)
        table = loaded.table
        covariates = None if is_demo else load_covariates(table, options, journal)
        gene_sets = (
            None
            if is_demo
            else _read_gene_sets(options.gene_sets, table, options.encoding, journal)
        )
        modules = GeneModules(
            make_estimator(options, table, journal),
            resolution=getattr(options, "resolution", None) or "auto",
        )
        journal.say(f"Fitting a network to {describe(table)}. {span(table)}")
        X = table.to_frame()
        modules.fit(X, covariates=covariates)

        enrichment = None if gene_sets is None else modules.enrichment(gene_sets)
        io.write_nodes(modules, scratch / "nodes.tsv")
        write_modules(modules, scratch / "modules.tsv", enrichment)
        write_eigengenes(modules, X, covariates, scratch / "eigengenes.tsv")
        if enrichment is not None:
            write_table(scratch / "enrichment.tsv", enrichment[enrichment["overlap"] > 1])
        write_common(modules, scratch, options, loaded, journal, enrichment)
    _show_result(modules, enrichment, journal)
    show_written(files, options.out, journal)


def _read_gene_sets(
    paths: list[Path] | None, table: Table, encoding: str | None, journal: Journal
) -> dict[str, Any] | None:
    """Read the sets and match them to the genes, before the fit: they may not match at all."""
    if paths is None:
        return None
    found: dict[str, Any] = {}
    for path in dict.fromkeys(paths):
        with naming(path):
            gene_sets = io.read_gene_sets(path, encoding=encoding)
            sets, notes = sets_among(gene_sets, table.genes, table.aliases)
        for note in notes:
            journal.say(note)
        journal.say(
            f"Gene sets with two or more of these genes: {len(sets):,} of {len(gene_sets):,} in "
            f"{path.name}."
        )
        for name, genes in sets.items():
            found[f"{name} ({path})" if name in found else name] = table.genes[genes]
    return found


def _show_result(modules: GeneModules, enrichment: Any, journal: Journal) -> None:
    edges, found = modules.graph_.edges_, what_was_found(modules)
    about_edges, about_modules = found["edges"][0], found.get("modules", [])
    if ratio := getattr(modules.graph_, "prior_precision_ratio_", None):
        journal.show(
            f"The prior's precision ratio is {ratio:.2f} (1 is no information, 8 the most)."
        )
    journal.show(about_edges + " The strongest:" * bool(about_modules))
    best = {name: values[:ROWS_SHOWN] for name, values in edges.items()}
    signs = ["+" if sign > 0 else "-" for sign in best["sign"]]
    show_table(
        {"source": best["source"], "target": best["target"], "sign": signs, "score": best["score"]},
        journal,
    )
    if not about_modules:
        return
    titles = best_sets(enrichment)
    listed = (list(titles) or list(range(modules.n_modules_)))[:ROWS_SHOWN]
    journal.show(
        about_modules[0]
        + (" The most clearly enriched:" if titles else " The largest:" * bool(listed))
    )
    columns = {
        "module": listed,
        "genes": [len(modules.members_[module]) for module in listed],
        "hub": modules.hubs_[listed],
    }
    show_table(
        columns | ({"gene set": [titles[module] for module in listed]} if titles else {}), journal
    )
    if enrichment is not None and not titles:
        journal.show("No module is enriched in a gene set at a q-value of 0.05.")
