"""``shrinknet compare``."""

from argparse import Namespace

import numpy as np

from .. import io
from .._estimators.differential import DifferentialGraph
from .._input.covariates import warn_of_spellings
from .._input.groups import MIN_GROUP_SIZE
from .._input.table import Table
from .._messages import as_flag, counted, first_few
from .._results.network import partial_columns
from .._results.summary import what_was_found
from ..io._side_files.sample_sheets import Sheet, typed_column
from .covariates import complete_column, require_columns
from .estimators import make_estimator
from .journal import Journal, naming
from .loading import Loaded, describe, load_covariates, load_file, load_sheet, span
from .output_folder import files_of, staged
from .outputs import ROWS_SHOWN, show_table, show_written, write_common


def run(options: Namespace, journal: Journal) -> None:
    files = files_of(options.command, has_gene_sets=False)
    with staged(options.out, files, overwrite=options.overwrite) as scratch:
        loaded, sheet = _load(options, journal)
        table = loaded.table
        with naming(options.groups or options.file):
            groups = complete_column(sheet, options.by, table, options.decimal, categorical=True)
        if options.group:
            groups = groups.cat.set_categories(list(dict.fromkeys(options.group)))
        covariates = load_covariates(table, options, journal, sheet)
        test = DifferentialGraph(
            make_estimator(options, table, journal),
            error_level=options.error_level or 0.1,
            n_permutations=options.permutations,
            random_state=options.seed,
            n_jobs=options.n_jobs,
        )
        journal.say(f"Comparing {describe(table)} by {options.by!r}. {span(table)}")
        test.fit(table.to_frame(), groups, covariates=covariates)
        io.write_nodes(test, scratch / "genes.tsv")
        write_common(test, scratch, options, loaded, journal)
    _show_result(test, journal)
    show_written(files, options.out, journal)


def _load(options: Namespace, journal: Journal) -> tuple[Loaded, Sheet]:
    """Load the samples to compare, and their lines of a sheet, which may come through a pipe."""
    whole: list[tuple[Sheet, np.ndarray]] = []

    def narrow(table: Table) -> np.ndarray:
        sheet = load_sheet(options.groups, table, options, journal)
        whole.append((sheet, table.samples))
        return _in_the_groups(sheet, table, options)

    loaded = load_file(options, journal, narrow)
    if options.groups is None:
        return loaded, load_sheet(None, loaded.table, options, journal)
    (sheet, samples), left = whole[0], set(loaded.table.samples)
    kept = np.array([sample in left for sample in samples])
    return loaded, sheet._replace(columns={k: cells[kept] for k, cells in sheet.columns.items()})


def _in_the_groups(sheet: Sheet, table: Table, options: Namespace) -> np.ndarray:
    """Mark the samples of the groups that are asked for; without ``--group``, all of them."""
    with naming(options.groups or options.file):
        require_columns(sheet, [options.by], "--groups")
        labels = typed_column(
            options.by, sheet.columns[options.by], table.samples, options.decimal, categorical=True
        )
        present = labels.dropna().unique().tolist()
        if unknown := [name for name in options.group or () if name not in present]:
            raise ValueError(
                f"There is no group {first_few(unknown)} in {options.by!r}; there are "
                f"{first_few(present, 20)}."
            )
        small = labels.value_counts().lt(MIN_GROUP_SIZE)
        if not options.group and (labels.isna().any() or small.any()):
            faults = [
                f"{options.by!r} is missing for {counted(int(labels.isna().sum()), 'sample')} "
                f"({first_few(table.samples[labels.isna()], 3)})."
            ] * bool(labels.isna().any())
            faults += [
                f"A group needs {MIN_GROUP_SIZE} samples, and these have fewer: "
                f"{first_few(small.index[small])}."
            ] * bool(small.any())
            flags = " ".join(as_flag("group", name) for name in sorted(small.index[~small]))
            remedy = (
                f"To leave those samples out, name the groups to compare: {flags}"
                if (~small).sum() >= 2
                else "Choose another column with --by, or merge groups."
            )
            raise ValueError(" ".join([*faults, remedy]))
    warn_of_spellings(options.by, present)
    return labels.isin(options.group or present).to_numpy()


def _show_result(test: DifferentialGraph, journal: Journal) -> None:
    for line in what_was_found(test)["comparison"]:
        journal.show(line)
    if len(test.rewired_genes_):
        journal.show(f"Rewired genes: {first_few(test.rewired_genes_, ROWS_SHOWN)}.")
    edges = {name: values[:ROWS_SHOWN] for name, values in test.edges_.items()}
    if len(edges["source"]):
        journal.show("Changed edges, with their partial correlation in each group:")
    partial = {
        f"in {label}": edges[column].round(2)
        for label, column in zip(test.classes_, partial_columns(test), strict=True)
    }
    show_table(
        {name: edges[name] for name in ("source", "target", "change")}
        | partial
        | {"q-value": edges["q_value"]},
        journal,
    )
