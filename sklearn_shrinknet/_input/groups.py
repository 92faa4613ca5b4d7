"""Split the samples into the groups that are to be compared, or say why they cannot be."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.differences.design import Design
from .._core.differences.groups import Group, unit_columns
from .._core.differences.scores import common_scores, pool
from .._messages import (
    Arguments,
    Message,
    Parameter,
    Remedy,
    Wording,
    counted,
    first_few,
    message_of,
)
from .covariates import project_out, read_covariates
from .labels import labels_per_sample
from .spellings import warn_of_spellings
from .subjects import read_subjects
from .table import as_names
from .validation import constant_columns, gene_names

#: With fewer samples in a group, less its covariates, the tests cannot be trusted.
MIN_GROUP_SIZE = 15
#: A permutation test with fewer distinct partitions than this cannot give p ≤ 0.05.
_FEWEST_SPLITS = 20

_USE_SUBJECTS = Remedy(
    "Do not adjust for patients as a covariate, but name them with", Arguments(subjects=...) + "."
)
_DROP_GENES = Remedy(
    "Drop such genes from all the groups:",
    Wording(
        python="X.drop(columns=...).",
        command=Message(
            "give a",
            Parameter("gene_list"),
            "without them, or raise",
            Parameter("min_detected") + ".",
        ),
    ),
)


@dataclass(frozen=True)
class Grouped:
    """The samples, one group after another."""

    classes: np.ndarray
    rows: list[np.ndarray]  # of X, for each group
    covariates: list[Any]  # each group's own
    genes: np.ndarray  # the columns of X that vary within every group; the others are left out
    standardised: np.ndarray  # (n_rows, n_genes): adjusted and scaled within each group
    groups: list[Group]  # the scores that are compared
    pooled: np.ndarray  # (n_rows, n_genes): the same, in one table with unit variances

    @property
    def order(self) -> np.ndarray:
        return np.concatenate(self.rows)

    @property
    def sizes(self) -> np.ndarray:
        return np.array([len(members) for members in self.rows])

    @property
    def labels(self) -> np.ndarray:
        return np.arange(len(self.rows)).repeat(self.sizes)


def split_into_groups(X: Any, values: np.ndarray, y: Any, covariates: Any) -> Grouped:
    """Adjust each group of ``values``, the floats of ``X``, and put all on one scale."""
    classes, rows = read_groups(y, X, len(values))
    own: list[Any] = [None] * len(rows)
    if covariates is not None:
        covariates = read_covariates(covariates, X, len(values))
        _check_confounding(covariates, X, rows, len(values))
        own = [covariates.take(members) for members in rows]

    centred = []
    is_constant = np.zeros(values.shape[1], dtype=bool)
    for members, terms, label in zip(rows, own, classes, strict=True):
        group, flat = _within_group(values[members], terms, label)
        centred.append(group.values)
        is_constant |= flat
    names = gene_names(X, len(is_constant))
    genes = np.flatnonzero(~is_constant)
    if len(genes) < 2:
        raise ValueError(
            f"Only {len(genes)} of the {len(names):,} genes vary within every group, and a "
            f"comparison needs at least 2. These do not: {first_few(names[is_constant])}. Use "
            "other genes, or merge groups."
        )
    centred = [part.take(genes, axis=1) for part in centred]

    scores = common_scores([values[np.ix_(members, genes)] for members in rows], centred)
    adjusted = []
    for scored, terms, label in zip(scores.values, own, classes, strict=True):
        group, flat = _within_group(scored, terms, label)
        _refuse_tied_ranks(names[genes[flat]], label)
        adjusted.append(group)

    return Grouped(
        classes=classes,
        rows=rows,
        covariates=own,
        genes=genes,
        standardised=np.vstack([part / part.std(axis=0) for part in centred]),
        groups=[Group(np.asfortranarray(unit_columns(part)), size) for part, size in adjusted],
        pooled=pool(scores, [group.values for group in adjusted]),
    )


def read_groups(y: Any, X: Any, n_samples: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the labels in their order, and the rows of each. A categorical keeps its own order."""
    cells = _labels(y, X, n_samples)
    warn_of_spellings(getattr(y, "name", None) or "groups", cells)
    rows_by_label = defaultdict(list)
    for row, label in enumerate(cells):
        rows_by_label[label].append(row)

    ordered = getattr(getattr(y, "dtype", None), "categories", None)
    if ordered is None:
        classes = sorted(rows_by_label, key=lambda label: (isinstance(label, str), label))
    else:
        classes = [label for label in ordered if label in rows_by_label]
    if len(classes) < 2:
        raise ValueError(
            f"All the samples are in one class, {first_few(classes)}. A comparison needs two "
            "groups."
        )
    small = [label for label in classes if len(rows_by_label[label]) < MIN_GROUP_SIZE]
    if small:
        sizes = [f"{first_few([label])} has {len(rows_by_label[label])}" for label in small[:5]]
        raise ValueError(
            f"Each group needs at least {MIN_GROUP_SIZE} samples, and {', '.join(sizes)}. Merge "
            "small groups, or leave their samples out. The labels must be groups, not "
            "measurements."
        )
    rows = [np.array(rows_by_label[label]) for label in classes]
    if all(isinstance(label, int) for label in classes):
        return np.array(classes), rows
    return as_names(classes), rows


