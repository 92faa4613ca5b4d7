"""Centre, adjust, scale and decompose validated data: what every method starts from."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.blocks import BLOCK_SIZE, one_blas_thread
from .._core.spectrum import Spectrum, decompose
from .._messages import counted, first_few
from .covariates import Adjustment, project_out
from .validation import check_size, constant_columns, gene_names

#: A gene is wholly explained if its residuals are this small beside its values.
_EXPLAINED = 1e-11

#: The sizes that a gene's largest value may have.
_VALUE_RANGE = (1e-100, 1e100)
#: The standard deviations that are allowed without standardising.
_RAW_SCALE_RANGE = (1e-6, 1e6)


@dataclass(frozen=True)
class Prepared:
    X: Any  # as the user gave it
    covariates: Any  # likewise
    names: np.ndarray  # (n_genes,)
    aliases: dict[str, np.ndarray]  # other names for them
    values: np.ndarray  # (n_rows, n_genes): the floats of X
    location: np.ndarray  # (n_genes,)
    scale: np.ndarray  # (n_genes,): standard deviations, after any adjustment
    adjustment: Adjustment | None
    standardised: np.ndarray  # (n_rows, n_genes)
    spectrum: Spectrum  # of the scale that is fitted


def prepare(
    X: Any,
    values: np.ndarray,
    covariates: Any = None,
    *,
    standardize: bool = True,
    aliases: dict[str, np.ndarray] | None = None,
) -> Prepared:
    """Prepare ``values``, the floats of ``X``."""
    check_size(*values.shape)
    names = gene_names(X, values.shape[1])
    _refuse(
        names[constant_columns(values)],
        "the same value in every sample",
        "A constant gene has no dependencies: drop it (with "
        "sklearn.feature_selection.VarianceThreshold, say).",
    )
    magnitude = np.abs(values).max(axis=0)
    _check_range(names, magnitude, _VALUE_RANGE, "values", "Rescale them.")

    location = values.mean(axis=0)
    centred = np.subtract(values, location, order="C")
    centred -= centred.mean(axis=0)  # the rounding error of a large mean
    n_samples = len(values)
    adjustment = None
    if covariates is not None:
        centred, adjustment = project_out(centred, covariates, X)
        n_samples -= adjustment.rank

    sums_of_squares = np.einsum("ij,ij->j", centred, centred)
    scale = np.sqrt(sums_of_squares / (n_samples - 1))
    if adjustment is not None:
        _refuse(
            names[scale <= _EXPLAINED * magnitude],
            "values wholly explained by the covariates",
            "Drop those genes, or the covariates that copy them.",
        )
    if standardize:
        standardised = np.divide(centred, scale, out=centred)  # in place, to save a copy
        fitted = standardised
    else:
        remedy = "Rescale them, or use standardize=True."
        _check_range(names, scale, _RAW_SCALE_RANGE, "a standard deviation", remedy)
        standardised = centred / scale
        fitted = centred

    # On small data BLAS's threads gain nothing, and then spin on the cores that ours need.
    is_small = values.size < BLOCK_SIZE / 2
    with one_blas_thread() if is_small else nullcontext():
        spectrum = decompose(fitted, n_samples)
    return Prepared(
        X=X,
        covariates=covariates,
        names=names,
        aliases=aliases or {},
        values=values,
        location=location,
        scale=scale,
        adjustment=adjustment,
        standardised=standardised,
        spectrum=spectrum,
    )


def _check_range(
    names: np.ndarray, sizes: np.ndarray, limits: tuple[float, float], what: str, remedy: str
) -> None:
    low, high = limits
    fault = f"{what} outside {low:g} to {high:g} in size"
    outside = (sizes < low) | (sizes > high)
    _refuse(names[outside], fault, remedy)


def _refuse(names: np.ndarray, fault: str, remedy: str) -> None:
    if len(names):
        raise ValueError(
            f"X has {counted(len(names), 'gene')} with {fault}: {first_few(names)}. {remedy}"
        )
