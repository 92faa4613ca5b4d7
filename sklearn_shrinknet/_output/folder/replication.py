"""Write the folder of a network that was tried on a second cohort."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..._input.containers import names_of
from ..._input.history import history_of
from ..._results.replication import describe_replication
from ...model_selection._replication.trial import Replication
from ..files.replacing import write_text
from ..files.tables import write_table
from ..report.replication.page import render_replication
from .record import RECORD, about_the_data, store_record
from .staging import check_folder, staged


def write_replication(
    replication: Replication,
    folder: Path,
    X: Any,
    *,
    title: str | None,
    record: Mapping[str, Any],
    overwrite: bool,
    dry_run: bool,
) -> list[str]:
    """The arguments are those of `write_results`."""
    tables = {"edges.tsv": replication.edges}
    if replication.modules is not None:
        tables["modules.tsv"] = replication.modules
    tables["missing_genes.tsv"] = {"gene": replication.missing_genes}
    files = ["report.html", *tables, RECORD]
    if dry_run:
        check_folder(folder, files, overwrite=overwrite)
        return files

    entries = {
        "estimator": "replicate",
        "result": _findings(replication),
        "summary": {"replication": describe_replication(replication)},
        "command": "replicate(fitted, X)",
        "notes": history_of(X).notes,
        "warnings": [],
        "files": files,
    }
    if X is not None:
        entries |= about_the_data(X, len(names_of(X).genes))
    title = title or "A network in a second cohort"
    page = render_replication(replication, title, entries | dict(record))
    with staged(folder, files, overwrite=overwrite) as scratch:
        for name, columns in tables.items():
            write_table(scratch / name, dict(columns.items()))
        write_text(scratch / "report.html", page)
        store_record(scratch / RECORD, entries, record)
    return files


def _findings(replication: Replication) -> dict[str, Any]:
    share = replication.noise_share
    findings = {
        "n_edges": replication.n_edges,
        "n_tested_edges": len(replication.edges),
        "noise_share": None if math.isnan(share) else share,
        "n_missing_genes": len(replication.missing_genes),
    }
    if replication.modules is not None:
        findings["n_modules"] = len(replication.modules)
        findings["n_preserved_modules"] = int(replication.modules["preserved"].sum())
    return findings
