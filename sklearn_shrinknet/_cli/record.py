"""What the command adds to ``run.json``: its options, and the files that they name."""

import hashlib
from argparse import Namespace
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

from .journal import Journal

_SIDE_FILES = ("gene_list", "covariates", "prior", "groups", "traits")


def start_record(options: Namespace, journal: Journal) -> dict[str, Any]:
    """Describe a run before it reads its files. The journal's lists go on growing."""
    record: dict[str, Any] = {
        "options": vars(options),
        "command": journal.command,
        "notes": journal.notes,
        "warnings": journal.warnings,
        "input": _describe_input(options),
    }
    for name in _SIDE_FILES:
        path = getattr(options, name, None)
        if path is not None:
            record[name] = _describe_file(path)
    if getattr(options, "gene_sets", None):
        record["gene_sets"] = [_describe_file(path) for path in options.gene_sets]
    return record


def input_paths(options: Namespace) -> list[Path]:
    """List the files that a run reads, so that its results never replace one of them."""
    paths = []
    for name, value in vars(options).items():
        values = value if isinstance(value, list) else [value]
        if name != "out":
            paths += [path for path in values if isinstance(path, Path)]
    if options.command == "replicate":
        paths += options.result.iterdir()
    return paths


def _describe_input(options: Namespace) -> dict[str, Any]:
    if options.command != "demo":
        return _describe_file(options.file)
    with as_file(files("sklearn_shrinknet.datasets") / "pbmc.csv.gz") as path:
        return _describe_file(path) | {"path": path.name}


def _describe_file(path: Path) -> dict[str, Any]:
    if path.is_dir():
        return {"path": str(path), "sha256": None, "files": _describe_parts(path)}
    if path.exists() and not path.is_file():  # a pipe, which can be read only once
        return {"path": str(path), "sha256": None}
    with path.open("rb") as file:
        return {"path": str(path), "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def _describe_parts(folder: Path) -> list[dict[str, Any]]:
    """Describe the tables in a folder. The reads that may lie beside them are far too large."""
    endings = {".mtx", ".tsv", ".txt", ".tab", ".counts", ".results", ".sf"}
    parts = []
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        if path.is_file() and endings.intersection(path.suffixes):
            parts.append(_describe_file(path))
    return parts
