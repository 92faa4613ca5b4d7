"""Test the edges and the modules in the second cohort."""

from typing import Any

import numpy as np
from sklearn.utils import Bunch

from ..._core.pairs import pair_correlations
from ..._core.reliability.measured import measured_together
from ..._core.reliability.preservation import preservation
from ..._core.reliability.sign_test import noise_share, t_values
from ..._core.testing import q_values
from ..._estimators.base import pair_ends
from ..._extras import require
from ..._messages import counted
from ..._results.replication import PRESERVED, Replication
from ..._warnings import warn_user
from .._halves import FEWEST_SAMPLES
from .cohorts import Cohort, Original, match_cohort, original_of
from .reuse import check_new_samples

#: A module with fewer genes in the second cohort is not tested.
_SMALLEST_MODULE = 3


def replicate(fitted: Any, X: Any, *, covariates: Any = None) -> Bunch:
    """Test a network, and its modules, in a second cohort.

    The network is not refitted. Each gene is regressed on its neighbours in the network, to see
    which edges keep their sign. A false edge changes its sign half of the time, so twice the share
    of changed signs estimates the share of the edges that do not hold here. A module is preserved
    if its genes are more correlated here than random genes of the network are.

    An indirect edge keeps its sign as a direct one does, and so does an edge from a technical
    effect that both cohorts share. Values that a pipeline's step, or a `preprocessing.GraphImputer`
    of other samples, imputed in ``X`` are imputed anew from ``X`` alone.

    Parameters
    ----------
    fitted : fitted graph estimator or GeneModules, or the result of `io.read_results`
        The network to test. If it was fitted in a pipeline, ``X`` goes through the pipeline's
        fitted steps first, and so must have all the genes that they were fitted to.
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        Other samples, on a log scale. The platform and the units may differ. Genes are matched by
        name, and those that the network lacks are ignored.
    covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
        The batches and the like of these samples, to be regressed out of every gene.

    Returns
    -------
    replication : Bunch
        `io.write_results` takes it, to write tables and a page.

        edges : DataFrame
            The edges whose two genes are in ``X``, with their columns and three more: the
            ``correlation`` in ``X``; the ``t_value`` there, positive if the sign holds; and
            ``same_sign``.
        modules : DataFrame or None
            For each ``module``: its ``size``, ``hub`` and ``n_found`` genes; their
            ``mean_correlation`` in ``X``, and that ``of_random_genes``; the ``z_score``,
            ``p_value`` and ``q_value`` of the difference; and ``preserved``, if the q-value is at
            most 0.05. A module with under three genes in ``X`` has NaN. The
            ``original_correlation`` is the mean among all its genes in the fitted samples; NaN
            from a folder of 0.3.0 or earlier. None for a graph.
        nodes : DataFrame
            Each ``gene`` of the network, and its ``module``, or −1.
        noise_share : float
            The share of ``edges`` that do not hold in ``X``; NaN without any.
        missing_genes : list
            The network's genes that ``X`` lacks, or that do not vary there.
        n_samples, n_genes, n_edges : int
            The samples of ``X``; the genes and edges of the whole network.

    Examples
    --------
    >>> from sklearn_shrinknet import GeneModules
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.model_selection import replicate
    >>> X = load_pbmc(as_frame=True).data
    >>> second = replicate(GeneModules().fit(X[:350]), X[350:].drop(columns="LYZ"))
    >>> second.noise_share < 0.1, second.missing_genes
    (True, ['LYZ'])
    """
    pd = require("pandas", "tables")
    original = original_of(fitted)
    cohort = match_cohort(original, X, covariates)
    check_new_samples(original, cohort)

    edges = _test_edges(original, cohort)
    modules = None
    if original.labels is not None:
        modules = pd.DataFrame(_test_modules(original, original.labels, cohort))
    labels = -1 if original.labels is None else original.labels
    return Replication(
        edges=pd.DataFrame(edges),
        modules=modules,
        noise_share=noise_share(edges["t_value"]),
        missing_genes=np.delete(original.genes, cohort.genes).tolist(),
        n_samples=len(cohort.samples),
        n_genes=len(original.genes),
        n_edges=len(original.edges["sign"]),
        nodes=pd.DataFrame({"gene": original.genes, "module": labels}),
    )


def _test_edges(original: Original, cohort: Cohort) -> dict[str, np.ndarray]:
    place = np.full(len(original.genes), -1)
    place[cohort.genes] = np.arange(len(cohort.genes))
    sources, targets = pair_ends(original.edges, original.genes)
    testable = (place[sources] >= 0) & (place[targets] >= 0)
    if cohort.imputed is not None:
        ends = (place[sources[testable]], place[targets[testable]])
        testable[testable] = _are_measured(cohort.imputed, *ends)
    first = place[sources[testable]]
    second = place[targets[testable]]

    edges = {name: column[testable] for name, column in original.edges.items()}
    edges["correlation"] = pair_correlations(cohort.profiles.rows, first, second)
    edges["t_value"] = edges["sign"].astype(float) * t_values(cohort.profiles, first, second)
    edges["same_sign"] = edges["t_value"] > 0
    return edges


def _are_measured(imputed: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Mark the edges whose genes were measured together often enough, and warn of the others."""
    is_measured = measured_together(imputed, first, second) >= FEWEST_SAMPLES
    if not is_measured.all():
        message = (
            f"Left out {counted(int((~is_measured).sum()), 'edge')} whose genes were measured "
            f"together in under {FEWEST_SAMPLES} of these samples, which is too few for a test."
        )
        warn_user(UserWarning(message))
    return is_measured


def _test_modules(original: Original, labels: np.ndarray, cohort: Cohort) -> dict[str, Any]:
    numbers = np.arange(len(original.hubs))
    members = [np.flatnonzero(labels[cohort.genes] == module) for module in numbers]
    n_found = np.array([len(genes) for genes in members], dtype=int)
    table: dict[str, Any] = {
        "module": numbers,
        "size": np.bincount(labels[labels >= 0], minlength=len(numbers)),
        "hub": original.hubs,
        "n_found": n_found,
    }
    for name in ("mean_correlation", "of_random_genes", "z_score", "p_value", "q_value"):
        table[name] = np.full(len(numbers), np.nan)

    tested = np.flatnonzero(n_found >= _SMALLEST_MODULE)
    if len(tested):
        found = preservation(cohort.profiles.rows, [members[module] for module in tested])
        table["mean_correlation"][tested] = found.mean_correlations
        table["of_random_genes"][tested] = found.of_random_genes
        table["z_score"][tested] = found.z_scores
        table["p_value"][tested] = found.p_values
        table["q_value"][tested] = q_values(found.p_values)
    table["preserved"] = table["q_value"] <= PRESERVED
    if any(original.gene_sets):
        table["gene_set"] = original.gene_sets
    unknown = np.full(len(numbers), np.nan)
    is_known = original.correlations is not None
    table["original_correlation"] = original.correlations if is_known else unknown
    return table
