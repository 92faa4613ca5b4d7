"""The view of one network, with its noise estimate and its modules."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from .._estimators.base import edge_ends
from .._estimators.gene_modules import GeneModules
from .._input.training import Training
from .fit import SIGNS, SOLID, Columns, Edges, FitView, in_order
from .modules import Modules

#: Fitted attributes that only some methods have, without their trailing underscore.
_ESTIMATES = ("n_iter", "null_proportion", "prior_precision_ratio", "prior_null_proportion")


@dataclass(frozen=True)
class Noise:
    """What `EdgeReliability` estimated."""

    share: float  # NaN without edges, or if the samples could not be split
    n_splits: int
    n_halves: int  # 0 if the samples were too few to split, or dependent
    max_noise: float | None
    n_edges_before_cut: int
    n_solid: int  # 0 if the samples are dependent
    has_dependent_samples: bool
    keeps_duplicates_together: bool

    @property
    def is_estimated(self) -> bool:
        return self.n_halves > 0


@dataclass(frozen=True)
class VariationalFit:
    """The course and the result of `ShrinkNetGraph`'s variational algorithm."""

    lower_bounds: np.ndarray  # (n_iterations, n_genes)
    global_prior: tuple[float, float]  # the shape and rate of the gamma prior of τ⁻²
    local_precision: np.ndarray  # each gene's posterior mean of τ⁻²


@dataclass(frozen=True)
class NetworkView(FitView):
    """A fitted graph estimator or `GeneModules`."""

    kind: ClassVar[Literal["network"]] = "network"

    modules: Modules | None

    def with_modules(self) -> "NetworkView":
        """Find modules with the default settings, unless there are some already."""
        if self.modules is not None:
            return self
        return replace(self, modules=Modules(GeneModules.from_graph(self._fitted.graph)))

    @property
    def training(self) -> Training:
        """What the fit keeps of its samples, by which a replication recognises them."""
        return self._fitted.graph.training_

    @property
    def n_samples(self) -> int:
        return self.training.n_rows

    @property
    def warnings(self) -> list[str]:
        return self._fitted.graph.findings_

    @cached_property
    def edges(self) -> Edges:
        """The edges in the order of ``edges_``, weighted by their scores."""
        table = self._fitted.graph.edges_
        first, second = edge_ends(self._fitted.graph)
        kinds = np.where(table["sign"] > 0, *SIGNS)
        return Edges(self.genes, table, first, second, kinds, table["score"])

    @cached_property
    def noise(self) -> Noise | None:
        if not self._fitted.has_noise_estimate:
            return None
        graph = self._fitted.graph
        is_dependent = not graph.splitting_.is_possible
        return Noise(
            share=graph.noise_share_,
            n_splits=graph.n_splits,
            n_halves=graph.n_halves_,
            max_noise=graph.max_noise,
            n_edges_before_cut=len(self._fitted.method.edges_["score"]),
            n_solid=0 if is_dependent else int((graph.edges_["q_value"] <= SOLID).sum()),
            has_dependent_samples=is_dependent,
            keeps_duplicates_together=graph.splitting_.duplicates is not None,
        )

    @property
    def estimates(self) -> dict[str, float]:
        """The single numbers that the method estimated, such as its null proportion."""
        found = {name: getattr(self._fitted.method, f"{name}_", math.nan) for name in _ESTIMATES}
        return {name: value for name, value in found.items() if not math.isnan(value)}

    @property
    def variational_fit(self) -> VariationalFit | None:
        if not self.is_shrinknet:
            return None
        method = self._fitted.method
        return VariationalFit(method.lower_bounds_, method.global_prior_, method.local_precision_)

    def gene_table(self) -> Columns:
        """Describe each gene, in the order of the data."""
        edges = self.edges
        columns = {"gene": self.genes, "degree": edges.degrees}
        ends = np.column_stack([edges.first, edges.second])
        for sign in SIGNS:
            genes = ends[edges.kinds == sign].ravel()
            columns[sign] = np.bincount(genes, minlength=len(self.genes))
        if self.modules is not None:
            columns["module"] = self.modules.labels
            columns["membership"] = self.modules.membership
            columns["family"] = np.append(self.modules.family_labels, -1)[self.modules.labels]
        return columns

    def ranked_gene_table(self) -> Columns:
        """Describe each gene, the best connected first."""
        return in_order(self.gene_table(), np.argsort(-self.edges.degrees, kind="stable"))

    def standardise(self, X: Any, covariates: Any) -> np.ndarray:
        """Preprocess, adjust and scale samples as the fit did."""
        centred = self.training.centre(self._input_of_result(X), covariates, self._fitted.graph)
        return centred / self.training.scale

    def eigengenes(self, X: Any, covariates: Any) -> Columns:
        """Return each module's eigengene in the samples of ``X``, by the module's name."""
        assert self.modules is not None
        return self.modules.eigengenes(self._input_of_result(X), covariates)

    def associate(self, X: Any, traits: Any, covariates: Any, subjects: Any) -> Any:
        """Return the table of `GeneModules.associate`."""
        assert self.modules is not None
        return self.modules.associate(self._input_of_result(X), traits, covariates, subjects)
