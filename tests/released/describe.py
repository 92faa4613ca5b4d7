"""Describe the installed package's public interface, and store fits and folders made with it.

After a release, run this file with that release installed and commit what it writes::

    python tests/released/describe.py VERSION
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import pickle
import shutil
import sys
import tempfile
import warnings
from functools import cached_property
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
import pandas as pd

PACKAGE = "sklearn_shrinknet"
MODULES = (
    "",
    ".baselines",
    ".datasets",
    ".io",
    ".metrics",
    ".model_selection",
    ".plot",
    ".preprocessing",
)
RUNS = {
    "demo": "demo",
    "fit": "fit data.csv --genes columns --top 7 --gene-list genes.txt "
    "--covariates batches.csv --prior prior.tsv",
    "fdr": "fit data.csv --genes columns --selection fdr --no-precision",
    "genenet": "fit data.csv --genes columns --method genenet",
    "modules": "fit blocks.csv --genes columns --gene-sets sets.gmt",
    "counts": "fit counts.csv --genes columns --counts --merge-replicates --normal-scores",
    "compare": "compare blocks.csv --genes columns --groups groups.csv --by group",
    "compare three": "compare blocks.csv --genes columns --groups groups.csv --by third",
    "traits": "fit blocks.csv --genes columns --traits groups.csv --subjects patient",
    "compare pairs": "compare blocks.csv --genes columns --groups groups.csv --by group "
    "--subjects patient",
    "replicate": "replicate modules second.csv --genes columns",
}
#: The runs whose tables are stored, to be read back by later releases.
STORED_RUNS = ("demo", "fit", "fdr", "modules", "traits", "compare", "compare pairs", "replicate")
#: Up to this many genes, a fit stores its scores as a square matrix.
WHOLE_UP_TO = "_core.paper.edge_ordering.WHOLE_UP_TO"
GENE_SETS = {"first": ["g0", "g1", "g2", "g3", "g4"], "second": ["g6", "g7", "g8", "g13"]}


def data():
    """Return 60 samples of 14 genes, 6 in a chain, and batches. No generator is involved."""
    X = np.sin(np.arange(1.0, 841).reshape(60, 14) ** 2)
    for gene in range(1, 6):
        X[:, gene] += 0.9 * (-1) ** gene * X[:, gene - 1]
    frame = pd.DataFrame(X.round(4), [f"s{i}" for i in range(60)], [f"g{j}" for j in range(14)])
    return frame, ["a", "b"] * 30


def blocks(start=1.0):
    """Return 120 samples of 14 genes with two modules, and groups that differ in one link."""
    X = np.sin(np.arange(start, start + 1920).reshape(120, 16) ** 2)
    X[:, :5] += 1.5 * X[:, [14]]
    X[:, 5:10] += 1.5 * X[:, [15]]
    X[:60, 11] += 2 * X[:60, 10]
    samples = [f"s{i}" for i in range(120)]
    genes = [f"g{j}" for j in range(14)]
    return pd.DataFrame(X[:, :14].round(4), samples, genes), ["a"] * 60 + ["b"] * 60


def second_cohort():
    return blocks(start=5001.0)[0].rename(lambda sample: f"new {sample}")


def patients():
    """Pair each sample of the first group of `blocks` with one of the second."""
    return [f"p{sample % 60}" for sample in range(120)]


def counts():
    return (40 * 2 ** blocks()[0]).round()


def public_names():
    for suffix in MODULES:
        module = importlib.import_module(PACKAGE + suffix)
        for name in module.__all__:
            yield f"{suffix}.{name}", getattr(module, name)


def signatures():
    """Map each public function, class, method and class method to its parameters."""
    found = {}
    for name, value in public_names():
        found[name] = _parameters(value)
        for member, method in inspect.getmembers(value, _is_function_or_class_method):
            if not member.startswith("_") and method.__module__.startswith(PACKAGE):
                found[f"{name}.{member}"] = _parameters(method)
    return found


def _is_function_or_class_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def properties():
    """Map each public class to its public properties."""
    found = {}
    for name, value in public_names():
        members = inspect.getmembers(value, lambda it: isinstance(it, property | cached_property))
        if members:
            found[name] = {member: "property" for member, _ in members if member[0] != "_"}
    return found


def _parameters(function):
    described = {}
    if inspect.isclass(function) and issubclass(function, Warning):
        return described
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else place
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        described[parameter.name] = f"{position}, {default}"
    return described


def flags():
    """Map each command to its flags."""
    main = importlib.import_module(f"{PACKAGE}._cli").main
    with patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with contextlib.suppress(SystemExit):
            main([])
    top = parse.call_args.args[0]
    commands = next(action.choices for action in top._actions if action.dest == "command")
    return {
        command: {
            flag: {
                "action": type(action).__name__,
                "default": "required" if action.required else str(action.default),
                "choices": dict.fromkeys(action.choices or (), "allowed"),
            }
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in {"shrinknet": top, **commands}.items()
    }


def write_inputs():
    """Write the files that `RUNS` read, into the current folder."""
    X, batches = data()
    X.assign(tissue="liver", flat=1.5).to_csv("data.csv")
    pd.Series(batches, X.index, name="batch").to_csv("batches.csv")
    Path("genes.txt").write_text("\n".join([*X.columns, "flat"]))
    Path("prior.tsv").write_text("g0\tg1\ng2\tg3\n")

    X, groups = blocks()
    X.to_csv("blocks.csv")
    counts().to_csv("counts.csv")
    thirds = np.repeat(["x", "y", "z"], 40)
    sheet = {"group": groups, "third": thirds, "patient": patients()}
    pd.DataFrame(sheet, X.index).to_csv("groups.csv")
    second_cohort().to_csv("second.csv")
    lines = ["\t".join([name, "na", *genes]) for name, genes in GENE_SETS.items()]
    Path("sets.gmt").write_text("\n".join(lines))


@contextlib.contextmanager
def finished(runs):
    """Yield a folder that holds a folder of results for each of these runs."""
    main = importlib.import_module(f"{PACKAGE}._cli").main
    with tempfile.TemporaryDirectory() as name:
        with contextlib.chdir(name), contextlib.redirect_stderr(io.StringIO()):
            write_inputs()
            for run in runs:
                assert main([*RUNS[run].split(), "--quiet", "--out", run]) == 0, run
        yield Path(name)


def outputs():
    """Map each of `RUNS` to its files, with their columns and keys."""
    found = {}
    with finished(RUNS) as folder:
        for run in RUNS:
            found[run] = {path.name: _contents(path) for path in sorted((folder / run).iterdir())}
    return found


def store_folders(target, runs=STORED_RUNS):
    """Keep the folders of some runs, without the large page and picture."""
    large = shutil.ignore_patterns("*.html", "*.png")
    with finished(runs) as folder:
        for run in runs:
            shutil.copytree(folder / run, target / run, ignore=large)


def _contents(path):
    if path.suffix == ".tsv":
        header = path.read_text().splitlines()[0].split("\t")
        return {column: f"column {place}" for place, column in enumerate(header)}
    if path.suffix == ".graphml":
        keys = ElementTree.parse(path).findall("{*}key")
        return {f"{key.get('for')} {_key_name(key)}": key.get("attr.type") for key in keys}
    return _types(json.loads(path.read_text())) if path.suffix == ".json" else {}


def _key_name(key):
    """Name a GraphML key by its id, unless that is a mere number such as ``d3``."""
    is_numbered = key.get("id")[1:].isdecimal()
    return key.get("attr.name") if is_numbered else key.get("id")


def _types(value):
    if isinstance(value, dict):
        return {key: _types(inner) for key, inner in value.items()}
    return type(value).__name__


def fits():
    """Fit all five estimators, and ShrinkNet in the forms that store other state."""
    from sklearn_shrinknet import ShrinkNetGraph, baselines, model_selection

    X, batches = data()
    estimators = {
        "shrinknet": ShrinkNetGraph(prior_network=[("g0", "g1"), ("g2", "g3"), ("g1", "g6")]),
        "lean fdr": ShrinkNetGraph(selection="fdr", store_precision=False),
        "graphical lasso": baselines.GraphicalLassoGraph(n_alphas=10),
        "sem lasso": baselines.SEMLassoGraph(),
        "genenet": baselines.GeneNetGraph(error_level=0.99),
        "stability": model_selection.StabilitySelection(
            baselines.SEMLassoGraph(), n_subsamples=5, random_state=0
        ),
    }
    return {name: estimator.fit(X, covariates=batches) for name, estimator in estimators.items()}


def attributes():
    """Map each of the `fits` to its public attributes, and to the columns of its edges."""
    return {
        name: _attribute_types(fit) | {"edges_": dict.fromkeys(fit.edges_, "column")}
        for name, fit in fits().items()
    }


def numbers(fit, X, covariates):
    """Return all that a fit holds, and all that its methods compute."""
    stored = [name for name in vars(fit) if name.endswith("_") and not name.startswith("_")]
    lazy = [name for name in ("coef_", "partial_correlation_") if hasattr(fit, name)]
    found = {name: getattr(fit, name) for name in stored + lazy}
    found = {name: value for name, value in found.items() if name not in ("edges_", "estimator_")}
    found |= {f"edges_ {name}": column for name, column in fit.edges_.items()}
    found |= {f"top_edges {name}": column for name, column in fit.top_edges(12).items()}
    found |= {"get_precision": fit.get_precision(), "score": fit.score(X, covariates=covariates)}
    return _as_lists(found)


def composite_fits():
    """Fit the estimators that are built on a graph, and a pipeline of all the transformers."""
    from sklearn.pipeline import make_pipeline

    from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, preprocessing

    X, groups = blocks()
    pipeline = make_pipeline(
        preprocessing.CountNormalizer(),
        preprocessing.GeneFilter(top=12),
        preprocessing.NormalScores(),
        GeneModules(ShrinkNetGraph(store_precision=False)),
    )
    return {
        "modules": GeneModules().fit(X, covariates=groups),
        "comparison": DifferentialGraph(n_permutations=99).fit(X, groups),
        "pipeline": pipeline.fit(counts()),
    }


def composite_attributes():
    """Map each estimator of `composite_fits` to its public attributes."""
    fitted = composite_fits()
    fitted |= fitted.pop("pipeline").named_steps
    return {name: _attribute_types(fit) for name, fit in fitted.items()}


def _attribute_types(fit):
    return {key: type(value).__name__ for key, value in vars(fit).items() if key[0] != "_"}


def composite_numbers(fitted):
    """Return all that the `composite_fits` hold, and what their methods compute."""
    X, groups = blocks()
    modules, comparison, pipeline = fitted["modules"], fitted["comparison"], fitted["pipeline"]

    of_modules = _fitted_values(modules, without=("graph_", "members_"))
    of_modules["members_"] = np.concatenate(modules.members_)
    of_modules["transform"] = modules.transform(X, covariates=groups)
    for name, column in modules.enrichment(GENE_SETS).items():
        of_modules[f"enrichment {name}"] = column.tolist()
    of_modules |= numbers(modules.graph_, X, groups)

    of_comparison = _fitted_values(comparison, without=("graphs_", "edges_", "modules_"))
    for name, column in comparison.edges_.items():
        of_comparison[f"edges_ {name}"] = column
    of_comparison["first graph"] = comparison.graphs_[0].edges_["score"]

    of_pipeline = {
        "prepared": pipeline[:-1].transform(counts()[:5]),
        "transform": pipeline.transform(counts()),
    }
    found = {"modules": of_modules, "comparison": of_comparison, "pipeline": of_pipeline}
    return {fit: _as_lists(values) for fit, values in found.items()}


def with_outlier():
    X = blocks()[0]
    X.loc["s7"] *= 12
    return X


def study_fits():
    """Fit with subjects, covariates and findings, and make the other results that users keep."""
    from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, preprocessing
    from sklearn_shrinknet.model_selection import EdgeReliability, replicate

    X, groups = blocks()
    batches = ["u", "v", "w"] * 40
    design = {"covariates": batches, "subjects": patients()}
    with warnings.catch_warnings(action="ignore"):
        findings = EdgeReliability().fit(with_outlier())
    modules = GeneModules(EdgeReliability()).fit(X, **design)
    return {
        "triangle": ShrinkNetGraph().fit(X),
        "findings": findings,
        "cut": EdgeReliability(max_noise=0.013).fit(X, **design),
        "modules": modules,
        "comparison": DifferentialGraph(n_permutations=99).fit(X, groups, **design),
        "replication": replicate(modules, second_cohort(), covariates=batches),
        "checks": preprocessing.check_expression(with_outlier()),
    }


def study_attributes():
    """Map each estimator of `study_fits` to its public attributes."""
    fitted = study_fits()
    return {name: _attribute_types(fit) for name, fit in fitted.items() if hasattr(fit, "fit")}


def study_numbers(fitted):
    """Return all that the `study_fits` hold, and what their methods compute."""
    X, groups = blocks()
    batches = ["u", "v", "w"] * 40
    found = {}
    for name, covariates in {"triangle": None, "findings": None, "cut": batches}.items():
        fit = fitted[name]
        found[name] = numbers(fit, X, covariates)
        for member in ("edge_scores_", "precision_", "covariance_", "findings_", "gene_names_"):
            found[name][member] = getattr(fit, member)

    modules = fitted["modules"]
    found["modules"] = _fitted_values(modules, without=("graph_", "members_"))
    found["modules"]["transform"] = modules.transform(X, covariates=batches)
    traits = pd.DataFrame({"group": groups}, X.index)
    found["modules"] |= _columns(modules.associate(X, traits, subjects=patients()), "associate")

    comparison = fitted["comparison"]
    found["comparison"] = _fitted_values(comparison, without=("graphs_", "edges_", "modules_"))
    found["comparison"] |= _columns(comparison.edges_, "edges_")
    found["comparison"] |= _columns(comparison.modules_ | {"genes": np.empty(0)}, "modules_")

    replication = dict(fitted["replication"])
    found["replication"] = _columns(replication.pop("edges"), "edges")
    found["replication"] |= _columns(replication.pop("modules"), "modules") | replication

    (finding,) = fitted["checks"]
    found["checks"] = {"kind": finding.kind, "names": finding.names, "message": finding.message}
    return {fit: _as_lists(values) for fit, values in found.items()}


def _columns(table, prefix):
    return {f"{prefix} {name}": column.tolist() for name, column in table.items()}


def _fitted_values(fit, without):
    names = [name for name in vars(fit) if name.endswith("_") and not name.startswith("_")]
    return {name: getattr(fit, name) for name in names if name not in without}


def _as_lists(values):
    return {name: np.asarray(value).tolist() for name, value in values.items()}


PARTS = {
    "signatures": signatures,
    "properties": properties,
    "flags": flags,
    "outputs": outputs,
    "attributes": attributes,
    "composite attributes": composite_attributes,
    "study attributes": study_attributes,
}

if __name__ == "__main__":
    release = Path(__file__).parent / sys.argv[1]
    release.mkdir()
    interface = {name: describe() for name, describe in PARTS.items()}
    (release / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")

    fitted = fits()
    (release / "fits.pickle").write_bytes(pickle.dumps(fitted))
    recorded = {name: numbers(fit, *data()) for name, fit in fitted.items()}
    (release / "fits.json").write_text(json.dumps(recorded) + "\n")

    fitted = composite_fits()
    (release / "composites.pickle").write_bytes(pickle.dumps(fitted))
    (release / "composites.json").write_text(json.dumps(composite_numbers(fitted)) + "\n")

    with patch(f"{PACKAGE}.{WHOLE_UP_TO}", 0):  # so that these small fits hold a Triangle
        fitted = study_fits()
    (release / "studies.pickle").write_bytes(pickle.dumps(fitted))
    (release / "studies.json").write_text(json.dumps(study_numbers(fitted)) + "\n")

    store_folders(release / "folders")
