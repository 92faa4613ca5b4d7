"""Say in sentences how far the edges can be trusted."""

import numpy as np

from .._diagnostics.dependence import warns_of_dependence
from .._messages import counted
from ..model_selection import EdgeReliability
from .network import SOLID

CAVEAT = (
    "Noise is what would not come back in new samples. An indirect link does come back, and so "
    "does one from a batch effect that all samples share: neither counts as noise."
)


def describe_noise(graph: EdgeReliability) -> str:
    """Count the edges, and those of them that are noise. There must be some, before any cut."""
    q_values = graph.edges_["q_value"]
    n_found = len(graph.estimator_.edges_["score"])
    found = f"Found {counted(n_found, 'edge')}"
    if not is_weighed(graph):
        kept = "" if len(q_values) else ", and none is kept"
        return f"{found}. The samples are too few to tell how many are noise{kept}."
    if graph.max_noise is not None:
        if not len(q_values):
            level = f"{100 * graph.max_noise:g}%"
            return f"{found}, and kept none: no set of them has under {level} noise."
        found += f", and kept {len(q_values):,}"
    share = _share(graph.noise_share_)
    if warns_of_dependence(graph.findings_):
        return (
            f"{found}, of which {share} expected to be noise. The true share may be far higher, "
            "as the samples are not independent, so no edge counts as solid."
        )
    return f"{found}, of which {share} expected to be noise; {_solid(q_values)}."


def is_weighed(graph: EdgeReliability) -> bool:
    return graph.n_halves_ > 0


def reliability_method(graph: EdgeReliability, *, has_subjects: bool) -> str:
    """Say how the noise probabilities were found, for a paper's methods."""
    if not is_weighed(graph):
        return "The samples were too few to estimate the share of noise among the edges."
    together = ", with each subject's samples on one side" if has_subjects else ""
    text = (
        "To estimate each edge's probability of being noise, the samples were split in two at "
        f"random ({counted(graph.n_splits, 'split')}{together}), a "
        "network was fitted to each half, and the signs of its edges were tested in the other. A "
        "logistic model of the changed signs was then applied to the network of all samples. An "
        "edge's q-value is the mean of these probabilities over it and all surer edges."
    )
    if graph.max_noise is not None:
        text += f" Only the edges with a q-value of at most {graph.max_noise:g} were kept."
    return text


def _share(share: float) -> str:
    if share < 0.005:
        return "under 1% are"
    if share > 0.95:
        return "nearly all are"
    return f"about {share:.0%} are"


def _solid(q_values: np.ndarray) -> str:
    n_solid = int((q_values <= SOLID).sum())
    if n_solid == 0:
        return "none is solid"
    if n_solid == len(q_values):
        return f"all are solid ({SOLID:.0%} noise at most)"
    verb = "is" if n_solid == 1 else "are"
    return f"{n_solid:,} {verb} solid ({SOLID:.0%} noise)"
