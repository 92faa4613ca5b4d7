"""What the views of a network and of a comparison share: genes, edges and settings."""

import inspect
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from .._estimators.wrapping import through_steps

SIGNS = ("positive", "negative")
CHANGES = ("gained", "stronger", "lost", "weaker", "reversed")
#: An edge is solid if its q-value is at most this.
SOLID = 0.1

Columns = dict[str, Any]


class View:
    """A view is built when it is needed and never stored, so any release may change its fields."""

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"A {type(self).__name__} is not pickled. Pickle the result itself.")


@dataclass(frozen=True)
class Edges:
    """The edges of a network, or the changed edges of a comparison."""

    names: np.ndarray  # of all genes
    table: dict[str, np.ndarray]  # the columns of ``edges_``
    first: np.ndarray  # the columns of each edge's genes
    second: np.ndarray
    kinds: np.ndarray  # each edge's sign or change, in words
    weights: np.ndarray  # its strength or score, or the size of its change

    def __len__(self) -> int:
        return len(self.first)

    @property
    def strengths(self) -> np.ndarray:
        """Weights from 0 to 1, capped so that one pair of duplicate genes does not dominate."""
        if not len(self):
            return self.weights
        return np.minimum(self.weights / min(self.weights.max(), 6 * np.median(self.weights)), 1)

    @property
    def lengths(self) -> np.ndarray:
        """Strong edges are short, so that they and not the many weak ones shape a layout."""
        return 1 / np.sqrt(np.maximum(self.strengths, 0.05))

    @property
    def doubtful(self) -> np.ndarray:
        """Mark the edges that have a noise probability, and are not solid."""
        if "noise_probability" not in self.table:
            return np.zeros(len(self), dtype=bool)
        return self.table["q_value"] > SOLID

    @property
    def has_noise_probabilities(self) -> bool:
        probabilities = self.table.get("noise_probability", np.empty(0))
        return bool(len(probabilities) and np.isfinite(probabilities).all())

    @property
    def degrees(self) -> np.ndarray:
        return np.bincount(np.append(self.first, self.second), minlength=len(self.names))

    def by_strength(self) -> "Edges":
        """Put the solid edges first, and the strongest first among them."""
        weights = self.table.get("strength", self.weights)
        order = np.lexsort((-weights, self.doubtful))
        return replace(
            self,
            table=in_order(self.table, order),
            first=self.first[order],
            second=self.second[order],
            kinds=self.kinds[order],
            weights=weights[order],
        )


@dataclass(frozen=True)
class Settings:
    """An estimator's name and parameters."""

    name: str
    parameters: dict[str, Any]  # with those of the estimators inside it
    changed: dict[str, str]  # its own that are not at their defaults, as Python code

    @classmethod
    def of(cls, estimator: Any) -> "Settings":
        defaults = inspect.signature(type(estimator)).parameters
        changed = {}
        for name, value in estimator.get_params(deep=False).items():
            if repr(value) != repr(defaults[name].default):
                changed[name] = _as_code(value)
        return cls(type(estimator).__name__, estimator.get_params(), changed)


@dataclass(frozen=True)
class Estimators:
    """The fitted estimators behind a view, from the outermost to the innermost."""

    given: Any  # what the user passed: the result, or a pipeline that ends in it
    steps: list[Any]  # the transformers of that pipeline
    result: Any  # a graph estimator, GeneModules or DifferentialGraph
    graph: Any  # its graph estimator; in a comparison, that of the first group
    method: Any  # the estimator that selected the edges: the graph, or the one that it wraps
    input_columns: np.ndarray | None  # those of the first step, or else of the result
    has_noise_estimate: bool  # is the graph an `EdgeReliability`?
    is_shrinknet: bool  # is the method a `ShrinkNetGraph`?


@dataclass(frozen=True)
class FitView(View):
    """The part of a view that says what was fitted, and how."""

    _fitted: Estimators

    @property
    def genes(self) -> np.ndarray:
        return self._fitted.graph.gene_names_

    @property
    def covariates(self) -> list[Any] | None:
        """The names of the covariates that the fit adjusted for, if there were any."""
        adjustment = self._fitted.graph.training_.adjustment
        return None if adjustment is None else list(adjustment.categories)

    @property
    def estimator(self) -> Settings:
        """The settings of the result itself."""
        return Settings.of(self._fitted.result)

    @property
    def method(self) -> Settings:
        """The settings of the estimator that selected the edges."""
        return Settings.of(self._fitted.method)

    @property
    def is_shrinknet(self) -> bool:
        return self._fitted.is_shrinknet

    @property
    def verbose(self) -> int:
        return self._fitted.graph.verbose

    @property
    def code(self) -> str:
        """The Python expression that creates the estimator."""
        return _as_code(self._fitted.given)

    @property
    def pipeline_steps(self) -> list[str]:
        """The transformers that the data went through before the fit, as Python code."""
        inner = [step.transformer for step in self._fitted.graph.training_.steps]
        return [_as_code(step) for step in [*self._fitted.steps, *inner]]

    @property
    def input_columns(self) -> np.ndarray | None:
        """The names of the columns that were given to ``fit``, if they had any."""
        return self._fitted.input_columns

    def preprocess(self, X: Any, covariates: Any = None) -> Any:
        """Put data through the fitted steps of any pipeline, to get the network's genes."""
        return through_steps(self._fitted.graph, self._input_of_result(X), covariates)

    def _input_of_result(self, X: Any) -> Any:
        """Apply the steps of a pipeline that ends in the result, and not of one inside it."""
        for step in self._fitted.steps:
            X = step.transform(X)
        return X


def columns_of(names: np.ndarray, groups_of_names: Any) -> list[np.ndarray]:
    """Replace each array of gene names by the genes' positions among ``names``."""
    column_of = {name: column for column, name in enumerate(names.tolist())}
    columns = []
    for group in groups_of_names:
        columns.append(np.array([column_of[name] for name in group], dtype=np.intp))
    return columns


def in_order(columns: Columns, order: np.ndarray) -> Columns:
    return {name: values[order] for name, values in columns.items()}


def _as_code(value: Any) -> str:
    return " ".join(repr(value).split())
