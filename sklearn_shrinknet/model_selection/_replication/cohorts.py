"""The two cohorts: the network of the first, and its genes' values in the second."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sklearn.utils import _safe_indexing  # public, despite its name

from ..._core.reliability.sign_test import Profiles
from ..._diagnostics.artefacts import find_artefacts
from ..._diagnostics.finding import report
from ..._input.containers import as_table, names_of
from ..._input.covariates import project_out
from ..._input.gaps import missing_cells, recorded_gaps
from ..._input.history import logger
from ..._input.names import match_names
from ..._input.profiles import profiles_of, varying_genes
from ..._input.table import Table, is_anndata, spelt, unwrap
from ..._input.validation import as_floats, column_labels
from ..._messages import Call, Message, Remedy, counted, first_few
from ..._results.network import NetworkView
from ..._results.views import kind_of, network_view
from ..._warnings import warn_user
from ...preprocessing._graph_imputer import fill_from_network
from .._halves import FEWEST_SAMPLES

_FEWEST_GENES = 2
_SMALLEST_SHARE = 0.1
#: A false edge changes its sign as often in dependent samples as in independent ones.
_HARMLESS = ("repeated_samples", "dependent_samples")
_IMPUTED_FROM_OTHERS = Message(
    "Some values of the second cohort were imputed from other samples, and could not be found to "
    "impute them anew. If those samples are the network's own, too many edges keep their sign.",
    Remedy(
        "Impute this cohort by itself, with",
        Call("prepare_expression", "X", missing="network") + ".",
    ),
)


@dataclass(frozen=True)
class Original:
    """The network of the first cohort, from a fitted estimator or from its folder."""

    genes: np.ndarray
    edges: dict[str, np.ndarray]
    labels: np.ndarray | None = None  # each gene's module, or −1
    hubs: list[Any] = field(default_factory=list)  # of each module
    gene_sets: list[str] = field(default_factory=list)  # that name the modules, if known
    correlations: np.ndarray | None = None  # the mean within each module, if known
    was_adjusted: bool = False
    # What is known of the samples. An estimator has the first, and a folder the others.
    view: NetworkView | None = None
    samples: list[str] = field(default_factory=list)
    eigengenes: np.ndarray | None = None


@dataclass(frozen=True)
class Cohort:
    """The second cohort, in the genes that it shares with the network."""

    samples: np.ndarray
    genes: np.ndarray  # the positions, in the network, of those that vary here
    values: np.ndarray  # of these genes
    profiles: Profiles
    imputed: np.ndarray | None  # marks the values that are known to be imputed


def original_of(fitted: Any) -> Original:
    if kind_of(fitted) == "folder":
        return _of_folder(fitted)
    expected = "what io.read_results returns, or a fitted graph estimator or GeneModules"
    view = network_view(fitted, expected)
    return Original(
        genes=view.genes,
        edges=view.edges.table,
        labels=None if view.modules is None else view.modules.labels,
        hubs=[] if view.modules is None else list(view.modules.hubs),
        correlations=None if view.modules is None else view.modules.mean_correlations,
        was_adjusted=view.covariates is not None,
        view=view,
    )


def _of_folder(results: Any) -> Original:
    if results.nodes is None:
        raise ValueError(
            "This result is not the network of one cohort. Give a folder that shrinknet fit wrote."
        )
    options = results.run.get("options", {})
    original = Original(
        genes=results.nodes["gene"].to_numpy(object),
        edges={name: column.to_numpy() for name, column in results.edges.items()},
        was_adjusted=bool(options.get("covariates") or options.get("adjust_for")),
        samples=[str(name) for name in results.run.get("fitted", {}).get("samples", [])],
    )
    if results.modules is None:  # 0.1.0 found none
        return original

    modules = results.modules.sort_values("module")
    original = replace(
        original,
        labels=results.nodes["module"].to_numpy(),
        hubs=modules["hub"].tolist(),
        gene_sets=modules["gene_set"].tolist(),
    )
    if "within_correlation" in modules:  # 0.3.0 did not record it
        original = replace(original, correlations=modules["within_correlation"].to_numpy(float))
    if results.eigengenes is None:
        return original
    columns = [f"module{module}" for module in modules["module"]]
    eigengenes = results.eigengenes[columns].to_numpy(float)
    return replace(original, samples=results.eigengenes["sample"].tolist(), eigengenes=eigengenes)


def match_cohort(original: Original, X: Any, covariates: Any) -> Cohort:
    table = as_table(_preprocessed(original, X, covariates))
    genes, columns = _match_genes(original, table)
    _check_overlap(original, table, len(genes))
    shared = Table(table.values[:, columns], table.samples, table.genes[columns])
    values = as_floats(shared.to_frame())
    _check_samples(len(values))

    imputed, from_other_samples = _imputed_cells(original, X, table, columns)
    independent = _imputed_anew(values, imputed) if from_other_samples else values
    adjusted = independent - independent.mean(axis=0)
    n_samples = len(values)
    if covariates is not None:
        adjusted, adjustment = project_out(adjusted, covariates, unwrap(X))
        n_samples -= adjustment.rank
        _check_samples(n_samples)
    elif original.was_adjusted:
        call = Call("replicate", "fitted, X", covariates=...)
        message = Message(
            "The network was adjusted for covariates, and these samples are not.",
            Remedy("If they have batches of their own, give them:", call + "."),
        )
        warn_user(UserWarning(message))
    profiles = profiles_of(adjusted + independent.mean(axis=0))
    varying = varying_genes(profiles)
    _check_overlap(original, table, len(varying))

    cohort = Cohort(
        samples=names_of(X).samples,
        genes=genes[varying],
        values=values[:, varying],
        profiles=Profiles(profiles.rows[varying], n_samples),
        imputed=None if imputed is None else imputed[:, varying],
    )
    standardised = cohort.profiles.rows.T * np.sqrt(n_samples - 1)
    findings = find_artefacts(cohort.values, standardised, cohort.samples, shared.genes[varying])
    report(finding for finding in findings if finding.kind not in _HARMLESS)
    return cohort


def _preprocessed(original: Original, X: Any, covariates: Any) -> Any:
    """Put the second cohort through the fitted steps of any pipeline."""
    view = original.view
    if view is None or not view.pipeline_steps:
        return _without_other_text(original, X)
    X = unwrap(X)
    needed = view.input_columns
    labels = column_labels(X)
    if needed is not None and labels is not None:
        _check_unique(labels, needed)
        column_of = {name: column for column, name in enumerate(labels.tolist())}
        missing = [name for name in needed if name not in column_of]
        if missing:
            raise ValueError(
                "The network was fitted in a pipeline, whose steps need every gene that they were "
                f"fitted to, and these data lack {first_few(missing)}. Preprocess both cohorts "
                "first, and fit the network without a pipeline."
            )
        X = _safe_indexing(X, [column_of[name] for name in needed], axis=1)
    return view.preprocess(X, covariates)


def _imputed_cells(
    original: Original, X: Any, table: Table, columns: np.ndarray
) -> tuple[np.ndarray | None, bool]:
    """Mark the imputed values in some ``columns`` of the ``table`` that `_preprocessed` made of X.

    Also tell whether they were imputed from other samples, as by a pipeline's fitted imputer.
    """
    has_steps = original.view is not None and bool(original.view.pipeline_steps)
    cells = missing_cells(unwrap(X)) if has_steps else None
    from_other_samples = True
    if cells is None:
        recorded = recorded_gaps(X)
        if recorded is None:
            return None, False
        cells = recorded.cells
        from_other_samples = recorded.from_other_samples

    places = _columns_of_input(X, table, columns)
    if cells is None or places is None:
        return None, from_other_samples
    return cells[:, places], from_other_samples


def _imputed_anew(values: np.ndarray, imputed: np.ndarray | None) -> np.ndarray:
    """Replace the values that were imputed from other samples, by a network of these alone.

    An imputer that was fitted to the first cohort copies its edges, also the false ones.
    """
    if imputed is None:
        warn_user(UserWarning(_IMPUTED_FROM_OTHERS))
        return values
    return fill_from_network(np.where(imputed, np.nan, values))


def _columns_of_input(X: Any, table: Table, columns: np.ndarray) -> np.ndarray | None:
    """Find some columns of the preprocessed table in ``X``, if they can be told."""
    given = names_of(X).genes.tolist()
    if not is_anndata(X) and column_labels(X) is None:
        return columns if len(given) == len(table.genes) else None
    column_of = {name: column for column, name in enumerate(given)}
    names = table.genes[columns].tolist()
    if not column_of.keys() >= set(names):
        return None
    return np.array([column_of[name] for name in names])


def _without_other_text(original: Original, X: Any) -> Any:
    """Drop a pandas frame's columns of text, unless they are named as genes."""
    if not hasattr(X, "select_dtypes"):
        return X
    text = X.select_dtypes(exclude=["number", "bool"]).columns
    return X.drop(columns=text[~text.isin(original.genes)])


