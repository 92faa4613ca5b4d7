"""Learn from edges whose signs were tested how likely any edge is to be noise."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from ..pairs import pair_correlations
from .sign_test import Profiles, t_values

#: Beyond these, more or less evidence changes nothing; and identical genes stay finite.
_LOWEST, _HIGHEST = -3.0, 10.0
_RIDGE = 0.1


class Edges(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    signs: np.ndarray
    scores: np.ndarray


class TestedEdges(NamedTuple):
    evidence: np.ndarray  # (n_edges, n_features), from the half that was fitted
    flips: np.ndarray  # (n_edges,), from the other


def evidence(profiles: Profiles, edges: Edges, all_scores: np.ndarray) -> np.ndarray:
    """Describe each edge by what speaks for it in the samples that it was found in."""
    n_genes = len(all_scores)
    typical_score = np.sqrt(np.vdot(all_scores, all_scores) / (n_genes * (n_genes - 1)))
    correlations = edges.signs * pair_correlations(profiles.rows, edges.first, edges.second)
    correlations = np.clip(correlations, -1 + 1e-12, 1 - 1e-12)
    columns = [
        edges.signs * t_values(profiles, edges.first, edges.second),
        np.log(np.maximum(edges.scores, 1e-300) / max(typical_score, 1e-300)),
        np.arctanh(correlations) * np.sqrt(max(profiles.n_samples - 3, 1)),
    ]
    return np.clip(np.column_stack(columns), _LOWEST, _HIGHEST)


def noise_probabilities(halves: list[TestedEdges], untested: np.ndarray) -> np.ndarray:
    if not halves:
        return np.ones(len(untested))
    tested = np.vstack([half.evidence for half in halves])
    flips = np.concatenate([half.flips for half in halves])
    centre = tested.mean(axis=0)
    design = np.column_stack([np.ones(len(tested)), tested - centre])

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        linear = design @ weights
        noise = expit(linear)
        likelihood = flips @ log_expit(linear) + (1 - flips) @ np.log1p(-noise / 2)
        slopes = flips * (1 - noise) - (1 - flips) * noise * (1 - noise) / (2 - noise)
        return _RIDGE * weights @ weights / 2 - likelihood, _RIDGE * weights - slopes @ design

    weights = minimize(loss, np.zeros(design.shape[1]), jac=True, method="L-BFGS-B").x
    return expit(weights[0] + (untested - centre) @ weights[1:])


def running_means(probabilities: np.ndarray) -> np.ndarray:
    """Give each edge its q-value: the noise share of all the edges that are at least as sure."""
    ordered = np.sort(probabilities)
    means = np.cumsum(ordered) / np.arange(1, len(ordered) + 1)
    return means[np.searchsorted(ordered, probabilities, side="right") - 1]