def read_design(subjects: Any, X: Any, grouped: Grouped) -> Design:
    """Arrange the subjects in the groups, and refuse too few of them for a test."""
    codes = read_subjects(subjects, X, len(grouped.order))
    design = Design.of(grouped.labels, codes[grouped.order])
    counts = design.subjects_per_group
    if counts.min() < 3 or design.log_splits() < np.log(_FEWEST_SPLITS - 0.5):
        listed = []
        for label, count in zip(grouped.classes, counts.tolist(), strict=True):
            listed.append(f"{first_few([label])} has {counted(count, 'subject')}")
        raise ValueError(
            f"There are too few subjects to tell a difference between the groups from one between "
            f"subjects, however many samples each has: {', '.join(listed[:5])}. Two groups need 4 "
            "subjects each, or 6 that are in both. Check that the subjects are patients, animals "
            "or cultures; a batch belongs among the covariates."
        )
    return design


def _labels(y: Any, X: Any, n_samples: int) -> list[Any]:
    if y is None:
        raise ValueError(
            "This estimator requires y to be passed, but the target y is None. Give each "
            "sample's group."
        )
    remedy = "Fill it in, or leave those samples out."
    return labels_per_sample(y, X, n_samples, argument="y", noun="group", remedy=remedy)


def _check_confounding(covariates: Any, X: Any, rows: list[np.ndarray], n_samples: int) -> None:
    """Refuse covariates that determine the groups, or some of them."""
    members = np.zeros((n_samples, len(rows)))
    for group, own in enumerate(rows):
        members[own, group] = 1
    basis = np.linalg.qr((members - members.mean(axis=0))[:, 1:])[0]
    unexplained = project_out(basis, covariates, X)[0]
    if np.linalg.svd(unexplained, compute_uv=False).min() < 1e-6:
        fault = (
            "The covariates are confounded with the groups, so a difference between the groups "
            "cannot be separated from their effect. Leave out the covariate that repeats the "
            "groups. If it is a batch, any difference may be a batch effect."
        )
        raise ValueError(Message(fault, _USE_SUBJECTS))


def _within_group(values: np.ndarray, covariates: Any, label: Any) -> tuple[Group, np.ndarray]:
    """Centre one group and adjust it. Mark the genes that are then constant."""
    centred = values - values.mean(axis=0)
    size = len(values)
    flat = constant_columns(values)
    if covariates is not None:
        scale = np.abs(centred).max(axis=0)
        try:
            centred, adjustment = project_out(centred, covariates, None)
        except ValueError as error:
            place = f"In group {first_few([label])}:"
            raise ValueError(Message(place, message_of(error), _USE_SUBJECTS)) from None
        size -= adjustment.rank
        flat |= np.abs(centred).max(axis=0) <= 1e-9 * scale
    if size < MIN_GROUP_SIZE:
        raise ValueError(
            f"The covariates leave {size} of the {len(values)} samples of group "
            f"{first_few([label])}, and it needs {MIN_GROUP_SIZE}. Use fewer covariates, or merge "
            "rare categories."
        )
    return Group(centred, size), flat


def _refuse_tied_ranks(names: np.ndarray, label: Any) -> None:
    if len(names):
        fault = (
            f"In group {first_few([label])}, the values of {counted(len(names), 'gene')} vary too "
            f"little to be ranked, or their ranks follow the covariates: {first_few(names)}."
        )
        raise ValueError(Message(fault, _DROP_GENES))
