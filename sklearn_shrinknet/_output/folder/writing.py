"""Write a folder of results."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from sklearn.utils import Bunch

from ..._estimators.base import BaseGraph
from ..._estimators.differential import DifferentialGraph
from ..._extras import require
from ..._input.parameters import check_parameter
from ..._progress import stage
from ..._results.analysis import analyse, usable_traits
from ..._results.network import Result
from ...model_selection._replication.trial import Replication
from ..files.network import write_graphml
from ..files.replacing import PathLike, write_text
from ..files.tables import write_table
from ..report.page import render_page
from . import comparison, network
from .pictures import FORMATS, painters, write_picture
from .record import RECORD, write_record
from .replication import write_replication
from .staging import check_folder, staged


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
) -> list[str]:
    """Write the folder that the ``shrinknet`` command writes: tables, report and pictures.

    The files appear all together or, after any error, not at all. Other files in the folder
    are left alone.

    Parameters
    ----------
    result : fitted graph estimator, GeneModules or DifferentialGraph, or a replication
        What to write. For a graph estimator, modules are found with the defaults of `GeneModules`.
        What `model_selection.replicate` returns gets tables and a page, and no pictures.
    folder : str or path-like
        It is made if need be.
    X : {array-like, sparse matrix, data frame, AnnData}, default=None
        The values that were fitted. They give the eigengenes, and the account of how they were
        read and prepared.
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
    folder = Path(folder).expanduser()
    record = record or {}
    if isinstance(result, Replication):
        return write_replication(
            result, folder, X, title=title, record=record, overwrite=overwrite, dry_run=dry_run
        )
    for library in ("pandas", "networkx", "matplotlib"):
        require(library, "cli")
    formats = _checked_formats(figure_formats)
    is_comparison = isinstance(result, DifferentialGraph)
    given = {"has_values": X is not None, "has_traits": traits is not None}
    if is_comparison:
        tables = comparison.tables()
    else:
        tables = network.tables(has_gene_sets=gene_sets is not None, **given)
    pictures = painters(has_modules=not is_comparison, **given)
    files = ["report.html", *tables, "network.graphml"]
    for name in pictures:
        files += [f"{name}.{ending}" for ending in formats]
    files.append(RECORD)

    if dry_run:
        usable_traits(result, X, traits, subjects)
        check_folder(folder, files, overwrite=overwrite)
        return files

    with (
        staged(folder, files, overwrite=overwrite) as scratch,
        stage("writing", _verbosity(result), "files", len(files)) as advance,
    ):
        analysis = analyse(
            result,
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
        write_graphml(analysis.result, scratch / "network.graphml")
        advance(1)
        for name, paint in pictures.items():
            write_picture(paint, analysis, scratch / name, formats)
            advance(len(formats))
        write_text(scratch / "report.html", render_page(analysis))
        write_record(scratch / RECORD, analysis, files, record)
        advance(2)
    return files


def _verbosity(result: Result) -> int:
    """Show progress if the fit of the network did."""
    graph = result if isinstance(result, BaseGraph) else result.estimator
    return getattr(graph, "verbose", 0)


def _checked_formats(given: str | Collection[str]) -> list[str]:
    formats = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    for ending in formats:
        check_parameter("figure_formats", ending, *FORMATS)
    return formats
