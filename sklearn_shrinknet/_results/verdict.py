"""Say in sentences what a comparison of groups found."""

from math import exp, log

from .._core.differences.permutations import WHOLE_LEVEL
from .._estimators.differential import DifferentialGraph
from .._messages import counted, first_few, printable
from .comparison import MODULE_CHANGES, cautions_of, compared_modules

#: Few real edges have so large a partial correlation to lose.
_LARGE_CHANGE = 0.3


def describe_comparison(test: DifferentialGraph) -> list[str]:
    return [*comparison_answers(test), *comparison_limits(test)]


def comparison_answers(test: DifferentialGraph) -> list[str]:
    sentences = [_verdict(test), _discoveries(test), _modules(test)]
    return [sentence for sentence in sentences if sentence]


def comparison_limits(test: DifferentialGraph) -> list[str]:
    sentences = [_cautions(test), _power(test), _design(test)]
    return [sentence for sentence in sentences if sentence]


def _verdict(test: DifferentialGraph) -> str:
    groups = []
    for label, size in zip(test.classes_, test.group_sizes_, strict=True):
        groups.append(f"{printable(label)} ({size:,})")
    verdict = "differ" if test.p_value_ <= WHOLE_LEVEL else "are not shown to differ"
    p_value = f"p = {test.p_value_:.3g}"
    if test.p_value_ * (test.n_permutations + 1) < 1.5:
        p_value += ", the smallest possible with this many shuffles"
    return f"The networks of {_joined(groups)} {verdict}: {p_value}."


def _discoveries(test: DifferentialGraph) -> str:
    genes = counted(len(test.rewired_genes_), "rewired gene")
    edges = counted(len(test.edges_["q_value"]), "changed edge")
    sentence = f"Found {genes} and {edges}, at a false discovery rate of {test.error_level:g}."
    if test.p_value_ > WHOLE_LEVEL and _has_findings(test):
        sentence += " As the networks are not shown to differ, what is listed may well be chance."
    return sentence


def _has_findings(test: DifferentialGraph) -> bool:
    has_modules = any(module.has_changed for module in compared_modules(test))
    return has_modules or bool(len(test.rewired_genes_) or len(test.edges_["q_value"]))


def _modules(test: DifferentialGraph) -> str | None:
    changes = [module.change for module in compared_modules(test)]
    if not changes:
        return None
    counts = [f"{changes.count(word):,} {word}" for word in MODULE_CHANGES if word in changes]
    direction = ""
    if len(test.classes_) == 2:
        direction = f" from {printable(test.classes_[0])} to {printable(test.classes_[1])}"
    return f"Modules{direction}: {_joined(counts)}."


def _cautions(test: DifferentialGraph) -> str | None:
    cautions = dict(zip(test.gene_names_.tolist(), cautions_of(test), strict=True))
    kinds = " and ".join(kind.removesuffix("_by_group") for kind in test.details_.technical)
    if not kinds or (test.p_value_ > WHOLE_LEVEL and not _has_findings(test)):
        return None
    sentence = f"Caution: the groups differ in their {kinds}, which alone can give such a result."
    touched = [name for name in test.rewired_genes_.tolist() if cautions[name]]
    if touched:
        sentence += f" That touches {len(touched):,} of the rewired genes: {first_few(touched)}."
    return sentence


def _power(test: DifferentialGraph) -> str:
    sentence = (
        "Groups of these sizes give an 80% chance of finding an edge whose partial correlation "
        f"falls by {test.detectable_change_:.2f}."
    )
    if test.p_value_ <= WHOLE_LEVEL or test.detectable_change_ < _LARGE_CHANGE:
        return f"{sentence} Smaller changes are often missed."
    return (
        f"{sentence} So the test has little power, and finding nothing does not show that nothing "
        "changed."
    )


def _design(test: DifferentialGraph) -> str:
    subjects = test.details_.subjects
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
    if subjects.log_splits < log(test.n_permutations):
        smallest = exp(-subjects.log_splits)
        sentence += f" So few cannot give the networks a p-value much below {smallest:.2g}."
    return sentence


def _joined(parts: list[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
