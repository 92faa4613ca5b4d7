import shlex

import matplotlib
import pytest
from hypothesis import settings

from sklearn_shrinknet._cli import main
from sklearn_shrinknet._core import blocks
from sklearn_shrinknet._output.folder import writing

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a small problem take the paths of a large one."""
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 300)


@pytest.fixture
def no_pictures(monkeypatch):
    """Leave a folder's pictures empty. Drawing them takes over half the time of a small run."""

    def write_empty_picture(paint, analysis, stem, formats):
        for ending in formats:
            stem.with_suffix(f".{ending}").touch()

    monkeypatch.setattr(writing, "write_picture", write_empty_picture)


@pytest.fixture
def save(tmp_path):
    def write(content, name="table.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def shrinknet(capsys):
    def call(command, status=0):
        try:
            returned = main(shlex.split(command))
        except SystemExit as stop:
            returned = stop.code
        printed = "".join(capsys.readouterr())
        assert status in (returned, None), printed
        return printed

    return call


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None
