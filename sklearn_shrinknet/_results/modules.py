"""The view of a network's modules and their families, with names for both."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import hypergeom

from .._core.reliability.preservation import mean_correlations
from .._core.testing import q_values
from .._estimators.gene_modules import GeneModules
from .fit import Columns, View, columns_of

#: A gene set names a module if its q-value is at most this.
NAMING_LEVEL = 0.05
#: A module or family that no gene set names is named by this many of its genes.
NAMING_GENES = 3
#: A module is associated with a trait if its q-value is at most this.
TRAIT_LEVEL = 0.05


@dataclass(frozen=True)
class Family:
    number: int
    modules: list[int]  # the largest first
    n_genes: int
    hubs: list[Any]  # the few genes that represent it best
    gene_set: str | None  # the one in which it is most enriched, if any

    @property
    def title(self) -> str:
        return self.gene_set or ", ".join(map(str, self.hubs))


@dataclass(frozen=True)
class Dominance:
    """The few samples that hold most of the variance of a module's eigengene."""

    samples: list[Any]
    share: float


@dataclass(frozen=True)
class Modules(View):
    """A fitted `GeneModules`. Each ``enrichment`` is None, or the table of `enrichment`."""

    _fitted: GeneModules

    def __len__(self) -> int:
        return self._fitted.n_modules_

    @property
    def labels(self) -> np.ndarray:
        """Each gene's module, or −1."""
        return self._fitted.labels_

    @property
    def genes(self) -> list[np.ndarray]:
        """The names of each module's genes, its hub first."""
        return self._fitted.members_

    @cached_property
    def members(self) -> list[np.ndarray]:
        """The columns of `genes`."""
        return columns_of(self._fitted.graph_.gene_names_, self.genes)

    @property
    def sizes(self) -> list[int]:
        return [len(genes) for genes in self.genes]

    @property
    def hubs(self) -> np.ndarray:
        return self._fitted.hubs_

    @property
    def membership(self) -> np.ndarray:
        """Each gene's correlation with its module's eigengene."""
        return self._fitted.membership_

    @property
    def loadings(self) -> np.ndarray:
        """Each standardised gene's weight in its module's eigengene."""
        return self._fitted.loadings_

    @property
    def explained_variance(self) -> np.ndarray:
        return self._fitted.explained_variance_ratio_

    @property
    def mean_correlations(self) -> np.ndarray:
        """The mean correlation of each module's genes with each other."""
        profiles = self._fitted.graph_.training_.spectrum.unit_profiles
        return mean_correlations(profiles, self.members)

    @property
    def family_labels(self) -> np.ndarray:
        """Each module's family."""
        return self._fitted.families_

    @property
    def resolution(self) -> float:
        return self._fitted.resolution_

    @property
    def min_size(self) -> int:
        return self._fitted.min_size

    @property
    def are_louvain_communities(self) -> bool:
        """True for a stored fit of version 0.2.0."""
        return bool(np.isnan(self._fitted.min_likeness_))

    def enrichment(self, gene_sets: Mapping[str, Collection[Any]] | None) -> Any:
        return None if gene_sets is None else self._fitted.enrichment(gene_sets)

    def associate(self, X: Any, traits: Any, covariates: Any, subjects: Any) -> Any:
        return self._fitted.associate(X, traits, covariates=covariates, subjects=subjects)

    def eigengenes(self, X: Any, covariates: Any) -> Columns:
        if not len(self):
            return {}
        eigengenes = np.asarray(self._fitted.transform(X, covariates=covariates))
        return dict(zip(self._fitted.get_feature_names_out(), eigengenes.T, strict=True))

    def titles(self, enrichment: Any = None) -> list[str]:
        """Name each module by its best gene set, or else by its best connected genes."""
        named = best_sets(enrichment)
        titles = []
        for module, genes in enumerate(self.genes):
            titles.append(named.get(module) or ", ".join(map(str, genes[:NAMING_GENES])))
        return titles

    def in_family_order(self) -> list[int]:
        """List the modules family by family."""
        return np.argsort(self.family_labels, kind="stable").tolist()

    def families(self, enrichment: Any = None) -> list[Family]:
        """Describe the families, the one with most genes first. A lone module is a family too."""
        of_modules = best_sets(enrichment)
        of_families = self._family_sets(enrichment)
        families = []
        for number in np.unique(self.family_labels).tolist():
            members = np.flatnonzero(self.family_labels == number).tolist()
            genes = np.flatnonzero(np.isin(self.labels, members))
            if len(members) == 1:
                hubs = self.genes[members[0]][:NAMING_GENES].tolist()
                gene_set = of_modules.get(members[0])
            else:
                hubs = self._central_genes(genes)
                gene_set = of_families.get(number)
            families.append(Family(number, members, len(genes), hubs, gene_set))
        return families

    def _central_genes(self, genes: np.ndarray) -> list[Any]:
        """Return those of the genes that correlate best with all of them."""
        training = self._fitted.graph_.training_
        profiles = training.spectrum.unit_profiles[genes]
        closeness = profiles @ profiles.sum(axis=0)
        best = genes[np.argsort(-closeness)[:NAMING_GENES]]
        return training.names[best].tolist()

    def _family_sets(self, enrichment: Any) -> dict[int, str]:
        """Test the sets against whole families, so that one small module cannot name a family."""
        if enrichment is None or not len(enrichment):
            return {}
        labels = self.labels
        family_sizes = np.bincount(self.family_labels[labels[labels >= 0]])
        rows = enrichment.assign(family=self.family_labels[enrichment["module"].to_numpy()])
        groups = rows.groupby(["family", "gene_set"], sort=False, as_index=False)
        table = groups.agg(overlap=("overlap", "sum"), set_size=("set_size", "first"))
        table = table[table["overlap"] >= 2]
        drawn = family_sizes[table["family"].to_numpy()]
        p_values = hypergeom.sf(table["overlap"] - 1, len(labels), table["set_size"], drawn)
        n_tests = len(family_sizes) * enrichment["gene_set"].nunique()
        table = table.assign(p_value=p_values, q_value=q_values(p_values, n_tests))
        table = table[table["q_value"] <= NAMING_LEVEL].sort_values("p_value", kind="stable")
        best = table.drop_duplicates("family")
        return dict(zip(best["family"].tolist(), map(str, best["gene_set"]), strict=True))


def best_sets(enrichment: Any) -> dict[int, str]:
    """Map each significantly enriched module to the gene set in which it is most enriched."""
    if enrichment is None:
        return {}
    best = enrichment[enrichment["q_value"] <= NAMING_LEVEL].drop_duplicates("module")
    return dict(zip(best["module"].tolist(), map(str, best["gene_set"]), strict=True))
