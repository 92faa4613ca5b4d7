"""Settings for the tests and for the docstrings' examples."""

import os
import sys
from pathlib import Path

import pytest


def pytest_xdist_auto_num_workers(config):
    """Start no workers for single files or tests, or when a test is to use the terminal."""
    names_a_folder = any(Path(argument).is_dir() for argument in config.args)
    if not names_a_folder or config.option.capture == "no" or config.option.trace:
        return 0
    return None  # one worker for each core, and none under --pdb


def pytest_xdist_setupnodes():
    """Give each worker one BLAS thread, as the workers already fill the cores."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker("browser")
    if isinstance(item, pytest.DoctestItem):
        # An example fails if it warns. Some libraries' deprecations are UserWarnings too.
        filters = ("error::UserWarning", "error::FutureWarning", "default::DeprecationWarning")
        item.add_marker(pytest.mark.filterwarnings(*filters))


@pytest.fixture(autouse=True)
def _scratch_folder(request):
    """Run each docstring's example in a folder of its own, as some write files."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(autouse=True)
def _close_figures():
    """Open figures would add up over a worker's files, until matplotlib warns in some test."""
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
