"""Keep old pickles working: a pickle names the module in which each of its classes once was."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

#: From a module of an earlier release to the class that it held, and the module that holds it now.
MOVED = {
    "_core.posterior_rows": ("Penalties", "_core.ranking.posterior_rows"),
    "_covariates": ("Adjustment", "_input.covariates"),
    "_differential": ("DifferentialGraph", "_estimators.differential"),
    "_gene_modules": ("GeneModules", "_estimators.gene_modules"),
    "_shrinknet": ("ShrinkNetGraph", "_estimators.shrinknet"),
}


class _OldModule(ModuleType):
    """Stands in for a module that is gone, and imports its class only when asked for it."""

    def __getattr__(self, name: str) -> Any:
        old_module = self.__name__.removeprefix(f"{__package__}.")
        moved_class, new_module = MOVED[old_module]
        if name != moved_class:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{new_module}", __package__), name)


def register_old_modules() -> None:
    for old_module in MOVED:
        name = f"{__package__}.{old_module}"
        sys.modules[name] = _OldModule(name)
