"""Say how a result was found, in a paragraph for a paper."""

import inspect
import platform
from importlib.metadata import version
from typing import Any

from ... import ShrinkNetGraph, __version__
from ..._estimators.base import BaseGraph
from ..._estimators.differential import DifferentialGraph
from ..._input.history import history_of
from ..._messages import counted, first_few
from ..._results.analysis import Analysis
from ..._results.modules import modules_method, traits_method
from ..._results.network import Result, graph_of, method_of
from ..._results.reliability import reliability_method
from ...model_selection import EdgeReliability

CITATION = (
    "Leday, de Gunst, Kpogbezan, van der Vaart, van Wieringen and van de Wiel (2017). Gene network "
    "reconstruction using global-local shrinkage priors. Annals of Applied Statistics 11(1)."
)
_LIBRARIES = ("NumPy", "SciPy", "scikit-learn")
_OTHER_METHODS = {
    "GraphicalLassoGraph": "the graphical lasso, with its penalty chosen by the extended BIC",
    "SEMLassoGraph": "a lasso of each gene on all the others, with its penalty chosen by the "
    "extended BIC",
    "GeneNetGraph": "shrinkage partial correlations, selected by their local false discovery rate",
    "StabilitySelection": "stability selection: the edges that most random subsamples have",
}
#: The steps of `preprocessing.prepare_expression`, by their names in the data's history.
_STEPS = {
    "zeros missing": "Zeros were taken as missing.",
    "CountNormalizer": "Counts were normalised by their {method}, and transformed to log2(x + 1).",
    "thin counts": "Counts were thinned at random, to bring the groups to one sequencing depth.",
    "fill gaps": "Missing values were replaced by their gene's median.",
    "log2": "Values were transformed to log2(x + 1).",
    "merge replicates": "Replicate samples were averaged.",
    "NormalScores": "Each gene's values were replaced by the normal scores of their ranks.",
}
#: These change no result, or have a sentence of their own.
_UNLISTED = ("n_jobs", "verbose", "prior_network")


def methods(analysis: Analysis) -> str:
    result = analysis.result
    sentences = [_data_and_versions(result), *_preparation(analysis)]
    sentences += [*_adjustment(result), _network(method_of(result))]
    if isinstance(result, DifferentialGraph):
        sentences.append(_comparison(result))
    else:
        sentences += _after_the_network(analysis)
    return " ".join(sentences)


def _data_and_versions(result: Result) -> str:
    training = graph_of(result).training_
    n_samples = training.n_rows
    if isinstance(result, DifferentialGraph):
        n_samples = int(result.group_sizes_.sum())
    versions = [f"Python {platform.python_version()}"]
    versions += [f"{library} {version(library)}" for library in _LIBRARIES]
    return (
        f"The expression of {counted(len(training.names), 'gene')} in "
        f"{counted(n_samples, 'sample')} was analysed with sklearn-shrinknet {__version__} "
        f"({', '.join(versions)})."
    )


def _preparation(analysis: Analysis) -> list[str]:
    sentences = []
    for step in history_of(analysis.X).preprocessing:
        name = step["step"]
        if name != "GeneFilter":
            sentences.append(_STEPS.get(name, "A further step was taken: {step}.").format(**step))
        elif step["top"] == analysis.result.n_features_in_:
            sentences.append(f"The {step['top']:,} most variable genes were kept.")
    return sentences


def _adjustment(result: Result) -> list[str]:
    adjustment = graph_of(result).training_.adjustment
    if adjustment is None:
        return []
    names = first_few(adjustment.categories, 20)
    return [f"The covariates ({names}) were regressed out of every gene."]


def _network(graph: BaseGraph) -> str:
    name = type(graph).__name__
    if isinstance(graph, ShrinkNetGraph):
        text = _shrinknet(graph)
    else:
        text = f"The network was reconstructed by {_OTHER_METHODS.get(name, name)}."
    changed = _changed_settings(graph)
    if not changed:
        return f"{text} All settings of {name} were at their defaults."
    return f"{text} The settings of {name} were its defaults, except for {', '.join(changed)}."


def _shrinknet(graph: ShrinkNetGraph) -> str:
    shrinkage = "global-local" if graph.global_shrinkage else "local"
    if graph.selection == "fdr":
        rule = "t-tests of their partial correlations, at a target false discovery rate of"
    else:
        rule = "forward selection on Bayes factors, at an error level (α) of"
    text = (
        f"The network was reconstructed by Bayesian regressions with {shrinkage} shrinkage (Leday "
        f"et al. 2017), and edges were chosen along their ranking by {rule} {graph.error_level:g}."
    )
    if graph.prior_network is not None:
        text += " Known interactions were given their own shrinkage."
    return text


def _changed_settings(estimator: Any) -> list[str]:
    defaults = inspect.signature(type(estimator)).parameters
    changed = []
    for name, value in estimator.get_params(deep=False).items():
        if name not in _UNLISTED and repr(value) != repr(defaults[name].default):
            written = " ".join(repr(value).split())
            changed.append(f"{name}={written}")
    return changed


def _after_the_network(analysis: Analysis) -> list[str]:
    modules = analysis.result
    sentences = []
    if isinstance(modules.graph_, EdgeReliability):
        has_subjects = analysis.subjects is not None
        sentences.append(reliability_method(modules.graph_, has_subjects=has_subjects))
    sentences.append(modules_method(modules))
    if analysis.enrichment is not None:
        sentences.append(
            "Gene sets were tested by the hypergeometric test against the fitted genes, with "
            "Benjamini–Hochberg q-values."
        )
    if analysis.associations is not None:
        sentences.append(traits_method(analysis.associations, analysis.covariates is not None))
    return sentences


def _comparison(test: DifferentialGraph) -> str:
    details = test.details_
    tested = "Genes and the whole network"
    text = (
        "This was done in each group, and in all of them pooled. Genes were standardised within "
        "each group, and given normal scores. The partial correlations of each pair were compared "
        "by Fisher's z, with weighted Benjamini–Hochberg q-values."
    )
    if details.fits is not None:  # 0.2.0 tested neither these nor modules
        tested = "Genes, modules and the whole network"
        text += (
            " A gene was compared by its partial correlations and by its correlation with what its "
            "neighbours predict, and a module of the pooled network by the mean correlation of its "
            "genes."
        )
    text += f" {tested} were tested by {test.n_permutations:,} permutations of the group labels"
    if details.subjects is not None:
        text += f", which respected the {counted(details.subjects.n_subjects, 'subject')}"
    return f"{text}. Findings are reported at a false discovery rate of {test.error_level:g}."
