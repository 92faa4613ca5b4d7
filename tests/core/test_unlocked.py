"""LAPACK gives the same through its C functions as through SciPy's wrappers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_shrinknet._core import unlocked


@pytest.fixture(autouse=True, params=["C functions", "wrappers"])
def way(request, monkeypatch):
    monkeypatch.setattr(unlocked, "_SMALL", 0 if request.param == "C functions" else np.inf)


@pytest.fixture(params=[np.float32, np.float64])
def gram(request):
    rows = np.random.default_rng(0).standard_normal((7, 40))
    return (rows @ rows.T).astype(request.param)


def test_factoring_and_whitening(gram):
    factor = gram.copy()
    assert unlocked.cholesky(factor)
    lower = np.linalg.cholesky(gram)
    assert_allclose(np.triu(factor), lower.T, atol=1e-5)
    columns = gram[:, :3].copy()
    unlocked.whiten(factor, columns)
    assert_allclose(lower @ columns, gram[:, :3], atol=1e-4)
    assert not unlocked.cholesky(-gram)


def test_solving_a_band(gram):
    matrix = np.triu(np.tril(gram, 2), -2)
    band = np.array([np.pad(matrix[row, row:], (0, 2))[:3] for row in range(7)])
    values = matrix.sum(axis=1)
    assert not unlocked.solve_banded(-band, values.copy())
    assert unlocked.solve_banded(band, values)
    assert_allclose(values, 1, rtol=1e-5)


@pytest.mark.parametrize("name", ["spotrf", "dpotrf", "strsm", "dtrsm", "dpbsv"])
def test_this_scipy_has_the_c_functions(name):
    assert unlocked._routine(name) is not None
