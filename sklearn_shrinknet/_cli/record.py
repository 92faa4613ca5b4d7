"""``run.json``: what was run, on what, with which versions."""

import hashlib
import json
import math
import platform
from argparse import Namespace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__
from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._results.network import Result

#: Raise it when a key or a column of any output file changes its meaning or goes.
FORMAT_VERSION = 1

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "joblib", "pandas")
_FINDINGS = (
    "n_iter",
    "null_proportion",
    "prior_precision_ratio",
    "prior_null_proportion",
    "p_value",
    "detectable_change",
)


def describe_file(path: Path) -> dict[str, Any]:
    if path.is_dir():  # a 10x folder
        parts = sorted(
            part for part in path.iterdir() if ".mtx" in part.name or ".tsv" in part.name
        )
        return {"path": str(path), "sha256": None, "files": [describe_file(part) for part in parts]}
    if path.exists() and not path.is_file():  # a pipe, which can be read only once
        return {"path": str(path), "sha256": None}
    with path.open("rb") as file:
        return {"path": str(path), "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def write_record(path: Path, options: Namespace, inputs: dict[str, Any], result: Result) -> None:
    graph = result.graph_ if isinstance(result, GeneModules) else result
    findings = {name: getattr(graph, f"{name}_", math.nan) for name in _FINDINGS}
    findings = {name: value for name, value in findings.items() if not math.isnan(value)}
    if isinstance(result, GeneModules):
        findings |= {"n_modules": result.n_modules_, "resolution": result.resolution_}
    if isinstance(result, DifferentialGraph):
        groups = dict(zip(map(str, result.classes_), result.group_sizes_.tolist(), strict=True))
        findings |= {"n_rewired_genes": len(result.rewired_genes_), "groups": groups}
    record = {
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {
            "sklearn-shrinknet": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
        "options": vars(options),
        "estimator": type(graph).__name__,
        "parameters": {
            k: v
            for k, v in graph.get_params().items()
            if not k.endswith(("prior_network", "estimator"))
        },
        "result": {"n_edges": len(graph.edges_["source"]), **findings},
        **inputs,
    }
    path.write_text(json.dumps(record, indent=2, default=str) + "\n", encoding="utf-8")
