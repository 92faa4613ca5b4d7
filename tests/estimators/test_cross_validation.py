"""Cross-validation of a pipeline neither misleads, nor ends at an awkward fold."""

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_shrinknet import GeneModules, ShrinkNetGraph
from sklearn_shrinknet.preprocessing import ArtefactWarning, CovariateRemover
from tests.samples import modular

X, FACTORS = modular(90, sizes=(6, 5), noise=2)
Y = FACTORS[:, 0] > 0
AGE = FACTORS[:, 0] + np.random.default_rng(1).normal(0, 0.5, 90)
FOLDS = KFold(2)


def classifier(*steps, **parameters):
    return make_pipeline(*steps, GeneModules(**parameters), LinearDiscriminantAnalysis())


def search(pipeline, X, y, *, cv, params):
    grid = {"genemodules__min_size": [4]}
    return GridSearchCV(pipeline, grid, cv=cv, scoring="roc_auc", refit=False).fit(X, y, **params)


def named_score(pipeline, X, y, **options):
    return cross_val_score(pipeline, X, y, scoring="roc_auc", **options)


@pytest.mark.parametrize("validate", [named_score, search, cross_val_predict])
def test_unadjusted_test_folds_are_warned_of(validate):
    with (
        sklearn.config_context(enable_metadata_routing=True),
        pytest.warns(UserWarning, match="scores of a next step are wrong.*CovariateRemover"),
    ):
        validate(classifier(), X, Y, cv=FOLDS, params={"covariates": AGE})


@pytest.mark.filterwarnings("error::UserWarning")
def test_covariates_inside_x_give_the_predictions_of_a_loop_by_hand():
    expected = np.empty(len(X))
    for train, test in FOLDS.split(X):
        slopes = np.polyfit(AGE[train], X.iloc[train], 1)[0]
        adjusted = X - np.outer(AGE, slopes)
        fitted = classifier().fit(adjusted.iloc[train], Y[train])
        expected[test] = fitted.decision_function(adjusted.iloc[test])
    pipeline = classifier(CovariateRemover("age"))
    found = cross_val_predict(pipeline, X.assign(age=AGE), Y, cv=FOLDS, method="decision_function")
    assert_allclose(found, expected, atol=1e-6)


def test_without_modules_the_next_step_gets_the_first_principal_component():
    with pytest.warns(UserWarning, match="no module, so the one column is the first principal"):
        scores = cross_val_score(classifier(min_size=20), X, Y, cv=FOLDS, error_score="raise")
    assert np.isfinite(scores).all()

    modules = GeneModules(min_size=20).set_output(transform="pandas").fit(X, Y)
    with pytest.warns(UserWarning, match="no module"):
        column = modules.transform(X)["unassigned"]
    component = PCA(1, whiten=True).fit_transform((X - X.mean()) / X.std())[:, 0]
    assert_allclose(np.abs(column), np.abs(component))
    assert modules.n_modules_ == 0
    assert not len(modules.fit(X).get_feature_names_out())


@pytest.mark.filterwarnings("ignore::sklearn_shrinknet.preprocessing.ArtefactWarning")
@pytest.mark.parametrize("parameters", [{}, {"genemodules__estimator__error_level": 0.05}])
def test_a_gene_that_is_constant_in_a_fold(parameters):
    rare = X.assign(g12=X.g12.where(np.arange(90) < 45, 0))
    pipeline = classifier().set_params(**parameters)
    assert cross_val_score(pipeline, rare, Y, cv=FOLDS, error_score="raise").min() > 0.8
    with pytest.raises(ValueError, match="same value in every sample"):
        GeneModules().fit(rare[45:])


def advice_in_a_fold(data):
    with pytest.warns(ArtefactWarning) as caught:
        cross_val_score(ShrinkNetGraph(), data, cv=[(np.arange(45, 90), np.arange(45))])
    (message,) = [str(warning.message) for warning in caught if "leave it" in str(warning.message)]
    return message


def test_no_advice_deletes_rows_by_the_numbers_of_a_fold():
    outlying = X.add(30 * (X.index == "s48"), axis=0)
    message = advice_in_a_fold(outlying.to_numpy())
    assert "Sample 3 " in message
    assert "delete" not in message
    assert "one fold or one class, the rows of the whole data have other numbers" in message
    assert advice_in_a_fold(outlying).endswith("X.drop(index=['s48']).")
    assert "X.drop(index=[48]), unless" in advice_in_a_fold(outlying.reset_index(drop=True))
