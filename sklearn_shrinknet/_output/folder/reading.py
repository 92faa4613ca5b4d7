"""Read a folder of results back."""

from pathlib import Path

from sklearn.utils import Bunch

from ..files.replacing import PathLike
from .record import read_record, recorded_files
from .resaved import read_unchanged

_TABLES = (
    "edges",
    "nodes",
    "modules",
    "eigengenes",
    "enrichment",
    "traits",
    "genes",
    "missing_genes",
)


def read_results(folder: PathLike) -> Bunch:
    """Read a folder that the ``shrinknet`` command or `write_results` wrote, in any release.

    Names come back as they were fitted: ``007`` and ``NA`` stay text, and the apostrophes that
    guard against spreadsheets are taken off. A table that was saved again with another separator,
    decimal commas or a title is refused.

    Parameters
    ----------
    folder : str or path-like
        The folder that holds ``run.json``.

    Returns
    -------
    results : Bunch
        A data frame for each table: ``edges``, ``nodes``, ``modules``, ``eigengenes``,
        ``enrichment``, ``traits``, a comparison's ``genes`` and a replication's
        ``missing_genes``. One that the run did not write is None. ``run`` is the content of
        ``run.json``.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> _ = io.write_results(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "network")
    >>> io.read_results("network").edges.loc[0, ["source", "target"]].tolist()
    ['HLA-DRB1', 'HLA-DRB5']
    """
    folder = Path(folder).expanduser()
    record = read_record(folder)
    results = Bunch(**dict.fromkeys(_TABLES), run=record)
    for name in recorded_files(record):
        if name.endswith(".tsv"):
            results[name.removesuffix(".tsv")] = read_unchanged(folder / name)
    return results
