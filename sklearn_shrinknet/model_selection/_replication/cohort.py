"""Find the network's genes in the second cohort, and check their values."""

import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.reliability.sign_test import Profiles
from ..._diagnostics.artefacts import announce, find_artefacts
from ..._input.containers import as_table
from ..._input.covariates import project_out
from ..._input.history import logger
from ..._input.names import match_names
from ..._input.profiles import profiles_of, varying_genes
from ..._input.table import Table, spelt, unwrap
from ..._input.validation import as_floats
from ..._messages import counted, first_few
from .._halves import FEWEST_SAMPLES
from .original import Original

_FEWEST_GENES = 2
_SMALLEST_SHARE = 0.1
#: Noise flips its sign as often in samples that depend on each other as in any others.
_HARMLESS = ("repeated_samples", "dependent_samples")


@dataclass(frozen=True)
class Cohort:
    samples: np.ndarray
    genes: np.ndarray  # the places, in the network, of those that vary here
    values: np.ndarray  # of these genes
    profiles: Profiles


def match_cohort(original: Original, X: Any, covariates: Any) -> Cohort:
    table = as_table(_without_other_text(original, X))
    genes, columns = _match_genes(original, table)
    _check_overlap(original, table, len(genes))
    shared = Table(table.values[:, columns], table.samples, table.genes[columns])
    values = as_floats(shared.to_frame())
    _check_samples(len(values))

    adjusted = values - values.mean(axis=0)
    n_samples = len(values)
    if covariates is not None:
        adjusted, adjustment = project_out(adjusted, covariates, unwrap(X))
        n_samples -= adjustment.rank
        _check_samples(n_samples)
    elif original.was_adjusted:
        warnings.warn(
            "The network was adjusted for covariates, and these samples are not. If they have "
            "batches of their own, give them: replicate(fitted, X, covariates=covariates).",
            stacklevel=3,
        )
    profiles = profiles_of(adjusted + values.mean(axis=0))
    varying = varying_genes(profiles)
    _check_overlap(original, table, len(varying))

    cohort = Cohort(
        samples=table.samples,
        genes=genes[varying],
        values=values[:, varying],
        profiles=Profiles(profiles.rows[varying], n_samples),
    )
    standardised = cohort.profiles.rows.T * np.sqrt(n_samples - 1)
    findings = find_artefacts(cohort.values, standardised, cohort.samples, shared.genes[varying])
    announce((finding for finding in findings if finding.kind not in _HARMLESS), stacklevel=3)
    return cohort


def _without_other_text(original: Original, X: Any) -> Any:
    """Pass over a pandas frame's columns of text, unless they are named as genes."""
    if not hasattr(X, "select_dtypes"):
        return X
    text = X.select_dtypes(exclude=["number", "bool"]).columns
    return X.drop(columns=text[~text.isin(original.genes)])


def _match_genes(original: Original, table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the shared genes in the network, and in the table."""
    is_unnamed = original.training is not None and not original.training.labelled
    if is_unnamed and len(table.genes) != len(original.genes):
        raise ValueError(
            f"The network's {len(original.genes):,} genes have no names, so X must have the same "
            f"columns; it has {len(table.genes):,}. Fit a data frame to match genes by name."
        )
    if is_unnamed:
        if any(isinstance(name, str) for name in table.genes.tolist()):
            warnings.warn(
                "The network's genes have no names, so they are matched to the columns of X by "
                "their order alone. To match them by name, fit a data frame; in a pipeline, call "
                'its set_output(transform="pandas") first.',
                stacklevel=4,
            )
        return np.arange(len(table.genes)), np.arange(len(table.genes))

    matches = match_names(original.genes, table.genes, table.aliases, one_to_one=True)
    for sentence in matches.describe("the network"):
        logger.info(sentence)
    counts = Counter(table.genes.tolist())
    repeated = [name for name in matches.found.values() if counts[name] > 1]
    if repeated:
        raise ValueError(
            f"Some gene names are repeated: {first_few(repeated)}. Merge them first, with "
            'preprocessing.prepare_expression(X, duplicates="mean").'
        )
    column_of = {name: column for column, name in enumerate(table.genes.tolist())}
    genes = []
    columns = []
    for gene, name in enumerate(map(spelt, original.genes)):
        if name in matches.found:
            genes.append(gene)
            columns.append(column_of[matches.found[name]])
    return np.array(genes, dtype=np.intp), np.array(columns, dtype=np.intp)


def _check_overlap(original: Original, table: Table, n_shared: int) -> None:
    if n_shared >= max(_FEWEST_GENES, _SMALLEST_SHARE * len(original.genes)):
        return
    raise ValueError(
        f"Too few genes are shared: only {n_shared:,} of the network's {len(original.genes):,} "
        f"are in these data, and vary there. The network has {first_few(original.genes, 3)}, and "
        f"the data have {first_few(table.genes, 3)}. Name the genes alike in both, and check that "
        "samples and genes are not swapped."
    )


def _check_samples(n_samples: int) -> None:
    if n_samples < FEWEST_SAMPLES:
        raise ValueError(
            f"The second cohort has {counted(n_samples, 'sample')}, less what any covariates use "
            f"up. A test of the edges needs {FEWEST_SAMPLES}."
        )
