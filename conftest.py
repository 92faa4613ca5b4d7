"""Run each docstring's example in a folder of its own, as some write files."""

import sys

import pytest


@pytest.fixture(autouse=True)
def _scratch_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(autouse=True)
def _close_figures():
    """Open figures would add up over a worker's files, until matplotlib warns in some test."""
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
