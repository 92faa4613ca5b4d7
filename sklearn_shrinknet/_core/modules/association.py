"""Test one trait against every eigengene.

A trait and the covariates come as columns of numbers: a quantity is one column, and a
category is an indicator for each level.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse, stats

from ..differences.design import summing
from .mixed_model import fit_mixed_model

#: Directions this much weaker than the columns that they came from are rounding error.
_NEGLIGIBLE = 1e-7
#: If more than this share of a trait's variance lies within subjects, or between them, its effect
#: is given on that scale. The test does not depend on it.
_MAIN_SHARE = 0.75
#: With more skewness and excess kurtosis than this, a correlation reaches four standard
#: deviations by chance over 1.4 times as often as the F test assumes.
_MAX_NON_NORMALITY = 0.03


class Association(NamedTuple):
    """For each eigengene."""

    effect: np.ndarray  # a correlation; for several columns the multiple one, which has no sign
    p_value: np.ndarray
    slopes: np.ndarray  # (n_terms, n_eigengenes)
    compared: str  # "samples", or "within", "between" or "within and between" + " subjects"


class _Tables(NamedTuple):
    """With a row for each sample, or for each subject."""

    eigengenes: np.ndarray
    trait: np.ndarray
    covariates: np.ndarray


class UntestableError(ValueError):
    """A trait cannot be tested. The message gives the reason, to be shown after its name."""


def associate(
    eigengenes: np.ndarray, trait: np.ndarray, covariates: np.ndarray, subjects: np.ndarray
) -> Association:
    """Use the classical test of a balanced design, and a mixed model for any other."""
    subjects = np.unique(subjects, return_inverse=True)[1]
    sizes = np.bincount(subjects)
    spread = trait.std(axis=0)
    samples = _Tables(
        eigengenes - eigengenes.mean(axis=0), (trait - trait.mean(axis=0)) / spread, covariates
    )
    if sizes.max() == 1:
        found = _among_independent(*samples, "samples")
        return found._replace(slopes=found.slopes / spread[:, None])

    totals = summing(subjects)
    means = _Tables(*(totals @ table / sizes[:, None] for table in samples))
    deviations = _Tables(
        *(table - mean[subjects] for table, mean in zip(samples, means, strict=True))
    )
    if np.abs(means.trait).max() < _NEGLIGIBLE:
        found = _within_subjects(*deviations, totals)
    elif np.abs(deviations.trait).max() < _NEGLIGIBLE and sizes.min() == sizes.max():
        found = _among_independent(*means, "between subjects")
    else:
        slopes, p_value = _unbalanced(*samples, subjects)
        compared = _main_contrast(samples.trait, subjects)
        tables = {"within subjects": deviations, "between subjects": means}.get(compared, samples)
        found = Association(_effect_of(slopes, *tables), p_value, slopes, compared)
    return found._replace(slopes=found.slopes / spread[:, None])


def _unbalanced(
    eigengenes: np.ndarray, trait: np.ndarray, covariates: np.ndarray, subjects: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the slopes and p-values of the mixed model.

    Where extreme values could mislead it, the eigengene's normal scores must pass it too.
    """
    nuisance = _nuisance_basis(covariates)
    trait = _residuals(trait, nuisance)
    basis = _trait_basis(trait)
    eigengenes = _residuals(eigengenes, nuisance)
    at_risk = _non_normality(eigengenes, basis, subjects.max() + 1) > _MAX_NON_NORMALITY
    responses = np.hstack([eigengenes, _normal_scores(eigengenes[:, at_risk])])
    fit = fit_mixed_model(responses, basis, nuisance, subjects)
    if np.isnan(fit.p_value).any():
        raise UntestableError("too few subjects have a value")

    p_value, of_scores = np.split(fit.p_value, [len(at_risk)])
    p_value[at_risk] = np.maximum(p_value[at_risk], of_scores)
    coefficients = fit.coefficients[:, : len(at_risk)]
    return np.linalg.lstsq(basis.T @ trait, coefficients, rcond=_NEGLIGIBLE)[0], p_value


def _main_contrast(trait: np.ndarray, subjects: np.ndarray) -> str:
    """Say where the variance lies, of every contrast of a centred trait."""
    scaled_totals = summing(subjects) @ _basis(trait) / np.sqrt(np.bincount(subjects))[:, None]
    between_shares = np.linalg.eigvalsh(scaled_totals.T @ scaled_totals)
    if between_shares.max() < 1 - _MAIN_SHARE:
        return "within subjects"
    if between_shares.min() > _MAIN_SHARE:
        return "between subjects"
    return "within and between subjects"


def _effect_of(
    slopes: np.ndarray, eigengenes: np.ndarray, trait: np.ndarray, covariates: np.ndarray
) -> np.ndarray:
    """Return the correlation that these slopes imply: the usual one, for those of least squares."""
    nuisance = _nuisance_basis(covariates)
    fitted = _residuals(trait, nuisance) @ slopes
    explained = np.sum(fitted**2, axis=0)
    unexplained = np.sum((_residuals(eigengenes, nuisance) - fitted) ** 2, axis=0)
    effect = np.sqrt(explained / np.maximum(explained + unexplained, _NEGLIGIBLE**2))
    return effect * np.sign(slopes[0]) if len(slopes) == 1 else effect


