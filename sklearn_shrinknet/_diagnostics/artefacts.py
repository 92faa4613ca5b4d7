"""Find what would make edges that are no biology, and say what to do about it."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .._core.outliers import dominant_samples, spiky_genes
from .._messages import counted, first_few
from .advice import leaving_out
from .dependence import dependent_samples
from .finding import Finding
from .scale import (
    are_unlogged_shares,
    base_of_logged_counts,
    common_level,
    disguised_gaps,
    raw_scale,
)

_FDR = 'use ShrinkNetGraph(selection="fdr")'
_FEW_PAIRS = 5

_checking = ContextVar("checking", default=True)


class ArtefactWarning(UserWarning):
    """The data have a trait that makes edges which are no biology.

    ``fit`` issues one for each finding of `check_expression`, and goes on unchanged.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_shrinknet.preprocessing import ArtefactWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ArtefactWarning)  # a fit in here stops at a finding
    """


def announce(findings: Iterable[Finding], stacklevel: int) -> list[str]:
    """Warn of each finding, and return the messages. Inside `unchecked`, none is looked for."""
    messages = [finding.message for finding in findings] if _checking.get() else []
    for message in messages:
        warnings.warn(message, ArtefactWarning, stacklevel=stacklevel + 1)
    return messages


@contextmanager
def unchecked() -> Iterator[None]:
    """Skip the checks in this thread, as for the subsets of data that were checked whole."""
    token = _checking.set(False)
    try:
        yield
    finally:
        _checking.reset(token)


def find_artefacts(
    values: np.ndarray,
    standardised: np.ndarray,
    samples: np.ndarray,
    genes: np.ndarray,
    subjects: np.ndarray | None = None,
) -> Iterator[Finding]:
    """Check ``values``, and ``standardised``, which any covariates have been taken out of."""
    empty = _empty_samples(values)
    if empty.any():
        yield _empty(samples[empty])
        gaps = disguised_gaps(values[~empty])
    else:
        gaps = disguised_gaps(values)
    if gaps.any():
        yield _zeros(genes[gaps].tolist(), float(np.mean(values == 0)))

    unlogged = _unlogged(values)
    if unlogged:
        yield unlogged
        return  # on this scale the signs below would only repeat it

    squares = standardised**2
    dominant = dominant_samples(squares)
    unreported = dominant[~empty[dominant]]
    if len(unreported):
        yield _dominant(samples[unreported], squares[unreported].sum() / squares.sum())

    spiky = spiky_genes(squares)
    peaks = squares[:, spiky].argmax(axis=0)
    is_explained = np.isin(peaks, dominant) | empty[peaks] | gaps[spiky]
    spiky = spiky[~is_explained]
    if len(spiky):
        yield _spiky(genes[spiky].tolist(), values[:, spiky])

    if not len(dominant) and not empty.any():
        yield from dependent_samples(standardised, samples, subjects)
        yield from _depth(values, standardised, samples)


def too_few_samples(n_samples: int, n_genes: int) -> Iterator[Finding]:
    """Check the size of the data for the paper's rule."""
    if n_samples < 10:
        yield Finding(
            "few_samples",
            [],
            f"Only {counted(n_samples, 'sample')} cannot tell a dependence from chance, and most "
            "edges will be false. Get more samples. Until then believe only what remains under "
            'ShrinkNetGraph(selection="fdr", error_level=0.001).',
        )
    elif n_samples < min(30, n_genes):
        yield Finding(
            "few_samples",
            [],
            f"With {counted(n_samples, 'sample')} of {counted(n_genes, 'gene')}, the default rule "
            "finds edges even in pure noise, and a third or more of its edges may be false. To "
            f"keep false edges near the error level, {_FDR}.",
        )


def too_dense(n_samples: int, degrees: np.ndarray, genes: np.ndarray) -> Iterator[Finding]:
    """Check a graph that the paper's rule selected."""
    if degrees.mean() > max(10, 0.15 * n_samples):
        hubs = genes[np.argsort(-degrees, kind="stable")[:5]].tolist()
        yield Finding(
            "dense_graph",
            hubs,
            f"A gene has {degrees.mean():.0f} edges on average (most: {first_few(hubs, 3)}), more "
            f"than {counted(n_samples, 'sample')} can support. The default rule has run far down "
            f"the ranking, and many of its later edges are false. To stop it earlier, {_FDR}.",
        )


def small_overlap(known: np.ndarray | None, names: np.ndarray) -> Iterator[Finding]:
    """Check that a prior has enough pairs among the genes to learn anything from."""
    if known is None:
        return
    n_pairs = int(np.count_nonzero(known)) // 2
    if n_pairs >= min(_FEW_PAIRS, len(names) - 1):
        return
    genes = names[known.any(axis=0)].tolist()
    yield Finding(
        "small_prior",
        genes,
        f"The prior network has only {counted(n_pairs, 'pair')} among these genes "
        f"({first_few(genes, 4)}): too few to learn its worth from, so it hardly changes the "
        "fit. Check that its names match, or give a larger one, as --prior or prior_network.",
    )


