"""Follow scikit-learn's ``set_output`` for an AnnData, whose names scikit-learn does not see."""

from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator

from .._extras import require
from .table import is_anndata


def output_kind(transformer: BaseEstimator) -> str:
    """Return "default", "pandas" or "polars": the transformer's setting, or the global one."""
    own_settings = getattr(transformer, "_sklearn_output_config", {})
    return own_settings.get("transform", get_config()["transform_output"])


def with_obs_names(values: np.ndarray, X: Any, transformer: BaseEstimator) -> Any:
    """Label the rows of what was made from an AnnData, if the output is to be a pandas frame.

    scikit-learn then names the columns, and leaves the rows' labels as they are.
    """
    if is_anndata(X) and output_kind(transformer) == "pandas":
        return require("pandas", "tables").DataFrame(values, index=X.obs_names.copy())
    return values
