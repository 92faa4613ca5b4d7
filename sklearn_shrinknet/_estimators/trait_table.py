"""The table of modules against traits."""

from collections import defaultdict
from typing import Any

import numpy as np

from .._core.modules.association import Association, UntestableError, associate
from .._core.testing import q_values
from .._extras import require
from .._input.subjects import read_subjects
from .._input.traits import Trait, covariate_terms, in_order_of, read_traits
from .._messages import counted, first_few
from .._warnings import warn_user


def trait_table(eigengenes: np.ndarray, X: Any, traits: Any, covariates: Any, subjects: Any) -> Any:
    """Test every trait against the ``eigengenes`` of the samples ``X``."""
    n_samples = len(eigengenes)
    terms = covariate_terms(in_order_of(X, covariates, "covariates"), X, n_samples)
    subject_codes = read_subjects(in_order_of(X, subjects, "subjects"), X, n_samples)
    usable, skipped = read_traits(traits, X, subject_codes)

    parts = []
    for trait in usable:
        known = trait.known
        try:
            found = associate(eigengenes[known], trait.terms(), terms[known], subject_codes[known])
        except UntestableError as error:
            skipped[trait.name] = str(error)
        else:
            parts.append(_rows(trait, found))
    if not parts:
        raise ValueError(f"No trait can be tested: {_reasons(skipped) or 'there is no column'}.")
    if skipped:
        columns = counted(len(skipped), "column")
        warn_user(UserWarning(f"Skipped {columns} of the traits: {_reasons(skipped)}."))

    table = require("pandas", "tables").concat(parts, ignore_index=True)
    table.insert(5, "q_value", q_values(table["p_value"].to_numpy()))
    return table


def _rows(trait: Trait, found: Association) -> Any:
    n_modules = len(found.effect)
    highest = np.full(n_modules, "", dtype=object)
    if trait.levels is not None:
        above_first_level = np.vstack([np.zeros(n_modules), found.slopes])
        highest = np.array(trait.levels, dtype=object)[above_first_level.argmax(axis=0)]
    columns = {
        "module": np.arange(n_modules),
        "trait": [trait.name] * n_modules,
        "effect": found.effect,
        "n_samples": np.count_nonzero(trait.known),
        "p_value": found.p_value,
        "kind": trait.kind,
        "highest_in": highest,
        "compared": found.compared,
    }
    return require("pandas", "tables").DataFrame(columns)


def _reasons(skipped: dict[Any, str]) -> str:
    by_reason = defaultdict(list)
    for name, reason in skipped.items():
        by_reason[reason].append(name)
    return "; ".join(f"{first_few(names, 10)} ({reason})" for reason, names in by_reason.items())