def _empty_samples(values: np.ndarray) -> np.ndarray:
    """Mark the samples with one value throughout, or with next to nothing but zeros."""
    if values.shape[1] < 5:
        return np.zeros(len(values), dtype=bool)
    detected = np.count_nonzero(values, axis=1)
    typical = np.median(detected)
    if typical < max(5, 0.4 * values.shape[1]):  # chance, in sparse data
        return (detected == 0) & (typical >= 15)
    return (detected < 0.1 * typical) | (values.min(axis=1) == values.max(axis=1))


def _empty(samples: np.ndarray) -> Finding:
    names = samples.tolist()
    return Finding(
        "empty_sample",
        names,
        f"Next to nothing was measured in {counted(len(names), 'sample')}: {first_few(names)}. "
        "All genes are low there together, which links them. Leave out such samples: "
        f"{leaving_out(samples)}.",
    )


def _zeros(names: list[Any], share: float) -> Finding:
    return Finding(
        "missing_zeros",
        names,
        f"Zeros ({share:.1%} of the values) look like missing values in "
        f"{counted(len(names), 'gene')}: {first_few(names)}. They are unlike those genes' other "
        "values, so genes that are 0 in the same samples get linked, and real links are lost. "
        'Use prepare_expression(X, zeros_missing=True, missing="median").',
    )


def _unlogged(values: np.ndarray) -> Finding | None:
    what = raw_scale(values)
    harm = "The largest values and the samples' depths would decide the edges."
    if are_unlogged_shares(values):
        what = f"shares (up to {values.max():.2g})"
        harm = "The largest values would decide the edges."
        remedy = "Take their logarithms, with prepare_expression(X, log2=True)."
    elif what is None:
        return None
    elif values.min() < 0:
        remedy = (
            "Negative values have no logarithm, so use their ranks: "
            "prepare_expression(X, normal_scores=True)."
        )
    else:
        remedy = (
            "For counts use prepare_expression(X, counts=True). For normalised values use "
            "prepare_expression(X, log2=True). In Python, a pipeline can start with "
            "preprocessing.CountNormalizer."
        )
    return Finding(
        "raw_counts",
        [],
        f"The values look like {what}, and the method expects a log scale. {harm} {remedy}",
    )


def _dominant(samples: np.ndarray, share: float) -> Finding:
    names = samples.tolist()
    subject = f"The samples {first_few(names)} hold"
    if len(names) == 1:
        subject = f"Sample {first_few(names)} holds"
    return Finding(
        "dominant_sample",
        names,
        f"{subject} {share:.0%} of all the variation. Genes that are extreme there get linked, "
        "whatever the other samples say. Check for a failed or mislabelled sample, and leave it "
        f"out: {leaving_out(samples)}.",
    )


def _spiky(names: list[Any], values: np.ndarray) -> Finding:
    least = max(3, min(len(values) // 4, 100))
    is_rare = np.count_nonzero(values, axis=0) < least
    if is_rare.all():
        remedy = f"Drop them with prepare_expression(X, min_detected={least})."
    elif is_rare.any():
        remedy = (
            "Drop the rare ones, and tame the others: "
            f"prepare_expression(X, min_detected={least}, normal_scores=True)."
        )
    else:
        remedy = "Tame such values with prepare_expression(X, normal_scores=True)."
    return Finding(
        "rare_genes",
        names,
        f"Nearly all the variation of {counted(len(names), 'gene')} lies in one or two samples: "
        f"{first_few(names)}. Genes that peak in the same sample get strong edges that rest on it "
        f"alone. {remedy}",
    )


def _depth(values: np.ndarray, standardised: np.ndarray, samples: np.ndarray) -> Iterator[Finding]:
    """Look for a level that lifts nearly all the genes of a sample together."""
    n_samples, n_genes = standardised.shape
    if n_genes < 10 or n_samples < 5:
        return
    level = common_level(standardised)
    if not level.is_beyond_chance:
        return
    if base_of_logged_counts(values) is not None:
        cause = "The values are logarithms of counts that were not normalised."
    elif level.shared > 0.3 and n_genes >= 30 and level.following > 0.95:
        cause = (
            "The samples differ in their overall level, as they do when depth or loading is not "
            "normalised."
        )
    else:
        return
    extremes = samples[[level.of_samples.argmin(), level.of_samples.argmax()]].tolist()
    yield Finding(
        "depth",
        extremes,
        f"{cause} The genes rise and fall together, from {first_few(extremes[:1])} to "
        f"{first_few(extremes[1:])} ({level.shared:.0%} of their variance), which links unrelated "
        "ones. To bring the samples to one level, use prepare_expression(X, counts=True). In "
        "Python, you can also adjust for it, with fit(X, covariates=X.mean(axis=1)).",
    )
