"""``shrinknet fit`` and ``shrinknet demo``."""

from argparse import Namespace
from functools import partial
from typing import Any

from .. import GeneModules, ShrinkNetGraph, io
from ..datasets import load_pbmc
from ..model_selection import EdgeReliability
from .estimators import chosen_graph, verbosity
from .fit_screen import show_fit
from .journal import Journal
from .loading import prepare_data, read_data, size_of, span_of
from .record import start_record
from .screen import show_written
from .sheets import Sheets
from .wording import naming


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
        **design,
        **extras,
    )
    write(dry_run=True)
    journal.say(f"Fitting a network to {size_of(data)}. {span_of(data)}")
    if not isinstance(modules.estimator, EdgeReliability):  # only the splits ask for subjects
        design = design | {"subjects": None}
    modules.fit(data, **design)
    files = write()
    show_fit(io.read_results(options.out), journal)
    show_written(files, options.out, journal)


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
