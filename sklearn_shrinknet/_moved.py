"""Keep old pickles working: a pickle names the module in which each of its classes once was."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

#: For each module of an earlier release that is gone: where each of its classes is now.
#: A module that still exists must instead import the classes that have left it.
MOVED = {
    "_core.posterior_rows": {"Penalties": "_core.penalties.Penalties"},
    "_core.ranking.posterior_rows": {"Penalties": "_core.penalties.Penalties"},
    "_covariates": {"Adjustment": "_input.covariates.Adjustment"},
    "_differential": {"DifferentialGraph": "_estimators.differential.DifferentialGraph"},
    "_gene_modules": {"GeneModules": "_estimators.gene_modules.GeneModules"},
    "_input.artefacts": {"ArtefactWarning": "preprocessing.ArtefactWarning"},
    "_input.finding": {"Finding": "_diagnostics.finding.Finding"},
    "_shrinknet": {"ShrinkNetGraph": "_estimators.shrinknet.ShrinkNetGraph"},
    "model_selection._replication.trial": {"Replication": "_results.replication.Replication"},
}


class _OldModule(ModuleType):
    """Stands in for a module that is gone, and imports a class only when asked for it."""

    def __getattr__(self, name: str) -> Any:
        classes = MOVED[self.__name__.removeprefix(f"{__package__}.")]
        if name not in classes:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, new_name = classes[name].rpartition(".")
        return getattr(import_module(f".{module}", __package__), new_name)


def register_old_modules() -> None:
    for old_module in MOVED:
        name = f"{__package__}.{old_module}"
        sys.modules[name] = _OldModule(name)
