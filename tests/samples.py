"""Small data sets, and views of a fit."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from . import literal

REFERENCE = Path(__file__).parent / "reference"


def reference(name):
    """Return a simulated input, and the outputs of the R packages on it."""
    X = np.loadtxt(REFERENCE / f"{name}.csv", delimiter=",", skiprows=1)
    return X, json.loads((REFERENCE / f"{name}.json").read_text())


def chain(n, p, seed=0, link=0.7):
    """Genes that each depend on the one before."""
    X = np.random.default_rng(seed).standard_normal((n, p))
    for gene in range(1, p):
        X[:, gene] += link * (-1) ** gene * X[:, gene - 1]
    return X


def named(X):
    return pd.DataFrame(X, [f"s{i}" for i in range(len(X))], [f"g{j}" for j in range(X.shape[1])])


def pairs_of(graph):
    return list(zip(graph.edges_["source"].tolist(), graph.edges_["target"].tolist(), strict=True))


def assert_same_fit(first, second, rtol=1e-7):
    np.testing.assert_array_equal(first.precision_support_, second.precision_support_)
    np.testing.assert_allclose(first.edge_scores_, second.edge_scores_, rtol=rtol, atol=rtol)


def planted(n=30, p=20, seed=0):
    """Log values around 8, in which the first ten genes form five pairs."""
    X = np.random.default_rng(seed).standard_normal((n, p))
    X[:, 1:10:2] = 0.92 * X[:, 0:10:2] + 0.39 * X[:, 1:10:2]
    samples, genes = [f"S{i + 1:02}" for i in range(n)], [f"GNA{j + 1:02}" for j in range(p)]
    return pd.DataFrame((X + 8).round(3), samples, genes)


PLANTED = {(f"GNA{j:02}", f"GNA{j + 1:02}") for j in range(1, 10, 2)}


def counts(n=40, p=200, seed=0, depths=(0.3, 3)):
    """Negative binomial counts of independent genes, whose means and depths differ."""
    random = np.random.default_rng(seed)
    means = np.outer(np.geomspace(*depths, n)[random.permutation(n)], random.lognormal(5, 1.5, p))
    return planted(n, p) * 0 + random.negative_binomial(8, 8 / (8 + means))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


@st.composite
def cohorts(draw, genes, sizes=(12, 30, 60)):
    """Genes that a few factors nearly explain, some of them copies, in samples that may repeat."""
    random, n = (np.random.default_rng(draw(st.integers(0, 10_000))), draw(st.sampled_from(sizes)))
    X = random.standard_normal((n, 4)) @ random.standard_normal((4, genes))
    X += draw(st.sampled_from([0.03, 0.3])) * random.standard_normal(X.shape)
    X[:, :2] = X[:, 2:4] + draw(st.sampled_from([0, 1e-3, 1])) * random.standard_normal((n, 2))
    if draw(st.booleans()):
        X = np.vstack([X, X + draw(st.sampled_from([0, 0.02])) * random.standard_normal(X.shape)])
    Y = literal.standardise(X)
    return Y, np.abs(Y.T @ Y).round(6)


def modular(n=240, sizes=(12, 8, 5), noise=6, seed=0):
    """Blocks of genes that each follow a factor, then independent genes; and the factors."""
    random = np.random.default_rng(seed)
    factors = random.standard_normal((n, len(sizes)))
    X = np.hstack([factors.repeat(sizes, axis=1), np.zeros((n, noise))])
    return named(X + 0.6 * random.standard_normal(X.shape) + 8), factors


def rewired(sizes=(120, 90), p=12, seed=0):
    """Groups that share a chain of genes, bar the last: g0–g1 is lost, and g2–g3 reversed."""
    groups = [np.random.default_rng(seed + size).standard_normal((size, p)) for size in sizes]
    for place, X in enumerate(groups):
        is_last = place == len(sizes) - 1
        X[:, 1] += (not is_last) * X[:, 0]
        X[:, 3] += (-1) ** is_last * 0.8 * X[:, 2]
        for gene in range(5, p):
            X[:, gene] += 0.8 * X[:, gene - 1]
    return named(np.vstack(groups) + 8), np.array(list("abc"))[: len(sizes)].repeat(sizes)


def lost_module(n=150, p=60, size=20, seed=0):
    """Two groups. The first ``size`` genes are a module in "a" only, and the next ten in both."""
    random = np.random.default_rng(seed)
    X = random.standard_normal((2 * n, p))
    X[:n, :size] += random.standard_normal((n, 1))
    X[:, size : size + 10] += random.standard_normal((2 * n, 1))
    return named(X + 8), np.repeat(["a", "b"], n)


def sparse_cells(n, p, seed=0):
    """Genes that follow three factors, and are 0 in about 70% of the cells."""
    random = np.random.default_rng(seed)
    factors = random.standard_normal((n, 3))[:, np.arange(p) % 3]
    return np.maximum(factors + 0.7 * random.standard_normal((n, p)) - 0.65, 0)


def two_depths(n=100, p=60, seed=0):
    """Counts from one network, whose ten weakest genes form pairs; "a" is 8 times as deep."""
    random = np.random.default_rng(seed)
    levels = np.exp(0.7 * (planted(2 * n, p, seed) - 8)) * np.geomspace(1, 20, p)
    depths = np.repeat([8, 1], n) * random.lognormal(0, 0.2, 2 * n)
    return levels * 0 + random.poisson(levels.mul(depths, axis=0)), np.repeat(["a", "b"], n)


def repeated(counts, p=20, between=1.5, seed=0):
    """Independent genes of subjects, which have these numbers of samples in "a" and in "b"."""
    random = np.random.default_rng(seed)
    subjects = np.arange(len(counts)).repeat(np.sum(counts, axis=1))
    groups = np.tile(["a", "b"], len(counts)).repeat(np.ravel(counts))
    X = between * random.standard_normal((len(counts), p))[subjects]
    return named(X + random.standard_normal(X.shape) + 8), groups, subjects
