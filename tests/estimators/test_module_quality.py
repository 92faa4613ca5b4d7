"""What a biologist expects of the modules, their members and their families."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

from sklearn_shrinknet import GeneModules, ShrinkNetGraph
from sklearn_shrinknet.datasets import load_pbmc
from sklearn_shrinknet.model_selection import EdgeReliability
from tests.samples import modular

CELLS = load_pbmc(as_frame=True).data
BLOOD = GeneModules().fit(CELLS)


def test_the_demo_has_a_module_for_each_kind_of_cell():
    module_of = dict(zip(CELLS, BLOOD.labels_.tolist(), strict=True))
    markers = [
        ["CD3D", "IL32", "CD27"],
        ["CD79A", "CD79B"],
        ["FCN1", "S100A9", "LST1", "AIF1"],
        ["HLA-DRA", "HLA-DRB1", "HLA-DPA1", "CD74"],
    ]
    homes = [{module_of[gene] for gene in genes} for genes in markers]
    assert sorted(map(sorted, homes)) == [[0], [1], [2], [3]]


def test_a_larger_resolution_gives_more_modules():
    counts = [GeneModules(resolution=value).fit(CELLS).n_modules_ for value in (0.3, 1.5, 3, 8)]
    assert np.all(np.diff(counts) > 0)
    assert_array_equal(GeneModules(resolution=BLOOD.resolution_).fit(CELLS).labels_, BLOOD.labels_)


def test_membership_is_the_correlation_with_the_eigengene():
    inside = BLOOD.labels_ >= 0
    eigengenes = BLOOD.transform(CELLS)[:, BLOOD.labels_]
    correlations = np.corrcoef(CELLS.T, eigengenes.T).diagonal(60)
    assert_allclose(BLOOD.membership_[inside], correlations[inside], rtol=1e-6)
    assert 0 < np.isnan(BLOOD.membership_[~inside]).sum() == np.count_nonzero(~inside)


@pytest.mark.parametrize("shape", [(12, 200), (40, 400), (400, 40)])
def test_independent_genes_give_no_module(shape):
    assert GeneModules().fit(np.random.default_rng(0).standard_normal(shape)).n_modules_ == 0


@pytest.mark.parametrize(
    ("n_samples", "sizes", "noise"),
    [(60, [100, 40, 10], 0.8), (50, [25] * 6, 1), (100, [40] * 4, 1.4), (300, [5] * 8, 1)],
)
def test_planted_modules_come_out_whole_however_large_or_loose(n_samples, sizes, noise):
    random = np.random.default_rng(0)
    truth = np.repeat([*range(len(sizes)), -1], [*sizes, 60])
    X = random.standard_normal((n_samples, len(sizes)))[:, truth] * (truth >= 0)
    modules = GeneModules().fit(X + noise * random.standard_normal(X.shape))
    assert modules.n_modules_ == len(sizes)
    assert adjusted_rand_score(truth, modules.labels_) > 0.9


def test_a_tight_module_is_found_though_its_edges_leave_it_in_pieces():
    modules = GeneModules().fit(modular(60)[0])
    assert modules.labels_[20:].tolist() == [2] * 5 + [-1] * 6


def test_the_parts_of_a_programme_are_one_family():
    random = np.random.default_rng(0)
    factors = random.standard_normal((300, 4))
    factors[:, 1:] = 0.6 * factors[:, 1:] + 0.8 * random.standard_normal((300, 1))
    X = factors.repeat([14, 10, 8, 6], axis=1)
    modules = GeneModules().fit(X + 0.5 * random.standard_normal(X.shape))
    assert modules.labels_.tolist() == [0] * 14 + [1] * 10 + [2] * 8 + [3] * 6
    assert modules.families_.tolist() == [1, 0, 0, 0]


def test_no_matrix_of_genes_by_genes_is_read():
    class Sealed(ShrinkNetGraph):
        def __getattribute__(self, name):
            assert not name.startswith(("edge_s", "precision_", "partial_", "covariance_"))
            return super().__getattribute__(name)

    graph = ShrinkNetGraph().fit(CELLS)
    graph.__class__ = Sealed
    modules = GeneModules.from_graph(graph)
    assert_allclose(modules.transform(CELLS), BLOOD.transform(CELLS))


def test_subjects_reach_an_estimator_that_takes_them():
    X, _ = modular(60)
    subjects = np.arange(60) // 2
    alone = EdgeReliability().fit(X, subjects=subjects)
    inside = GeneModules(EdgeReliability()).fit(X, subjects=subjects).graph_
    assert_array_equal(inside.edges_["q_value"], alone.edges_["q_value"])
    assert inside.noise_share_ != EdgeReliability().fit(X).noise_share_
    with pytest.raises(ValueError, match=r"ShrinkNetGraph takes no subjects.*EdgeReliability"):
        GeneModules().fit(X, subjects=subjects)
