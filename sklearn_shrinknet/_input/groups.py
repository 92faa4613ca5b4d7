"""Split the samples into the groups that are to be compared, or say why they cannot be."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import _safe_indexing  # public, despite its name

from .._messages import counted, first_few
from .covariates import check_rows, is_missing, project_out
from .table import as_names
from .validation import column_labels, constant_columns, gene_names, sample_names

#: With fewer samples in a group, less its covariates, the tests cannot be trusted.
MIN_GROUP_SIZE = 15


def read_groups(y: Any, X: Any, n_samples: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the labels in their order, and the rows of each. A categorical keeps its own order."""
    if y is None:
        raise ValueError(
            "This estimator requires y to be passed, but the target y is None. Give each "
            "sample's group."
        )
    labels = np.asarray(
        y.to_numpy() if hasattr(y, "to_numpy") else y, dtype=None if hasattr(y, "dtype") else object
    )
    labels = labels[:, 0] if labels.shape[1:] == (1,) else labels
    if labels.shape != (n_samples,):
        raise ValueError(
            f"y must have one label for each of the {n_samples:,} samples; got the shape "
            f"{labels.shape}."
        )
    if hasattr(X, "iloc") and hasattr(y, "iloc") and not X.index.equals(y.index):
        raise ValueError(
            "The row labels of X and of y disagree. Align them with y.loc[X.index], or pass "
            "y.to_numpy() if the order is already right."
        )
    cells = labels.tolist()
    if (missing := np.array([is_missing(cell) or cell == "" for cell in cells])).any():
        raise ValueError(
            f"The group is missing for {counted(int(missing.sum()), 'sample')}: "
            f"{first_few(sample_names(X, n_samples)[missing])}. Fill it in, or leave those "
            "samples out."
        )
    ordered = getattr(getattr(y, "dtype", None), "categories", None)
    present = set(cells)
    classes = (
        sorted(present, key=lambda label: (isinstance(label, str), label))
        if ordered is None
        else [c for c in ordered if c in present]
    )
    if len(classes) < 2:
        raise ValueError(
            f"All the samples are in one class, {first_few(classes)}. A comparison needs two "
            "groups."
        )
    rows = [np.flatnonzero([cell == label for cell in cells]) for label in classes]
    if small := {
        label: len(members)
        for label, members in zip(classes, rows, strict=True)
        if len(members) < MIN_GROUP_SIZE
    }:
        sizes = ", ".join(
            f"{first_few([label])} has {size}" for label, size in list(small.items())[:5]
        )
        raise ValueError(
            f"Each group needs at least {MIN_GROUP_SIZE} samples, and {sizes}. Merge small "
            "groups, or leave their samples out. The labels must be groups, and no measurements."
        )
    return (
        np.array(classes) if all(isinstance(c, int) for c in classes) else as_names(classes)
    ), rows


def check_confounding(covariates: Any, X: Any, rows: list[np.ndarray], n_samples: int) -> None:
    """Refuse covariates from which one could tell the groups, or some of them."""
    check_rows(covariates, X, n_samples)
    members = np.column_stack([np.isin(np.arange(n_samples), group) for group in rows]).astype(
        float
    )
    basis = np.linalg.qr((members - members.mean(axis=0))[:, 1:])[0]
    if np.linalg.svd(project_out(basis, covariates, X)[0], compute_uv=False).min() < 1e-6:
        raise ValueError(
            "The covariates copy the groups: they tell which group a sample is in, so a "
            "difference between the groups cannot be told from their effect. Leave out the "
            "covariate that repeats the groups; if it is a batch, any difference may be that "
            "batch's."
        )


def rows_of(table: Any, rows: np.ndarray) -> Any:
    return (
        None
        if table is None
        else _safe_indexing(table.tocsr() if sparse.issparse(table) else table, rows)
    )


def like(X: Any, values: np.ndarray) -> Any:
    """Give ``values`` the gene names of ``X``, which a prior network may need."""
    if (labels := column_labels(X)) is None:
        return values
    if hasattr(X, "iloc"):
        return type(X)(values, columns=X.columns)
    return type(X)(dict(zip(labels, values.T, strict=True)))


def within_group(values: np.ndarray, covariates: Any, label: Any, X: Any) -> tuple[np.ndarray, int]:
    """Centre one group and adjust it. Return it with its size, less the covariates' rank."""
    centred, size = values - values.mean(axis=0), len(values)
    flat = constant_columns(values)
    if covariates is not None:
        scale = np.abs(centred).max(axis=0)
        centred, adjustment = project_out(centred, covariates, None)
        size -= adjustment.rank
        flat |= np.abs(centred).max(axis=0) <= 1e-9 * scale
    if size < MIN_GROUP_SIZE:
        raise ValueError(
            f"The covariates leave {size} of the {len(values)} samples of group "
            f"{first_few([label])}, and it needs {MIN_GROUP_SIZE}. Use fewer covariates, or merge "
            "rare categories."
        )
    if flat.any():
        raise ValueError(
            f"In group {first_few([label])}, {counted(int(flat.sum()), 'gene')} cannot have "
            "edges, being constant"
            f"{'' if covariates is None else ' or explained by the covariates'}: "
            f"{first_few(gene_names(X, len(flat))[flat])}. Drop such genes from all the groups: "
            "give a --gene-list without them, or raise --min-detected; in Python, "
            "X.drop(columns=...)."
        )
    return centred, size
