"""What the estimators that are built on a graph estimator share."""

from sklearn.base import BaseEstimator, clone
from sklearn.utils import Tags

from .base import BaseGraph
from .shrinknet import ShrinkNetGraph


class Wrapper(BaseEstimator):
    estimator: BaseGraph | None

    def _new_graph(self) -> BaseGraph:
        if self.estimator is None:
            return ShrinkNetGraph()
        if not isinstance(self.estimator, BaseGraph):
            raise ValueError(
                f"estimator must be a graph estimator or None; got {self.estimator!r}. In a "
                f"pipeline, put the steps that prepare the data before {type(self).__name__}, not "
                "inside it."
            )
        return clone(self.estimator)

    def _take_names(self, graph: BaseGraph) -> None:
        self.n_features_in_ = graph.n_features_in_
        if hasattr(graph, "feature_names_in_"):
            self.feature_names_in_ = graph.feature_names_in_

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
