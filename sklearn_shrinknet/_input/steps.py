"""Run the steps of a pipeline that come before its graph estimator, and keep track of the genes.

scikit-learn's steps return arrays without names unless ``set_output`` is used. So each gene is
followed through the steps here, by its column in the user's X.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone
from sklearn.utils import _safe_indexing  # public, despite its name
from sklearn.utils.metadata_routing import get_routing_for_object

from .covariates import Covariates
from .dataset import Dataset, Genes
from .gaps import Gaps, missing_cells
from .table import as_names
from .validation import column_labels, gene_names


@dataclass(frozen=True)
class FittedStep:
    transformer: Any
    columns: np.ndarray  # for each gene that it returns, the place in the user's X


def split_pipeline(estimator: Any) -> tuple[list[Any], Any]:
    """Return the transformers of a pipeline, and its last step. Nested pipelines are unpacked."""
    if not _is_pipeline(estimator):
        return [], estimator
    *transformers, last = _flattened(estimator)
    return [step for step in transformers if step not in (None, "passthrough")], last


def _flattened(estimator: Any) -> list[Any]:
    if not _is_pipeline(estimator):
        return [estimator]
    return [inner for _, step in estimator.steps for inner in _flattened(step)]


def _is_pipeline(estimator: Any) -> bool:
    from sklearn.pipeline import Pipeline  # here, as a plain fit has no need of it

    return isinstance(estimator, Pipeline)


def is_selector(transformer: Any) -> bool:
    """Tell whether a step only chooses genes, and leaves their values as they are."""
    from sklearn.feature_selection import SelectorMixin  # here, as it loads 13 MB of modules

    return isinstance(transformer, SelectorMixin)


def fit_steps(transformers: Iterable[Any], data: Dataset, *, is_subset: bool = False) -> Dataset:
    """Fit a copy of each step in turn, and return the transformed data."""
    for transformer in transformers:
        if data.is_checked:
            data = replace(data, values=data.table())  # a step may need the names
        data = _noting_gaps(data, transformer)
        fitted = clone(transformer)
        if is_subset:
            _silence(fitted)
        values = _fit_transform(fitted, data)
        genes = data.genes.take(_input_places(fitted, data, values))
        steps = (*data.steps, FittedStep(fitted, genes.columns))
        data = replace(data, values=values, is_checked=False, genes=genes, steps=steps)
        data = replace(data, panel=_with_output_names(genes, values))
    return data


def _with_output_names(genes: Genes, output: Any) -> Genes:
    """Let a prior network also use the names that a plain pipeline would give its last step."""
    names = gene_names(output, len(genes.names))
    if np.array_equal(names, genes.names):
        return genes
    aliases = genes.aliases | {"the step's output": as_names(map(str, names))}
    return replace(genes, aliases=aliases)


def _silence(transformer: Any) -> None:
    """Keep our imputer from naming samples by their rows in a subset."""
    if hasattr(transformer, "_silence"):
        transformer._silence()


def _noting_gaps(data: Dataset, transformer: Any) -> Dataset:
    """Remember the missing values, which the next step may impute."""
    missing = missing_cells(data.values)
    if missing is None:
        return data
    gaps = data.gaps or Gaps(np.zeros((len(data.samples), data.features.count), dtype=bool))
    if gaps.cells is None:
        return data
    cells = gaps.cells.copy()
    cells[:, data.genes.columns] |= missing
    from_network = gaps.from_network or getattr(transformer, "imputes_from_network", False)
    return replace(data, gaps=replace(gaps, cells=cells, from_network=from_network))


def refit_steps(steps: Sequence[FittedStep], data: Dataset) -> Dataset:
    """Process other samples by themselves, but keep the genes that the ``steps`` selected.

    An imputer that was fitted to the first samples would copy their correlations into these.
    """
    for step in steps:
        if is_selector(step.transformer):
            places = data.genes.places_of(step.columns)
            places = places[places >= 0]
            values = _safe_indexing(data.values, places, axis=1)
            data = replace(data, values=values, genes=data.genes.take(places))
        else:
            data = fit_steps([step.transformer], data, is_subset=True)
    return data


def apply_steps(steps: Sequence[FittedStep], X: Any, covariates: Any) -> Any:
    """Transform new samples."""
    if isinstance(covariates, Covariates):
        covariates = covariates.given
    for step in steps:
        X = _call(step.transformer, "transform", X, covariates=covariates)
    return X


def _fit_transform(transformer: Any, data: Dataset) -> Any:
    covariates = None if data.covariates is None else data.covariates.given
    metadata = {"covariates": covariates, "subjects": data.subjects}
    if hasattr(transformer, "fit_transform"):
        return _call(transformer, "fit_transform", data.values, data.y, **metadata)
    _call(transformer, "fit", data.values, data.y, **metadata)
    return _call(transformer, "transform", data.values, **metadata)


def _call(transformer: Any, method: str, *arguments: Any, **metadata: Any) -> Any:
    """Call a method, with the metadata that it requests by scikit-learn's routing."""
    given = {name: value for name, value in metadata.items() if value is not None}
    requested = get_routing_for_object(transformer).consumes(method, given) if given else ()
    if not requested:
        return getattr(transformer, method)(*arguments)
    with config_context(enable_metadata_routing=True):
        return getattr(transformer, method)(*arguments, **{key: given[key] for key in requested})


def _input_places(transformer: Any, data: Dataset, output: Any) -> np.ndarray:
    """Find each column of a step's ``output`` among the genes that went in."""
    n_samples, n_genes = data.shape
    if is_selector(transformer):
        return transformer.get_support(indices=True)
    places = _places_by_name(transformer, data.values, data.genes, output)
    if places is None:  # a step that names no outputs is taken to keep the genes
        places = list(range(n_genes))
    is_one_to_one = -1 not in places and len(set(places)) == len(places)
    if not is_one_to_one or np.shape(output) != (n_samples, len(places)):
        raise ValueError(
            f"The pipeline's last step does not see the genes of X, after "
            f"{type(transformer).__name__}. Use only steps that transform, drop or reorder genes, "
            "and that have get_feature_names_out."
        )
    return np.array(places, dtype=np.intp)


def _places_by_name(transformer: Any, X: Any, genes: Genes, output: Any) -> list[int] | None:
    numbered = np.array([f"x{gene}" for gene in range(len(genes.names))], dtype=object)
    inputs = getattr(transformer, "feature_names_in_", numbered)
    with suppress(AttributeError):
        return _places(inputs, transformer.get_feature_names_out(inputs))
    labels = column_labels(X)
    output_labels = column_labels(output)
    if labels is None or output_labels is None:
        return None
    places = _places(labels, output_labels)
    return places if max(places) >= 0 else None  # else it has only renamed them


def _places(inputs: np.ndarray, outputs: np.ndarray) -> list[int]:
    """Return each output's place among the inputs, or −1."""
    place_of = {name: place for place, name in enumerate(inputs)}
    places = []
    for name in outputs:
        while name not in place_of and "__" in str(name):  # a ColumnTransformer's prefix
            name = name.partition("__")[2]
        places.append(place_of.get(name, -1))
    return places
