"""Learn from edges whose signs were tested how likely any edge is to be noise."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from ..pairs import pair_correlations, root_mean_square
from ..triangle import Scores
from .sign_test import Profiles, agreements, t_values

#: Each feature of an edge is clipped to this range, which keeps identical genes finite.
_LOWEST = np.array([0.0, -3.0, -3.0, 0.0, -3.0])
_HIGHEST = 10.0
#: The features of a typical edge that is found among independent genes.
_OF_NOISE = np.array([4.0, 1.2, 4.0, 3.0, 0.0])
#: The prior of the log odds at those features, and of their slopes. It matters only where
#: the halves have a handful of edges: then a weak edge is noise, and a very strong one is not.
_PRIOR_MEANS = np.array([2.5, -0.3, -1.0, -0.5, 0.0, 0.0])
_PRIOR_DEVIATIONS = np.array([1.1, 0.3, 0.7, 0.3, 0.3, 0.3])
#: Among fewer, an edge's own score is most of the typical one, and their ratio says nothing.
_FEWEST_GENES = 6
#: In a small half, weak edges also flip for lack of power. This many samples' worth is taken off.
_SMALL_HALVES = 10
#: The surest edges flip a little more often than a straight line in the log odds allows.
_CAUTION = 0.12
#: Among more genes than a half had, an edge with the same features is a little more often noise.
_MORE_GENES = 0.15
_MORE_GENES_IF_SURE = 0.25


class Edges(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    signs: np.ndarray
    scores: np.ndarray


class TestedEdges(NamedTuple):
    features: np.ndarray  # (n_edges, n_features), from the half that was fitted
    flips: np.ndarray  # (n_edges,), from the other


def edge_features(profiles: Profiles, edges: Edges, all_scores: Scores) -> np.ndarray:
    """Describe each edge by five measures of its support in the samples that it was found in."""
    typical_score = root_mean_square(all_scores)
    correlations = edges.signs * pair_correlations(profiles.rows, edges.first, edges.second)
    correlations = np.clip(correlations, -1 + 1e-12, 1 - 1e-12)
    degrees = np.bincount(np.append(edges.first, edges.second))
    log_degrees = np.log(degrees[edges.first] + degrees[edges.second])
    columns = [
        edges.signs * t_values(profiles, edges.first, edges.second),
        np.log(np.maximum(edges.scores, 1e-300) / max(typical_score, 1e-300)),
        np.arctanh(correlations) * np.sqrt(max(profiles.n_samples - 3, 1)),
        edges.signs * agreements(profiles, edges.first, edges.second),
        log_degrees.mean() - log_degrees,
    ]
    clipped = np.clip(np.column_stack(columns), _LOWEST, _HIGHEST)
    if len(profiles.rows) < _FEWEST_GENES:
        clipped[:, 1] = _OF_NOISE[1]
    # The selection inflates large t values most, so they count on a log scale; 4 stays 4.
    clipped[:, 0] = 4 + 5 * np.log((clipped[:, 0] + 1) / 5)
    return clipped


def noise_probabilities(
    halves: list[TestedEdges], untested: np.ndarray, n_samples: int, gene_ratio: float = 1.0
) -> np.ndarray:
    """Apply what the halves show to the features of edges that were found in ``n_samples``.

    These were found among ``gene_ratio`` times as many genes as a half had.
    """
    log_odds = _design(untested) @ _weights(halves) + _MORE_GENES * np.log(gene_ratio)
    probabilities = expit(log_odds)
    caution = _CAUTION + _MORE_GENES_IF_SURE * np.log(gene_ratio)
    low_power = _SMALL_HALVES / n_samples
    return expit(log_odds + caution * (1 - probabilities) - low_power * probabilities)


def _design(features: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(features)), features - _OF_NOISE])


def _weights(halves: list[TestedEdges]) -> np.ndarray:
    """Fit P(flip) = ½ · sigmoid(design · weights), so that more support never means more noise."""
    if not halves:
        return _PRIOR_MEANS
    design = _design(np.vstack([half.features for half in halves]))
    flips = np.concatenate([half.flips for half in halves])

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds = design @ weights
        noise = expit(log_odds)
        likelihood = flips @ log_expit(log_odds) + (1 - flips) @ np.log1p(-noise / 2)
        slopes = flips * (1 - noise) - (1 - flips) * noise * (1 - noise) / (2 - noise)
        distances = (weights - _PRIOR_MEANS) / _PRIOR_DEVIATIONS
        gradient = distances / _PRIOR_DEVIATIONS - slopes @ design
        return distances @ distances / 2 - likelihood, gradient

    start = np.zeros(design.shape[1])
    bounds = [(None, None)] + [(None, 0)] * len(_OF_NOISE)
    return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x


def running_means(probabilities: np.ndarray) -> np.ndarray:
    """Give each edge its q-value: the noise share of all the edges that are at least as sure."""
    ordered = np.sort(probabilities)
    means = np.cumsum(ordered) / np.arange(1, len(ordered) + 1)
    return means[np.searchsorted(ordered, probabilities, side="right") - 1]
