import pickle
from pathlib import Path

import anndata
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, io, plot
from sklearn_shrinknet.baselines import SEMLassoGraph
from sklearn_shrinknet.datasets import load_pbmc
from tests.samples import modular

X, FACTORS = modular()
FITTED, LABELS = GeneModules().fit(X), [0] * 12 + [1] * 8 + [2] * 5 + [-1] * 6
SETS = {
    "second": list(X.columns[12:19]),
    "mixed": ["g0", "g1", "g13", "g30", "TP53"],
    "one": ["g2"],
}


@pytest.mark.filterwarnings("ignore:The network has no module")
@parametrize_with_checks([GeneModules(), GeneModules(min_size=2)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("estimator", [None, SEMLassoGraph(rule="or")], ids=repr)
def test_planted_modules_are_found_largest_first(estimator):
    modules = GeneModules(estimator, resolution=0.5).fit(X)
    assert modules.labels_[:25].tolist() == LABELS[:25]
    weights = (modules.graph_.edge_scores_ * (modules.graph_.partial_correlation_ > 0)) ** 2
    assert modules.hubs_[1] == X.columns[12 + weights[12:20, 12:20].sum(axis=1).argmax()]
    larger = GeneModules(estimator, resolution=0.5, min_size=6).fit(X)
    assert larger.labels_[:20].tolist() == LABELS[:20]
    assert min(map(len, larger.members_)) >= 6


@settings(max_examples=8)
@given(st.permutations(range(60)))
def test_the_order_of_the_columns_does_not_matter(order):
    cells = load_pbmc(as_frame=True).data
    first, second = GeneModules().fit(cells), GeneModules().fit(cells.iloc[:, order])
    assert first.n_modules_ >= 4
    assert_array_equal(second.labels_, first.labels_[order])
    assert_array_equal(second.hubs_, first.hubs_)
    assert_allclose(second.transform(cells.iloc[:, order]), first.transform(cells), atol=1e-9)


@pytest.mark.parametrize("n_train", [60, 9])
def test_eigengenes_are_the_training_samples_first_components(n_train):
    train, new = X[:n_train], X[200:]
    modules = GeneModules(ShrinkNetGraph(null_proportion=0.05), resolution=0.05).fit(train)
    genes = modules.labels_ == 0
    standard = [((part - train.mean()) / train.std()).loc[:, genes] for part in (train, new)]
    pca = PCA(1, whiten=True).fit(standard[0])
    assert_allclose(
        modules.transform(new)[:, 0],
        np.sign(pca.components_.sum()) * pca.transform(standard[1])[:, 0],
    )
    assert modules.explained_variance_ratio_[0] == pytest.approx(pca.explained_variance_ratio_[0])


def test_eigengenes_follow_the_factors_into_a_classifier():
    eigengenes = GeneModules().set_output(transform="pandas").fit_transform(X)
    assert list(eigengenes) == ["module0", "module1", "module2"]
    assert np.diag(np.corrcoef(eigengenes.T, FACTORS.T), 3).min() > 0.9
    pipeline = make_pipeline(GeneModules(), LogisticRegression())
    assert cross_val_score(pipeline, X, FACTORS[:, 1] > 0, cv=3).mean() > 0.85


def test_covariates():
    batch = np.arange(240) % 2
    shifted = X + np.outer(batch, np.arange(31))
    fits = [
        GeneModules().fit(data, covariates=batch).transform(data, covariates=batch)
        for data in (X, shifted)
    ]
    assert_allclose(*fits, atol=1e-8)


def test_enrichment_is_fishers_test_among_the_fitted_genes():
    table = FITTED.enrichment(SETS)
    assert table[["module", "gene_set", "overlap"]].to_numpy().tolist() == [
        [1, "second", 7],
        [0, "mixed", 2],
        [1, "mixed", 1],
    ]
    tables = [[[7, 1], [0, 23]], [[2, 10], [2, 17]], [[1, 7], [3, 20]]]
    expected = [stats.fisher_exact(counts, "greater").pvalue for counts in tables]
    assert_allclose(table["p_value"], expected)
    assert_allclose(table["q_value"], stats.false_discovery_control([*expected, 1, 1, 1])[:3])
    assert table["genes"][1] == "g0, g1"
    assert table["fold_enrichment"][0] == pytest.approx(31 / 8)


def test_nothing_to_find_is_a_clear_result(tmp_path):
    modules = GeneModules(ShrinkNetGraph(max_edges=0)).fit(X)
    assert (modules.n_modules_, set(modules.labels_), len(modules.hubs_)) == (0, {-1}, 0)
    assert modules.enrichment(SETS).empty
    with pytest.warns(UserWarning, match="no module"):
        assert modules.transform(X).shape == (240, 0)
    assert plot.plot_network(modules).texts[0].get_text() == "No edges among 31 genes"
    assert io.to_anndata(modules, anndata.AnnData(X)).varp["shrinknet_connectivities"].nnz == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FITTED.enrichment({"p53": ["TP53", "MDM2"]}), "in common.*'TP53'.*'g0'"),
        (lambda: FITTED.enrichment("sets.gmt"), "read_gene_sets"),
        (lambda: FITTED.transform(X[X.columns[::-1]]), "same order"),
        (lambda: GeneModules(resolution=0).fit(X), "resolution must be"),
        (lambda: GeneModules(make_pipeline(PCA())).fit(X), "a pipeline that ends in one"),
        (
            lambda: io.to_anndata(FITTED, anndata.AnnData(X.iloc[:, 1:])),
            "lacks 1 fitted gene: 'g0'",
        ),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_to_anndata_matches_by_name_and_can_be_saved(tmp_path):
    wider = anndata.AnnData(X.assign(other=1.0).iloc[:, ::-1])
    io.to_anndata(pickle.loads(pickle.dumps(FITTED)), wider).write_h5ad(tmp_path / "a.h5ad")
    stored = anndata.read_h5ad(tmp_path / "a.h5ad")[:, X.columns]
    assert stored.var["shrinknet_module"].tolist() == LABELS
    assert list(stored.uns["shrinknet"]["hubs"]) == list(FITTED.hubs_)
    matrix = stored.varp["shrinknet_partial_correlation"]
    assert sparse.issparse(matrix)
    assert_allclose(matrix.toarray() + np.eye(31), FITTED.graph_.partial_correlation_)
    assert wider.var.loc["other"].tolist()[:3] == [False, 0, -1]
    assert "shrinknet_module" not in io.to_anndata(FITTED.graph_, wider).var


def test_the_picture_keeps_each_module_together():
    ax = plot.plot_network(FITTED, gene_sets=SETS)
    places = {text.get_text(): text.get_position() for text in ax.texts}
    assert {"Module 1: 8 genes", "second"} <= places.keys()
    for genes, panel in zip(FITTED.members_, ax.patches, strict=False):
        assert all(panel.get_bbox().contains(*places[gene]) for gene in genes)
    assert (
        plot.plot_network(FITTED, max_genes=12)
        .get_title("left")
        .startswith("The central genes of the 3 largest")
    )


def test_the_command_writes_modules(shrinknet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")
    Path("sets.gmt").write_text(
        "".join("\t".join([f"={name}", "", *genes]) + "\n" for name, genes in SETS.items())
    )
    assert "=second" in shrinknet("fit data.csv --genes columns --gene-sets sets.gmt --out out")
    modules, nodes, eigengenes, enrichment = (
        pd.read_csv(f"out/{name}.tsv", sep="\t", index_col=0)
        for name in ("modules", "nodes", "eigengenes", "enrichment")
    )
    assert modules.loc[1, ["size", "hub", "gene_set"]].tolist() == [8, FITTED.hubs_[1], "'=second"]
    assert nodes.loc[X.columns, "module"].tolist() == LABELS
    assert (
        list(dict(nx.read_graphml("out/network.graphml").nodes(data="module")).values()) == LABELS
    )
    assert_allclose(eigengenes.loc[X.index], FITTED.transform(X), atol=1e-8)
    assert enrichment["overlap"].tolist() == [7, 2]

    Path("more.gmt").write_text("\t".join(["=second", "", *X.columns[:12]]))
    both = "--gene-sets sets.gmt --gene-sets more.gmt"
    shrinknet(f"fit data.csv --genes columns {both} --out out --overwrite")
    names = pd.read_csv("out/modules.tsv", sep="\t")["gene_set"]
    assert names[:2].tolist() == ["'=second (more.gmt)", "'=second"]

    shrinknet("fit data.csv --genes columns --out out --overwrite --max-edges 0")
    assert not Path("out/enrichment.tsv").exists()  # it would describe other modules
    Path("sets.gmt").write_text("p53\t\tTP53\tMDM2\n")
    assert "Fitting" not in shrinknet(
        "fit data.csv --genes columns --gene-sets sets.gmt --out new", 1
    )
