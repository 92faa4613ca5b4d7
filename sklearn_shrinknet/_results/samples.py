"""The samples on their first principal components, for the picture and the report."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from sklearn.decomposition import PCA

from .._core.outliers import dominant_samples
from .._input.covariates import project_out
from .._input.table import unwrap
from .._input.traits import Trait, in_order_of
from .._input.validation import as_floats, check_size, sample_names

_N_COMPONENTS = 4
#: An outlier is far from even its third nearest sample, so that a stray pair is found too.
_NEIGHBOUR = 3


@dataclass(frozen=True)
class Components:
    names: np.ndarray  # (n_samples,)
    scores: np.ndarray  # (n_samples, 2 to 4)
    explained: np.ndarray  # each component's share of the variance
    outliers: np.ndarray  # rows, the farthest first
    n_genes: int
    adjusted: bool  # were covariates taken out?

    def shares(self, trait: Trait) -> np.ndarray:
        """Return the share of each component's variance that the trait explains.

        It is the adjusted R², so that many levels explain nothing by chance.
        """
        scores = self.scores[trait.known]
        n_terms = 1 if trait.levels is None else len(trait.levels) - 1
        freedom = len(scores) - 1 - n_terms
        if n_terms < 1 or freedom < 1:
            return np.zeros(scores.shape[1])
        scores = scores - scores.mean(axis=0)
        terms = trait.terms()
        terms = terms - terms.mean(axis=0)
        residuals = scores - terms @ np.linalg.lstsq(terms, scores, rcond=None)[0]
        totals = np.sum(scores**2, axis=0)
        unexplained = np.ones(len(totals))
        np.divide(np.sum(residuals**2, axis=0), totals, out=unexplained, where=totals > 0)
        return np.maximum(1 - unexplained * (len(scores) - 1) / freedom, 0)

    def best_explained_by(self, traits: list[Trait]) -> Trait:
        return max(traits, key=lambda trait: self.shares(trait) @ self.explained)


def sample_components(X: Any, covariates: Any = None) -> Components:
    """Take the components of the standardised genes, which is how a fit sees the samples."""
    X = unwrap(X)
    values = as_floats(X, allow_nan=True)
    standardised = _standardise(values, in_order_of(X, covariates, "covariates"), X)
    check_size(*standardised.shape)
    pca = PCA(min(_N_COMPONENTS, len(values) - 1, standardised.shape[1]), random_state=0)
    scores = pca.fit_transform(standardised)
    outliers = dict.fromkeys([*dominant_samples(standardised**2), *_isolated(scores[:, :2])])
    return Components(
        names=sample_names(X, len(values)),
        scores=scores,
        explained=pca.explained_variance_ratio_,
        outliers=np.array(list(outliers), dtype=int),
        n_genes=standardised.shape[1],
        adjusted=covariates is not None,
    )


def _standardise(values: np.ndarray, covariates: Any, X: Any) -> np.ndarray:
    """Put a gap at its gene's mean, and leave out the genes that do not vary."""
    known = ~np.isnan(values)
    filled = np.where(known, values, 0)
    means = filled.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    centred = np.where(known, filled - means, 0)
    if covariates is not None:
        centred, _ = project_out(centred, covariates, X)
    scale = centred.std(axis=0)
    varies = scale > 1e-11 * np.abs(filled).max(axis=0)
    return centred[:, varies] / scale[varies]


def _isolated(points: np.ndarray) -> np.ndarray:
    """Find the samples that lie far from all but a few others. A batch is no outlier."""
    if len(points) < 3 * _NEIGHBOUR:
        return np.empty(0, dtype=int)
    gaps = KDTree(points).query(points, k=_NEIGHBOUR + 1)[0][:, -1]
    radius = np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1))
    found = np.flatnonzero(gaps > max(1.5 * radius, 4 * np.median(gaps)))
    return found[np.argsort(-gaps[found])]
