"""The intermediate results that a comparison of groups stores, for the report and the plots."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._core.differences.design import Design
from .._core.differences.edge_tests import EdgeResults, Neighbourhoods, residuals_of
from .._core.differences.groups import Group
from .._core.padding import padded
from .base import BaseGraph, edge_ends, pair_ends


class Subjects(NamedTuple):
    n_subjects: int
    n_shared: int  # those that are in more than one group
    has_repeats: bool  # does any have several samples in one group?
    log_splits: float  # see `Design.log_splits`

    @classmethod
    def of(cls, design: Design) -> "Subjects":
        n_shared = sum(len(stratum) for stratum in design.strata if stratum.shape[1] > 1)
        return cls(design.n_subjects, n_shared, bool(design.n_repeats.any()), design.log_splits())


class Links(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    partial: np.ndarray  # (n_groups, n_links)


@dataclass(frozen=True)
class Details:
    subjects: Subjects | None  # None if none were given
    links: Links  # the rewired genes' edges in any graph, and all the changed ones
    given: list[list[np.ndarray]]  # for both ends of each changed edge, the genes conditioned on
    #: (n_groups, n_genes): each gene's correlation with its prediction by its neighbours.
    #: None in a fit of 0.2.0, which tested neither this nor modules.
    fits: np.ndarray | None
    technical: dict[str, list[Any]]  # the genes that each technical difference affects

    def among(self, places: np.ndarray, n_genes: int) -> "Details":
        """Number the tested genes by their ``places`` among all the genes."""
        assert self.fits is not None
        return replace(
            self,
            links=Links(places[self.links.first], places[self.links.second], self.links.partial),
            given=[[places[genes] for genes in ends] for ends in self.given],
            fits=padded(self.fits, places, n_genes, np.nan),
        )


def union_of(graphs: list[BaseGraph]) -> sparse.csr_array:
    """Return the symmetric matrix of the edges that any graph has, over the first one's genes."""
    names = graphs[0].gene_names_
    n_genes = len(names)
    first, second = np.hstack([pair_ends(graph.edges_, names) for graph in graphs])
    places = (np.append(first, second), np.append(second, first))
    return sparse.csr_array((np.ones(2 * len(first)), places), shape=(n_genes, n_genes))


def links_of(edges: EdgeResults, is_rewired: np.ndarray) -> Links:
    linked = edges.linked
    changed = edges.changed
    kept = is_rewired[linked.first] | is_rewired[linked.second]
    first = np.append(changed.first, linked.first[kept])
    second = np.append(changed.second, linked.second[kept])
    partial = np.hstack([changed.partial, linked.partial[:, kept]])
    distinct = np.unique(first * len(is_rewired) + second, return_index=True)[1]
    return Links(first[distinct], second[distinct], partial[:, distinct])


def recover_details(test: Any) -> Details:
    """Rebuild the details of a fit of 0.2.0, as far as its graphs' stored correlations allow."""
    spectra = [graph.training_.spectrum for graph in test.graphs_]
    groups = [Group(spectrum.unit_profiles.T, spectrum.n_samples) for spectrum in spectra]
    union = union_of(test.graphs_)
    most = min(group.n_samples for group in groups) // 3
    near = Neighbourhoods(union, test.graphs_[0].compact_.scores, most)

    changed = list(zip(*edge_ends(test), strict=True))
    stored = np.array([test.edges_[f"partial_correlation_{label}"] for label in test.classes_])
    partial = dict(zip(changed, stored.T.tolist(), strict=True))
    is_rewired = np.isin(test.gene_names_, test.rewired_genes_)
    for pair in zip(*sparse.triu(union).nonzero(), strict=True):
        if pair not in partial and is_rewired[list(pair)].any():
            partial[pair] = [_partial_correlation(group, pair, near) for group in groups]
    first, second = np.array(list(partial), dtype=int).reshape(-1, 2).T
    columns = np.array(list(partial.values())).reshape(-1, len(groups)).T
    given = [[near.given(i, j), near.given(i, j)] for i, j in changed]
    return Details(None, Links(first, second, columns), given, None, {})


def _partial_correlation(group: Group, pair: tuple[int, int], near: Neighbourhoods) -> float:
    one, other = residuals_of(group, np.array([pair]), near.given(*pair)[None])[0]
    return float(one @ other)
