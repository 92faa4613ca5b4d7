"""Say how a result was found, in a paragraph for a paper."""

import platform
from importlib.metadata import version
from typing import Any

from ... import __version__
from ..._core.modules.eigengenes import FAMILY_CORRELATION
from ..._input.history import History, history_of
from ..._messages import counted, first_few
from ..._results.analysis import Analysis
from ..._results.comparison import ComparisonView
from ..._results.modules import Modules
from ..._results.network import NetworkView, Noise
from ..._results.replication import ReplicationView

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
    "fill gaps with minima": "Missing values were replaced by their gene's smallest value.",
    "fill gaps from the network": (
        "Missing values were replaced by their conditional mean given the sample's other genes, "
        "under a Gaussian model that combines the network with the sample covariance."
    ),
    "undo logarithms": "The logarithms to base {base:.3g} of x + {added:.2g} were undone.",
    "level": "Each sample's median difference from the genes' means was subtracted.",
    "multiply": "Values were multiplied by {factor:g}.",
    "log2": "Values were transformed to log2(x + 1).",
    "merge replicates": "Replicate samples were averaged.",
    "NormalScores": "Each gene's values were replaced by the normal scores of their ranks.",
}
#: The reasons for dropping something that are no noun phrase as the history has them.
_DROPPED = {
    "samples as asked": "samples excluded by choice",
    "repeats of genes, averaged in": "repeats of genes, after averaging",
    "replicate samples, averaged in": "replicate samples, after averaging",
}
_REPLICATION = (
    "The network was not refitted. Each gene was regressed on its neighbours in the network by "
    "least squares, and each edge was given the mean of its two t values. The share of noise is "
    "twice the share of edges whose sign changed."
)
_PRESERVATION = (
    "The mean correlation of each module's genes was compared with that of 1,999 random sets of "
    "as many of the network's genes, and the p-values were adjusted by the method of Benjamini "
    "and Hochberg."
)
#: These change no result, or have a sentence of their own.
_UNLISTED = ("n_jobs", "verbose", "prior_network")


def methods(analysis: Analysis) -> str:
    view = analysis.view
    sentences = [
        f"The expression of {counted(len(view.genes), 'gene')} in "
        f"{counted(view.n_samples, 'sample')} was analysed with {_software()}.",
        *_preparation(history_of(analysis.X)),
        *_pipeline(view),
        *_adjustment(view),
    ]
    sentences.append(_network(view))
    if view.kind == "comparison":
        sentences.append(_comparison(view))
    else:
        sentences += _after_the_network(analysis)
    return " ".join(sentences)


def methods_of_replication(view: ReplicationView, history: History) -> str:
    sentences = [
        f"A network of {counted(view.n_genes, 'gene')} was tested in a second cohort of "
        f"{counted(view.n_samples, 'sample')} with {_software()}.",
        *_preparation(history),
    ]
    if view.missing_genes:
        sentences.append(
            f"Genes that were missing or constant in that cohort ({len(view.missing_genes):,}) "
            "were left out, with their edges."
        )
    sentences.append(_REPLICATION)
    if view.has_modules:
        sentences.append(_PRESERVATION)
    return " ".join(sentences)


def _software() -> str:
    versions = [f"Python {platform.python_version()}"]
    versions += [f"{library} {version(library)}" for library in _LIBRARIES]
    return f"sklearn-shrinknet {__version__} ({', '.join(versions)})"


def _preparation(history: History) -> list[str]:
    """Describe every step that changed the values, and then all that was left out."""
    sentences = []
    for step in history.preprocessing:
        name = step["step"]
        if name != "GeneFilter":
            sentences.append(_STEPS.get(name, "A further step was taken: {step}.").format(**step))
        elif step["top"] is not None and "less variable genes" in history.dropped:
            measure = ", relative to genes of their expression level," if step.get("trend") else ""
            sentences.append(f"The {step['top']:,} most variable genes{measure} were kept.")
        if step.get("by_group"):
            sentences.append("Where the groups differed in a gene, each had its own median.")
    losses = []
    for reason, names in history.dropped.items():
        losses.append(f"{_DROPPED.get(reason, reason)} ({len(names):,})")
    if losses:
        sentences.append(f"These were left out, in this order: {'; '.join(losses)}.")
    return sentences


def _pipeline(view: NetworkView | ComparisonView) -> list[str]:
    if not view.pipeline_steps:
        return []
    return [f"The data were transformed by {', then '.join(view.pipeline_steps)}."]


def _adjustment(view: NetworkView | ComparisonView) -> list[str]:
    if view.covariates is None:
        return []
    return [f"The covariates ({first_few(view.covariates, 20)}) were regressed out of every gene."]