def _among_independent(
    eigengenes: np.ndarray, trait: np.ndarray, covariates: np.ndarray, compared: str
) -> Association:
    """Take the F test of a linear model, which for one column is the t test of a correlation.

    Where extreme values could mislead it, the eigengene's normal scores must pass it too.
    """
    n_rows = len(trait)
    nuisance = _nuisance_basis(covariates)
    trait = _residuals(trait, nuisance)
    basis = _trait_basis(trait)
    freedom = n_rows - nuisance.shape[1] - basis.shape[1]
    if freedom < 1:
        unit = "samples" if compared == "samples" else "subjects"
        raise UntestableError(f"too few {unit} have a value")
    eigengenes = _residuals(eigengenes, nuisance)
    explained = _explained(eigengenes, basis)
    at_risk = _non_normality(eigengenes, basis, n_rows) > _MAX_NON_NORMALITY
    scores = _residuals(_normal_scores(eigengenes[:, at_risk]), nuisance)
    explained[at_risk] = np.minimum(explained[at_risk], _explained(scores, basis))
    p_value = stats.beta.sf(explained, basis.shape[1] / 2, freedom / 2)
    return _describe(eigengenes, trait, basis, p_value, compared)


def _non_normality(eigengenes: np.ndarray, basis: np.ndarray, n_units: int) -> np.ndarray:
    """Sum the skewness and excess kurtosis that each correlation has under permutation.

    The F test holds if either side is normal. If both have extreme values, these sometimes
    coincide in one sample, and give a p-value that is far too small. Of a trait with many
    levels, the rarest counts. ``n_units`` is the number of independent samples or subjects.
    """
    most_extreme = np.sum(basis**2, axis=1).argmax()
    trait_skewness, trait_kurtosis = _skewness_and_kurtosis(basis @ basis[most_extreme, :, None])
    skewness, kurtosis = _skewness_and_kurtosis(eigengenes)
    return skewness * trait_skewness / np.sqrt(n_units) + kurtosis * trait_kurtosis / n_units


def _skewness_and_kurtosis(centred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the size of each column's skewness, and its kurtosis beyond a normal variable's."""
    standardised = centred / np.maximum(centred.std(axis=0), _NEGLIGIBLE)
    squares = standardised**2
    skewness = np.mean(squares * standardised, axis=0)
    kurtosis = np.mean(squares**2, axis=0) - 3
    return np.abs(skewness), np.maximum(kurtosis, 0)


def _normal_scores(columns: np.ndarray) -> np.ndarray:
    return stats.norm.ppf(stats.rankdata(columns, axis=0) / (len(columns) + 1))


def _within_subjects(
    eigengenes: np.ndarray, trait: np.ndarray, covariates: np.ndarray, totals: sparse.csr_array
) -> Association:
    """Test the trait's effect on the deviations of the samples from their subjects' means.

    Each subject gives one score for each column, so its samples may depend on each other in
    any way. For pairs this is the paired t test; for a full table of subjects × levels it is
    the analysis of repeated measures with Greenhouse and Geisser's correction.
    """
    nuisance = _basis(covariates)
    trait = _residuals(trait, nuisance)
    basis = _trait_basis(trait)
    informative = totals @ np.sum(basis**2, axis=1) > _NEGLIGIBLE**2
    n_subjects = np.count_nonzero(informative)
    n_deviations = totals.shape[1] - totals.shape[0]
    freedom = n_subjects * (1 - nuisance.shape[1] / n_deviations) - 1
    if freedom < 1:
        raise UntestableError("too few subjects have a value")

    eigengenes = _residuals(eigengenes, nuisance)
    p_value = np.ones(eigengenes.shape[1])
    for module, eigengene in enumerate(eigengenes.T):
        scores = (totals @ (basis * eigengene[:, None]))[informative]
        p_value[module] = _test_mean_score(scores, freedom)
    return _describe(eigengenes, trait, basis, p_value, "within subjects")


def _test_mean_score(scores: np.ndarray, freedom: float) -> float:
    """Test whether independent rows have a mean of zero, by Box's approximation."""
    total = np.sum(scores**2)
    if total <= _NEGLIGIBLE**2:
        return 1.0
    mean = scores.mean(axis=0)
    scatter = (scores - mean).T @ (scores - mean)
    if np.trace(scatter) <= _NEGLIGIBLE**2 * total:
        return 0.0
    dimensions = np.trace(scatter) ** 2 / np.sum(scatter**2)
    explained = len(scores) * (mean @ mean) / total
    return float(stats.beta.sf(explained, dimensions / 2, dimensions * freedom / 2))


def _describe(
    eigengenes: np.ndarray, trait: np.ndarray, basis: np.ndarray, p_value: np.ndarray, compared: str
) -> Association:
    slopes = np.linalg.lstsq(trait, eigengenes, rcond=_NEGLIGIBLE)[0]
    effect = np.sqrt(_explained(eigengenes, basis))
    if trait.shape[1] == 1:
        effect *= np.sign(slopes[0])
    return Association(effect, p_value, slopes, compared)


def _explained(columns: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Return the share of each column's sum of squares that lies in the span of ``basis``."""
    squares = np.sum(columns**2, axis=0)
    inside = np.sum((basis.T @ columns) ** 2, axis=0)
    shares = np.zeros(len(squares))
    np.divide(inside, squares, out=shares, where=squares > _NEGLIGIBLE**2)
    return np.minimum(shares, 1)


def _nuisance_basis(covariates: np.ndarray) -> np.ndarray:
    return _basis(np.column_stack([np.ones(len(covariates)), covariates]))


def _trait_basis(residuals: np.ndarray) -> np.ndarray:
    basis = _basis(residuals)
    if not basis.shape[1]:
        raise UntestableError("wholly explained by the covariates")
    return basis


def _basis(columns: np.ndarray) -> np.ndarray:
    """Return orthonormal columns with the span of these, whose values were about 1 in size."""
    vectors, singular_values, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, singular_values > _NEGLIGIBLE * np.sqrt(len(columns))]


def _residuals(columns: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return columns - basis @ (basis.T @ columns)
