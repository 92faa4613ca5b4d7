"""Fit the Gaussian model of `GraphCovariance` to checked data, and test it on held-out samples."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._core.covariance import Components, Mixture, Projected, Weights, best_weights
from .._input.dataset import Dataset
from .._input.preparation import are_constant
from .._input.training import Training
from .._input.validation import MIN_SAMPLES
from .._warnings import discard
from .base import FitMode
from .subsets import fit_graph, naming_the_subset

#: The training and the test rows.
Fold = tuple[np.ndarray, np.ndarray]

#: Without any fold to choose by, the graph's own covariance is used.
_GRAPH_ALONE = Weights(1.0, 0.0)


@dataclass(frozen=True)
class GaussianFit:
    """All of the model but its two weights."""

    graph: Any  # None if there are too few samples, or too few genes that vary
    training: Training
    components: Components

    def mixture(self, weights: Weights) -> Mixture:
        return Mixture.of(self.components, weights, _is_constant(self.training))


class HeldOut(NamedTuple):
    """The test samples of a fold."""

    projected: Projected  # by the genes that vary in its training samples
    of_constant_genes: np.ndarray  # what the others add to each squared distance

    def distances(self, weights: Weights) -> np.ndarray:
        return self.projected.distances(weights) + self.of_constant_genes


def fit_gaussian(estimator: Any, data: Dataset, mode: FitMode) -> GaussianFit:
    n_samples, n_genes = data.shape
    if n_samples < MIN_SAMPLES or np.count_nonzero(~are_constant(data)) < 2:
        independent = sparse.eye_array(n_genes, format="csr")
        components = Components.of(independent, np.empty((n_genes, 0)))
        return GaussianFit(None, Training.with_constant_genes(data, None), components)

    graph, _ = fit_graph(estimator, data, replace(mode, isolate_constant_genes=True))
    training = graph.training_
    scale = sparse.diags_array(training.scale)
    precision = sparse.csr_array(scale @ graph._sparse_precision(mode.warn) @ scale)
    return GaussianFit(graph, training, Components.of(precision, training.spectrum.unit_profiles))


def standard_deviations(training: Training) -> np.ndarray:
    """Return those of scikit-learn's covariances, which divide by n and not by n − 1."""
    n_samples = training.spectrum.n_samples
    return training.scale * np.sqrt(max(n_samples - 1, 1) / n_samples)


def hold_out(estimator: Any, data: Dataset, fold: Fold) -> HeldOut | None:
    """Fit to a fold's training samples. Return None if it has nothing to fit, or to test."""
    train, test = fold
    if len(train) < MIN_SAMPLES:
        return None
    # The fit to all the samples gives any warning that is worth giving.
    mode = FitMode(check_data=False, edges_only=True, warn=discard)
    with naming_the_subset(train, data):
        fit = fit_gaussian(estimator, data.take_samples(train), mode)

    adjustment = fit.training.adjustment
    if adjustment is not None and data.covariates is not None:
        test = test[adjustment.knows(data.covariates.take(test), len(test))]
    if not len(test):
        return None
    held_out = data.take_samples(test)
    samples = held_out.values - fit.training.location
    if adjustment is not None:
        samples -= adjustment.predict(held_out.covariates, None, len(test))
    samples /= standard_deviations(fit.training)

    constant = _is_constant(fit.training)
    of_constant_genes = (samples[:, constant] ** 2).sum(axis=1)
    samples[:, constant] = 0
    projected = fit.components.project(samples, len(fit.training.varying))
    return HeldOut(projected, of_constant_genes)


def choose_weights(held_out: list[HeldOut]) -> Weights:
    projected = [fold.projected for fold in held_out if fold.projected.n_genes]
    return best_weights(projected) if projected else _GRAPH_ALONE


def _is_constant(training: Training) -> np.ndarray:
    if training.constant is None:
        return np.zeros(len(training.names), dtype=bool)
    return training.constant
