"""Check expression values for the technical artefacts that create false edges."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.outliers import dominant_samples, empty_samples, genes_with_outliers
from .._messages import Call, Message, Remedy, Wording, counted, first_few
from .dependence import dependent_samples
from .finding import Finding, leaving_out
from .scale import (
    are_unlogged_proportions,
    base_of_logged_counts,
    common_level,
    raw_scale,
    zeros_look_missing,
)


def find_artefacts(
    values: np.ndarray,
    standardised: np.ndarray,
    samples: np.ndarray,
    genes: np.ndarray,
    subjects: np.ndarray | None = None,
) -> Iterator[Finding]:
    """Check ``values``, and ``standardised``, which is adjusted for any covariates.

    A fault that merely follows from an earlier finding is not reported.
    """
    empty = empty_samples(values)
    if empty.any():
        yield _empty(samples[empty])
        has_false_zeros = zeros_look_missing(values[~empty])
    else:
        has_false_zeros = zeros_look_missing(values)
    if has_false_zeros.any():
        yield _missing_zeros(genes[has_false_zeros].tolist(), float(np.mean(values == 0)))

    unlogged = _unlogged(values)
    if unlogged:
        yield unlogged
        return

    squares = standardised**2
    dominant = dominant_samples(squares)
    unreported = dominant[~empty[dominant]]
    if len(unreported):
        yield _dominant(samples[unreported], squares[unreported].sum() / squares.sum())

    outlying = genes_with_outliers(squares)
    peaks = squares[:, outlying].argmax(axis=0)
    is_explained = np.isin(peaks, dominant) | empty[peaks] | has_false_zeros[outlying]
    outlying = outlying[~is_explained]
    if len(outlying):
        yield _outlying_values(genes[outlying].tolist(), values[:, outlying])

    if not len(dominant) and not empty.any():
        yield from dependent_samples(standardised, samples, subjects)
        yield from _depth(values, standardised, samples)


def preparing(**arguments: Any) -> Call:
    """Return the call of `prepare_expression` that carries out a remedy."""
    return Call("prepare_expression", "X", **arguments)


def _empty(samples: np.ndarray) -> Finding:
    names = samples.tolist()
    message = Message(
        f"Almost nothing was measured in {counted(len(names), 'sample')}: {first_few(names)}. "
        "All genes are low in such a sample, which creates false edges between them.",
        Remedy("Leave out such samples:", leaving_out(samples) + "."),
    )
    return Finding("empty_sample", names, message)


def _missing_zeros(names: list[Any], share: float) -> Finding:
    message = Message(
        f"Zeros ({share:.1%} of the values) look like missing values in "
        f"{counted(len(names), 'gene')}: {first_few(names)}. They differ from the other values of "
        "those genes, which creates false edges between genes that are 0 in the same samples, "
        "and hides true edges.",
        Remedy("Use", preparing(zeros_missing=True, missing="median") + "."),
    )
    return Finding("missing_zeros", names, message)


def _unlogged(values: np.ndarray) -> Finding | None:
    what = raw_scale(values)
    harm = "The edges would mainly reflect the largest values and the sequencing depth."
    remedy: Message
    if are_unlogged_proportions(values):
        what = f"proportions (up to {values.max():.2g})"
        harm = "The edges would mainly reflect the largest values."
        remedy = Remedy("Take their logarithms, with", preparing(log2=True) + ".")
    elif what is None:
        return None
    elif values.min() < 0:
        remedy = Remedy(
            "Negative values have no logarithm, so use their ranks:",
            preparing(normal_scores=True) + ".",
        )
    else:
        remedy = Message(
            Remedy("For counts use", preparing(counts=True) + "."),
            Remedy("For normalised values use", preparing(log2=True) + "."),
            Wording(python="A pipeline can start with preprocessing.CountNormalizer."),
        )
    fault = f"The values look like {what}, but the method expects a log scale."
    return Finding("raw_counts", [], Message(fault, harm, remedy))


def _dominant(samples: np.ndarray, share: float) -> Finding:
    names = samples.tolist()
    subject = f"The samples {first_few(names)} account"
    if len(names) == 1:
        subject = f"Sample {first_few(names)} accounts"
    message = Message(
        f"{subject} for {share:.0%} of all the variation. An outlying sample creates false edges "
        "between the genes that are extreme in it.",
        Remedy(
            "Check for a failed or mislabelled sample, and leave it out:",
            leaving_out(samples) + ".",
        ),
    )
    return Finding("dominant_sample", names, message)


def _outlying_values(names: list[Any], values: np.ndarray) -> Finding:
    least = max(3, min(len(values) // 4, 100))
    is_rare = np.count_nonzero(values, axis=0) < least
    if is_rare.all():
        remedy = Remedy("Drop them with", preparing(min_detected=least) + ".")
    elif is_rare.any():
        remedy = Remedy(
            "Drop the rarely detected genes, and use the ranks of the others:",
            preparing(min_detected=least, normal_scores=True) + ".",
        )
    else:
        remedy = Remedy("To limit their influence, use ranks:", preparing(normal_scores=True) + ".")
    message = Message(
        f"Nearly all the variation of {counted(len(names), 'gene')} lies in one or two samples: "
        f"{first_few(names)}. Genes that are extreme in the same sample get strong edges that "
        "depend on that sample alone.",
        remedy,
    )
    return Finding("rare_genes", names, message)


def _depth(values: np.ndarray, standardised: np.ndarray, samples: np.ndarray) -> Iterator[Finding]:
    """Look for differences in overall level, which shift nearly all the genes of a sample."""
    n_samples, n_genes = standardised.shape
    if n_genes < 10 or n_samples < 5:
        return
    level = common_level(standardised)
    if not level.is_beyond_chance:
        return
    if base_of_logged_counts(values) is not None:
        cause = "The values are logarithms of counts that were not normalised."
    elif level.mean_correlation > 0.3 and n_genes >= 30 and level.share_rising > 0.95:
        cause = (
            "The samples differ in their overall level, as they do when sequencing depth or "
            "loading is not normalised."
        )
    else:
        return
    extremes = samples[[level.of_samples.argmin(), level.of_samples.argmax()]].tolist()
    message = Message(
        f"{cause} The genes rise and fall together, from {first_few(extremes[:1])} to "
        f"{first_few(extremes[1:])} ({level.mean_correlation:.0%} of their variance), which "
        "creates false edges.",
        Remedy("To normalise the samples, use", preparing(counts=True) + "."),
        Wording(python="You can also adjust for the level: fit(X, covariates=X.mean(axis=1))."),
    )
    yield Finding("depth", extremes, message)
