"""The view of a comparison of groups, and the values by which a reader can check it.

Every array or list that has one entry for each group is in the order of `ComparisonView.groups`.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from .._core.differences.edge_tests import residuals_of
from .._core.differences.groups import Group, fisher_z
from .._estimators.base import edge_ends
from .._estimators.differential import DifferentialGraph
from .._estimators.differential_details import Subjects
from .._input.groups import split_into_groups
from .._input.table import unwrap
from .._input.validation import as_floats, sample_names
from .fit import Columns, Edges, FitView, View, columns_of, in_order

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
    name: Any
    column: int
    neighbours: list[Neighbour]  # in any group's network, the most changed first


@dataclass(frozen=True)
class Scatter:
    """One group's samples, as points for the source (x) and the target (y) of an edge."""

    values: np.ndarray  # (2, n_samples): as they were given to the fit
    #: (2, n_samples): what was tested. The covariates and the other neighbours are regressed out,
    #: and each row has variance 1.
    residuals: np.ndarray


@dataclass(frozen=True)
class ComparisonView(FitView):
    """A fitted `DifferentialGraph`."""

    kind: ClassVar[Literal["comparison"]] = "comparison"

    @property
    def _test(self) -> DifferentialGraph:
        return self._fitted.result

    @property
    def genes(self) -> np.ndarray:
        return self._test.gene_names_

    @property
    def groups(self) -> np.ndarray:
        return self._test.classes_

    @property
    def group_sizes(self) -> np.ndarray:
        return self._test.group_sizes_

    @property
    def n_samples(self) -> int:
        return int(self.group_sizes.sum())

    @property
    def subjects(self) -> Subjects | None:
        return self._test.details_.subjects

    @property
    def warnings(self) -> list[str]:
        return self._test.findings_

    @property
    def error_level(self) -> float:
        return self._test.error_level

    @property
    def n_permutations(self) -> int:
        return self._test.n_permutations

    @property
    def p_value(self) -> float:
        """The p-value of the test that all groups have the same network."""
        return self._test.p_value_

    @property
    def detectable_change(self) -> float:
        return self._test.detectable_change_

    @property
    def connectedness(self) -> np.ndarray | None:
        """Each gene's correlation with its prediction from its neighbours, a row for each group.

        It is None in a fit of 0.2.0, which tested neither this nor modules.
        """
        return self._test.details_.fits

    @property
    def partial_columns(self) -> list[str]:
        """The columns of the edge table that hold the groups' partial correlations."""
        return [f"partial_correlation_{label}" for label in self.groups]

    @cached_property
    def edges(self) -> Edges:
        """The changed edges, best first, weighted by the size of their change."""
        table = self._test.edges_
        first, second = edge_ends(self._test)
        sizes = np.ptp([table[column] for column in self.partial_columns], axis=0)
        return Edges(self.genes, table, first, second, table["change"], sizes)

    @property
    def module_table(self) -> Columns:
        return self._test.modules_

    @cached_property
    def modules(self) -> list[ComparedModule]:
        """The modules, the most clearly changed first. A fit of 0.2.0 has none."""
        table = self.module_table
        means = np.array([table[f"mean_correlation_{label}"] for label in self.groups])
        modules = []
        for row, columns in enumerate(columns_of(self.genes, table["genes"])):
            module = ComparedModule(
                number=int(table["module"][row]),
                change=table["change"][row],
                genes=table["genes"][row].tolist(),
                columns=columns,
                mean_correlations=means[:, row],
                q_value=float(table["q_value"][row]),
            )
            modules.append(module)
        return modules

    @property
    def module_labels(self) -> np.ndarray:
        """Each gene's module, or −1."""
        labels = np.full(len(self.genes), -1)
        for module in self.modules:
            labels[module.columns] = module.number
        return labels

    @cached_property
    def rewired_genes(self) -> list[RewiredGene]:
        """The rewired genes, best first."""
        names = self._test.rewired_genes_.tolist()
        columns = columns_of(self.genes, [names])[0].tolist()
        neighbours = self._neighbours()
        pairs = zip(names, columns, strict=True)
        return [RewiredGene(name, column, neighbours[column]) for name, column in pairs]

    @property
    def has_discoveries(self) -> bool:
        """Whether any module, gene or edge is reported as changed."""
        has_modules = any(module.has_changed for module in self.modules)
        return has_modules or bool(self.rewired_genes) or bool(len(self.edges))

    @property
    def technical_differences(self) -> list[str]:
        """What else differs between the groups and can look like rewiring, such as ``zeros``."""
        return [kind.removesuffix("_by_group") for kind in self._test.details_.technical]

    @cached_property
    def cautions(self) -> list[list[str]]:
        """For each gene, the `technical_differences` that affect it."""
        affected = columns_of(self.genes, self._test.details_.technical.values())
        cautions: list[list[str]] = [[] for _ in self.genes]
        for kind, columns in zip(self.technical_differences, affected, strict=True):
            for column in columns:
                cautions[column].append(kind)
        return cautions

    def gene_table(self) -> Columns:
        """Describe each gene, in the order of the data."""
        return {
            "gene": self.genes,
            "p_value": self._test.gene_p_values_,
            "q_value": self._test.gene_q_values_,
            "changed_edges": self.edges.degrees,
        }

    def ranked_gene_table(self) -> Columns:
        """Describe each gene, the most clearly rewired first."""
        return in_order(self.gene_table(), np.argsort(self._test.gene_p_values_, kind="stable"))

    def compared_values(self, values: Any, y: Any, covariates: Any = None) -> "ComparedValues":
        """Split the fitted samples into groups. ``values`` are what `preprocess` returns."""
        return ComparedValues(self._test, values, y, covariates)

    def _neighbours(self) -> dict[int, list[Neighbour]]:
        links = self._test.details_.links
        neighbours = defaultdict(list)
        for link in np.argsort(-np.ptp(fisher_z(links.partial), axis=0), kind="stable"):
            ends = (int(links.first[link]), int(links.second[link]))
            for gene, other in (ends, ends[::-1]):
                neighbours[gene].append(Neighbour(other, links.partial[:, link]))
        return neighbours


class ComparedValues(View):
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

    def conditioning_genes(self, edge: int) -> list[Any]:
        """Name the genes on which the test of a row of ``edges_`` was conditioned."""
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
        parts = [group.values[:, self._among_tested(columns)] for group in self._grouped.groups]
        return np.array([part.T @ part for part in parts])

    def _residuals(self, group: Group, edge: int) -> np.ndarray:
        rows = []
        for gene, given in zip(self._ends[edge], self._test.details_.given[edge], strict=True):
            target = self._among_tested(np.array([[gene]]))
            rows.append(residuals_of(group, target, self._among_tested(given)[None])[0, 0])
        return np.array(rows)

    def _among_tested(self, columns: np.ndarray) -> np.ndarray:
        """Renumber tested genes, as the groups lack those that are constant in any of them."""
        return np.searchsorted(self._grouped.genes, columns)
