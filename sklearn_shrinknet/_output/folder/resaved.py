"""Refuse tables of results that were changed after they were written, and say how.

Users sort our tables and save them from spreadsheets. The order of rows and columns is harmless.
Any other change is found by comparing the tables with ``run.json`` and with each other.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..._messages import counted, distinct_labels, first_few, printable
from ..files.graphml import Outline
from ..files.tables import read_table
from .record import RECORD, kind_of_run

#: The columns by which each table's header is recognised.
_KEYS = {
    "edges": {"source", "target"},
    "nodes": {"gene", "degree"},
    "modules": {"module", "size"},
    "eigengenes": {"sample"},
    "enrichment": {"module", "gene_set"},
    "traits": {"module", "trait"},
    "genes": {"gene", "p_value"},
    "missing_genes": {"gene"},
}
#: The other columns that every release has written, by the kind of run and the table.
_REQUIRED = {
    ("network", "edges"): "score sign",
    ("network", "nodes"): "positive negative",
    ("network", "modules"): "hub explained_variance gene_set genes",
    ("network", "enrichment"): "overlap module_size set_size fold_enrichment p_value q_value genes",
    ("network", "traits"): "effect n_samples p_value q_value kind highest_in compared",
    ("comparison", "edges"): "change p_value q_value",
    ("comparison", "genes"): "q_value changed_edges",
    ("comparison", "modules"): "change p_value q_value genes",
    ("replication", "edges"): "score sign correlation t_value same_sign",
    ("replication", "modules"): "hub n_found mean_correlation p_value q_value preserved",
}
_INTEGERS = re.compile(r"sign|degree|positive|negative|size|module|family")
_EIGENGENE = re.compile(r"module\d+")
#: The columns of numbers in which no cell is ever empty.
_COMPLETE = re.compile(rf"{_INTEGERS.pattern}|score|{_EIGENGENE.pattern}")
_NUMBERS = re.compile(
    rf"{_COMPLETE.pattern}|log_bayes_factor|(null|noise)_probability|explained_variance|strength"
    r"|membership|fold_enrichment|effect|[pqt]_value|(partial_|mean_)?correlation(_.*)?"
    r"|connectedness_.*"
)
_BOOLEANS = ("in_prior", "preserved", "same_sign")
_SEPARATORS = {";": "semicolons", ",": "commas", "|": "bars"}
_SEARCHED_BYTES = 100_000
_RENAMED = "Spreadsheets turn names such as SEPT2 into dates, and 007 into 7"


class _Change(NamedTuple):
    table: str
    description: str


def read_unchanged(path: Path) -> Any:
    """Return a table of results, if it still has the format in which it was written."""
    fault = _fault_of_header(path)
    if fault is None:
        table = read_table(path)
        fault = _fault_of_cells(table)
    if fault is not None:
        raise ValueError(
            f"{path} was changed after it was written: {fault}. Save it as UTF-8 text with tabs, "
            "decimal points and all the column names on the first line, or run the fit again."
        )
    return table.astype({name: "int64" for name in table if _INTEGERS.fullmatch(name)})


def _fault_of_header(path: Path) -> str | None:
    keys = _KEYS.get(path.stem, set())
    with path.open("rb") as file:
        start = file.read(_SEARCHED_BYTES)
    if b"\0" in start:
        return "it is not UTF-8 text"
    text = start.decode("utf-8-sig", errors="replace").replace('"', "")
    lines = [line for line in text.splitlines() if line]
    for place, line in enumerate(lines):
        if keys.issubset(line.split("\t")):
            return "there is a title or other text above the column names" if place else None
        for separator, name in _SEPARATORS.items():
            if keys.issubset(line.split(separator)):
                return f"its columns are separated by {name}"
    return f"no line has the column names {' and '.join(sorted(keys))} between tabs"


def _fault_of_cells(table: Any) -> str | None:
    if not table.index.equals(table.reset_index(drop=True).index):
        return "its rows have more cells than there are column names"
    for name, column in table.items():
        cells = column.dropna()
        is_text = column.dtype.kind not in "biuf" and not cells.empty
        if name in _BOOLEANS and not column.isin([True, False]).all():
            return f"the column {name!r} holds other words than True and False"
        if is_text and _NUMBERS.fullmatch(name):
            if cells.astype(str).str.contains(r"\d,\d").any():
                return f"the column {name!r} has decimal commas"
            return f"the column {name!r} holds text among its numbers"
        if _COMPLETE.fullmatch(name) and len(cells) < len(column):
            return f"the column {name!r} has no value in row {column.isna().argmax() + 1:,}"
        if _EIGENGENE.fullmatch(name) and (cells.abs() == math.inf).any():
            return f"the column {name!r} holds an infinite value"
        if _INTEGERS.fullmatch(name) and (cells % 1 != 0).any():
            return f"the column {name!r} holds other numbers than whole ones"
    return None


def check_complete(
    folder: Path, tables: Mapping[str, Any], record: Mapping[str, Any], outline: Outline | None
) -> None:
    """Raise if the ``tables`` lack columns or rows, or contradict each other."""
    change = next(_changes(tables, record, outline), None)
    if change is not None:
        raise ValueError(
            f"{folder / change.table}.tsv was changed after it was written: {change.description}. "
            "Restore the file, or run the fit again. The tables may be sorted, but make other "
            "changes in a copy."
        )


def _changes(
    tables: Mapping[str, Any], record: Mapping[str, Any], outline: Outline | None
) -> Iterator[_Change]:
    """Yield the changes. Each check assumes that those before it have found none."""
    yield from _missing_columns(tables, record, outline)
    yield from _wrong_lengths(tables, record, outline)
    for name in ("nodes", "genes"):
        if name in tables:
            yield from _renamed_genes(name, tables[name]["gene"].tolist(), outline)
            yield from _changed_edges(tables["edges"], name, tables[name])
    if "nodes" in tables and "modules" in tables:
        yield from _changed_modules(tables["modules"], tables["nodes"])
    if "eigengenes" in tables:
        yield from _renamed_samples(tables["eigengenes"]["sample"].tolist(), record)


def _missing_columns(
    tables: Mapping[str, Any], record: Mapping[str, Any], outline: Outline | None
) -> Iterator[_Change]:
    result = record.get("result", {})
    required = {name: _REQUIRED.get((kind_of_run(record), name), "").split() for name in tables}
    if outline is not None:
        required["edges"] += outline.edge_columns
    if "noise" in result:
        required["edges"] += ["noise_probability", "q_value"]
    if "nodes" in tables and "modules" in tables:
        required["nodes"].append("module")
    if "eigengenes" in tables:
        n_modules = result.get("n_modules", 0)
        required["eigengenes"] += [f"module{module}" for module in range(n_modules)]
    for name, columns in required.items():
        missing = [column for column in dict.fromkeys(columns) if column not in tables[name]]
        if missing:
            yield _Change(name, f"it lacks {counted(len(missing), 'column')}: {first_few(missing)}")


def _wrong_lengths(
    tables: Mapping[str, Any], record: Mapping[str, Any], outline: Outline | None
) -> Iterator[_Change]:
    result = record.get("result", {})
    fitted = record.get("fitted", {})
    n_genes = fitted.get("n_genes", None if outline is None else len(outline.nodes))
    expected = {
        "edges": result.get("n_tested_edges", result.get("n_edges")),
        "nodes": n_genes,
        "genes": n_genes,
        "modules": result.get("n_modules"),
        "eigengenes": fitted.get("n_samples"),
        "missing_genes": result.get("n_missing_genes"),
    }
    for name, table in tables.items():
        if expected.get(name) not in (None, len(table)):
            rows = counted(len(table), "row")
            yield _Change(name, f"it has {rows}, and {expected[name]:,} were written")


def _renamed_genes(name: str, genes: list[str], outline: Outline | None) -> Iterator[_Change]:
    """Compare with the GraphML file, as a spreadsheet changes a name alike in all the tables."""
    if outline is None:
        return
    labels = distinct_labels(genes)
    unknown = sorted(set(labels) - set(outline.nodes))
    lost = sorted(set(outline.nodes) - set(labels))
    if unknown:
        names = f"it has {first_few(unknown, 3)} in place of {first_few(lost, 3)}"
        yield _Change(name, f"{names}. {_RENAMED}")


def _changed_edges(edges: Any, name: str, genes: Any) -> Iterator[_Change]:
    """Compare the edges with the table of genes, whose file has this ``name``."""
    found = Counter([*edges["source"], *edges["target"]])
    unknown = sorted(found.keys() - set(genes["gene"]))
    if unknown:
        yield _Change("edges", f"{name}.tsv has no gene {first_few(unknown, 3)}. {_RENAMED}")
    degrees = genes.groupby("gene")["degree" if name == "nodes" else "changed_edges"].sum()
    for gene, degree in degrees.items():
        if found[gene] != degree:
            in_edges = f"it has {counted(found[gene], 'edge')} of {gene!r}"
            yield _Change("edges", f"{in_edges}, and {name}.tsv says {degree}")
    if "sign" in edges and not edges["sign"].isin([-1, 1]).all():
        yield _Change("edges", "the column 'sign' holds other numbers than 1 and -1")
    for column in edges.columns.intersection(["strength", "noise_probability", "q_value"]):
        is_empty = edges[column].isna()  # all are, if the samples were too few to split
        if is_empty.any() and not is_empty.all():
            row = is_empty.argmax() + 1
            yield _Change("edges", f"the column {column!r} has no value in row {row:,}")


def _changed_modules(modules: Any, nodes: Any) -> Iterator[_Change]:
    if sorted(modules["module"]) != list(range(len(modules))):
        yield _Change("modules", f"its modules are not numbered from 0 to {len(modules) - 1}")
    if not nodes["module"].between(-1, len(modules) - 1).all():
        yield _Change("nodes", "it has a module that modules.tsv lacks")
    members = nodes.groupby("module")["gene"].agg(list)
    for module, size, hub in modules[["module", "size", "hub"]].itertuples(index=False):
        genes = members.get(module, [])
        if len(genes) != size:
            in_nodes = f"it has {counted(len(genes), 'gene')} in module {module}"
            yield _Change("nodes", f"{in_nodes}, and modules.tsv says {size:,}")
        if hub not in genes:
            absent = f"the hub {hub!r} is not a gene of module {module} in nodes.tsv"
            yield _Change("modules", f"{absent}. {_RENAMED}")


def _renamed_samples(samples: list[str], record: Mapping[str, Any]) -> Iterator[_Change]:
    unknown = Counter(samples) - Counter(recorded_samples(record) or samples)
    if unknown:
        absent = f"{RECORD} has no sample {first_few(unknown, 3)}, or not as often"
        yield _Change("eigengenes", f"{absent}. {_RENAMED}")


def recorded_samples(record: Mapping[str, Any]) -> list[str]:
    """Return the fitted samples as a table spells them, or none if JSON spells them otherwise."""
    samples = record.get("fitted", {}).get("samples", [])
    if not all(isinstance(name, str | int) for name in samples):
        return []
    return [printable(name) for name in samples]
