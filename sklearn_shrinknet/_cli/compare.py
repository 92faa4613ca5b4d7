"""``shrinknet compare``."""

from argparse import Namespace
from functools import partial
from typing import Any

from .. import DifferentialGraph, ShrinkNetGraph, io
from .._messages import first_few
from .advice import flags, naming
from .estimators import read_prior, verbosity
from .journal import ROWS_SHOWN, Journal
from .loading import prepare_data, read_data, size_of, span_of
from .record import input_paths, start_record
from .sheets import Sheets

#: The smallest group that `DifferentialGraph` accepts.
_MIN_GROUP_SIZE = 15


def run(options: Namespace, journal: Journal) -> None:
    record = start_record(options, journal)
    sheets = Sheets(options, journal)
    data = read_data(options)
    labels = _read_groups(sheets, data, options)
    with naming(options.groups or options.file):
        _check_groups(labels, options)
    data = prepare_data(data, options, groups=_chosen(labels, options))
    groups = _chosen(_read_groups(sheets, data, options), options)
    design = {"covariates": sheets.covariates(data), "subjects": sheets.subjects(data)}

    graph = ShrinkNetGraph(
        prior_network=read_prior(options, data),
        store_precision=False,
        n_jobs=options.n_jobs,
        verbose=verbosity(options),
    )
    test = DifferentialGraph(
        graph,
        error_level=options.error_level or 0.1,
        n_permutations=options.permutations,
        random_state=options.seed,
        n_jobs=options.n_jobs,
    )
    write = partial(
        io.write_results,
        test,
        options.out,
        data,
        groups,
        record=record,
        overwrite=options.overwrite,
        inputs=input_paths(options),
    )
    write(dry_run=True)
    journal.say(f"Comparing {size_of(data)} by {options.by!r}. {span_of(data)}")
    test.fit(data, groups, **design)
    title = f"Networks of {options.file.name} by {options.by}"
    files = write(**design, title=title)

    _show_comparison(io.read_results(options.out), journal)
    journal.show_written(files, options.out)


def _read_groups(sheets: Sheets, data: Any, options: Namespace) -> Any:
    by = [options.by]
    sheet = sheets.read(options.groups, data, by, flag="--groups", categorical=by, complete=False)
    return sheet[options.by]


def _chosen(labels: Any, options: Namespace) -> Any:
    """Put the groups in the order of ``--group``. The labels of any others become missing."""
    if not options.group:
        return labels
    return labels.cat.set_categories(list(dict.fromkeys(options.group)))


def _check_groups(labels: Any, options: Namespace) -> None:
    present = labels.dropna().unique().tolist()
    unknown = [name for name in options.group or () if name not in present]
    if unknown:
        raise ValueError(
            f"There is no group {first_few(unknown)} in {options.by!r}; there are "
            f"{first_few(present, 20)}."
        )
    if options.group:
        return

    faults = []
    unlabelled = labels.index[labels.isna()].tolist()
    if unlabelled:
        faults.append(
            f"{options.by!r} is missing for {len(unlabelled):,} of the samples "
            f"({first_few(unlabelled, 3)})."
        )
    sizes = labels.value_counts()
    small = sizes.index[sizes < _MIN_GROUP_SIZE].tolist()
    if small:
        faults.append(
            f"A group needs {_MIN_GROUP_SIZE} samples, and these have fewer: {first_few(small)}."
        )
    if not faults:
        return

    large = sorted(sizes.index.drop(small))
    remedy = "Choose another column with --by, or merge groups."
    if len(large) >= 2:
        remedy = (
            f"To leave those samples out, name the groups to compare: {flags('--group', large)}"
        )
    raise ValueError(" ".join([*faults, remedy]))


def _show_comparison(results: Any, journal: Journal) -> None:
    for line in results.run["summary"]["comparison"]:
        journal.show(line)
    rewired = results.genes["gene"].head(results.run["result"]["n_rewired_genes"])
    if len(rewired):
        journal.show(f"Rewired genes: {first_few(rewired, ROWS_SHOWN)}.")
    changed = results.modules.head(results.run["result"]["n_changed_modules"])
    if len(changed):
        _show_changed_modules(changed.head(ROWS_SHOWN), journal)
    if len(results.edges):
        _show_changed_edges(results.edges.head(ROWS_SHOWN), journal)


def _show_changed_modules(modules: Any, journal: Journal) -> None:
    columns = {
        "module": modules["module"],
        "size": modules["size"],
        "change": modules["change"],
        **_by_group(modules, "mean_correlation_"),
        "q-value": modules["q_value"],
        "first genes": [", ".join(genes.split(", ")[:3]) for genes in modules["genes"]],
    }
    journal.show("Changed modules, with their genes' mean correlation in each group:")
    journal.show_table(columns)


def _show_changed_edges(edges: Any, journal: Journal) -> None:
    columns = {
        "source": edges["source"],
        "target": edges["target"],
        "change": edges["change"],
        **_by_group(edges, "partial_correlation_"),
        "q-value": edges["q_value"],
    }
    journal.show("Changed edges, with their partial correlation in each group:")
    journal.show_table(columns)


def _by_group(table: Any, prefix: str) -> dict[str, Any]:
    columns = {}
    for name, values in table.items():
        if name.startswith(prefix):
            columns[f"in {name.removeprefix(prefix)}"] = values.round(2)
    return columns
