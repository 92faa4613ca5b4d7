"""Every wrapper takes every graph estimator, alone or in a pipeline, with any workers."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import sklearn
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin, clone
from sklearn.compose import make_column_transformer
from sklearn.feature_selection import SelectKBest, VarianceThreshold
from sklearn.impute import KNNImputer, SimpleImputer
from sklearn.model_selection import GridSearchCV, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.model_selection import (
    EdgeReliability,
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from sklearn_shrinknet.preprocessing import CountNormalizer, GeneFilter
from tests.samples import PLANTED, chain, counts, modular, named, pairs_of, planted

X = planted(80, 16)
#: With gaps, and a first gene that VarianceThreshold drops.
RAW = X.mask(np.random.default_rng(0).random(X.shape) < 0.03).assign(flat=1.0)
RAW = RAW[["flat", *X.columns]]
AGE = np.sin(np.arange(80.0))
SUBJECTS = np.arange(80) // 2

GRAPHS = {
    "ShrinkNet": ShrinkNetGraph(),
    "fdr": ShrinkNetGraph(selection="fdr"),
    "graphical lasso": GraphicalLassoGraph(n_alphas=6, alpha_min_ratio=0.1),
    "per-gene lasso": SEMLassoGraph(),
    "GeneNet": GeneNetGraph(),
    "stability": StabilitySelection(n_subsamples=2, random_state=0),
    "reliability": EdgeReliability(n_splits=1),
}
pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def of_edges(graph):
    return pd.DataFrame(graph.edges_).set_index(["source", "target"])


def reliability(estimator, data, n_jobs=None):
    wrapper = EdgeReliability(estimator, n_splits=1, n_jobs=n_jobs)
    edges = of_edges(wrapper.fit(data, covariates=AGE, subjects=SUBJECTS))
    assert np.isfinite(wrapper.score(data, covariates=AGE))
    return edges


def modules(estimator, data, n_jobs=None):
    wrapper = GeneModules(estimator, min_size=2).fit(data, covariates=AGE)
    assert wrapper.transform(data, covariates=AGE).shape == (80, wrapper.n_modules_)
    return of_edges(wrapper.graph_)


def stability(estimator, data, n_jobs=None):
    wrapper = StabilitySelection(estimator, n_subsamples=2, random_state=0, n_jobs=n_jobs)
    return of_edges(wrapper.fit(data, covariates=AGE, subjects=SUBJECTS))


def reproducibility(estimator, data, n_jobs=None):
    design = {"covariates": AGE, "subjects": SUBJECTS}
    study = split_reproducibility(
        {"it": estimator}, data, 40, n_splits=2, random_state=0, n_jobs=n_jobs, **design
    )
    frequencies = pd.DataFrame(study.selection_frequencies["it"], data.columns, data.columns)
    pairs = frequencies.stack().to_frame("frequency")
    return pairs[pairs["frequency"] == 1]


WRAPPERS = [reliability, modules, stability, reproducibility]
every_wrapper = pytest.mark.parametrize("wrapper", WRAPPERS)


@every_wrapper
@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("in_pipeline", [False, True], ids=["alone", "pipeline"])
def test_every_wrapper_takes_every_graph(wrapper, name, in_pipeline):
    if in_pipeline:
        found = wrapper(make_pipeline(SimpleImputer(), VarianceThreshold(), GRAPHS[name]), RAW)
    else:
        found = wrapper(GRAPHS[name], X)
    assert len(PLANTED & set(found.index)) >= 4
    assert np.isfinite(found.to_numpy(float)).all()


@every_wrapper
def test_workers_change_nothing(wrapper, backend):
    def result(n_jobs):
        inner = StabilitySelection(n_subsamples=2, random_state=0, n_jobs=n_jobs)
        return wrapper(make_pipeline(SimpleImputer(), VarianceThreshold(), inner), RAW, n_jobs)

    with backend():
        spread = result(n_jobs=2)
    pd.testing.assert_frame_equal(spread, result(n_jobs=1), rtol=1e-9)


def test_a_rough_null_proportion_reaches_the_workers_of_an_inner_wrapper():
    values = modular(n=60, sizes=(10,) * 8, noise=40)[0]
    shares = []
    for n_jobs in (1, 2):
        inner = StabilitySelection(
            n_subsamples=2, expected_false_edges=300, random_state=0, n_jobs=n_jobs
        )
        with parallel_config("threading"):
            shares.append(EdgeReliability(inner, n_splits=1).fit(values).noise_share_)
    assert shares[0] == pytest.approx(shares[1], rel=1e-9)


@pytest.mark.parametrize("graph", [ShrinkNetGraph(), SEMLassoGraph()], ids=repr)
def test_threads_leave_the_warning_filters_alone(graph):
    def ignored():
        return {entry[1:] for entry in warnings.filters if entry[0] == "ignore"}

    before = ignored()
    with parallel_config("threading"):
        EdgeReliability(graph, n_splits=4, n_jobs=4).fit(X)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: EdgeReliability(graph, n_splits=1).fit(X), range(4)))
    assert ignored() == before


def test_the_warnings_of_subsets_come_back_from_the_workers_once():
    stable = StabilitySelection(ShrinkNetGraph(max_iter=4), n_subsamples=3, n_jobs=2)
    with pytest.warns(UserWarning, match="did not meet") as caught, parallel_config("threading"):
        stable.fit(X)
    assert [warning.filename for warning in caught] == [__file__]


class Spy(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Records the samples and the metadata of each fit."""

    seen = []  # noqa: RUF012

    def fit(self, X, y=None, covariates=None, subjects=None):
        self.n_features_in_ = X.shape[1]
        Spy.seen.append((list(X.index), covariates, subjects))
        return self

    def transform(self, X):
        return X


