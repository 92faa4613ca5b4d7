"""LAPACK gives the same through its C functions as through SciPy's wrappers, and checks input."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_shrinknet._core.fast import lapack


@pytest.fixture(autouse=True, params=["C functions", "wrappers"])
def way(request, monkeypatch):
    monkeypatch.setattr(lapack, "_SMALL", 0 if request.param == "C functions" else np.inf)


@pytest.fixture(params=[np.float32, np.float64])
def gram(request):
    rows = np.random.default_rng(0).standard_normal((7, 40))
    return (rows @ rows.T).astype(request.param)


def test_factoring_and_solving(gram):
    factor = gram.copy()
    assert lapack.cholesky(factor)
    lower = np.linalg.cholesky(gram)
    assert_allclose(np.triu(factor), lower.T, atol=1e-5)
    columns = gram[:, :3].copy()
    lapack.solve_transposed(factor, columns)
    assert_allclose(lower @ columns, gram[:, :3], atol=1e-4)
    assert not lapack.cholesky(-gram)


def read_only(matrix):
    matrix.flags.writeable = False
    return matrix


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        (np.eye(4, dtype=int), TypeError, "float32 or float64"),
        (np.eye(4, dtype=np.float16), TypeError, "float32 or float64"),
        (np.eye(4, dtype=np.dtype(float).newbyteorder()), TypeError, "byte order"),
        (np.ones(4), ValueError, "shape"),
        (np.ones((4, 4, 4)), ValueError, "shape"),
        (np.ones((0, 0)), ValueError, "shape"),
        (np.eye(4, order="F"), ValueError, "contiguous"),
        (np.eye(8)[::2, ::2], ValueError, "contiguous"),
        (read_only(np.eye(4)), ValueError, "writeable"),
        (np.zeros(129, np.uint8)[1:].view(float).reshape(4, 4), ValueError, "aligned"),
    ],
)
def test_an_array_that_lapack_cannot_use_is_refused(matrix, error, message):
    with pytest.raises(error, match=message):
        lapack.cholesky(matrix)
    with pytest.raises(error, match=message):
        lapack.solve_transposed(matrix, np.eye(4))
    with pytest.raises(error, match=message):
        lapack.solve_transposed(np.eye(4), matrix)


def test_arrays_that_do_not_match_are_refused():
    with pytest.raises(ValueError, match="square"):
        lapack.cholesky(np.ones((4, 3)))
    with pytest.raises(ValueError, match="square"):
        lapack.solve_transposed(np.ones((4, 3)), np.ones((4, 2)))
    with pytest.raises(ValueError, match="4 rows, but the columns have 5"):
        lapack.solve_transposed(np.eye(4), np.ones((5, 2)))
    with pytest.raises(TypeError, match="float32, but the columns are float64"):
        lapack.solve_transposed(np.eye(4, dtype=np.float32), np.ones((4, 2)))


@pytest.mark.parametrize("name", ["spotrf", "dpotrf", "strsm", "dtrsm"])
def test_this_scipy_has_the_c_functions(name):
    assert lapack._routine(name) is not None
