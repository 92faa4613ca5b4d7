"""Read and prepare the expression file as the options say."""

from argparse import Namespace
from typing import Any

from .. import io
from ..preprocessing import prepare_expression
from .advice import naming
from .options import PREPARING, READING


def read_data(options: Namespace) -> Any:
    """Return an AnnData, which keeps sparse values, other gene names and the samples' traits."""
    choices = {name: getattr(options, name) for name in READING}
    with naming(options.file):
        return io.read_expression(options.file, as_anndata=True, check_scale=False, **choices)


def prepare_data(data: Any, options: Namespace, **more: Any) -> Any:
    choices = {name: getattr(options, name) for name in PREPARING} | more
    if options.gene_list:
        with naming(options.gene_list):
            gene_list = io.read_gene_list(options.gene_list, data, encoding=options.encoding)
        choices["gene_list"] = gene_list
    return prepare_expression(data, **choices)


def size_of(data: Any) -> str:
    n_samples, n_genes = data.shape
    return f"{n_samples:,} samples and {n_genes:,} genes"


def span_of(data: Any) -> str:
    samples = data.obs_names if hasattr(type(data), "obs_names") else data.index
    return f"The samples run from {samples[0]!r} to {samples[-1]!r}."
