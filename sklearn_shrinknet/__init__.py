"""Gene network reconstruction with global-local shrinkage (Leday et al. 2017)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._moved import register_old_modules

if TYPE_CHECKING:
    from ._estimators.any_ranking import estimate_null_proportion, select_edges
    from ._estimators.covariance import GraphCovariance
    from ._estimators.differential import DifferentialGraph
    from ._estimators.gene_modules import GeneModules
    from ._estimators.shrinknet import ShrinkNetGraph

__version__ = "0.4.0"
__all__ = [
    "DifferentialGraph",
    "GeneModules",
    "GraphCovariance",
    "ShrinkNetGraph",
    "estimate_null_proportion",
    "select_edges",
]

_MODULES = {
    "DifferentialGraph": "._estimators.differential",
    "GeneModules": "._estimators.gene_modules",
    "GraphCovariance": "._estimators.covariance",
    "ShrinkNetGraph": "._estimators.shrinknet",
    "estimate_null_proportion": "._estimators.any_ranking",
    "select_edges": "._estimators.any_ranking",
}

register_old_modules()


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `shrinknet --help` need not load scikit-learn.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
