"""The state of `prepare_expression`: the current table, and a record of the steps so far."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._input.history import History
from .._input.table import Table


@dataclass
class State:
    table: Table
    history: History
    #: The table before any step. Its scale is judged on all its genes, whichever are chosen.
    given: Table = field(init=False)
    #: The values are log2(normalised count + 1), whose variance depends on their level.
    from_counts: bool = field(default=False, init=False)
    #: Each sample's size factor, by its name, once counts are normalised.
    depths: dict[Any, float] = field(default_factory=dict, init=False)
    #: A mask of the values that were imputed, with the genes that there were at that step.
    imputed: Table | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.given = self.table

    def apply(self, table: Table, dropped: dict[str, list[Any]]) -> None:
        """Continue with ``table``, and record the names that were dropped for each reason."""
        self.table = table
        self.history.drop(dropped)

    def imputed_cells(self) -> np.ndarray | None:
        """Return the mask of the imputed values in the current table, if any were imputed."""
        if self.imputed is None:
            return None
        column_of = {gene: column for column, gene in enumerate(self.imputed.genes.tolist())}
        return self.imputed.values[:, [column_of[gene] for gene in self.table.genes.tolist()]]

    def record(self, step: str, **settings: Any) -> None:
        """Note a step for ``run.json``."""
        self.history.preprocessing.append({"step": step, **settings})
