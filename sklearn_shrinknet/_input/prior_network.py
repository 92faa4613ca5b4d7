"""Turn a prior network, in any of its forms, into a matrix over the data's genes."""

from collections.abc import Collection, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._core.pairs import adjacency
from .._messages import Message, Wording, counted, first_few
from .._warnings import Warn, warn_user
from .dataset import Dataset
from .names import match_names
from .table import spelt
from .validation import column_labels

_PRIOR = Wording(python="prior_network", command="the prior network")
_FORMS = "a genes × genes matrix, pairs of gene names, or a networkx graph"


class NoSharedPairError(ValueError):
    """No pair of the prior network joins two of the genes."""


class _Positions(NamedTuple):
    """The pairs of an unlabelled matrix, which need no matching by name."""

    first: np.ndarray
    second: np.ndarray


def known_pairs(
    prior: Any,
    names: np.ndarray,
    aliases: Mapping[str, np.ndarray] | None = None,
    warn: Warn = warn_user,
) -> np.ndarray | None:
    """Return a symmetric boolean matrix, or None if the prior has no pairs."""
    if prior is None:
        return None
    given = _as_pairs(prior, names)
    if isinstance(given, _Positions):
        if len(given.first) == 0:
            return None
        return adjacency(given.first, given.second, len(names))

    pairs = [(spelt(source), spelt(target)) for source, target in given]
    pairs = [(source, target) for source, target in pairs if source != target]
    if not pairs:
        return None
    wanted = dict.fromkeys(chain.from_iterable(pairs))
    matches = match_names(wanted, names, aliases)
    matched = _matched_pairs(pairs, matches.found, names)
    if not matched:
        message = Message(
            "No pair of",
            _PRIOR,
            f"joins two genes of the data. Its pairs are {first_few(pairs, 2)}; the genes are "
            f"{first_few(names, 3)}. Use the same kind of name in both." + matches.doubts(),
        )
        raise NoSharedPairError(message)
    for line in matches.describe("the prior network"):
        warn(UserWarning(line))
    absent = [name for name in wanted if name not in matches.found]
    if absent:
        message = Message(
            f"Ignoring {counted(len(absent), 'name')} of",
            _PRIOR,
            f"that the data lack ({first_few(absent)}), and with them "
            f"{len(pairs) - len(matched):,} of its {counted(len(pairs), 'pair')}."
            + matches.doubts(),
        )
        warn(UserWarning(message))
    first, second = np.array(matched).T
    return adjacency(first, second, len(names))


def known_pairs_among(prior: Any, data: Dataset, warn: Warn) -> np.ndarray | None:
    """Match a prior to all the genes that it refers to, and keep the pairs that ``data`` has."""
    try:
        known = known_pairs(prior, data.panel.names, data.panel.aliases, warn)
    except NoSharedPairError:
        if data.panel.names.size == data.features.count:
            raise
        # A selector may drop the few genes of a prior that does match the user's X.
        labels = data.features.labels
        known_pairs(prior, np.arange(data.features.count) if labels is None else labels, warn=warn)
        warn(UserWarning(Message("The pipeline's steps have dropped every pair of", _PRIOR + ".")))
        return None
    if known is None or data.genes is data.panel:
        return known
    kept = data.panel.places_of(data.genes.columns)
    known = known[np.ix_(kept, kept)]
    return known if known.any() else None


def _matched_pairs(
    pairs: list[tuple[str, str]], gene_of: dict[str, Any], names: np.ndarray
) -> list[tuple[int, int]]:
    """Return the columns of the pairs that join two different genes of the data."""
    column_of = {gene: column for column, gene in enumerate(names)}
    matched = []
    for source, target in pairs:
        if source not in gene_of or target not in gene_of:
            continue
        first = column_of[gene_of[source]]
        second = column_of[gene_of[target]]
        if first != second:
            matched.append((first, second))
    return matched


def _as_pairs(prior: Any, names: np.ndarray) -> list[Any] | _Positions:
    if sparse.issparse(prior):
        return _positions(prior.tocoo(), len(names))
    if hasattr(prior, "edges") and hasattr(prior, "nodes"):
        return list(prior.edges())
    labels = column_labels(prior)
    if labels is not None:
        return _table_pairs(prior, labels, names)
    if isinstance(prior, Mapping) and {"source", "target"} <= set(prior):
        return list(zip(prior["source"], prior["target"], strict=True))
    if isinstance(prior, str | bytes) or not isinstance(prior, Collection):
        raise ValueError(f"prior_network must be {_FORMS}; got {prior!r}.")
    if isinstance(prior, np.ndarray):
        return _array_pairs(prior, len(names))
    return _array_pairs(np.array(list(prior), dtype=object), len(names))


def _array_pairs(array: np.ndarray, n_genes: int) -> list[Any] | _Positions:
    """Read an array as a list of pairs if it has two columns, and otherwise as a matrix."""
    if array.size == 0:
        return []
    has_two_columns = array.ndim == 2 and array.shape[1] == 2
    # With two genes, the matrix has two columns too.
    is_matrix = array.shape == (n_genes, n_genes) and array.dtype.kind in "biuf"
    if has_two_columns and not is_matrix:
        return array.tolist()
    return _positions(array, n_genes)


def _table_pairs(table: Any, labels: np.ndarray, names: np.ndarray) -> list[Any] | _Positions:
    keys = labels.tolist()
    if "source" in keys and "target" in keys:
        return list(zip(table["source"], table["target"], strict=True))
    if keys == list(range(len(names))) and len(table) == len(names):  # unlabelled
        return _as_pairs(table.to_numpy(), names)
    row_labels = set(getattr(table, "index", ()))
    if keys != [0, 1] and row_labels == set(keys):
        return _matrix_pairs(table.loc[keys].to_numpy(), labels)
    if len(keys) == 2:
        return list(zip(table[keys[0]], table[keys[1]], strict=True))
    if len(keys) == len(table) and set(keys) == set(names):  # polars has no row labels
        return _matrix_pairs(table.to_numpy(), labels)
    raise ValueError(
        "A table in prior_network needs two columns, or columns 'source' and 'target', or "
        f"the same genes as rows and columns; got {first_few(keys)}."
    )


def _matrix_pairs(matrix: Any, labels: np.ndarray) -> list[Any]:
    first, second = _positions(matrix, len(labels))
    return list(zip(labels[first].tolist(), labels[second].tolist(), strict=True))


def _positions(matrix: Any, n_genes: int) -> _Positions:
    if matrix.shape != (n_genes, n_genes):
        raise ValueError(
            f"prior_network must be {_FORMS}. X has {n_genes} genes, and prior_network "
            f"has the shape {matrix.shape}."
        )
    try:
        if matrix.dtype == object:
            matrix = matrix.astype(float)
        entries = sparse.coo_array(matrix)
    except (TypeError, ValueError) as error:
        raise ValueError("A matrix in prior_network must hold numbers or booleans.") from error
    if not np.isfinite(entries.data).all():
        raise ValueError("prior_network has NaN or infinity. Use 0 for pairs that are not known.")
    rows, columns = entries.nonzero()
    off_diagonal = rows != columns
    return _Positions(rows[off_diagonal], columns[off_diagonal])
