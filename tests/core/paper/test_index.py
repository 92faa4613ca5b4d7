"""The index of the paper, and the switches of the benchmark, name code that exists."""

import pkgutil
import re

from benchmarks.releases import SWITCHES
from sklearn_shrinknet._core import paper


def test_the_index_names_existing_code_and_every_module():
    table = paper.__doc__[paper.__doc__.index("===") : paper.__doc__.rindex("===")]
    names = re.findall(r"`([\w.]+)`", table)
    for name in names:
        pkgutil.resolve_name(f"{paper.__name__}.{name}")
    modules = {module.name for module in pkgutil.iter_modules(paper.__path__)}
    assert {name.partition(".")[0] for name in names} == modules


def test_the_switches_of_the_optimisations_exist():
    for constants in SWITCHES.values():
        for constant, value in constants.items():
            assert pkgutil.resolve_name(f"sklearn_shrinknet._core.{constant}") != value
