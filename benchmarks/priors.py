"""Measure the effects of an informative and of a random prior network on a fit."""

import numpy as np
from sklearn.metrics import average_precision_score

from sklearn_shrinknet import ShrinkNetGraph, metrics


def prior_effects(X, truth: np.ndarray, seed: int) -> dict[str, float]:
    """Fit with no prior, with half the true edges and as many false, and with random pairs."""
    random = np.random.default_rng(seed)
    first, second = np.triu_indices_from(truth, 1)
    is_edge = truth[first, second]
    half = is_edge.sum() // 2
    true_pairs = random.choice(np.flatnonzero(is_edge), half, replace=False)
    false_pairs = random.choice(np.flatnonzero(~is_edge), half, replace=False)
    priors = {
        "none": np.array([], dtype=int),
        "good": np.concatenate([true_pairs, false_pairs]),
        "random": random.choice(len(is_edge), 2 * half, replace=False),
    }
    outside = np.ones(len(is_edge), dtype=bool)
    outside[priors["good"]] = False

    effects = {}
    for name, pairs in priors.items():
        prior = np.zeros_like(truth)
        prior[first[pairs], second[pairs]] = True
        graph = ShrinkNetGraph(prior_network=prior, store_precision=False).fit(X)
        scores = graph.edge_scores_[first, second]
        support = graph.precision_support_
        effects[f"AP, {name}"] = average_precision_score(is_edge, scores)
        effects[f"F, {name}"] = metrics.f_score(truth, support)
        effects[f"FDP, {name}"] = metrics.false_discovery_proportion(truth, support)
        if name != "random":
            precision_outside = average_precision_score(is_edge[outside], scores[outside])
            effects[f"AP outside, {name}"] = precision_outside
        if name != "none":
            effects[f"ratio, {name}"] = graph.prior_precision_ratio_
    by_measure = sorted(effects, key=lambda title: title.split(",")[0])
    return {title: effects[title] for title in by_measure}
