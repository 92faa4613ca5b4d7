"""Rank the genes of count data by their variance, allowing for its trend with the mean."""

import numpy as np

_MOST_BINS = 50
_LEAST_IN_A_BIN = 25
#: In deep data, a gene with this typical count gets half of its score.
_FEW_READS = 10
#: In shallow data, such as single cells, "few" is this share of a well-expressed gene's count.
_SHARE_OF_HIGH = 0.02


def variability_of_counts(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Score each gene from the mean and the variance of its log2(normalised count + 1).

    The score is the variance divided by the median variance at that mean. This ratio alone would
    choose barely expressed genes as often as others, although their edges depend on a few reads,
    which similar genes often share. So it is multiplied by count / (count + few reads).
    """
    counts = np.exp2(means) - 1
    few_reads = min(_FEW_READS, _SHARE_OF_HIGH * np.quantile(counts, 0.9))
    weights = counts / (counts + few_reads)
    return weights * variances / typical_variances(means, variances)


def typical_variances(means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Interpolate the median variances of equally large bins of genes, ordered by their means."""
    n_bins = int(np.clip(len(means) // _LEAST_IN_A_BIN, 1, _MOST_BINS))
    bins = np.array_split(np.argsort(means, kind="stable"), n_bins)
    centres = [np.median(means[genes]) for genes in bins]
    heights = [np.median(variances[genes]) for genes in bins]
    return np.interp(means, centres, heights)
