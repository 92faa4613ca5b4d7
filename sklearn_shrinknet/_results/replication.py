"""Say what came back in a second cohort."""

from typing import Any

from .._core.reliability.sign_test import noise_share
from .._messages import counted, first_few
from ..model_selection._replication.trial import PRESERVED, Replication
from .network import SOLID

_BEST = 100


def describe_replication(replication: Replication) -> list[str]:
    lines = _describe_edges(replication)
    if replication.modules is not None and len(replication.modules):
        lines.append(_describe_modules(replication.modules))
    missing = replication.missing_genes
    if missing:
        untested = replication.n_edges - len(replication.edges)
        lines.append(
            f"Missing or constant here: {len(missing):,} of the network's "
            f"{counted(replication.n_genes, 'gene')} ({first_few(missing, 3)}), which leaves "
            f"{counted(untested, 'edge')} untested."
        )
    return lines


def strongest_first(edges: Any) -> Any:
    by = "strength" if "strength" in edges else "score"
    return edges.sort_values(by, ascending=False, kind="stable")


def tiers(edges: Any) -> dict[str, Any]:
    """Name the sets of edges whose noise is told apart, the surest first."""
    found = {}
    if len(edges) > _BEST:
        found[f"the {_BEST} strongest"] = strongest_first(edges).head(_BEST)
    if "noise_probability" in edges:
        solid = edges["q_value"] <= SOLID
        if 0 < solid.sum() < len(edges):
            found["the solid edges"] = edges[solid]
            found["the other edges"] = edges[~solid]
    return found


def noise_of(edges: Any) -> float:
    return noise_share(edges["t_value"].to_numpy())


def _describe_edges(replication: Replication) -> list[str]:
    edges = replication.edges
    if not len(edges):
        return ["No edge could be tested."]
    lines = [
        f"Of {counted(len(edges), 'edge')} tested in {counted(replication.n_samples, 'sample')}, "
        f"{edges['same_sign'].mean():.0%} keep their sign, where chance would give 50%. So about "
        f"{replication.noise_share:.0%} of them are noise, or do not hold in this cohort."
    ]
    shares = [f"{noise_of(some):.0%} of {name}" for name, some in tiers(edges).items()]
    if shares:
        lines.append(f"That is {'; '.join(shares)}.")
    return lines


def _describe_modules(modules: Any) -> str:
    n_tested = int(modules["q_value"].notna().sum())
    if not n_tested:
        return "Too few genes are left to test any module."
    sentence = (
        f"Modules preserved: {modules['preserved'].sum():,} of {n_tested:,} (q ≤ {PRESERVED:g})."
    )
    if n_tested < len(modules):
        sentence += f" Too few genes are left to test {len(modules) - n_tested:,} more."
    return sentence
