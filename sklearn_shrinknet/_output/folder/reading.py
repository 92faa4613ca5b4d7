"""Read a folder of results back, in whatever order its rows and columns now are."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from ..._messages import distinct_labels, printable
from ..files.graphml import Outline, read_outline
from ..files.replacing import PathLike
from ..files.tables import as_cell
from .record import kind_of_run, read_record, recorded_files
from .resaved import check_complete, read_unchanged, recorded_samples

#: The tables, with their columns in the order in which any kind of run writes them. A name that
#: ends in * stands for a column for each group or each module.
_COLUMNS = {
    "edges": "source target change from_group to_group partial_correlation_* score sign "
    "partial_correlation log_bayes_factor null_probability p_value in_prior strength "
    "noise_probability q_value n_measured correlation t_value same_sign",
    "nodes": "gene degree positive negative module membership family",
    "modules": "module size change from_group to_group mean_correlation_* hub explained_variance "
    "n_found mean_correlation of_random_genes z_score p_value q_value preserved gene_set genes "
    "family within_correlation dominant_samples dominant_share original_correlation",
    "eigengenes": "sample module*",
    "enrichment": "module gene_set overlap module_size set_size fold_enrichment p_value q_value "
    "genes",
    "traits": "module trait effect n_samples p_value q_value kind highest_in compared",
    "genes": "gene p_value q_value changed_edges module connectedness_* caution",
    "missing_genes": "gene",
}


def read_results(folder: PathLike) -> Bunch:
    """Read a folder that the ``shrinknet`` command or `write_results` wrote, in any release.

    Names come back as they were fitted: ``007`` and ``NA`` stay text, and the apostrophes that
    guard against spreadsheets are taken off. The tables may have been sorted, and their columns
    moved: the columns come back in their original order, and so do the rows of a network's
    ``edges``, ``nodes``, ``modules`` and ``eigengenes``. A table that has lost rows or columns, has
    other gene names, or was saved with another separator, decimal commas or a title is refused.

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
    files = recorded_files(record)
    tables = {}
    for name in _COLUMNS:
        if f"{name}.tsv" in files:
            table = read_unchanged(folder / f"{name}.tsv")
            tables[name] = table[_ordered_columns(name, table.columns.tolist(), record)]
    outline = _outline(folder, tables)
    check_complete(folder, tables, record, outline)
    if kind_of_run(record) == "network":
        tables |= _ordered_rows(tables, record, outline)
    return Bunch(**(dict.fromkeys(_COLUMNS) | tables), run=record)


def _outline(folder: Path, tables: Mapping[str, Any]) -> Outline | None:
    """Read the GraphML file, unless another program has saved it with node ids of its own."""
    genes = tables.get("nodes", tables.get("genes"))
    outline = read_outline(folder / "network.graphml")
    if genes is None or outline is None:
        return None
    known = set(genes["gene"])
    nodes = [node if node in known else _as_in_a_table(node) for node in outline.nodes]
    is_ours = len(known.intersection(nodes)) > len(nodes) / 2
    return outline._replace(nodes=nodes) if is_ours else None


def _as_in_a_table(label: str) -> str:
    """Spell a name that was a float, such as a mass, as a table does: 100.0 is 100 there."""
    with suppress(ValueError):
        if repr(float(label)) == label:
            return as_cell(float(label))
    return label


def _ordered_columns(name: str, present: list[str], record: Mapping[str, Any]) -> list[str]:
    """Put our columns in their order, and any others after them."""
    result = record.get("result", {})
    endings = result.get("groups") or range(result.get("n_modules", 0))
    ours = []
    for column in _COLUMNS[name].split():
        ours += (
            [f"{column[:-1]}{printable(ending)}" for ending in endings]
            if "*" in column
            else [column]
        )
    return [column for column in dict.fromkeys([*ours, *present]) if column in present]


def _ordered_rows(
    tables: Mapping[str, Any], record: Mapping[str, Any], outline: Outline | None
) -> dict[str, Any]:
    """Sort a network's tables as they were written.

    Ties are in the order of the data's genes, which the GraphML file keeps; without it, they are
    in alphabetical order. This matters, as `replicate` draws its random genes by their positions.
    """
    nodes = tables["nodes"]
    edges = tables["edges"]
    genes = nodes["gene"].tolist()
    labels = distinct_labels(genes)
    places = _positions(labels, sorted(labels) if outline is None else outline.nodes)
    sources = places[_positions(edges["source"], genes)]
    targets = places[_positions(edges["target"], genes)]
    orders = {
        "nodes": np.lexsort((places, -nodes["degree"].to_numpy())),
        "edges": np.lexsort((targets, sources, -edges["score"].to_numpy(float))),
    }
    if "modules" in tables:
        orders["modules"] = np.argsort(tables["modules"]["module"].to_numpy())
    if "eigengenes" in tables and recorded_samples(record):
        samples = _positions(tables["eigengenes"]["sample"], recorded_samples(record))
        orders["eigengenes"] = np.argsort(samples, kind="stable")
    return {name: tables[name].iloc[rows].reset_index(drop=True) for name, rows in orders.items()}


def _positions(names: Any, among: list[str]) -> np.ndarray:
    position_of = {name: position for position, name in enumerate(among)}
    return np.array([position_of[name] for name in names], dtype=np.intp)
