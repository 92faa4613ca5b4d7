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
from ..._input.containers import names_of
from ..._input.history import history_of
from ..._messages import Message, Wording
from ..._results.analysis import Analysis
from ..._results.comparison import ComparisonView
from ..._results.fit import SOLID
from ..._results.network import Noise
from ..._results.replication import ReplicationView
from ..._results.summary import (
    comparison_answers,
    comparison_limits,
    describe_dominance,
    describe_network,
    describe_replication,
)

RECORD = "run.json"
#: Raise it when a key or a column of any output file changes its meaning or goes.
FORMAT_VERSION = 1

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "joblib", "pandas")


def entries_of_fit(analysis: Analysis, files: list[str]) -> dict[str, Any]:
    """Return what ``run.json`` says of a network or of a comparison."""
    view = analysis.view
    if view.kind == "comparison":
        settings = view.estimator
        result = _comparison_result(view)
        summary = {"comparison": [*comparison_answers(view), *comparison_limits(view)]}
    else:
        settings = view.method
        result = _network_result(analysis)
        summary = describe_network(view)
        if analysis.dominated_modules:
            summary["modules"] += describe_dominance(analysis.dominated_modules)
    entries = {
        "estimator": settings.name,
        "parameters": _recorded_parameters(settings.parameters),
        "result": result,
        "summary": summary,
        "command": analysis.command,
        "notes": analysis.steps,
        "warnings": analysis.warnings,
        "files": files,
    }
    if analysis.X is not None:
        entries |= _about_the_data(analysis.X, len(view.genes))
    return entries


def entries_of_replication(view: ReplicationView, X: Any, files: list[str]) -> dict[str, Any]:
    """Return what ``run.json`` says of a replication in the samples of ``X``."""
    entries = {
        "estimator": "replicate",
        "result": _replication_result(view),
        "summary": {"replication": describe_replication(view)},
        "command": "replicate(fitted, X)",
        "notes": history_of(X).notes,
        "warnings": [],
        "files": files,
    }
    if X is not None:
        entries |= _about_the_data(X, len(names_of(X).genes))
    return entries


def write_record(path: Path, entries: Mapping[str, Any], extra: Mapping[str, Any]) -> None:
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
        writer = Wording(python="io.write_results", command="shrinknet")
        fault = f"{folder} holds no {RECORD}, so it is not a folder of results."
        raise ValueError(Message(fault, "Give a folder that", writer, "wrote."))
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        is_newer = record["format_version"] > FORMAT_VERSION
        is_ours = is_newer or "sklearn-shrinknet" in record["versions"]
    except (ValueError, KeyError, TypeError):
        is_ours = False
    if not is_ours:
        raise ValueError(f"{path} is damaged, or another program's. Run the fit again.")
    if is_newer:
        raise ValueError(
            f"{folder} has format version {record['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade sklearn-shrinknet."
        )
    return record


def kind_of_run(record: Mapping[str, Any]) -> str:
    if "groups" in record.get("result", {}):
        return "comparison"
    return "replication" if record.get("estimator") == "replicate" else "network"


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


def _recorded_parameters(parameters: dict[str, Any]) -> dict[str, Any]:
    too_large = ("prior_network", "estimator")
    return {name: value for name, value in parameters.items() if not name.endswith(too_large)}


def _network_result(analysis: Analysis) -> dict[str, Any]:
    view = analysis.network
    result: dict[str, Any] = {
        "n_edges": len(view.edges),
        **view.estimates,
        "n_modules": len(analysis.modules),
        "resolution": analysis.modules.resolution,
    }
    if view.noise is not None:
        result["noise"] = _noise_result(view.noise)
    return result


def _noise_result(noise: Noise) -> dict[str, Any]:
    return {
        "n_halves": noise.n_halves,
        "max_noise": noise.max_noise,
        "n_edges_before_cut": noise.n_edges_before_cut,
        "noise_share": None if math.isnan(noise.share) else noise.share,
        "n_solid_edges": noise.n_solid,
        "solid_level": SOLID,
    }


def _comparison_result(view: ComparisonView) -> dict[str, Any]:
    sizes = zip(map(str, view.groups), view.group_sizes.tolist(), strict=True)
    return {
        "n_edges": len(view.edges),
        "p_value": view.p_value,
        "detectable_change": view.detectable_change,
        "n_rewired_genes": len(view.rewired_genes),
        "groups": dict(sizes),
        "n_changed_modules": sum(module.has_changed for module in view.modules),
        "n_subjects": None if view.subjects is None else view.subjects.n_subjects,
    }


def _replication_result(view: ReplicationView) -> dict[str, Any]:
    result = {
        "n_edges": view.n_edges,
        "n_tested_edges": len(view.edges),
        "noise_share": None if math.isnan(view.noise_share) else view.noise_share,
        "n_missing_genes": len(view.missing_genes),
    }
    if view.modules is not None:
        result["n_modules"] = len(view.modules)
        result["n_preserved_modules"] = int(view.modules["preserved"].sum())
    return result


def _about_the_data(X: Any, n_genes: int) -> dict[str, Any]:
    history = history_of(X)
    samples = names_of(X).samples.tolist()
    return {
        "input": history.input,
        "preprocessing": history.preprocessing,
        "fitted": {"n_samples": len(samples), "n_genes": n_genes, "samples": samples},
        "dropped": history.dropped,
    }
