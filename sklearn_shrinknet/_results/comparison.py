"""What lies behind a comparison of groups, in the forms in which a reader checks it by eye.

Every array or list that has one entry for each group is in the order of ``classes_``.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.differences.edge_tests import residuals_of
from .._core.differences.groups import Group, fisher_z
from .._estimators.base import edge_ends
from .._estimators.differential import DifferentialGraph
from .._input.groups import split_into_groups
from .._input.table import unwrap
from .._input.validation import as_floats, sample_names

#: The first four are changes; see ``DifferentialGraph.modules_``.
MODULE_CHANGES = ("gained", "stronger", "lost", "weaker", "kept", "unclear")


@dataclass(frozen=True)
class ComparedModule:
    number: int
    change: str  # one of `MODULE_CHANGES`
    genes: list[Any]  # its hub first
    columns: np.ndarray  # of those genes
    mean_correlations: np.ndarray  # of its genes with each other, in each group
    q_value: float

    @property
    def has_changed(self) -> bool:
        return self.change in MODULE_CHANGES[:4]


@dataclass(frozen=True)
class Neighbour:
    column: int
    partial_correlations: np.ndarray  # with the rewired gene, in each group


@dataclass(frozen=True)
class RewiredGene:
    column: int
    neighbours: list[Neighbour]  # in any group's network, the most changed first


@dataclass(frozen=True)
class Scatter:
    """One group's samples, as points for the source (x) and the target (y) of an edge."""

    values: np.ndarray  # (2, n_samples): as they were given to the fit
    #: (2, n_samples): what was tested. The covariates and the other neighbours are taken out, and
    #: each row has variance 1.
    residuals: np.ndarray


def compared_modules(test: DifferentialGraph) -> list[ComparedModule]:
    """List the modules, the most clearly changed first. A fit of 0.2.0 has none."""
    table = test.modules_
    column_of = _column_of(test)
    means = np.array([table[f"mean_correlation_{label}"] for label in test.classes_])
    modules = []
    for row, names in enumerate(table["genes"]):
        genes = names.tolist()
        module = ComparedModule(
            number=int(table["module"][row]),
            change=table["change"][row],
            genes=genes,
            columns=np.array([column_of[name] for name in genes]),
            mean_correlations=means[:, row],
            q_value=float(table["q_value"][row]),
        )
        modules.append(module)
    return modules


def rewired_genes(test: DifferentialGraph) -> list[RewiredGene]:
    """List the rewired genes, best first."""
    column_of = _column_of(test)
    neighbours = _neighbours(test)
    columns = [column_of[name] for name in test.rewired_genes_.tolist()]
    return [RewiredGene(column, neighbours[column]) for column in columns]


def module_labels(test: DifferentialGraph) -> np.ndarray:
    """Return each gene's module, or -1."""
    labels = np.full(len(test.gene_names_), -1)
    for module in compared_modules(test):
        labels[module.columns] = module.number
    return labels


def cautions_of(test: DifferentialGraph) -> list[list[str]]:
    """For each gene, name the technical differences between the groups that touch it."""
    column_of = _column_of(test)
    cautions: list[list[str]] = [[] for _ in test.gene_names_]
    for kind, names in test.details_.technical.items():
        for name in names:
            cautions[column_of[name]].append(kind.removesuffix("_by_group"))
    return cautions


class ComparedValues:
    """The values that were compared. Give it the ``X``, ``y`` and ``covariates`` of the fit."""

    def __init__(self, test: DifferentialGraph, X: Any, y: Any, covariates: Any = None) -> None:
        X = unwrap(X)
        self._test = test
        self._values = as_floats(X, test)
        self._samples = sample_names(X, len(self._values))
        self._grouped = split_into_groups(X, self._values, y, covariates)
        self._ends = np.column_stack(edge_ends(test))
        is_same = self._grouped.classes.tolist() == test.classes_.tolist()
        if not is_same or (self._grouped.sizes != test.group_sizes_).any():
            raise ValueError("y does not hold the groups that were compared. Pass that of the fit.")

    def taken_out_of(self, edge: int) -> list[Any]:
        """Name the genes that a row of ``edges_`` was tested given."""
        return self._test.gene_names_[np.union1d(*self._test.details_.given[edge])].tolist()

    def behind_edge(self, edge: int) -> list[Scatter]:
        """Return each group's points for a row of ``edges_``."""
        given = self.by_group(self._ends[edge].tolist())
        scatters = []
        for values, group in zip(given, self._grouped.groups, strict=True):
            residuals = self._residuals(group, edge) * np.sqrt(len(values))
            scatters.append(Scatter(values.T, residuals))
        return scatters

    def by_group(self, columns: list[int] | slice = slice(None)) -> list[np.ndarray]:
        """Return each group's (n_samples, n_genes) values, as they were given to the fit."""
        chosen = self._values[:, columns]
        return [chosen[rows] for rows in self._grouped.rows]

    def samples(self) -> list[np.ndarray]:
        """Name each group's samples."""
        return [self._samples[rows] for rows in self._grouped.rows]

    def correlations(self, columns: np.ndarray) -> np.ndarray:
        """Return the (n_groups, n_genes, n_genes) correlations of some genes, such as a module."""
        parts = [group.values[:, columns] for group in self._grouped.groups]
        return np.array([part.T @ part for part in parts])

    def _residuals(self, group: Group, edge: int) -> np.ndarray:
        rows = []
        for gene, given in zip(self._ends[edge], self._test.details_.given[edge], strict=True):
            rows.append(residuals_of(group, np.array([[gene]]), given[None])[0, 0])
        return np.array(rows)


def _column_of(test: DifferentialGraph) -> dict[Any, int]:
    return {name: column for column, name in enumerate(test.gene_names_.tolist())}


def _neighbours(test: DifferentialGraph) -> dict[int, list[Neighbour]]:
    links = test.details_.links
    neighbours = defaultdict(list)
    for link in np.argsort(-np.ptp(fisher_z(links.partial), axis=0), kind="stable"):
        ends = (int(links.first[link]), int(links.second[link]))
        for gene, other in (ends, ends[::-1]):
            neighbours[gene].append(Neighbour(other, links.partial[:, link]))
    return neighbours
