"""Choose and type the covariates, from a sample sheet or from the expression file itself."""

import warnings
from argparse import Namespace
from typing import Any

from .._extras import require
from .._input.table import Table
from .._messages import counted, first_few
from ..io._side_files.sample_sheets import Sheet, typed_column


def chosen_covariates(sheet: Sheet, names: list[str], table: Table, options: Namespace) -> Any:
    """Return a frame of the columns ``names``, with a row for each sample."""
    categorical = options.categorical or []
    require_columns(sheet, names + categorical)
    columns = {}
    for name in dict.fromkeys(names):
        column = columns[name] = complete_column(
            sheet, name, table, options.decimal, name in categorical
        )
        n_values = column.nunique()
        if n_values == 1:
            warnings.warn(
                f"Covariate {name!r} is the same in every sample, and adjusts nothing.",
                stacklevel=1,
            )
        elif (
            column.dtype == float
            and not (column % 1).any()
            and 2 < n_values <= min(12, len(column) / 3)
        ):
            warnings.warn(
                f"Taking covariate {name!r} as a quantity. If its numbers are labels, say "
                f"categorical={name!r}.",
                stacklevel=1,
            )
    return require("pandas", "cli").DataFrame(columns)


def require_columns(sheet: Sheet, names: list[str], flag: str = "--covariates") -> None:
    if not sheet.columns:
        raise ValueError(
            f"This file does not describe its samples. Give a sample sheet: {flag} FILE."
        )
    if unknown := [name for name in names if name not in sheet.columns]:
        raise ValueError(
            f"There is no column {first_few(unknown)}; there are {first_few(sheet.columns, 20)}."
        )


def complete_column(
    sheet: Sheet, name: str, table: Table, decimal: str | None, categorical: bool
) -> Any:
    """Return a typed column that has a value for every sample."""
    column = typed_column(
        name, sheet.columns[name], table.samples, decimal, categorical=categorical
    )
    if absent := table.samples[column.isna()].tolist():
        if len(absent) == len(column):
            raise ValueError(
                f"Column {name!r} is empty. Fill it in, or choose others with --adjust-for."
            )
        leave = (
            f"leave them out (exclude={absent!r})" if len(absent) <= 20 else "remove those samples"
        )
        raise ValueError(
            f"{name!r} is missing for {counted(len(absent), 'sample')}: {first_few(absent)}. Fill "
            f"it in, {leave}, or choose other columns."
        )
    return column
