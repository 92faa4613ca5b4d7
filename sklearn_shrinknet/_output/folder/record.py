"""``run.json``: what was run, on what, with which versions."""

import json
import math
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ... import __version__
from ..._diagnostics.dependence import warns_of_dependence
from ..._estimators.differential import DifferentialGraph
from ..._estimators.gene_modules import GeneModules
from ..._input.containers import names_of
from ..._input.history import history_of
from ..._results.analysis import Analysis
from ..._results.network import SOLID, method_of
from ..._results.summary import what_was_found
from ...model_selection import EdgeReliability
from . import comparison

RECORD = "run.json"
#: Raise it when a key or a column of any output file changes its meaning or goes.
FORMAT_VERSION = 1

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "joblib", "pandas")
#: Recorded if the graph estimator has them.
_FINDINGS = ("n_iter", "null_proportion", "prior_precision_ratio", "prior_null_proportion")


def write_record(
    path: Path, analysis: Analysis, files: list[str], extra: Mapping[str, Any]
) -> None:
    result = analysis.result
    if isinstance(result, DifferentialGraph):
        estimator = result
        findings = comparison.findings(result)
    else:
        estimator = method_of(result)
        findings = _network_findings(result)
    entries = {
        "estimator": type(estimator).__name__,
        "parameters": _parameters(estimator),
        "result": findings,
        "summary": what_was_found(result),
        "command": analysis.command,
        "notes": analysis.steps,
        "warnings": analysis.warnings,
        "files": files,
    }
    if analysis.X is not None:
        entries |= about_the_data(analysis.X, result.n_features_in_)
    store_record(path, entries, extra)


def store_record(path: Path, entries: Mapping[str, Any], extra: Mapping[str, Any]) -> None:
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": _versions(),
        **entries,
    }
    for key, value in extra.items():
        if key == "input":  # the command knows the file, and the data know how it was read
            value = record.get(key, {}) | value
        record[key] = value
    path.write_text(json.dumps(record, indent=2, default=str) + "\n", encoding="utf-8")


def read_record(folder: Path) -> dict[str, Any]:
    path = folder / RECORD
    if not path.is_file():
        raise ValueError(
            f"{folder} holds no {RECORD}, so it is no folder of results. Give the folder that "
            "--out named."
        )
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        is_newer = record["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged, or another program's. Run the fit again.") from error
    if is_newer:
        raise ValueError(
            f"{folder} has format version {record['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade sklearn-shrinknet."
        )
    return record


def recorded_files(record: Mapping[str, Any]) -> list[str]:
    """List the files that a run wrote. Any others in its folder are the user's own."""
    if "files" in record:
        return [name for name in record["files"] if Path(name).name == name]

    # 0.1.0 and 0.2.0 did not list them, and 0.1.0 recorded no command.
    files = ["edges.tsv", "network.graphml", "network.png", RECORD]
    if "command" not in record:
        return [*files, "nodes.tsv"]
    files.append("report.html")
    if record["options"]["command"] == "compare":
        return [*files, "genes.tsv"]
    files += ["nodes.tsv", "modules.tsv", "eigengenes.tsv"]
    if record["options"].get("gene_sets"):
        files.append("enrichment.tsv")
    return files


def _versions() -> dict[str, str]:
    versions = {"sklearn-shrinknet": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        versions[library] = version(library)
    return versions


def _parameters(estimator: Any) -> dict[str, Any]:
    too_large = ("prior_network", "estimator")
    parameters = estimator.get_params()
    return {name: value for name, value in parameters.items() if not name.endswith(too_large)}


def _network_findings(modules: GeneModules) -> dict[str, Any]:
    findings: dict[str, Any] = {"n_edges": len(modules.graph_.edges_["source"])}
    for name in _FINDINGS:
        value = getattr(method_of(modules), f"{name}_", math.nan)
        if not math.isnan(value):
            findings[name] = value
    findings["n_modules"] = modules.n_modules_
    findings["resolution"] = modules.resolution_
    if isinstance(modules.graph_, EdgeReliability):
        findings["noise"] = _noise_findings(modules.graph_)
    return findings


def _noise_findings(graph: EdgeReliability) -> dict[str, Any]:
    n_solid = int((graph.edges_["q_value"] <= SOLID).sum())
    if warns_of_dependence(graph.findings_):
        n_solid = 0
    return {
        "n_halves": graph.n_halves_,
        "max_noise": graph.max_noise,
        "n_edges_before_cut": len(graph.estimator_.edges_["score"]),
        "noise_share": None if math.isnan(graph.noise_share_) else graph.noise_share_,
        "n_solid_edges": n_solid,
        "solid_level": SOLID,
    }


def about_the_data(X: Any, n_genes: int) -> dict[str, Any]:
    history = history_of(X)
    samples = names_of(X).samples.tolist()
    return {
        "input": history.input,
        "preprocessing": history.preprocessing,
        "fitted": {"n_samples": len(samples), "n_genes": n_genes, "samples": samples},
        "dropped": history.dropped,
    }
