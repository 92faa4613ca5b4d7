"""Every benchmark runs to its end on tiny data, and those with a known answer give it."""

import importlib
import pkgutil
import re
import shlex
import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import LedoitWolf

import benchmarks
from benchmarks import measuring, modules, releases, reliability, simulation
from tests.report.conftest import CHROMIUM
from tests.samples import chain, counts, modular, named

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


class Run(NamedTuple):
    command: str
    prints: tuple[str, ...] = ()  # regular expressions for the values that are known


ONCE = "--repetitions 1 --jobs 1"
RUNS = [
    Run(f"artefacts chain.csv {ONCE}"),
    Run("artefacts chain.csv --repetitions 0 --jobs 1 --held-out"),
    Run("biology chain.csv sets.gmt"),
    Run("choosing counts.csv sets.gmt --top 20"),
    Run("comparison_cost cells=80x6 --repeats 1", (r"\| cells=80x6 \| [\d.]+ \| 0\.(?!0[0-4])",)),
    Run("cross_validation . --folds 2", (r"by hand \| (0\.\d+) .*\n\| CovariateRemover \| \1 ",)),
    Run(f"differences {ONCE}", (r"\| 0.500 \| 1.000 \| 20.000 \|",)),
    Run(f"differences {ONCE} chain.csv,top=6,sheet.csv:kind:patient", (r"\| chain.csv \| 6 \|",)),
    Run("direct_links chain.csv,truth=links.csv --peers correlation", (r"chain \| 1.000 \|",)),
    Run(f"extensions {ONCE}"),
    Run("false_differences chain.csv,top=6 chain.csv,sheet.csv:kind:patient --tries 1 --jobs 1"),
    Run("gaps . --splits 1 --draws 1", (r"\| chain \| [\d.]+ \| [\d.]+ \| 0\.\d+ \|",)),
    Run("known_network chain.csv links.csv --genes columns --priors 1", ("7 true edges",)),
    Run(
        "modules modular.csv,subjects=traits.csv,sets.gmt,traits=traits.csv,gene=g0 --draws 0",
        (
            r"\| modular \| GeneModules \| 3 \| 0.81 \| 0 \| 3.00 \| 3.00 \| 1 \| 1.00 \|",
            "24 lie in 3 modules, and 19 in two families",
            "The largest effects: weight 0.9",
        ),
    ),
    Run("null_designs 2-against-10 1-against-20 zeros-rescaled --genes 10 --tries 1 --jobs 1"),
    Run("null_designs balanced --power --genes 10 --tries 1 --jobs 1"),
    Run("pipelines . --parts likelihood accuracy outliers", (r"\| tcga_brca \| \d+ \| 0\.\d+ \|",)),
    Run("reading --genes 30 --samples 12 --cells 60 --density 1 --repeats 1"),
    Run("reading --counts counts.csv"),
    Run(
        f"releases chain.csv,top=6,fdr,lean,signs --other {shlex.quote(sys.executable)} --repeats 1"
    ),
    Run("releases simulated=30x20,command --repeats 1"),
    Run("releases chain.csv,without=rounds --repeats 1", ("without rounds, over this",)),
    Run(
        "reliability modular.csv --second-cohort modular.csv second.csv --draws 0",
        (r"\| modular \| 40 \|",),
    ),
    Run(f"report modular.csv --chromium '{CHROMIUM}' --repeats 1", (r"\| modular \| 31 \|",)),
    Run("resampling chain.csv --genes columns --small 15 --splits 2 --jobs 1"),
    Run(f"simulation --genes 8 {ONCE}"),
    Run("speed chain.csv --genes columns --repeats 1 --parts peers"),
]

#: Smaller values for the constants that set the size of a benchmark.
SMALLER = {
    "artefacts.STRUCTURES": ("hub",),
    "differences.STRUCTURES": ("hub",),
    "differences.SIZES": (50,),
    "differences.MODULE_CORRELATIONS": (0.5,),
    "extensions.STRUCTURES": ("hub",),
    "extensions.SAMPLE_SIZES": (25,),
    "extensions.NOISE_SHAPES": [(20, 30)],
    "gaps.FOR_ERRORS": ("chain",),
    "gaps.FOR_EDGES": ("chain",),
    "gaps.WITH_REAL_GAPS": "chain",
    "gaps.FOR_GROUPS": "chain",
    "gaps.WAYS": ("median",),
    "gaps.INDEPENDENT_SHAPE": (20, 8),
    "gaps.SHIFTS": (1,),
    "module_answers.N_PERMUTATIONS": 2,
    "pipelines.N_REPEATS": 1,
    "pipelines.N_SPLITS": 2,
    "pipelines.PEERS": {"LedoitWolf": LedoitWolf},
    "releases.FIT": releases.FIT.replace("< 2:", "< 1e-9:"),
    "report.VIEWS": ("gene/0",),
    "simulation.STRUCTURES": ("hub",),
    "speed.FITS": {
        "ShrinkNet": measuring.FITS["ShrinkNet"],
        "np.corrcoef": measuring.FITS["np.corrcoef"],
    },
}