@pytest.fixture
def spy():
    Spy.seen.clear()
    with sklearn.config_context(enable_metadata_routing=True):
        return Spy().set_fit_request(covariates=True, subjects=True)


@pytest.mark.parametrize("wrapper", [reliability, stability, reproducibility])
def test_steps_are_fitted_within_each_split_with_its_own_metadata(wrapper, spy):
    wrapper(make_pipeline(spy, ShrinkNetGraph()), X)
    halves = [seen for seen in Spy.seen if len(seen[0]) == 40]
    assert len(halves) >= 2
    for samples, covariates, subjects in halves:
        rows = X.index.get_indexer(samples)
        assert_array_equal(covariates, AGE[rows])
        assert len(set(subjects)) == len(set(SUBJECTS[rows])) == 20


@pytest.mark.parametrize(
    "wrapper",
    [EdgeReliability, lambda it: StabilitySelection(it, n_subsamples=2, random_state=0)],
    ids=["reliability", "stability"],
)
def test_metadata_routing_reaches_a_wrapper(wrapper):
    estimator = wrapper(make_pipeline(SimpleImputer(), VarianceThreshold(), ShrinkNetGraph()))
    design = {"covariates": AGE, "subjects": SUBJECTS}
    with sklearn.config_context(enable_metadata_routing=True):
        found = cross_validate(estimator, RAW, cv=2, params=design, return_estimator=True)
    direct = clone(estimator).fit(RAW[40:], covariates=AGE[40:], subjects=SUBJECTS[40:])
    pd.testing.assert_frame_equal(of_edges(found["estimator"][0]), of_edges(direct))
    assert found["test_score"][0] == pytest.approx(direct.score(RAW[:40], covariates=AGE[:40]))


def test_a_pipeline_inside_is_the_pipeline_outside():
    steps = [SimpleImputer(), VarianceThreshold(), StandardScaler()]
    inside = GeneModules(make_pipeline(*steps, ShrinkNetGraph()), min_size=2).fit(RAW[:60])
    outside = make_pipeline(*steps, GeneModules(min_size=2))
    outside = clone(outside).set_output(transform="pandas").fit(RAW[:60])
    edges = of_edges(inside.graph_).drop(columns="n_measured")  # only it has seen the gaps
    pd.testing.assert_frame_equal(edges, of_edges(outside[-1].graph_))
    restored = pickle.loads(pickle.dumps(inside))
    assert_allclose(restored.transform(RAW[60:]), outside.transform(RAW[60:]))
    assert list(inside.feature_names_in_) == list(RAW.columns)
    with pytest.raises(ValueError, match="same order"):
        inside.transform(RAW[RAW.columns[::-1]])


