"""Say in sentences what was fitted and what was found, for the screen, ``run.json`` and pages."""

from math import exp, log

from .._core.differences.permutations import WHOLE_LEVEL
from .._core.reliability.measured import fewest_measured
from .._messages import counted, first_few, printable
from .comparison import MODULE_CHANGES, ComparisonView
from .fit import SOLID
from .modules import Dominance, Modules
from .network import NetworkView, Noise
from .replication import PRESERVED, ReplicationView

#: Few real edges have so large a partial correlation to lose.
_LARGE_CHANGE = 0.3
_MOST_NAMED_MODULES = 8


def what_was_fitted(view: NetworkView | ComparisonView) -> str:
    sentence = f"Fitted {counted(view.n_samples, 'sample')} and {counted(len(view.genes), 'gene')}"
    if view.covariates is not None:
        sentence += f", adjusted for {first_few(view.covariates)}"
    return f"{sentence}."


def describe_network(view: NetworkView) -> dict[str, list[str]]:
    """Return sentences by their topic: ``edges`` and, if there are any, ``modules``."""
    n_found = len(view.edges) if view.noise is None else view.noise.n_edges_before_cut
    if not n_found:
        return {"edges": ["Found no edges. More samples or fewer genes give more power."]}
    found = {"edges": _describe_edges(view)}
    if view.modules is not None:
        found["modules"] = [_describe_modules(view.modules)]
    return found


def _describe_edges(view: NetworkView) -> list[str]:
    edges = view.edges
    n_negative = int((edges.table["sign"] < 0).sum())
    linked = counted(int((edges.degrees > 0).sum()), "gene")
    if view.noise is None:
        return [f"Found {counted(len(edges), 'edge')} ({n_negative:,} negative) among {linked}."]
    lines = [_describe_noise(view.noise, len(edges))]
    if len(edges):
        lines.append(f"The edges ({n_negative:,} negative) link {linked}.")
    if "n_measured" in edges.table and view.noise.is_estimated:
        fewest = fewest_measured(view.n_samples)
        n_few = int((edges.table["n_measured"] < fewest).sum())
        if n_few:
            lines.append(
                f"Counted as noise: {counted(n_few, 'edge')} whose two genes were measured "
                f"together in fewer than {fewest:,} samples."
            )
    return lines


def _describe_noise(noise: Noise, n_kept: int) -> str:
    found = f"Found {counted(noise.n_edges_before_cut, 'edge')}"
    if not noise.is_estimated and noise.has_dependent_samples:
        return f"{found}. The samples are not independent, so it is not known how many are noise."
    if not noise.is_estimated:
        kept = "" if n_kept else ", and none is kept"
        return f"{found}. The samples are too few to tell how many are noise{kept}."
    if noise.max_noise is not None:
        if not n_kept:
            level = f"{100 * noise.max_noise:g}%"
            return f"{found}, and kept none: no set of them has under {level} noise."
        found += f", and kept {n_kept:,}"
    expected = f"{found}, of which {_share(noise.share)} expected to be noise"
    if n_kept == 1:
        expected = f"{found}, whose probability of being noise is {noise.share:.0%}"
    if noise.has_dependent_samples:  # in a fit that 0.3.0 stored
        return (
            f"{expected}. The true share may be far higher, as the samples are not independent, "
            "so no edge counts as solid."
        )
    return f"{expected}; {_solid(noise.n_solid, n_kept)}."


def _share(share: float) -> str:
    if share < 0.005:
        return "under 1% are"
    if share > 0.95:
        return "nearly all are"
    return f"about {share:.0%} are"


def _solid(n_solid: int, n_edges: int) -> str:
    if n_solid == 0:
        return "none is solid"
    if n_solid == n_edges:
        return f"all are solid ({SOLID:.0%} noise at most)"
    verb = "is" if n_solid == 1 else "are"
    return f"{n_solid:,} {verb} solid ({SOLID:.0%} noise)"


def _describe_modules(modules: Modules) -> str:
    sizes = modules.sizes
    if not sizes:
        return f"Found no module: no {modules.min_size} genes are joined closely by positive edges."
    span = f"{min(sizes):,}"
    if max(sizes) > min(sizes):
        span += f" to {max(sizes):,}"
    return (
        f"Found {counted(len(sizes), 'module')} of {span} genes, which hold {sum(sizes):,} of "
        f"the {len(modules.labels):,}."
    )


def describe_dominance(dominated: dict[int, Dominance]) -> list[str]:
    """Name the modules that rest on a few samples, if there are any."""
    if not dominated:
        return []
    cases = []
    for module, found in sorted(dominated.items(), key=lambda entry: -entry[1].share):
        cases.append(f"module {module} ({found.share:.0%} in {first_few(found.samples)})")
    return [
        f"Caution: a few samples hold most of the eigengene's variance in {_first_modules(cases)}. "
        "Such a module, and its association with any trait, may not exist without those samples."
    ]


def comparison_answers(view: ComparisonView) -> list[str]:
    """Say whether the networks differ, and how many genes, edges and modules changed."""
    sentences = [_overall_test(view), _discoveries(view), _changed_modules(view)]
    return [sentence for sentence in sentences if sentence]


def comparison_limits(view: ComparisonView) -> list[str]:
    """Say what limits a comparison: technical differences, power and design."""
    sentences = [_cautions(view), _power(view), _design(view)]
    return [sentence for sentence in sentences if sentence]


