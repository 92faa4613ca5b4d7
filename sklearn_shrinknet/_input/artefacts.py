"""Find what would make edges that are no biology, and say what to do about it."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .._core.outliers import dominant_samples, spiky_genes
from .._messages import counted, first_few, leaving_out
from .dependence import dependent_samples
from .finding import Finding
from .scale import are_logged_counts, disguised_gaps, raw_scale

_FDR = 'use --selection fdr, or ShrinkNetGraph(selection="fdr") in Python'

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
    gaps, empty = disguised_gaps(values), _empty_samples(values)
    if empty.any():
        yield _empty(samples[empty].tolist())
        gaps = disguised_gaps(values[~empty])
    if gaps.any():
        yield _zeros(genes[gaps].tolist(), float(np.mean(values == 0)))
    if what := raw_scale(values):
        yield _raw(what)
        return  # on this scale the signs below would only repeat it
    squares = standardised**2
    dominant = dominant_samples(squares)
    if len(listed := dominant[~empty[dominant]]):
        yield _dominant(samples[listed].tolist(), squares[listed].sum() / squares.sum())
    spiky = spiky_genes(squares)
    explained = np.isin(squares[:, spiky].argmax(axis=0), [*dominant, *np.flatnonzero(empty)])
    if len(spiky := spiky[~explained & ~gaps[spiky]]):
        yield _spiky(genes[spiky].tolist(), np.mean(values[:, spiky] == 0) > 0.5, len(values))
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
            "--selection fdr --error-level 0.001, "
            'or ShrinkNetGraph(selection="fdr", error_level=0.001) in Python.',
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


def _empty_samples(values: np.ndarray) -> np.ndarray:
    """Mark the samples with one value throughout, or with next to nothing but zeros."""
    if values.shape[1] < 5:
        return np.zeros(len(values), dtype=bool)
    detected = np.count_nonzero(values, axis=1)
    if (typical := np.median(detected)) < max(5, 0.4 * values.shape[1]):  # chance, in sparse data
        return (detected == 0) & (typical >= 15)
    return (detected < 0.1 * typical) | (values.min(axis=1) == values.max(axis=1))


def _empty(names: list[Any]) -> Finding:
    return Finding(
        "empty_sample",
        names,
        f"Next to nothing was measured in {counted(len(names), 'sample')}: {first_few(names)}. "
        "All genes are low there together, which links them. Leave out such samples: "
        f"{leaving_out(names)}.",
    )


def _zeros(names: list[Any], share: float) -> Finding:
    return Finding(
        "missing_zeros",
        names,
        f"Zeros ({share:.1%} of the values) look like missing values in "
        f"{counted(len(names), 'gene')}: {first_few(names)}. They are unlike those genes' other "
        "values, so genes that are 0 in the same samples get linked, and real links are lost. "
        "Use --zeros-missing --missing median, or in Python "
        'sklearn.impute.SimpleImputer(missing_values=0, strategy="median").',
    )


def _raw(what: str) -> Finding:
    return Finding(
        "raw_counts",
        [],
        f"The values look like {what}, and the method expects a log scale. The largest values and "
        "the samples' depths would decide the edges. For counts use --counts, or "
        "preprocessing.CountNormalizer in Python; for normalised values, --log2 or numpy.log2(X "
        "+ 1).",
    )


def _dominant(names: list[Any], share: float) -> Finding:
    subject = (
        f"Sample {first_few(names)} holds"
        if len(names) == 1
        else f"The samples {first_few(names)} hold"
    )
    return Finding(
        "dominant_sample",
        names,
        f"{subject} {share:.0%} of all the variation. Genes that are extreme there get linked, "
        "whatever the other samples say. Check for a failed or mislabelled sample, and leave it "
        f"out: {leaving_out(names)}.",
    )


def _spiky(names: list[Any], are_rare: bool, n_samples: int) -> Finding:
    least = max(3, min(n_samples // 4, 100))
    remedy = (
        f"Drop them with --min-detected {least} (--counts does so too), or "
        "preprocessing.GeneFilter() in Python."
        if are_rare
        else "Tame such values with --normal-scores, or preprocessing.NormalScores in Python."
    )
    return Finding(
        "rare_genes",
        names,
        f"Nearly all the variation of {counted(len(names), 'gene')} lies in one or two samples: "
        f"{first_few(names)}. Genes that peak in the same sample get strong edges that rest on it "
        f"alone. {remedy}",
    )


def _depth(values: np.ndarray, standardised: np.ndarray, samples: np.ndarray) -> Iterator[Finding]:
    """Look for a level that lifts nearly all the genes of a sample together."""
    n, p = standardised.shape
    if p < 10 or n < 5:
        return
    level = standardised.mean(axis=1)
    shared = (p * level.var() / standardised.var() - 1) / (p - 1)  # the genes' mean correlation
    if shared < 0.02 + 8 / (p * np.sqrt(n)):
        return
    if are_logged_counts(values):
        cause = "The values are logarithms of counts that were not normalised."
    elif shared > 0.3 and p >= 30 and np.mean(level @ standardised > 0) > 0.95:
        cause = (
            "The samples differ in their overall level, as they do when depth or loading is not "
            "normalised."
        )
    else:
        return
    extremes = samples[[level.argmin(), level.argmax()]].tolist()
    yield Finding(
        "depth",
        extremes,
        f"{cause} The genes rise and fall together, from {first_few(extremes[:1])} to "
        f"{first_few(extremes[1:])} ({shared:.0%} of their variance), which links unrelated ones. "
        "Give the raw values with --counts instead of --log2, or to "
        "preprocessing.CountNormalizer in Python; or adjust for the level, with fit(X, "
        "covariates=X.mean(axis=1)).",
    )
