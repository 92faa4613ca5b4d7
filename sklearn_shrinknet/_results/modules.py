"""Name the modules and their families, for the pictures, the report and the writers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import hypergeom

from .._core.modules.eigengenes import FAMILY_CORRELATION
from .._core.testing import q_values
from .._estimators.gene_modules import GeneModules
from .network import NAMING_LEVEL, best_sets

#: So many genes name what no gene set does.
_NAMING_GENES = 3
#: A module is said to follow a trait if its q-value is at most this.
TRAIT_LEVEL = 0.05


@dataclass(frozen=True)
class Family:
    number: int
    modules: list[int]  # the largest first
    n_genes: int
    hubs: list[Any]  # the few genes that stand for it best
    gene_set: str | None  # the one in which it is most enriched, if any

    @property
    def title(self) -> str:
        return self.gene_set or ", ".join(map(str, self.hubs))


def module_titles(modules: GeneModules, enrichment: Any = None) -> list[str]:
    """Name each module by its best gene set, or else by its best connected genes."""
    named = best_sets(enrichment)
    titles = []
    for module, genes in enumerate(modules.members_):
        titles.append(named.get(module) or ", ".join(map(str, genes[:_NAMING_GENES])))
    return titles


def families_of(modules: GeneModules, enrichment: Any = None) -> list[Family]:
    """Describe the families, the one with most genes first. A lone module is a family too."""
    of_modules = best_sets(enrichment)
    of_families = _family_sets(modules, enrichment)
    families = []
    for number in np.unique(modules.families_).tolist():
        members = np.flatnonzero(modules.families_ == number).tolist()
        genes = np.flatnonzero(np.isin(modules.labels_, members))
        if len(members) == 1:
            hubs = modules.members_[members[0]][:_NAMING_GENES].tolist()
            gene_set = of_modules.get(members[0])
        else:
            hubs = _central_genes(modules, genes)
            gene_set = of_families.get(number)
        families.append(Family(number, members, len(genes), hubs, gene_set))
    return families


def module_order(modules: GeneModules) -> list[int]:
    """List the modules family by family."""
    return np.argsort(modules.families_, kind="stable").tolist()


def _central_genes(modules: GeneModules, genes: np.ndarray) -> list[Any]:
    """Return those of the genes that correlate best with all of them."""
    training = modules.graph_.training_
    profiles = training.spectrum.unit_profiles[genes]
    closeness = profiles @ profiles.sum(axis=0)
    best = genes[np.argsort(-closeness)[:_NAMING_GENES]]
    return training.names[best].tolist()


def _family_sets(modules: GeneModules, enrichment: Any) -> dict[int, str]:
    """Test the sets against whole families: that of one small module must not name them all."""
    if enrichment is None or not len(enrichment):
        return {}
    labels = modules.labels_
    family_sizes = np.bincount(modules.families_[labels[labels >= 0]])
    rows = enrichment.assign(family=modules.families_[enrichment["module"].to_numpy()])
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


def modules_method(modules: GeneModules) -> str:
    """Say how the modules were found, for a paper's methods."""
    settings = f"at a resolution of {modules.resolution_:.3g}, with at least {modules.min_size}"
    if np.isnan(modules.min_likeness_):  # a stored fit of version 0.2.0
        grouping = (
            "Modules are Louvain communities of the network's positive edges, weighted by their "
            f"squared scores, {settings} genes each."
        )
    else:
        grouping = (
            "Genes were merged into modules by average linkage along the network's positive "
            "edges, on their correlations after ridge whitening, and then reassigned to the module "
            f"that they followed best, or to none; {settings} genes in a module."
        )
    return (
        f"{grouping} A module's eigengene is the first principal component of its "
        "standardised genes. Modules were grouped into families by average linkage on their "
        f"eigengenes, down to a correlation of {FAMILY_CORRELATION}."
    )


def traits_method(table: Any, has_covariates: bool) -> str:
    """Say how a table of `GeneModules.associate` was made, for a paper's methods."""
    model = "a linear model with the covariates" if has_covariates else "a linear model"
    text = (
        f"Each eigengene was related to each trait by {model}. Where both were skewed or "
        "heavy-tailed, the eigengene's normal scores were tested too, and the larger p-value kept."
    )
    compared = set(table["compared"])
    if "between subjects" in compared:
        text += " Traits that differ mainly between subjects were tested on the subjects' means."
    if "within subjects" in compared:
        text += " Traits that vary within subjects were tested on one score for each subject."
    return f"{text} Benjamini–Hochberg q-values were taken over all modules and traits."