def _network(view: NetworkView | ComparisonView) -> str:
    method = view.method
    if view.is_shrinknet:
        text = _shrinknet(method.parameters)
    else:
        text = f"The network was reconstructed by {_OTHER_METHODS.get(method.name, method.name)}."
    changed = [f"{name}={code}" for name, code in method.changed.items() if name not in _UNLISTED]
    if not changed:
        return f"{text} All settings of {method.name} were at their defaults."
    exceptions = ", ".join(changed)
    return f"{text} The settings of {method.name} were its defaults, except for {exceptions}."


def _shrinknet(parameters: dict[str, Any]) -> str:
    shrinkage = "global-local" if parameters["global_shrinkage"] else "local"
    if parameters["selection"] == "fdr":
        rule = "t-tests of their partial correlations, at a target false discovery rate of"
    else:
        rule = "forward selection on Bayes factors, at an error level (α) of"
    text = (
        f"The network was reconstructed by Bayesian regressions with {shrinkage} shrinkage (Leday "
        f"et al. 2017), and edges were chosen along their ranking by {rule} "
        f"{parameters['error_level']:g}."
    )
    if parameters["prior_network"] is not None:
        text += " Known interactions were given their own shrinkage."
    return text


def _after_the_network(analysis: Analysis) -> list[str]:
    noise = analysis.network.noise
    sentences = []
    if noise is not None:
        sentences.append(_noise(noise, has_subjects=analysis.subjects is not None))
    sentences.append(_modules(analysis.modules))
    if analysis.enrichment is not None:
        sentences.append(
            "Gene sets were tested by the hypergeometric test against the fitted genes, with "
            "Benjamini–Hochberg q-values."
        )
    if analysis.associations is not None:
        sentences.append(_traits(analysis.associations, analysis.covariates is not None))
    return sentences


def _noise(noise: Noise, *, has_subjects: bool) -> str:
    if not noise.is_estimated and noise.has_dependent_samples:
        return "The share of noise was not estimated, because the samples were not independent."
    if not noise.is_estimated:
        return "The samples were too few to estimate the share of noise among the edges."
    together = ", with each subject's samples on one side" if has_subjects else ""
    if noise.keeps_duplicates_together:
        together = ", with duplicate samples on one side"
    text = (
        "To estimate each edge's probability of being noise, the samples were split in two at "
        f"random ({counted(noise.n_splits, 'split')}{together}), a network was fitted to each "
        "half, and the signs of its edges were tested in the other. A logistic model of the "
        "changed signs was then applied to the network of all samples. An edge's q-value is the "
        "mean of these probabilities over it and all edges with a smaller one."
    )
    if noise.max_noise is not None:
        text += f" Only the edges with a q-value of at most {noise.max_noise:g} were kept."
    return text


def _modules(modules: Modules) -> str:
    settings = f"at a resolution of {modules.resolution:.3g}, with at least {modules.min_size}"
    if modules.are_louvain_communities:
        grouping = (
            "Modules are Louvain communities of the network's positive edges, weighted by their "
            f"squared scores, {settings} genes each."
        )
    else:
        grouping = (
            "Genes were merged into modules by average linkage along the network's positive "
            "edges, on their correlations after ridge whitening, and then reassigned to the module "
            f"that they were most similar to, or to none; {settings} genes in a module."
        )
    return (
        f"{grouping} A module's eigengene is the first principal component of its "
        "standardised genes. Modules were grouped into families by average linkage on their "
        f"eigengenes, down to a correlation of {FAMILY_CORRELATION}."
    )


def _traits(table: Any, has_covariates: bool) -> str:
    """Say how a table of `GeneModules.associate` was made."""
    model = "a linear model with the covariates" if has_covariates else "a linear model"
    text = (
        f"Each eigengene was related to each trait by {model}. Where both were skewed or "
        "heavy-tailed, the eigengene's normal scores were tested too, and the larger p-value kept."
    )
    if set(table["compared"]) != {"samples"}:
        text += (
            " With repeated samples, traits in a balanced design were tested on one mean or score "
            "for each subject. Other traits were fitted with a random intercept for each subject, "
            "and tested with the bias-reduced cluster-robust variance (CR2)."
        )
    return f"{text} Benjamini–Hochberg q-values were taken over all modules and traits."


def _comparison(view: ComparisonView) -> str:
    tested = "Genes and the whole network"
    text = (
        "This was done in each group, and in all of them pooled. Genes were standardised within "
        "each group, and given normal scores. The partial correlations of each pair were compared "
        "by Fisher's z, with weighted Benjamini–Hochberg q-values."
    )
    if view.connectedness is not None:  # 0.2.0 tested neither these nor modules
        tested = "Genes, modules and the whole network"
        text += (
            " A gene was compared by its partial correlations and by its correlation with what its "
            "neighbours predict, and a module of the pooled network by the mean correlation of its "
            "genes."
        )
    text += f" {tested} were tested by {view.n_permutations:,} permutations of the group labels"
    if view.subjects is not None:
        text += f", which respected the {counted(view.subjects.n_subjects, 'subject')}"
    return f"{text}. Findings are reported at a false discovery rate of {view.error_level:g}."
