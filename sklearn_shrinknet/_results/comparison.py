"""Say in sentences what a comparison of groups found."""

from .._estimators.differential import DifferentialGraph
from .._messages import counted, printable


def describe_comparison(test: DifferentialGraph) -> list[str]:
    return [
        _verdict(test),
        _discoveries(test),
        _power(test),
        "The samples are taken to be independent. The tests do not allow for paired designs.",
    ]


def _verdict(test: DifferentialGraph) -> str:
    groups = []
    for label, size in zip(test.classes_, test.group_sizes_, strict=True):
        groups.append(f"{printable(label)} ({size:,})")
    verdict = "differ" if test.p_value_ <= 0.05 else "are not shown to differ"
    p_value = f"p = {test.p_value_:.3g}"
    if test.p_value_ * (test.n_permutations + 1) < 1.5:
        p_value += ", the smallest possible with this many shuffles"
    return f"The networks of {', '.join(groups[:-1])} and {groups[-1]} {verdict}: {p_value}."


def _discoveries(test: DifferentialGraph) -> str:
    genes = counted(len(test.rewired_genes_), "rewired gene")
    edges = counted(len(test.edges_["q_value"]), "changed edge")
    return f"Found {genes} and {edges}, at a false discovery rate of {test.error_level:g}."


def _power(test: DifferentialGraph) -> str:
    sentence = (
        "Groups of these sizes give an 80% chance of finding an edge whose partial correlation "
        f"falls by {test.detectable_change_:.2f}."
    )
    if not len(test.edges_["q_value"]):
        sentence += (
            " So the test has little power, and finding nothing does not show that nothing changed."
        )
    return sentence
