"""Describe the installed package's public interface, and store fits made with it.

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
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
import pandas as pd

PACKAGE = "sklearn_shrinknet"
MODULES = ("", ".baselines", ".datasets", ".io", ".metrics", ".model_selection", ".plot")
RUNS = {
    "demo": "demo",
    "fit": "fit {0}/data.csv --genes columns --top 7 --gene-list {0}/genes.txt "
    "--covariates {0}/batches.csv --prior {0}/prior.tsv",
    "fdr": "fit {0}/data.csv --genes columns --selection fdr --no-precision",
    "genenet": "fit {0}/data.csv --genes columns --method genenet",
}


def data():
    """Return 60 samples of 14 genes, 6 in a chain, and batches. No generator is involved."""
    X = np.sin(np.arange(1.0, 841).reshape(60, 14) ** 2)
    for gene in range(1, 6):
        X[:, gene] += 0.9 * (-1) ** gene * X[:, gene - 1]
    frame = pd.DataFrame(X.round(4), [f"s{i}" for i in range(60)], [f"g{j}" for j in range(14)])
    return frame, ["a", "b"] * 30


def signatures():
    """Map each public function, class and method to its parameters."""
    found = {}
    for suffix in MODULES:
        module = importlib.import_module(PACKAGE + suffix)
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{suffix}.{name}"] = _parameters(value)
            for member, method in inspect.getmembers(value, inspect.isfunction):
                if not member.startswith("_") and method.__module__.startswith(PACKAGE):
                    found[f"{suffix}.{name}.{member}"] = _parameters(method)
    return found


def _parameters(function):
    described = {}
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


def outputs():
    """Map each of `RUNS` to its files, with their columns and keys."""
    main, (X, batches) = importlib.import_module(f"{PACKAGE}._cli").main, data()
    found = {}
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stderr(io.StringIO()):
        folder = Path(name)
        X.assign(tissue="liver", flat=1.5).to_csv(folder / "data.csv")
        pd.Series(batches, X.index, name="batch").to_csv(folder / "batches.csv")
        (folder / "genes.txt").write_text("\n".join([*X.columns, "flat"]))
        (folder / "prior.tsv").write_text("g0\tg1\ng2\tg3\n")
        for run, line in RUNS.items():
            words = [word.format(folder) for word in line.split()]
            assert main([*words, "--quiet", "--out", str(folder / run)]) == 0
            found[run] = {path.name: _contents(path) for path in sorted((folder / run).iterdir())}
    return found


def _contents(path):
    if path.suffix == ".tsv":
        header = path.read_text().splitlines()[0].split("\t")
        return {column: f"column {place}" for place, column in enumerate(header)}
    if path.suffix == ".graphml":
        keys = ElementTree.parse(path).findall("{*}key")
        return {f"{key.get('for')} {key.get('id')}": key.get("attr.type") for key in keys}
    return _types(json.loads(path.read_text())) if path.suffix == ".json" else {}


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
        name: {key: type(value).__name__ for key, value in vars(fit).items() if key[0] != "_"}
        | {"edges_": dict.fromkeys(fit.edges_, "column")}
        for name, fit in fits().items()
    }


def numbers(fit, X, covariates):
    """Return all that a fit holds, and all that its methods compute."""
    stored = [name for name in vars(fit) if name.endswith("_") and not name.startswith("_")]
    lazy = [name for name in ("coef_", "partial_correlation_") if hasattr(fit, name)]
    found = {name: getattr(fit, name) for name in stored + lazy if name != "edges_"}
    found |= {f"edges_ {name}": column for name, column in fit.edges_.items()}
    found |= {f"top_edges {name}": column for name, column in fit.top_edges(12).items()}
    found |= {"get_precision": fit.get_precision(), "score": fit.score(X, covariates=covariates)}
    return {name: np.asarray(value).tolist() for name, value in found.items()}


PARTS = {"signatures": signatures, "flags": flags, "outputs": outputs, "attributes": attributes}

if __name__ == "__main__":
    release = Path(__file__).parent / sys.argv[1]
    release.mkdir()
    interface = {name: describe() for name, describe in PARTS.items()}
    (release / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")
    fitted = fits()
    (release / "fits.pickle").write_bytes(pickle.dumps(fitted))
    recorded = {name: numbers(fit, *data()) for name, fit in fitted.items()}
    (release / "fits.json").write_text(json.dumps(recorded) + "\n")
