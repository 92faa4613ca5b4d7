"""Centre, adjust, scale and decompose checked data: what every method starts from."""

from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from .._core.blocks import BLOCK_SIZE, one_blas_thread
from .._core.spectrum import Spectrum, decompose
from .._messages import Arguments, Message, Remedy, Wording
from .covariates import Adjustment, project_out
from .dataset import Dataset, check_range, refuse_genes
from .validation import check_size, constant_columns

#: A gene is wholly explained if its residuals are this small beside its values.
_EXPLAINED = 1e-11

#: The standard deviations that are allowed without standardising.
_RAW_SCALE_RANGE = (1e-6, 1e6)


@dataclass(frozen=True)
class Standardised:
    values: np.ndarray  # (n_rows, n_genes): adjusted, with mean 0 and variance 1
    location: np.ndarray  # (n_genes,)
    scale: np.ndarray  # (n_genes,): standard deviations, after any adjustment
    adjustment: Adjustment | None
    n_samples: int  # less the rank of any covariates


@dataclass(frozen=True)
class Prepared:
    dataset: Dataset
    standardised: Standardised
    spectrum: Spectrum  # of the scale that is fitted


def prepare(data: Dataset, *, standardize: bool = True) -> Prepared:
    data = data.checked()
    standardised = standardise(data)
    fitted = standardised.values
    if not standardize:
        undo = Wording(
            python=Message("use", Arguments(standardize=True)),
            command=Message("leave out", Arguments(standardize=False)),
        )
        remedy = Message("Rescale them, or", undo + ".")
        scale = standardised.scale
        check_range(data.genes.names, scale, _RAW_SCALE_RANGE, "a standard deviation", remedy)
        fitted = fitted * scale

    # On small data BLAS's threads gain nothing, and then spin on the cores that ours need.
    is_small = fitted.size < BLOCK_SIZE / 2
    with one_blas_thread() if is_small else nullcontext():
        spectrum = decompose(fitted, standardised.n_samples)
    return Prepared(data, standardised, spectrum)


def standardise(data: Dataset) -> Standardised:
    """Standardise checked data, and refuse genes that do not vary."""
    check_size(*data.shape)
    names = data.genes.names
    refuse_genes(
        names[constant_columns(data.values)],
        "the same value in every sample",
        Message(
            "A constant gene has no dependencies: drop it (with "
            "sklearn.feature_selection.VarianceThreshold, say).",
            Remedy("To keep it without edges, use", Arguments(constant_genes="isolate") + "."),
        ),
    )
    centred = centre(data)
    if centred.adjustment is not None:
        refuse_genes(
            names[_is_explained(data, centred)],
            "values wholly explained by the covariates",
            "Drop those genes, or the covariates that copy them.",
        )
    np.divide(centred.values, centred.scale, out=centred.values)  # in place, to save a copy
    return centred


def without_constant_genes(data: Dataset) -> Dataset:
    """Leave out the genes that `standardise` refuses. A rare gene can be constant in a subset."""
    return data.take_genes(np.flatnonzero(~are_constant(data)))


def are_constant(data: Dataset) -> np.ndarray:
    """Mark the genes that do not vary, once any covariates are taken out."""
    is_constant = constant_columns(data.values)
    if data.covariates is not None:
        is_constant |= _is_explained(data, centre(data))
    return is_constant


def centre(data: Dataset) -> Standardised:
    """Do all that `standardise` does, except to divide the values by their scale."""
    location = data.values.mean(axis=0)
    centred = np.subtract(data.values, location, order="C")
    centred -= centred.mean(axis=0)  # the rounding error of a large mean
    n_samples = len(centred)
    adjustment = None
    if data.covariates is not None:
        centred, adjustment = project_out(centred, data.covariates, None)
        n_samples -= adjustment.rank
    sums_of_squares = np.einsum("ij,ij->j", centred, centred)
    scale = np.sqrt(sums_of_squares / max(n_samples - 1, 1))
    return Standardised(centred, location, scale, adjustment, n_samples)


def _is_explained(data: Dataset, centred: Standardised) -> np.ndarray:
    return centred.scale <= _EXPLAINED * np.abs(data.values).max(axis=0)
