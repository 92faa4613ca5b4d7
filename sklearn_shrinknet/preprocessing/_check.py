"""Run the checks of the data without fitting a network."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._diagnostics.artefacts import find_artefacts
from .._diagnostics.finding import Finding
from .._diagnostics.sample_size import too_few_samples
from .._input.covariates import project_out
from .._input.table import unwrap
from .._input.validation import as_floats, check_size, constant_columns, gene_names, sample_names


def check_expression(X: ArrayLike, *, covariates: Any = None) -> list[Finding]:
    """Check the data for technical artefacts that can create false edges.

    Every ``fit`` runs these checks, and issues each finding as an `ArtefactWarning`.

    Parameters
    ----------
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        The values as they would be fitted. Missing values and constant genes are ignored.
    covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
        As in ``fit``. Variation that they explain is not reported.

    Returns
    -------
    findings : list
        Each has a ``message`` that states the problem and its remedy, the ``names`` of the
        samples or genes concerned, and a ``kind``: ``"empty_sample"``, ``"dominant_sample"``,
        ``"rare_genes"``, ``"missing_zeros"``, ``"repeated_samples"``, ``"dependent_samples"``,
        ``"raw_counts"``, ``"depth"`` or ``"few_samples"``. A finding of duplicate samples also has
        ``groups``, a number for each sample that its duplicates share.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.preprocessing import check_expression
    >>> X = load_pbmc(as_frame=True).data
    >>> check_expression(X)
    []
    >>> X.iloc[0] *= 10
    >>> [(finding.kind, finding.names) for finding in check_expression(X)]
    [('dominant_sample', ['AAAGCCTGGCTAAC-1'])]
    """
    X = unwrap(X)
    values = as_floats(X, allow_nan=True)
    check_size(*values.shape)
    genes = gene_names(X, values.shape[1])
    samples = sample_names(X, len(values))
    missing = np.isnan(values)
    if missing.any():
        means = np.nansum(values, axis=0) / np.maximum((~missing).sum(axis=0), 1)
        values = np.where(missing, means, values)
    varying = ~constant_columns(values)
    values = values[:, varying]
    genes = genes[varying]
    n_samples = len(values)
    check_size(*values.shape)
    centred = values - values.mean(axis=0)
    if covariates is not None:
        centred, adjustment = project_out(centred, covariates, X)
        n_samples -= adjustment.rank
    standardised = centred / np.maximum(centred.std(axis=0, ddof=1), 1e-300)
    return [
        *find_artefacts(values, standardised, samples, genes),
        *too_few_samples(n_samples, len(genes)),
    ]
