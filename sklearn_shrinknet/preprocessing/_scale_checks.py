"""Check that the steps of `prepare_expression` suit the scale of the values."""

from collections.abc import Iterator

import numpy as np

from .._core.columns import row_sums
from .._diagnostics.artefacts import preparing
from .._diagnostics.finding import Finding
from .._diagnostics.scale import (
    are_standardised,
    base_of_logged_counts,
    look_logged,
    share_of_whole_numbers,
    some_values,
)
from .._input.table import Table
from .._messages import Arguments, Message, Remedy
from ._check import check_expression


def logged_twice(given: Table) -> Iterator[Finding]:
    if not look_logged(given.values):
        return
    remedy = Remedy("If so, leave out", Arguments(log2=True) + ".")
    if base_of_logged_counts(given.values) is not None:
        remedy = Remedy("These are logarithms of raw counts, so use", Arguments(counts=True) + ".")
    message = Message(
        "The values look like logarithms already: none is above "
        f"{some_values(given.values).max():.3g}. A second logarithm shrinks the differences in "
        "highly expressed genes, and favours the weakly expressed ones.",
        remedy,
    )
    yield Finding("logged_twice", [], message)


def scaled_up(factor: float) -> Finding:
    return Finding(
        "tiny_values",
        [],
        "Most values are far below 1, as proportions are, where log2(x + 1) is nearly linear. So "
        f"they were multiplied by {factor:,.15g} first. Nothing else needs to be done.",
    )


def equal_variances(variances: np.ndarray, n_samples: int) -> Iterator[Finding]:
    """Check the variances by which genes are about to be chosen."""
    if are_standardised(variances, n_samples):
        message = Message(
            "The genes have the same variance, as z-scores do, so rounding errors decide which "
            "are the most variable. Give the values as they were before each gene was "
            "standardised.",
            Remedy("Or choose the genes by a list:", preparing(gene_list=...) + "."),
        )
        yield Finding("equal_variances", [], message)


def residual_depth(logarithms: np.ndarray, depths: np.ndarray) -> Iterator[Finding]:
    """Check normalised counts: low ones stay lower and noisier in the shallow samples."""
    if len(depths) < 10 or logarithms.shape[1] < 10:
        return
    shallow, deep = np.quantile(depths, [0.1, 0.9])
    spreads = logarithms.std(axis=0)
    varying = spreads > 0
    are_low = logarithms.mean(axis=0) < np.log2(10 + 1)
    if deep < 3 * shallow or are_low.mean() < 0.25 or not varying.any():
        return
    levels = np.log(depths)
    levels = (levels - levels.mean()) / levels.std()
    correlations = (levels @ logarithms)[varying] / (len(levels) * spreads[varying])
    share_rising = np.mean(correlations > 0)
    by_chance = 3 / np.sqrt(len(levels) * len(correlations))
    if share_rising < 0.65 or correlations.mean() < max(0.05, by_chance):
        return
    yield Finding(
        "depth",
        [],
        f"The normalised values still follow the samples' depth: {share_rising:.0%} of the genes "
        f"rise with it. The depths differ {deep / shallow:.1f}-fold, and {are_low.mean():.0%} of "
        "the genes have under 10 reads in a typical sample, which size factors cannot correct. "
        "This creates false edges, even with depth as a covariate. Downsample every sample's raw "
        "counts at random to the smallest total, and run again on those.",
    )


def unnormalised(raw: Table, prepared: Table) -> Iterator[Finding]:
    """Check values of which only the logarithm was taken."""
    values = some_values(raw.values)
    are_whole = share_of_whole_numbers(values) > 0.5
    are_counts = are_whole and np.median(values) < 1e5 and values.max() > 1
    low, high = np.quantile(row_sums(raw.values), [0.1, 0.9])
    if not are_counts or not high > 1.5 * low > 0:
        return
    if any(finding.kind == "depth" for finding in check_expression(prepared.values)):
        return  # the fit will warn of it
    message = Message(
        f"These look like raw counts, and the samples' totals differ {high / low:.1f}-fold. A "
        "logarithm does not correct for sequencing depth, which can create false edges.",
        Remedy("Use", preparing(counts=True) + "."),
    )
    yield Finding("depth", [], message)