def _overall_test(view: ComparisonView) -> str:
    groups = []
    for label, size in zip(view.groups, view.group_sizes, strict=True):
        groups.append(f"{printable(label)} ({size:,})")
    verdict = "differ" if view.p_value <= WHOLE_LEVEL else "are not shown to differ"
    p_value = f"p = {view.p_value:.3g}"
    if view.p_value * (view.n_permutations + 1) < 1.5:
        p_value += ", the smallest possible with this many permutations"
    return f"The networks of {_joined(groups)} {verdict}: {p_value}."


def _discoveries(view: ComparisonView) -> str:
    genes = counted(len(view.rewired_genes), "rewired gene")
    edges = counted(len(view.edges), "changed edge")
    sentence = f"Found {genes} and {edges}, at a false discovery rate of {view.error_level:g}."
    if view.p_value > WHOLE_LEVEL and view.has_discoveries:
        sentence += " As the networks are not shown to differ, what is listed may well be chance."
    return sentence


def _changed_modules(view: ComparisonView) -> str | None:
    changes = [module.change for module in view.modules]
    if not changes:
        return None
    counts = [f"{changes.count(word):,} {word}" for word in MODULE_CHANGES if word in changes]
    direction = ""
    if len(view.groups) == 2:
        direction = f" from {printable(view.groups[0])} to {printable(view.groups[1])}"
    return f"Modules{direction}: {_joined(counts)}."


def _cautions(view: ComparisonView) -> str | None:
    kinds = " and ".join(view.technical_differences)
    if not kinds or (view.p_value > WHOLE_LEVEL and not view.has_discoveries):
        return None
    sentence = f"Caution: the groups differ in their {kinds}, which alone can give such a result."
    affected = [gene.name for gene in view.rewired_genes if view.cautions[gene.column]]
    if affected:
        sentence += f" This affects {len(affected):,} of the rewired genes: {first_few(affected)}."
    changed = [module for module in view.modules if module.has_changed]
    n_affected = sum(any(view.cautions[gene] for gene in module.columns) for module in changed)
    if n_affected:
        sentence += (
            f" Affected genes are in {n_affected:,} of {counted(len(changed), 'changed module')}."
        )
    return sentence


def _power(view: ComparisonView) -> str:
    sentence = (
        "Groups of these sizes give an 80% chance of finding an edge whose partial correlation "
        f"falls by {view.detectable_change:.2f}."
    )
    if view.p_value <= WHOLE_LEVEL or view.detectable_change < _LARGE_CHANGE:
        return f"{sentence} Smaller changes are often missed."
    return (
        f"{sentence} So the test has little power, and finding nothing does not show that nothing "
        "changed."
    )


def _design(view: ComparisonView) -> str:
    subjects = view.subjects
    if subjects is None:
        return (
            "The samples are taken to be independent. For paired designs and repeated samples, "
            "name the subjects."
        )
    sentence = f"The tests allow for {counted(subjects.n_subjects, 'subject')}"
    if subjects.n_shared == subjects.n_subjects:
        sentence += ", each in more than one group."
    elif subjects.n_shared:
        sentence += f", {subjects.n_shared:,} of them in more than one group."
    else:
        sentence += ", each in one group."
    if subjects.log_splits < log(view.n_permutations):
        smallest = exp(-subjects.log_splits)
        sentence += f" So few cannot give the networks a p-value much below {smallest:.2g}."
    return sentence


def describe_replication(view: ReplicationView) -> list[str]:
    lines = _replicated_edges(view)
    if view.has_modules:
        lines += _preserved_modules(view)
    missing = view.missing_genes
    if missing:
        untested = view.n_edges - len(view.edges)
        lines.append(
            f"Missing or constant here: {len(missing):,} of the network's "
            f"{counted(view.n_genes, 'gene')} ({first_few(missing, 3)}), which leaves "
            f"{counted(untested, 'edge')} untested."
        )
    return lines


def _replicated_edges(view: ReplicationView) -> list[str]:
    if not len(view.edges):
        return ["No edge could be tested."]
    tested = view.all_edges()
    lines = [
        f"Of {counted(tested.n_edges, 'edge')} tested in {counted(view.n_samples, 'sample')}, "
        f"{tested.n_same_sign / tested.n_edges:.0%} keep their sign, where chance would give 50%. "
        f"So about {view.noise_share:.0%} of them are noise, or do not hold in this cohort."
    ]
    counts = []
    for subset in view.subsets():
        counts.append(f"{subset.n_same_sign:,} of the {subset.n_edges:,} {subset.name}")
    if counts:
        lines.append(f"The sign is kept by {_joined(counts)}.")
    return lines


def _preserved_modules(view: ReplicationView) -> list[str]:
    verdicts = view.verdicts
    n_untested = verdicts.count("not tested")
    if n_untested == len(verdicts):
        return ["Too few genes are left to test any module."]
    lines = [
        f"Modules preserved: {view.modules['preserved'].sum():,} of "
        f"{len(verdicts) - n_untested:,} (q ≤ {PRESERVED:g})."
    ]
    if n_untested:
        lines[0] += f" Too few genes are left to test {n_untested:,} more."
    openings = {
        "not preserved": "Not preserved",
        "much weaker": "Preserved, but with under half of the original correlation",
    }
    for verdict, opening in openings.items():
        cases = []
        for module, hub in enumerate(view.modules["hub"]):
            if verdicts[module] == verdict:
                cases.append(f"module {module} ({printable(hub)})")
        if cases:
            lines.append(f"{opening}: {_first_modules(cases)}.")
    return lines


def _first_modules(cases: list[str]) -> str:
    n_more = len(cases) - _MOST_NAMED_MODULES
    return _joined([*cases[:_MOST_NAMED_MODULES], f"{n_more:,} more"] if n_more > 0 else cases)


def _joined(parts: list[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
