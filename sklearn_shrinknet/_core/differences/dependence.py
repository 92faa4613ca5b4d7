"""How samples of one subject change the variances and covariances of the groups' correlations.

A correlation is a mean of products. For two independent genes, the intraclass correlation of their
product is the product of their own. The working model gives all genes the mean of those.
"""

from dataclasses import dataclass

import numpy as np

from .design import Design, summing

#: Keeps the groups' correlation matrix away from singularity.
_MAX_BETWEEN_CELLS = 0.9


@dataclass(frozen=True)
class Dependence:
    """The correlation between the products of two samples of one subject."""

    design: Design
    within_cells: float  # if they are in the same group
    between_cells: float  # if they are not

    @classmethod
    def estimate(cls, design: Design, standardised: np.ndarray) -> "Dependence":
        if design.is_independent:
            return cls(design, 0.0, 0.0)
        in_cells, n_in_cells = _cross_products(standardised, design.cells)
        in_subjects, n_in_subjects = _cross_products(standardised, design.subjects)
        within = _squared_mean(in_cells, n_in_cells)
        between = _squared_mean(in_subjects - in_cells, n_in_subjects - n_in_cells)
        return cls(design, within, min(between, within if n_in_cells else 1, _MAX_BETWEEN_CELLS))

    @property
    def excess(self) -> np.ndarray:
        """Each sample's term of its group's design effect, which is 1 + their mean."""
        return self.design.n_repeats * self.within_cells

    @property
    def design_effects(self) -> np.ndarray:
        """The variance of each group's correlations, relative to that of independent samples."""
        labels = self.design.labels
        return 1 + np.bincount(labels, self.excess) / np.bincount(labels)

    @property
    def sample_weights(self) -> np.ndarray:
        """The samples' weights in the pooled data, which are equal unless the design is incomplete.

        There they make the pooled correlations efficient, and so uncorrelated with every contrast.
        Otherwise the groups that share subjects would decide which pairs are tested.
        """
        subjects = self.design.subjects
        if not self.design.is_incomplete:
            return np.ones(len(subjects))
        in_other_cells = np.bincount(subjects)[subjects] - 1 - self.design.n_repeats
        return 1 / (1 + in_other_cells * self.between_cells / (1 + self.excess))

    def covariances(self, members: np.ndarray) -> np.ndarray:
        """Return the (n_labellings, n_groups, n_groups) covariances of the groups' Fisher's z.

        ``members`` holds the (n_groups, n_labellings, n_rows) weights that give the groups' means.
        """
        n_groups, n_labellings, n_rows = members.shape
        shares = members.reshape(-1, n_rows) @ summing(self.design.subjects).T
        shares = shares.reshape(n_groups, n_labellings, -1)
        covariances = self.between_cells * np.einsum("gls,hls->lgh", shares, shares)
        groups = np.arange(n_groups)
        covariances[:, groups, groups] = (members**2 @ (1 + self.excess)).T
        return covariances

    def correlations(self, members: np.ndarray) -> np.ndarray:
        covariances = self.covariances(members)
        deviations = np.sqrt(covariances.diagonal(axis1=1, axis2=2))
        return covariances / deviations[:, :, None] / deviations[:, None, :]


def _cross_products(values: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, int]:
    """Sum each gene's products over the ordered pairs of rows that share a code, and count them."""
    sizes = np.bincount(codes)
    sums = summing(codes) @ values
    return (sums**2).sum(axis=0) - (values**2).sum(axis=0), int(sizes @ (sizes - 1))


def _squared_mean(products: np.ndarray, n_pairs: int) -> float:
    return float(np.clip(products / n_pairs, 0, 1).mean() ** 2) if n_pairs else 0.0
