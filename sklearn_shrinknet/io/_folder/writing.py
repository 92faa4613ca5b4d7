"""Write a folder of results."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..._estimators.differential import DifferentialGraph
from ..._extras import require
from ..._report.page import render_page
from ..._results.analysis import analyse
from ..._results.network import Result
from .._writers.network import write_graphml
from .._writers.replacing import PathLike, write_text
from .._writers.tables import write_table
from . import comparison, network
from .pictures import write_picture
from .record import RECORD, write_record
from .staging import check_folder, staged


def write_results(
    result: Result,
    folder: PathLike,
    X: Any = None,
    y: Any = None,
    *,
    covariates: Any = None,
    subjects: Any = None,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    title: str | None = None,
    record: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    dry_run: bool = False,
) -> list[str]:
    """Write the folder that the ``shrinknet`` command writes: tables, report and pictures.

    The files appear all together or, after any error, not at all. Other files in the folder
    are left alone.

    Parameters
    ----------
    result : fitted graph estimator, GeneModules or DifferentialGraph
        What to write. For a graph estimator, modules are found with the defaults of `GeneModules`.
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
    title : str, default=None
        The report's heading.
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
    for library in ("pandas", "networkx", "matplotlib", "plotly"):
        require(library, "cli")
    if isinstance(result, DifferentialGraph):
        tables = comparison.tables()
    else:
        tables = network.tables(has_values=X is not None, has_gene_sets=gene_sets is not None)
    files = ["report.html", *tables, "network.graphml", "network.png", RECORD]
    if dry_run:
        check_folder(folder, files, overwrite=overwrite)
        return files

    with staged(folder, files, overwrite=overwrite) as scratch:
        analysis = analyse(
            result,
            X,
            y,
            covariates=covariates,
            subjects=subjects,
            gene_sets=gene_sets,
            title=title,
            record=record,
        )
        for name, columns_of in tables.items():
            write_table(scratch / name, columns_of(analysis))
        write_graphml(analysis.result, scratch / "network.graphml")
        write_picture(analysis, scratch / "network.png")
        write_text(scratch / "report.html", render_page(analysis))
        write_record(scratch / RECORD, analysis, files, record)
    return files
