"""Build the view of a result. This is the only place where a result's type is inspected."""

from collections.abc import Mapping
from typing import Any, Literal

from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._estimators.base import BaseGraph
from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._estimators.shrinknet import ShrinkNetGraph
from .._input.steps import split_pipeline
from .comparison import ComparisonView
from .fit import Estimators
from .modules import Modules
from .network import NetworkView
from .replication import Replication, ReplicationView

#: For annotations: an estimator that has a view, or a pipeline that ends in one.
Result = BaseGraph | GeneModules | DifferentialGraph | Pipeline
#: A "folder" is what `io.read_results` returns.
Kind = Literal["network", "comparison", "replication", "folder"]


def kind_of(result: Any) -> Kind | None:
    """Classify a result, which need not be fitted yet. Anything else gives None."""
    result = split_pipeline(result)[1]
    if isinstance(result, BaseGraph | GeneModules):
        return "network"
    if isinstance(result, DifferentialGraph):
        return "comparison"
    if isinstance(result, Replication):
        return "replication"
    if isinstance(result, Mapping) and "run" in result:
        return "folder"
    return None


def view_of(result: Any) -> NetworkView | ComparisonView:
    """Return the view of a fitted network or of a fitted comparison of groups."""
    if kind_of(result) == "comparison":
        test = split_pipeline(result)[1]
        check_is_fitted(test)
        return ComparisonView(_estimators(result, test.graphs_[0]))
    return network_view(result, "a fitted graph estimator, GeneModules or DifferentialGraph")


def network_view(result: Any, expected: str = "a fitted graph estimator") -> NetworkView:
    """Return the view of a fitted network. The error for anything else names the ``expected``."""
    last = split_pipeline(result)[1]
    if kind_of(last) != "network":
        raise TypeError(
            f"Expected {expected}, alone or at the end of a pipeline; got {type(last).__name__}."
        )
    check_is_fitted(last)
    if isinstance(last, GeneModules):
        return NetworkView(_estimators(result, last.graph_), Modules(last))
    return NetworkView(_estimators(result, last), None)


def modules_view(result: Any) -> Modules:
    """Return the view of the modules of a fitted `GeneModules`."""
    view = network_view(result, "a fitted GeneModules")
    if view.modules is None:
        raise TypeError(
            f"Expected a fitted GeneModules; got {view.estimator.name}. To find the modules of a "
            "fitted graph, call GeneModules.from_graph(graph)."
        )
    return view.modules


def replication_view(result: Any) -> ReplicationView:
    """Return the view of what `model_selection.replicate` returned."""
    fields = ReplicationView.__dataclass_fields__
    return ReplicationView(**{name: result[name] for name in fields if name in result})


def _estimators(result: Any, graph: BaseGraph) -> Estimators:
    steps, last = split_pipeline(result)
    input_columns = getattr([*steps, last][0], "feature_names_in_", None)
    if input_columns is not None and not graph.training_.labelled:
        raise ValueError(
            "The gene names were lost between the steps of this pipeline. Call its "
            'set_output(transform="pandas") and fit it again, or pass pipeline[-1] to number the '
            "genes by their columns in the last step."
        )
    # This is `EdgeReliability`, whose subpackage imports this one.
    has_noise_estimate = hasattr(graph, "noise_share_")
    method = graph.estimator_ if has_noise_estimate else graph
    return Estimators(
        given=result,
        steps=steps,
        result=last,
        graph=graph,
        method=method,
        input_columns=input_columns,
        has_noise_estimate=has_noise_estimate,
        is_shrinknet=isinstance(method, ShrinkNetGraph),
    )