MARKS = {
    "reading": [pytest.mark.skipif(sys.platform != "linux", reason="measures as Linux does")],
    "report": [pytest.mark.browser, pytest.mark.skipif(not CHROMIUM, reason="no Chromium found")],
}


def name_of(run):
    return run.command.split()[0]


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """Write the benchmarks' input files, and make the simulations small."""
    monkeypatch.chdir(tmp_path)
    for name, value in SMALLER.items():
        monkeypatch.setattr(f"benchmarks.{name}", value)

    X = named(chain(80, 8))
    X.to_csv("chain.csv")
    X.to_csv("chain.csv.gz")
    pd.DataFrame({"kind": [0, 1] * 40, "patient": np.arange(80) // 2}, X.index).to_csv("sheet.csv")
    links = pd.DataFrame({"source": X.columns[:-1], "target": X.columns[1:]})
    links.to_csv("links.csv", index=False)

    X, factors = modular(80)
    X.to_csv("modular.csv")
    traits = pd.DataFrame({"mouse": np.arange(80) // 2, "weight": factors[:, 0]}, X.index)
    traits.to_csv("traits.csv")
    X.rename(columns={"g0": "ESR1"}).to_csv("tcga_brca.csv.gz")
    status = np.where(factors[:, 0] > 0, "positive", "negative")
    pd.DataFrame({"ER": status}, X.index).to_csv("tcga_brca_samples.csv")
    (tmp_path / "sets.gmt").write_text("\t".join(["one", "", *X.columns[:12]]))
    modular(120)[0][80:].to_csv("second.csv")
    counts(30, 40).to_csv("counts.csv")


@pytest.mark.parametrize(
    "run", [pytest.param(run, id=name_of(run), marks=MARKS.get(name_of(run), ())) for run in RUNS]
)
def test_a_benchmark_prints_and_saves_its_tables(run, tiny, tmp_path, capsys):
    name, *arguments = shlex.split(run.command)
    importlib.import_module(f"benchmarks.{name}").main([*arguments, "--out", "out"])
    printed = capsys.readouterr().out
    (saved,) = (tmp_path / "out").glob("*.md")
    assert saved.read_text(encoding="utf-8") in printed
    assert re.search(r"--- \|\n\|.*\| -?\d", printed), "no table begins with a row of numbers"
    for value in run.prints:
        assert re.search(value, printed), printed


def test_no_benchmark_is_left_out():
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    commands = {
        name for name in names if hasattr(importlib.import_module(f"benchmarks.{name}"), "main")
    }
    assert commands == {name_of(run) for run in RUNS}


def test_a_module_is_reproduced_from_a_jaccard_index_of_a_half():
    one = np.array([0, 0, 0, 1, 1, 1, -1, -1, -1])
    other = np.array([-1, 1, 1, 1, 0, 0, 0, 0, 2])
    assert modules.reproduced(one, other) == {"modules in a half": 2.5, "reproduced": 1}


def test_the_simulations_of_noise():
    assert reliability.independent_genes((30, 200), 1)["lowest"] > 0.7
    assert 0 <= reliability.known_graph("band", 50, 1)["truly false"] < 0.5


def test_the_simulation_resumes(tiny, tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "draw", lambda results, path: None)
    command = f"--genes 8 {ONCE} --out .".split()
    simulation.main(command)
    table = (tmp_path / "table.md").read_text(encoding="utf-8")
    lost, *kept = sorted(tmp_path.glob("*/*.json"))
    times = [path.stat().st_mtime_ns for path in kept]
    lost.unlink()
    simulation.main(command)
    assert [path.stat().st_mtime_ns for path in kept] == times
    assert (tmp_path / "table.md").read_text(encoding="utf-8") == table
    assert table.count("| hub |") == 3 * 5
