"""Write a folder of results."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from sklearn.utils import Bunch

from ..._extras import require
from ..._input.history import history_of
from ..._input.parameters import check_parameter
from ..._progress import stage
from ..._results.analysis import analyse, usable_traits
from ..._results.replication import ReplicationView
from ..._results.views import Result, kind_of, replication_view, view_of
from ..files.graphml import save_graphml
from ..files.replacing import PathLike, write_text
from ..files.tables import write_table
from ..report.page import render_page, render_replication
from .pictures import FORMATS, painters, write_picture
from .record import RECORD, entries_of_fit, entries_of_replication, write_record
from .staging import Destination
from .tables import comparison_tables, network_tables, replication_tables


def write_results(
    result: Result | Bunch,
    folder: PathLike,
    X: Any = None,
    y: Any = None,
    *,
    covariates: Any = None,
    subjects: Any = None,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    traits: Any = None,
    title: str | None = None,
    figure_formats: str | Collection[str] = "png",
    record: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
    inputs: Collection[PathLike] = (),
) -> list[str]:
    """Write the folder that the ``shrinknet`` command writes: tables, report and pictures.

    The files appear all together or, after any error, not at all. Only the files that an
    earlier run's ``run.json`` lists are ever replaced: any other of the same name is an error.

    Parameters
    ----------
    result : fitted graph estimator, GeneModules or DifferentialGraph, or a replication
        What to write; an estimator may be at the end of a pipeline. For a graph estimator, modules
        are found with the defaults of `GeneModules`. What `model_selection.replicate` returns gets
        tables and a page, and no pictures.
    folder : str or path-like
        It is made if need be.
    X : {array-like, sparse matrix, data frame, AnnData}, default=None
        The data that were given to ``fit``. They give the eigengenes, and the record of how they
        were read and prepared.
    y : array-like of shape (n_samples,), default=None
        For a comparison: the groups that were fitted.
    covariates, subjects : array-like, default=None
        Those of the fit, if ``X`` is given.
    gene_sets : dict, default=None
        From each set's name to its genes, to name the modules by.
    traits : data frame, default=None
        Traits of the samples to relate the modules to, as in `GeneModules.associate`.
    title : str, default=None
        The report's heading.
    figure_formats : {"png", "svg", "pdf"} or a list of them, default="png"
        The formats of the pictures. In svg and pdf, text stays text.
    record : dict, default=None
        More entries for ``run.json``. The report shows its ``command`` (text), ``notes`` and
        ``warnings`` (lists of sentences) in place of those that it would find itself.
    overwrite : bool, default=False
        Replace an earlier result in the folder.
    dry_run : bool, default=False
        Write nothing, and only check that it would work. ``result`` need not be fitted yet, so
        that a folder which is taken can be found before a long fit.
    inputs : list of str or path-like, default=()
        Files that the result was computed from. It is an error if one of them would be replaced,
        even as part of an earlier result. The file from which `read_expression` read ``X`` is
        protected without being listed.

    Returns
    -------
    files : list of str
        The names of the files.

    Examples
    --------
    >>> from sklearn_shrinknet import GeneModules, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> X = load_pbmc(as_frame=True).data
    >>> io.write_results(GeneModules().fit(X), "network", X)
    ['report.html', 'edges.tsv', 'nodes.tsv', 'modules.tsv', 'eigengenes.tsv', ...]
    """
    destination = Destination(Path(folder).expanduser(), overwrite, _input_paths(inputs, X))
    record = record or {}
    kind = kind_of(result)
    if kind == "replication":
        replication = replication_view(result)
        return _write_replication(replication, destination, X, title, record, dry_run=dry_run)
    for library in ("pandas", "networkx", "matplotlib"):
        require(library, "cli")
    formats = _checked_formats(figure_formats)
    is_comparison = kind == "comparison"
    given = {"has_values": X is not None, "has_traits": traits is not None}
    if is_comparison:
        tables = comparison_tables()
    else:
        tables = network_tables(has_gene_sets=gene_sets is not None, **given)
    pictures = painters(has_modules=not is_comparison, **given)
    files = ["report.html", *tables, "network.graphml"]
    for name in pictures:
        files += [f"{name}.{ending}" for ending in formats]
    files.append(RECORD)

    if dry_run:
        usable_traits(kind, X, traits, subjects)
        destination.check(files)
        return files

    view = view_of(result)
    with (
        destination.staged(files) as scratch,
        stage("writing", view.verbose, "files", len(files)) as advance,
    ):
        analysis = analyse(
            view,
            X,
            y,
            covariates=covariates,
            subjects=subjects,
            gene_sets=gene_sets,
            traits=traits,
            title=title,
            record=record,
        )
        for name, columns_of in tables.items():
            write_table(scratch / name, columns_of(analysis))
            advance(1)
        save_graphml(analysis.view, scratch / "network.graphml")
        advance(1)
        for name, paint in pictures.items():
            write_picture(paint, analysis, scratch / name, formats)
            advance(len(formats))
        write_text(scratch / "report.html", render_page(analysis))
        write_record(scratch / RECORD, entries_of_fit(analysis, files), record)
        advance(2)
    return files


def _write_replication(
    view: ReplicationView,
    destination: Destination,
    X: Any,
    title: str | None,
    record: Mapping[str, Any],
    *,
    dry_run: bool,
) -> list[str]:
    tables = replication_tables(view)
    files = ["report.html", *tables, RECORD]
    if dry_run:
        destination.check(files)
        return files

    entries = entries_of_replication(view, X, files)
    page = render_replication(view, history_of(X), title, entries | dict(record))
    with destination.staged(files) as scratch:
        for name, columns in tables.items():
            write_table(scratch / name, columns)
        write_text(scratch / "report.html", page)
        write_record(scratch / RECORD, entries, record)
    return files


def _input_paths(inputs: Collection[PathLike], X: Any) -> list[Path]:
    paths = [inputs] if isinstance(inputs, str | Path) else list(inputs)
    if "path" in history_of(X).input:
        paths.append(history_of(X).input["path"])
    return [Path(path).expanduser() for path in paths]


def _checked_formats(given: str | Collection[str]) -> list[str]:
    formats = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    for ending in formats:
        check_parameter("figure_formats", ending, *FORMATS)
    return formats
