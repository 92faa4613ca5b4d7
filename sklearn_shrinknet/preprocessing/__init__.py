"""Prepare expression values for a network, and check them for artefacts."""

from .._diagnostics.finding import ArtefactWarning
from ._check import check_expression
from ._counts import CountNormalizer
from ._covariate_remover import CovariateRemover
from ._gene_filter import GeneFilter
from ._graph_imputer import GraphImputer
from ._normal_scores import NormalScores
from ._prepare import prepare_expression

__all__ = [
    "ArtefactWarning",
    "CountNormalizer",
    "CovariateRemover",
    "GeneFilter",
    "GraphImputer",
    "NormalScores",
    "check_expression",
    "prepare_expression",
]
