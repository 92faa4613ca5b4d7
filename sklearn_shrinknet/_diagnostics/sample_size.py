"""Check that there are enough samples for the selection rule, and enough pairs in a prior."""

from collections.abc import Iterator

import numpy as np

from .._messages import Call, Message, Remedy, counted, first_few
from .finding import Finding

_FDR = Call("ShrinkNetGraph", selection="fdr")
_FEW_PAIRS = 5


def too_few_samples(n_samples: int, n_genes: int) -> Iterator[Finding]:
    """Check the size of the data for the paper's selection rule."""
    if n_samples < 10:
        strict = Call("ShrinkNetGraph", selection="fdr", error_level=0.001)
        message = Message(
            f"Only {counted(n_samples, 'sample')} are too few to distinguish a dependence from "
            "chance, so most edges will be false. Collect more samples.",
            Remedy("Until then, rely only on the edges that remain with", strict + "."),
        )
        yield Finding("few_samples", [], message)
    elif n_samples < min(30, n_genes):
        message = Message(
            f"With {counted(n_samples, 'sample')} of {counted(n_genes, 'gene')}, the default rule "
            "finds edges even in pure noise, and a third or more of its edges may be false.",
            Remedy("To keep the share of false edges near the error level, use", _FDR + "."),
        )
        yield Finding("few_samples", [], message)


def too_dense(n_samples: int, degrees: np.ndarray, genes: np.ndarray) -> Iterator[Finding]:
    """Check the density of a graph that the paper's rule selected."""
    if degrees.mean() <= max(10, 0.15 * n_samples):
        return
    hubs = genes[np.argsort(-degrees, kind="stable")[:5]].tolist()
    message = Message(
        f"A gene has {degrees.mean():.0f} edges on average (most: {first_few(hubs, 3)}), more "
        f"than {counted(n_samples, 'sample')} can support. The default rule has selected many "
        "low-ranking edges, and many of those are false.",
        Remedy("To stop the selection earlier, use", _FDR + "."),
    )
    yield Finding("dense_graph", hubs, message)


def small_overlap(known: np.ndarray | None, names: np.ndarray) -> Iterator[Finding]:
    """Check that a prior network has enough pairs among the genes to estimate its weight."""
    if known is None:
        return
    n_pairs = int(np.count_nonzero(known)) // 2
    if n_pairs >= min(_FEW_PAIRS, len(names) - 1):
        return
    genes = names[known.any(axis=0)].tolist()
    yield Finding(
        "small_prior",
        genes,
        f"The prior network has only {counted(n_pairs, 'pair')} among these genes "
        f"({first_few(genes, 4)}). That is too few to estimate its weight, so it hardly changes "
        "the fit. Check that its gene names match those of the data, or use a larger network.",
    )