@pytest.mark.parametrize(
    "step",
    [
        make_column_transformer((StandardScaler(), ["GNA10", "GNA02"]), remainder="passthrough"),
        FunctionTransformer(lambda frame: frame.iloc[:, ::-1]),
        make_pipeline(StandardScaler(), "passthrough", GeneFilter(top=15)),
        SelectKBest(k=15),
        FunctionTransformer(lambda frame: frame.add_prefix("log ")),
    ],
    ids=["columns", "function", "nested", "needs y", "renamed"],
)
def test_genes_keep_their_names_and_their_prior(step):
    graph = ShrinkNetGraph(prior_network=sorted(PLANTED))
    with warnings.catch_warnings(action="ignore"):  # a selector may drop a gene of the prior
        fitted = EdgeReliability(make_pipeline(step, graph), max_noise=0.1).fit(X, AGE > 0)
    assert len(fitted.edges_["score"]) >= 4
    assert {tuple(sorted(pair)) for pair in pairs_of(fitted)} <= PLANTED
    assert fitted.edges_["in_prior"].all()


def test_genes_without_names_keep_their_column_numbers():
    pipeline = make_pipeline(SimpleImputer(), VarianceThreshold(), ShrinkNetGraph())
    fitted = EdgeReliability(pipeline, max_noise=0.1).fit(RAW.to_numpy())
    assert set(pairs_of(fitted)) == {(1, 2), (3, 4), (5, 6), (7, 8), (9, 10)}


def test_integer_labels_are_checked_before_the_steps():
    values = X.set_axis(range(116, 100, -1), axis=1)
    fitted = EdgeReliability(make_pipeline(StandardScaler(), ShrinkNetGraph()), n_splits=1)
    with pytest.raises(ValueError, match="same order"):
        fitted.fit(values).score(values.sort_index(axis=1))


def test_a_prior_may_use_the_positions_that_the_last_step_sees():
    pairs = [(gene, gene + 1) for gene in range(0, 10, 2)]
    pipeline = make_pipeline(StandardScaler(), ShrinkNetGraph(prior_network=pairs))
    with warnings.catch_warnings(action="ignore"):  # that the names were matched in another way
        edges = of_edges(GeneModules(pipeline).fit(X).graph_)
    assert set(edges.index[edges["in_prior"]]) == PLANTED


def test_a_selector_may_drop_a_whole_prior_but_a_wrong_prior_is_refused():
    def fit(pair):
        graph = ShrinkNetGraph(prior_network=[pair])
        pipeline = make_pipeline(GeneFilter(genes=list(X.columns[2:])), graph)
        return EdgeReliability(pipeline, n_splits=1).fit(X)

    with pytest.warns(UserWarning, match="dropped every pair"):
        assert len(fit(("GNA01", "GNA02")).edges_["score"]) >= 4
    with pytest.raises(ValueError, match="No pair of prior_network"):
        fit(("TP53", "MDM2"))


@pytest.mark.parametrize("dropping", ["column transformer", "selector"])
def test_a_stable_graph_keeps_dropped_genes_in_place(dropping):
    raw = np.exp(2 * X)
    raw.iloc[0, 15] = np.nan
    log = FunctionTransformer(np.log, feature_names_out="one-to-one")
    steps = [make_column_transformer((log, list(X.columns[:15])))]
    if dropping == "selector":
        steps = [GeneFilter(genes=list(X.columns[:15])), log]
    options = {"n_subsamples": 2, "random_state": 0}
    stable = StabilitySelection(make_pipeline(*steps, ShrinkNetGraph()), **options).fit(raw)
    plain = StabilitySelection(**options).fit(2 * X.iloc[:, :15])
    pd.testing.assert_frame_equal(of_edges(stable), of_edges(plain))
    assert stable.precision_support_.shape == (16, 16)
    assert np.isfinite(stable.score(raw))


def test_an_imputer_does_not_confirm_its_own_edges():
    values = np.random.default_rng(0).standard_normal((60, 120))
    values[np.random.default_rng(1).random(values.shape) < 0.4] = np.nan
    fitted = EdgeReliability(make_pipeline(KNNImputer(), ShrinkNetGraph())).fit(values)
    assert fitted.noise_share_ > 0.92  # 0.88 if the other half is imputed from the fitted one


