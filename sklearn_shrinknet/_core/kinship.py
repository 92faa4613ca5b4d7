"""Find samples that each resemble a few others far more than the rest.

A subtype or a cell type makes many samples alike, and lies in the data's first components. A
patient's visits, or the neighbours in a time course, make few samples alike, and are still there
once those components are flattened. The thresholds were set on real data; see docs/method.md.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .blocks import one_blas_thread

_FEWEST_SAMPLES = 12
_FEWEST_GENES = 20
#: More would cost time, and show nothing new.
_MOST_GENES = 1000
_MOST_PROBES = 128
#: The chance that an independent sample seems to have a relative.
_CHANCE = 0.02
#: More samples than this, or than this share of them, are a subtype and no subject.
_LARGEST_FAMILY = 20
_LARGEST_SHARE = 1 / 8
#: Either will do: the share of samples with relatives, and a typical one's sum of r² with them.
_LIMITS = ((0.75, 0.12), (0.92, 0.04))


class Kinship(NamedTuple):
    share: float  # of the samples that have relatives
    n_relatives: int  # of a typical one of them
    closeness: float  # its sum of squared correlations with them
    closest: tuple[int, int]  # the rows of one pair

    @property
    def is_clear(self) -> bool:
        return any(self.share >= share and self.closeness >= least for share, least in _LIMITS)


def find_kinship(standardised: np.ndarray, subjects: np.ndarray | None = None) -> Kinship | None:
    """Return None if the samples seem independent, other than within the ``subjects``."""
    n_samples, n_genes = standardised.shape
    if n_samples < _FEWEST_SAMPLES or n_genes < _FEWEST_GENES:
        return None
    genes = _evenly_spaced(n_genes, _MOST_GENES)
    probes = _evenly_spaced(n_samples, _MOST_PROBES)
    if subjects is None:
        subjects = np.arange(n_samples)
    strangers = subjects[probes, None] != subjects
    if not strangers.any():
        return None

    with one_blas_thread():
        scores, variances = _components(standardised[:, genes].astype(np.float32))
        for n_flattened in (min(6, n_samples // 6), len(variances) // 4):
            profiles = _flattened(scores, variances, n_flattened)
            kinship = _describe(profiles[probes] @ profiles.T, strangers, probes)
            if kinship is not None and kinship.is_clear:
                return kinship
    return None


def _evenly_spaced(count: int, most: int) -> np.ndarray:
    chosen = min(count, most)
    return np.arange(chosen) * count // chosen


def _components(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the samples' scores on all components, and their sums of squares, largest first."""
    if len(values) > values.shape[1]:
        variances, loadings = np.linalg.eigh(values.T @ values)
        scores = values @ loadings
    else:
        variances, vectors = np.linalg.eigh(values @ values.T)
        scores = vectors * np.sqrt(np.maximum(variances, 0))
    return scores[:, ::-1], np.maximum(variances[::-1], 1e-6 * variances[-1])


def _flattened(scores: np.ndarray, variances: np.ndarray, count: int) -> np.ndarray:
    """Shrink the first ``count`` components to the next one's size; scale the rows to length 1."""
    profiles = scores * np.sqrt(np.minimum(variances[count] / variances, 1))
    lengths = np.sqrt(np.einsum("ij,ij->i", profiles, profiles))
    return profiles / np.maximum(lengths, 1e-30)[:, None]


def _describe(
    correlations: np.ndarray, strangers: np.ndarray, probes: np.ndarray
) -> Kinship | None:
    """Describe the probes' relatives among ``strangers``; None if they are too few or many."""
    n_samples = correlations.shape[1]
    pairs = correlations[strangers]
    sample = pairs[:: 1 + len(pairs) // 10_000]
    centre = _median(sample)
    spread = 1.4826 * _median(np.abs(sample - centre))
    related = strangers & (correlations > centre - spread * ndtri(_CHANCE / n_samples))

    counts = np.count_nonzero(related, axis=1)
    if np.mean(counts > 0) < _LIMITS[0][0]:
        return None
    n_relatives = int(np.median(counts[counts > 0]))
    if n_relatives + 1 > min(_LARGEST_FAMILY, max(2, _LARGEST_SHARE * n_samples)):
        return None
    links = correlations * related
    probe, relative = np.unravel_index(links.argmax(), links.shape)
    return Kinship(
        share=float(np.mean(counts > 0)),
        n_relatives=n_relatives,
        closeness=float(np.median(np.einsum("ij,ij->i", links, links))),
        closest=(int(probes[probe]), int(relative)),
    )


def _median(values: np.ndarray) -> float:
    """Sorting is quicker than np.median, for up to some thousands."""
    values = np.sort(values)
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2
