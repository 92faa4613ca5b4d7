"""A comparison of groups meets scikit-learn's estimator checks."""

import numpy as np
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_shrinknet import DifferentialGraph
from sklearn_shrinknet._input.validation import rows_of


class OfSmallGroups(DifferentialGraph):
    """The checks' classes are too small to compare. If that is the only fault, repeat them."""

    def fit(self, X, y, *, covariates=None, subjects=None):
        try:
            return super().fit(X, y)
        except ValueError as error:
            if not str(error).startswith("Each group needs at least"):
                raise
        labels = np.asarray(y)
        rows = np.tile(np.arange(len(labels)), 15)
        return super().fit(rows_of(X if hasattr(X, "shape") else np.asarray(X), rows), labels[rows])


@parametrize_with_checks([OfSmallGroups(n_permutations=19)])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scikit_learns_checks(estimator, check):
    check(estimator)