def test_stable_signs_come_from_the_transformed_values():
    raw = counts(60, 30, depths=(0.1, 10))
    depths = raw.mean(axis=1)
    level = np.exp(0.5 * np.random.default_rng(0).standard_normal(60))
    raw["GNA01"], raw["GNA02"] = (depths * level).round(), (depths / level).round()
    pipeline = make_pipeline(CountNormalizer(), GeneFilter(top=20), ShrinkNetGraph())
    stable = StabilitySelection(pipeline, n_subsamples=3, random_state=0).fit(raw)
    assert raw["GNA01"].corr(raw["GNA02"]) > 0
    assert of_edges(stable).loc[("GNA01", "GNA02"), "sign"] == -1
    assert list(stable.gene_names_) == list(raw.columns)


@pytest.mark.parametrize(
    "wrapper", [EdgeReliability, GeneModules, StabilitySelection, DifferentialGraph]
)
def test_parameters_reach_the_default_estimator(wrapper):
    estimator = wrapper().set_params(estimator__error_level=0.01)
    assert clone(estimator).get_params()["estimator__error_level"] == 0.01
    assert wrapper().estimator is None
    with pytest.raises(ValueError, match="Invalid parameter 'level'"):
        wrapper().set_params(estimator__level=1)


def test_a_search_over_the_default_estimator():
    search = GridSearchCV(EdgeReliability(n_splits=1), {"estimator__max_edges": [0, 5]}, cv=2)
    assert search.fit(X).best_params_ == {"estimator__max_edges": 5}


class Correlations(BaseEstimator):
    """A graph estimator of another package."""

    def fit(self, X, y=None):
        self.edge_scores_ = np.abs(X.corr().to_numpy()) - np.eye(X.shape[1])
        self.precision_support_ = self.edge_scores_ > 0.7
        return self

    def score(self, X, y=None):
        return float(X["GNA01"].mean())


class Reversed(ShrinkNetGraph):
    """A subclass whose own ``fit`` must not be passed over."""

    def fit(self, X, y=None, *, covariates=None):
        return super().fit(X.assign(GNA01=-X["GNA01"]), covariates=covariates)


class MeanScore(ShrinkNetGraph):
    def score(self, X, y=None):
        return float(np.mean(X))


def test_a_subclass_scores_the_transformed_values():
    table = compare_graphs([make_pipeline(FunctionTransformer(np.log), MeanScore())], X, cv=2)
    assert table["log_likelihood"].item() == pytest.approx(np.log(X).mean(axis=None))


def test_a_subclass_with_a_matrix_prior_and_a_rare_gene():
    graph = Reversed(prior_network=np.eye(17, k=1))
    stable = StabilitySelection(graph, n_subsamples=4, random_state=0)
    assert set(pairs_of(stable.fit(X.assign(rare=np.eye(80)[0])))) >= PLANTED


def test_other_peoples_estimators_go_through_their_own_fit():
    pipeline = make_pipeline(SimpleImputer(), VarianceThreshold(), Correlations())
    stable = StabilitySelection(pipeline, n_subsamples=2, random_state=0).fit(RAW)
    assert set(pairs_of(stable)) == PLANTED
    table = compare_graphs([pipeline], RAW, cv=2)
    assert table["log_likelihood"].item() == pytest.approx(RAW["GNA01"].mean(), abs=0.05)
    assert of_edges(EdgeReliability(Reversed()).fit(X)).loc[("GNA01", "GNA02"), "sign"] == -1


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (EdgeReliability(make_pipeline(StandardScaler(), Reversed())), "overrides fit"),
        (EdgeReliability(Correlations()), "estimator must be a graph estimator"),
        (EdgeReliability(ShrinkNetGraph(error_level=2)), "^error_level must be"),
        (StabilitySelection(ShrinkNetGraph(error_level=2)), "^error_level must be"),
        (DifferentialGraph(make_pipeline(ShrinkNetGraph())), "before DifferentialGraph"),
        (
            DifferentialGraph(EdgeReliability(make_pipeline(GeneFilter(top=9), ShrinkNetGraph()))),
            "drops or reorders genes",
        ),
    ],
)
def test_refusals(estimator, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(X, AGE > 0)


def test_subjects_too_few_to_subsample():
    with pytest.raises(ValueError, match="all of the 1 subject"):
        StabilitySelection().fit(named(chain(20, 4)), subjects=[0] * 20)
