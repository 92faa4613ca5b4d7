"""Say how a result was found, in a paragraph for a paper."""

from .. import __version__
from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._results.network import Result, graph_of

CITATION = (
    "Leday, de Gunst, Kpogbezan, van der Vaart, van Wieringen and van de Wiel (2017). Gene network "
    "reconstruction using global-local shrinkage priors. Annals of Applied Statistics 11(1)."
)
_OTHER_METHODS = {
    "GraphicalLassoGraph": "the graphical lasso, with its penalty chosen by the extended BIC",
    "SEMLassoGraph": "a lasso of each gene on all the others, with its penalty chosen by the "
    "extended BIC",
    "GeneNetGraph": "shrinkage partial correlations, selected by their local false discovery rate",
    "StabilitySelection": "stability selection: the edges that most random subsamples have",
}


def methods(result: Result, has_gene_sets: bool) -> str:
    graph = graph_of(result)
    if (method := _OTHER_METHODS.get(type(graph).__name__)) is None:
        options = graph.get_params()
        level = options.get("error_level")
        rule = (
            f"t-tests of their partial correlations, at a target false discovery rate of {level}"
            if options.get("selection") == "fdr"
            else "forward selection on Bayes factors, at a posterior null probability of at most "
            f"{level}"
        )
        shrinkage = "global-local" if options.get("global_shrinkage") else "local"
        prior = (
            ""
            if options.get("prior_network") is None
            else " Known interactions were given their own shrinkage."
        )
        method = (
            f"Bayesian regressions with {shrinkage} shrinkage (Leday et al. 2017), and edges were "
            f"chosen along its ranking by {rule}"
        )
        method += f".{prior}".removesuffix(".")
    text = f"The network was reconstructed with sklearn-shrinknet {__version__} by {method}."
    if isinstance(result, GeneModules):
        text += (
            " Modules are Louvain communities of its positive edges, weighted by their squared "
            f"scores, at a resolution of {result.resolution_:.3g} and with at least "
            f"{result.min_size} genes."
        )
    if has_gene_sets:
        text += (
            " Gene sets were tested by the hypergeometric test against the fitted genes, with "
            "Benjamini–Hochberg q-values."
        )
    if isinstance(result, DifferentialGraph):
        text += (
            " Genes were standardised within each group, and given normal scores. The partial "
            "correlations of each pair were compared by Fisher's z, with weighted "
            "Benjamini–Hochberg q-values. Genes and the whole network were tested by "
            f"{result.n_permutations:,} permutations of the samples' residuals."
        )
    return (
        text
        + " An edge means that two genes go together when the others are held fixed; it shows no "
        "direction or cause."
    )
