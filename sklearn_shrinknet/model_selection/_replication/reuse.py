"""Detect samples that the network was fitted to, as they would confirm even its false edges."""

import numpy as np
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import scale

from ..._diagnostics.finding import leaving_out
from ..._input.history import logger
from ..._input.training import Training
from ..._messages import Message, Remedy, first_few
from ..._warnings import warn_user
from .cohorts import Cohort, Original

#: The correlations among so many genes tell one cohort from any other.
_COMPARED_GENES = 100
#: With fewer genes, two cohorts can agree closely by chance.
_FEWEST_COMPARED = 20
#: Shares of the squared differences that chance leaves between two cohorts. Below the first the
#: samples are the same, and below the second many of them are.
_SAME = 0.2
_OVERLAPPING = 0.45
#: Fewer eigengenes do not tell one sample from another.
_FEWEST_MODULES = 3
_HARM = "Testing a network in the samples that it was fitted to confirms even its false edges."


def check_new_samples(original: Original, cohort: Cohort) -> None:
    if original.view is not None:
        reused = _in_span(original.view.training, cohort)
        novelty = _novelty_of_correlations(original.view.training, cohort)
    else:
        reused = _in_folder(original, cohort)
        novelty = 1.0  # a folder holds no correlations

    if reused.mean() >= 0.9 or novelty < _SAME:
        raise ValueError(
            f"These are the same samples that the network was fitted to. {_HARM} Give another "
            "cohort. For the noise within one cohort, see the noise probabilities of its fit."
        )
    if reused.any():
        names = cohort.samples[reused].tolist()
        overlap = Message(
            f"The network was fitted to {len(names):,} of these same samples: {first_few(names)}.",
            _HARM,
            Remedy("Leave them out:", leaving_out(cohort.samples[reused]) + "."),
        )
        warn_user(UserWarning(overlap))
    elif novelty < _OVERLAPPING:
        message = (
            "These samples agree with the network more closely than other samples could: it seems "
            f"to have been fitted to many of the same samples. {_HARM} Check where they come from."
        )
        warn_user(UserWarning(message))


def _novelty_of_correlations(training: Training, cohort: Cohort) -> float:
    """Compare the differences in correlation with those of chance: 1 or more in new samples."""
    old = training.spectrum.unit_profiles[cohort.genes[:_COMPARED_GENES]]
    new = cohort.profiles.rows[:_COMPARED_GENES]
    pairs = np.triu_indices(len(old), 1)
    before = np.clip(old @ old.T, -0.999, 0.999)[pairs]
    after = np.clip(new @ new.T, -0.999, 0.999)[pairs]
    if len(old) < _FEWEST_COMPARED:
        return float(np.abs(before - after).max() > 1e-4)
    by_chance = 1 / training.spectrum.n_samples + 1 / cohort.profiles.n_samples
    return float(np.mean((np.arctanh(before) - np.arctanh(after)) ** 2) / by_chance)


def _in_span(training: Training, cohort: Cohort) -> np.ndarray:
    """Mark the samples that lie in the linear span of the fitted ones.

    With many more genes than samples, a new sample does not lie there by chance.
    """
    rows = training.spectrum.unit_profiles[cohort.genes]
    if training.adjustment is not None or len(rows) < rows.shape[1] + 10:
        return np.zeros(len(cohort.samples), dtype=bool)

    centred = cohort.values - training.location[cohort.genes]
    standardised = centred / training.scale[cohort.genes]
    basis, singular_values, _ = np.linalg.svd(rows, full_matrices=False)
    outside = standardised - standardised @ basis @ basis.T
    # A new sample's residual is about as large as the last component; rounding error is far less.
    least = singular_values[-1] ** 2 * training.spectrum.n_samples / len(rows)
    return (outside**2).mean(axis=1) < max(least / 50, 1e-6)


def _in_folder(original: Original, cohort: Cohort) -> np.ndarray:
    """Recognise samples by their stored eigengenes, since two cohorts may use the same names."""
    names = np.array([str(name) for name in cohort.samples])
    has_old_name = np.isin(names, original.samples)
    found = _nearest_stored_samples(original, cohort)
    if found is None:
        if has_old_name.any():
            _warn_of_same_names(names[has_old_name])
        else:
            logger.info(
                "The folder holds too little to tell these samples from those that were fitted. "
                "Make sure that they are others."
            )
        return np.zeros(len(names), dtype=bool)

    distances, rows = found
    nearest, second_nearest = distances.T
    if np.mean(nearest < 0.4 * second_nearest) > 0.75:
        return np.ones(len(names), dtype=bool)
    is_nearest_to_namesake = np.array(original.samples)[rows[:, 0]] == names
    if is_nearest_to_namesake.sum() > has_old_name.sum() / 2:
        return has_old_name
    if cohort.imputed is not None and has_old_name.any():  # imputing moves the eigengenes
        _warn_of_same_names(names[has_old_name])
    return np.zeros(len(names), dtype=bool)


def _warn_of_same_names(names: np.ndarray) -> None:
    message = (
        f"The network was fitted to samples of the same names: {first_few(names)}. {_HARM} If "
        "they are the same samples, this result means nothing."
    )
    warn_user(UserWarning(message))


def _nearest_stored_samples(
    original: Original, cohort: Cohort
) -> tuple[np.ndarray, np.ndarray] | None:
    """Return each sample's distances to its two nearest fitted samples, and their rows."""
    if original.eigengenes is None or original.labels is None:
        return None
    labels = original.labels[cohort.genes]
    modules = np.unique(labels[labels >= 0])
    if len(modules) < _FEWEST_MODULES:
        return None
    means = [cohort.profiles.rows[labels == module].mean(axis=0) for module in modules]
    search = NearestNeighbors(n_neighbors=2).fit(scale(original.eigengenes[:, modules]))
    return search.kneighbors(scale(np.column_stack(means)))
