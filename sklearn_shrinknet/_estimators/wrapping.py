"""What the estimators that are built on a graph estimator share."""

from typing import Any, Self

from sklearn.base import BaseEstimator
from sklearn.utils import Tags, get_tags

from .._extras import require
from .._input.steps import split_pipeline
from .._input.table import unwrap
from .._input.validation import sample_names
from .base import BaseGraph
from .shrinknet import ShrinkNetGraph
from .subsets import check_last_step, has_own_fit, is_our_graph, steps_before_graph


class Wrapper(BaseEstimator):
    estimator: Any

    def set_params(self, **params: Any) -> Self:
        """Set parameters. Those like ``estimator__error_level`` reach the default estimator too.

        Parameters
        ----------
        **params : dict
            The new values, by name.

        Returns
        -------
        self : object
        """
        is_nested = any(name.startswith("estimator__") for name in params)
        if is_nested and params.get("estimator", self.estimator) is None:
            params["estimator"] = ShrinkNetGraph()
        return super().set_params(**params)

    def _estimator_or_default(self) -> Any:
        return ShrinkNetGraph() if self.estimator is None else self.estimator

    def _last_step(self) -> Any:
        return split_pipeline(self._estimator_or_default())[1]

    def _check_estimator(self) -> None:
        """Require one of our graph estimators, alone or at the end of a pipeline."""
        transformers, graph = split_pipeline(self._estimator_or_default())
        if not is_our_graph(graph):
            raise ValueError(
                "estimator must be a graph estimator, a pipeline that ends in one, or None; got "
                f"{self.estimator!r}."
            )
        if transformers and not has_own_fit(graph):
            raise ValueError(
                f"{type(graph).__name__} overrides fit or score, so it cannot end a pipeline "
                f"inside {type(self).__name__}. Put the steps before {type(self).__name__} instead."
            )
        check_last_step(graph)

    def _check_plain_estimator(self) -> None:
        """Require one of our graph estimators, with no pipeline around it or within it."""
        estimator = self._estimator_or_default()
        if not is_our_graph(estimator) or steps_before_graph(estimator):
            raise ValueError(
                f"estimator must be a graph estimator or None; got {self.estimator!r}. In a "
                f"pipeline, put the steps that prepare the data before {type(self).__name__}, not "
                "inside it."
            )
        check_last_step(estimator)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        transformers, graph = split_pipeline(self._estimator_or_default())
        first = [*transformers, graph][0]
        tags.input_tags.sparse = True
        if isinstance(first, BaseEstimator):
            tags.input_tags.allow_nan = get_tags(first).input_tags.allow_nan
        return tags


def through_steps(graph: BaseGraph, X: Any, covariates: Any = None) -> Any:
    """Put samples through the pipeline's steps that came before a fitted graph, if any did.

    The result has the graph's genes in their order: as a data frame, if they have names.
    """
    training = graph.training_
    if not training.steps:
        return X
    X = unwrap(X)
    values = training.values_of(X, covariates, graph)
    if not training.labelled:
        return values
    samples = sample_names(X, len(values))
    return require("pandas", "tables").DataFrame(values, samples, training.names)
