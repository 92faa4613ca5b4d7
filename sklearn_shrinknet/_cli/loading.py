"""Read and filter the files that the options name, and say what was done."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, fields
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

import numpy as np

from .._input.table import Table, as_names
from .._messages import counted, first_few
from ..datasets import load_pbmc
from ..io._choices import Choices
from ..io._reading import read_table
from ..io._side_files.gene_sets import read_gene_list
from ..io._side_files.sample_sheets import Sheet, read_sample_sheet
from ..preprocessing._table import filter_table
from .covariates import chosen_covariates
from .journal import Journal, naming
from .record import describe_file

_FILTERS = (
    "zeros_missing",
    "counts",
    "log2",
    "duplicates",
    "missing",
    "min_detected",
    "top",
    "merge_replicates",
    "normal_scores",
)
_SIDE_FILES = ("gene_list", "covariates", "prior", "groups")


@dataclass(frozen=True)
class Loaded:
    table: Table  # ready to fit
    record: dict[str, Any]  # for run.json


def load_demo(journal: Journal) -> Loaded:
    frame = load_pbmc(as_frame=True).data
    table = Table(frame.to_numpy(), as_names(frame.index), as_names(frame.columns))
    journal.say(f"Read {describe(table)}: blood cells from 10x Genomics (Zheng et al. 2017).")
    with as_file(files("sklearn_shrinknet.datasets") / "pbmc.csv.gz") as path:
        source = describe_file(path) | {"path": path.name}
    return Loaded(table, {"input": source, "fitted": _counts(table)})


def load_file(
    options: Namespace, journal: Journal, narrow: Callable[[Table], np.ndarray] | None = None
) -> Loaded:
    """Read and filter the expression file. Before any filter, ``narrow`` marks the samples."""
    side_files: dict[str, Any] = {
        name: describe_file(path) for name in _SIDE_FILES if (path := getattr(options, name, None))
    }
    if paths := getattr(options, "gene_sets", None):
        side_files["gene_sets"] = list(map(describe_file, paths))
    given = {option.name: getattr(options, option.name) for option in fields(Choices)}
    with naming(options.file):
        table = read_table(
            options.file, Choices(**{k: v for k, v in given.items() if v is not None})
        )
    _say_reading(table, options.file, journal)
    notes = dict(table.notes)
    dropped = notes.pop("dropped", {}) | {"samples as asked": notes.pop("excluded")}
    source = describe_file(options.file) | notes | _counts(table)

    if narrow is not None:
        kept = narrow(table)
        table, dropped["samples of no chosen group"] = (
            table.with_samples(kept),
            table.samples[~kept].tolist(),
        )
    gene_list = None
    if options.gene_list:
        with naming(options.gene_list):
            gene_list = read_gene_list(options.gene_list, options.encoding, table)
    filtered = filter_table(
        table, gene_list=gene_list, **{name: getattr(options, name) for name in _FILTERS}
    )
    dropped = {reason: names for reason, names in (dropped | filtered.dropped).items() if names}
    for note in filtered.notes:
        journal.say(note)
    for reason, names in dropped.items():
        journal.say(f"Dropped {reason} ({len(names):,}): {first_few(names, 3)}.")
    fitted = _counts(filtered.table) | {"samples": filtered.table.samples.tolist()}
    record = {
        "input": source,
        **side_files,
        "preprocessing": filtered.steps,
        "fitted": fitted,
        "dropped": dropped,
    }
    return Loaded(filtered.table, record)


def load_sheet(path: Path | None, table: Table, options: Namespace, journal: Journal) -> Sheet:
    """Read a sample sheet; without one, take what the expression file says of its samples."""
    if path is None:
        return Sheet(table.sample_info, None, [])
    with naming(path):
        sheet = read_sample_sheet(path, table, options.encoding)
    for note in sheet.notes:
        journal.say(note)
    return sheet


def load_covariates(
    table: Table, options: Namespace, journal: Journal, other: Sheet | None = None
) -> Any:
    """Return the covariates that the options ask for. An ``other`` sheet may already hold them."""
    if not options.covariates and not options.adjust_for:
        return None
    in_other = other and not options.covariates and set(options.adjust_for) <= set(other.columns)
    sheet = other if other and in_other else load_sheet(options.covariates, table, options, journal)
    with naming(options.covariates or (options.groups if in_other else None) or options.file):
        covariates = chosen_covariates(
            sheet,
            options.adjust_for
            or [name for name in sheet.columns if name != getattr(options, "by", None)],
            table,
            options,
        )
    listed = ", ".join(
        f"{name!r} ({'numeric' if kind.kind == 'f' else 'categorical'})"
        for name, kind in covariates.dtypes.items()
    )
    matched = "" if sheet.key is None else f", matched by {sheet.key or 'the row names'!r}"
    journal.say(f"Adjusting for {listed}{matched}.")
    return covariates


def describe(table: Table) -> str:
    return f"{counted(len(table.samples), 'sample')} and {counted(len(table.genes), 'gene')}"


def span(table: Table) -> str:
    return f"The samples run from {table.samples[0]!r} to {table.samples[-1]!r}."


def _say_reading(table: Table, path: Path, journal: Journal) -> None:
    notes = table.notes
    how = (
        f"values from {notes['measure']!r}" if "measure" in notes else f"genes in {notes['genes']}"
    )
    journal.say(f"Read {describe(table)} from {path} ({notes['format']}, {how}).")
    if column := notes["row_names"]:
        others = (
            f" --names can choose {first_few(table.aliases, 4)} instead." if table.aliases else ""
        )
        journal.say(
            f"The {'genes' if notes['genes'] == 'rows' else 'samples'} are named by "
            f"{column!r}.{others}"
        )
    elif table.aliases:
        journal.say(f"--names can name the genes by {first_few(table.aliases, 4)} instead.")
    if aside := notes["set_aside"]:
        journal.say(
            f"Set aside {counted(len(aside), 'annotation column')}: {first_few(aside, 12)}."
        )


def _counts(table: Table) -> dict[str, int]:
    return {"n_samples": len(table.samples), "n_genes": len(table.genes)}
