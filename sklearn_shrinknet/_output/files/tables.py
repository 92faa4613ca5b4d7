"""Write tables as tab-separated text that is safe to open in a spreadsheet, and read them back."""

import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..._extras import require
from ..._messages import printable
from ..._results.views import Result, view_of
from .replacing import PathLike, write_text

#: The columns that are text, however much their cells look like numbers.
_NAMES = (
    "source",
    "target",
    "gene",
    "genes",
    "hub",
    "gene_set",
    "sample",
    "trait",
    "highest_in",
    "from_group",
    "to_group",
    "caution",
    "dominant_samples",
)
_EMPTY_ROW = re.compile(r"^\t+$", re.MULTILINE)


def write_edges(graph: Result, path: PathLike) -> None:
    """Write the columns of ``edges_`` as tab-separated text, best edge first.

    A name that a spreadsheet would run as a formula gets a leading apostrophe.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to write, alone or at the end of a pipeline.
    path : str or path-like
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> io.write_edges(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "edges.tsv")
    """
    write_table(path, view_of(graph).edges.table)


def write_nodes(graph: Result, path: PathLike) -> None:
    """Write each ``gene``'s ``degree``, ``positive`` and ``negative`` edges, hubs first.

    Modules add the ``module``, the gene's ``membership`` in it, and its ``family``. For a
    comparison of groups the columns are ``p_value``, ``q_value`` and the number of
    ``changed_edges``, the most rewired gene first.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to write, alone or at the end of a pipeline.
    path : str or path-like
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> io.write_nodes(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data), "nodes.tsv")
    """
    write_table(path, view_of(graph).ranked_gene_table())


def write_table(path: PathLike, columns: Mapping[str, Any]) -> None:
    cells = []
    for _, column in columns.items():
        cells.append(column if isinstance(column, list) else column.tolist())
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(map(as_cell, columns))
    for row in zip(*cells, strict=True):
        writer.writerow(map(as_cell, row))
    write_text(path, text.getvalue())


def as_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, str):
        return value
    text = printable(value)
    # An apostrophe of the name's own is doubled, so that dropping one always restores it.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def read_table(path: Path) -> Any:
    """Return a data frame of what `write_table` wrote.

    The empty rows and nameless columns that spreadsheets and pandas add are left out.
    """
    pd = require("pandas", "tables")
    try:
        text = _EMPTY_ROW.sub("", path.read_text(encoding="utf-8-sig"))
        header = pd.read_csv(io.StringIO(text), sep="\t", nrows=0).columns
        frame = pd.read_csv(
            io.StringIO(text),
            sep="\t",
            dtype=dict.fromkeys(_NAMES, str),
            keep_default_na=False,
            na_values={name: ["nan", "NA", ""] for name in header if name not in _NAMES},
        )
    except ValueError as error:
        raise ValueError(f"{path} is damaged ({error}). Run the fit again.") from error
    for name in header.intersection(_NAMES):
        frame[name] = frame[name].str.removeprefix("'")
    return frame.loc[:, ~header.str.fullmatch(r"Unnamed: \d+")]