def _match_genes(original: Original, table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the shared genes in the network, and in the table."""
    is_unnamed = original.view is not None and not original.view.training.labelled
    if is_unnamed and len(table.genes) != len(original.genes):
        raise ValueError(
            f"The network's {len(original.genes):,} genes have no names, so X must have the same "
            f"columns; it has {len(table.genes):,}. Fit a data frame to match genes by name."
        )
    if is_unnamed:
        if any(isinstance(name, str) for name in table.genes.tolist()):
            message = (
                "The network's genes have no names, so they are matched to the columns of X by "
                "their order alone. To match them by name, fit a data frame; in a pipeline, call "
                'its set_output(transform="pandas") first.'
            )
            warn_user(UserWarning(message))
        return np.arange(len(table.genes)), np.arange(len(table.genes))

    matches = match_names(original.genes, table.genes, table.aliases, one_to_one=True)
    for sentence in matches.describe("the network"):
        logger.info(sentence)
    _check_unique(table.genes, matches.found.values())
    column_of = {name: column for column, name in enumerate(table.genes.tolist())}
    genes = []
    columns = []
    for gene, name in enumerate(map(spelt, original.genes)):
        if name in matches.found:
            genes.append(gene)
            columns.append(column_of[matches.found[name]])
    return np.array(genes, dtype=np.intp), np.array(columns, dtype=np.intp)


def _check_unique(names: np.ndarray, needed: Iterable[Any]) -> None:
    counts = Counter(names.tolist())
    repeated = [name for name in needed if counts[name] > 1]
    if repeated:
        fault = f"Some gene names are repeated: {first_few(repeated)}."
        call = Call("preprocessing.prepare_expression", "X", duplicates="mean")
        raise ValueError(Message(fault, Remedy("Merge them first, with", call + ".")))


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
