"""Faults are named, and hard cases give finite results without warnings."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn.exceptions import NotFittedError

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._input import memory as _memory
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from tests.samples import chain, named, pairs_of

GOOD = named(chain(20, 6))


@pytest.mark.parametrize(
    "method", [ShrinkNetGraph, GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph]
)
@pytest.mark.parametrize(
    ("X", "message"),
    [
        (GOOD.assign(g2=GOOD.g2.mask(GOOD.g2 > 0)), "NaN.*'g2'.*SimpleImputer"),
        (GOOD.assign(g2=pd.array([None, *range(19)], dtype="Int64")), "NaN.*'g2'"),
        (GOOD.assign(g2=[pd.NA, *range(19)]), "NaN.*'g2'"),
        (np.ma.masked_greater(GOOD.to_numpy(), 1), "NaN"),
        (GOOD.assign(g3=-np.inf), r"inf.*'g3'.*log\(x \+ 1\)"),
        (GOOD.assign(tissue="liver"), "text.*'tissue'.*Drop"),
        (GOOD.assign(barcode=[f"0{i}" for i in range(20)]), "text.*'barcode'"),
        (GOOD.assign(batch=pd.Categorical([1, 2] * 10)), "text.*'batch'"),
        (pl.DataFrame({"a": [1, 2, 4], "b": ["x", "y", "z"]}), "text.*'b'"),
        ([[1, "x"], [2, "y"], [4, "z"]], "1 column of text.*: 1"),
        (GOOD.assign(g4=0.1), "same value.*'g4'.*drop"),
        (GOOD.assign(g4=[0.3, 0.1 + 0.2] * 10), "same value.*'g4'"),
        (GOOD.assign(g4=GOOD.g4 * 1e200), "outside.*'g4'.*Rescale"),
        (np.ones((9, 8)), "0, 1, 2, 3, 4 and 3 more"),
        (GOOD.rename(columns={"g1": "g0"}), "repeated.*'g0'.*merge"),
        (GOOD[:2], "2 samples.*at least 3"),
        (GOOD[["g0"]], "1 gene.*at least 2"),
    ],
)
def test_the_fault_is_named_and_no_fit_is_left(method, X, message):
    estimator = method()
    vars(estimator).update(vars(ShrinkNetGraph().fit(GOOD)) if method is ShrinkNetGraph else {})
    with pytest.raises(ValueError, match=message):
        estimator.fit(X)
    assert vars(estimator) == vars(method())
    with pytest.raises(NotFittedError):
        estimator.top_edges()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("error_level", 1),
        ("error_level", "0.1"),
        ("error_level", np.nan),
        ("selection", "FDR"),
        ("global_shrinkage", False),
        ("null_proportion", 0.0),
        ("max_edges", -1),
        ("max_edges", 2.5),
        ("max_rank", "all"),
        ("patience", 0),
        ("standardize", "yes"),
        ("store_precision", None),
        ("stop_rule", None),
        ("tol", -1),
        ("max_iter", True),
        ("n_jobs", 0),
        ("verbose", -1),
    ],
)
def test_bad_parameters(name, value):
    with pytest.raises(ValueError, match=f"{name} must be .*; got {value!r}"):
        ShrinkNetGraph(**{name: value}).fit(GOOD)


def test_too_many_genes_are_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(_memory, "_physical_memory", lambda: 64e9)
    with pytest.raises(MemoryError, match=r"200,000 genes.*520\.8 GB.*Filter.*orientation"):
        ShrinkNetGraph().fit(sparse.csr_array((30, 200_000)))


def test_raw_scales_have_a_limit():
    with pytest.raises(ValueError, match=r"'g0'.*standardize=True"):
        ShrinkNetGraph(standardize=False).fit(GOOD.assign(g0=GOOD.g0 * 1e8))


def with_copies(X):
    return np.column_stack([X, X[:, 0], -2 * X[:, 0], X[:, 1] + X[:, 2]])


HARD = {
    "collinear": with_copies(chain(30, 6)),
    "collinear and wide": with_copies(chain(8, 70)),
    "collinear and tall": with_copies(chain(20_000, 4)),
    "all identical": np.tile(chain(20, 1), 60),
    "of rank 3": chain(50, 3) @ chain(3, 200, seed=1),
    "two genes": chain(30, 2),
    "two identical genes": np.tile(chain(30, 1), 2),
    "orthogonal": np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]),
    "three samples": chain(3, 12),
    "five samples": chain(5, 80),
    "many samples": chain(100_000, 20),
    "noise": chain(5000, 5, link=0),
    "nearly all zeros": np.eye(12, 40)
    + np.eye(12, 40, 12)
    + np.eye(12, 40, 24)
    + np.eye(12, 40, 28),
}


def assert_sensible(graph, X):
    for values in (graph.edge_scores_, graph.precision_, graph.covariance_, *graph.edges_.values()):
        assert np.isfinite(values).all()
    assert np.abs(graph.partial_correlation_).max() <= 1
    assert np.isfinite(graph.score(X))


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("options", [{}, {"selection": "fdr"}, {"global_shrinkage": None}])
def test_hard_cases(name, options):
    graph = ShrinkNetGraph(**options).fit(HARD[name])
    assert_sensible(graph, HARD[name])
    if name == "many samples":
        assert set(pairs_of(graph)) >= {(j, j + 1) for j in range(19)}
    if name == "two identical genes":
        assert pairs_of(graph) == [(0, 1)]
    if name in ("noise", "orthogonal"):
        assert pairs_of(graph) == []
        assert "selection" in options or 0 < graph.null_proportion_ < 1


@pytest.mark.filterwarnings("ignore:EBIC chose", "ignore:.* too few pairs")
@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize(
    "method", [GeneNetGraph(), GraphicalLassoGraph(n_alphas=4), SEMLassoGraph()]
)
def test_hard_cases_of_the_baselines(name, method):
    assert_sensible(method.fit(HARD[name]), HARD[name])


@pytest.mark.filterwarnings("ignore:The variational EM did not")
@settings(max_examples=60)
@given(
    st.integers(3, 30), st.integers(3, 90), st.integers(0, 999), st.floats(-5, 5), st.floats(0, 1)
)
def test_any_raw_scale_within_the_limit(n, p, seed, exponent, mix):
    X = with_copies(chain(n, p, seed))
    exponents = (1 - mix) * exponent + mix * np.random.default_rng(seed).uniform(-5, 5, p + 3)
    X *= 10**exponents / X.std(axis=0)
    assert_sensible(ShrinkNetGraph(standardize=False).fit(X), X)
