"""A large table is parsed in batches, into one array, or refused before it is parsed."""

import gzip
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_shrinknet._input import memory
from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.io._tables import grid
from sklearn_shrinknet.io._text.bulk import BulkParser
from sklearn_shrinknet.io._text.delimited import split_row
from sklearn_shrinknet.io._text.numbers import NumberFormat
from sklearn_shrinknet.preprocessing import _counts, prepare_expression

NUMBERS = ["0", "-12", "1.5", "2,25", " 7 ", "+3", ".5", "1e-300", "9007199254740993", '"4"']
OTHERS = ["", "NA", "nan", "n.d.", "inf", "1e999", "0x10", "1_0", "<LOD", "é", '"a;b"', "\x1f"]


@given(
    st.lists(st.lists(st.sampled_from(3 * NUMBERS + OTHERS), min_size=3, max_size=3), min_size=1),
    st.sampled_from(".,"),
)
def test_a_batch_is_parsed_as_its_cells_are(rows, decimal):
    lines = [";".join(["name", *row]) for row in rows]
    values, text = BulkParser(";", decimal, 4, {0}).parse(lines)
    cells = [split_row(lines, place, ";")[0] for place in range(len(lines))]
    for column, own in enumerate(zip(*cells, strict=True)):
        if column in text:
            assert text[column] == [cell.lstrip(" ") for cell in own]
        else:
            numbers, words = NumberFormat(decimal).parse(own)
            np.testing.assert_array_equal(values[:, column], numbers)
            assert not words


@given(*(st.lists(st.booleans(), min_size=size, max_size=size) for size in (4, 5)))
def test_compacting_in_place_is_indexing(rows, columns):
    values = np.arange(20.0).reshape(4, 5)
    overwritten = np.asfortranarray(values)
    kept = grid.compact(overwritten, np.array(rows), np.array(columns))
    np.testing.assert_array_equal(kept, values[np.ix_(rows, columns)])
    assert np.shares_memory(kept, overwritten) or not kept.size


@pytest.fixture(scope="module")
def counts():
    values = np.random.default_rng(0).poisson(np.geomspace(0.005, 0.9, 500), (4000, 500))
    return pd.DataFrame(values).add_prefix("G").add_prefix("cell", axis=0)


@pytest.fixture(scope="module")
def path(counts, tmp_path_factory):
    text = counts.to_csv().replace("\ncell7,", "\n# a comment\n cell7,")  # two irregular lines
    path = tmp_path_factory.mktemp("large") / "counts.csv.gz"
    path.write_bytes(gzip.compress(text.encode(), 1))
    return path


def with_peak(function, *arguments, **options):
    tracemalloc.start()
    try:
        return function(*arguments, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_reading_takes_little_more_memory_than_the_matrix(path, counts, monkeypatch):
    monkeypatch.setattr(grid, "BATCH_BYTES", 500_000)
    read_expression(path, genes="columns")  # which imports what is needed
    # Cells that are kept by name are not checked, which takes some MB for a table of any size.
    options = {"exclude": "cell9", "annotations": "G9", "keep": "cell*"}
    frame, peak = with_peak(read_expression, path, genes="columns", **options)
    pd.testing.assert_frame_equal(frame, counts.drop(index="cell9", columns="G9").astype(float))
    assert peak < 2.5 * 8 * counts.size


def test_counts_that_are_mostly_zero_are_prepared_without_dense_copies(counts, monkeypatch):
    X = counts.astype(float)
    monkeypatch.setattr(_counts, "_LARGE_TABLE", np.inf)
    expected, dense_peak = with_peak(prepare_expression, X, counts=True, top=20)
    monkeypatch.undo()
    prepared, peak = with_peak(prepare_expression, X, counts=True, top=20)
    pd.testing.assert_frame_equal(prepared, expected, rtol=1e-12)
    assert peak < dense_peak - 8 * X.size


@pytest.mark.parametrize(
    ("n_bytes", "task"), [(6e6, "Decompressing this file"), (15e6, "A table of 4,001 rows")]
)
def test_a_table_that_does_not_fit_is_refused(n_bytes, task, path, monkeypatch):
    monkeypatch.setattr(memory, "_limits", lambda threaded: [memory._Limit("a cap", n_bytes, 0)])
    with pytest.raises(memory.TooLargeError, match=f"{task}.*a cap.*sparse h5ad"):
        read_expression(path, genes="columns")
