"""Read MaxQuant's ``proteinGroups.txt``."""

import warnings

import numpy as np

from ..._input.table import Table, as_names
from ..._messages import first_few
from .._choices import Choices
from .._roles.faults import check_cells
from .._roles.grid import Grid
from .._roles.naming import name_genes
from .._roles.vocabulary import is_total

#: The measures that it has for each sample, the best for comparing samples first.
_MEASURES = (
    "LFQ intensity",
    "Reporter intensity corrected",
    "Reporter intensity",
    "Intensity",
    "iBAQ",
)
_NAMES = ("Protein IDs", "Majority protein IDs", "Gene names")
_NO_PROTEINS = {
    "decoys": (("Reverse", "Decoy"), "REV__"),
    "contaminants": (("Potential contaminant", "Contaminant"), "CON__"),
}


def is_maxquant(header: list[str]) -> bool:
    return any(_find(header, name) is not None for name in _NAMES[:2]) and bool(_blocks(header))


def _find(header: list[str], name: str | None) -> int | None:
    """Find a column, in any case and also as R rewrites its name."""
    return next((c for c, cell in enumerate(header) if name and _plain(cell) == _plain(name)), None)


def _plain(name: str) -> str:
    return name.lower().replace(".", " ").replace("_", " ")


def maxquant_table(grid: Grid, choices: Choices) -> Table:
    """Take one measure's columns, without decoys and contaminants; 0 is missing."""
    choices.require_genes("A MaxQuant file", "rows")
    blocks = _blocks(grid.header)
    measure = choices.layer or _measure_asked_for(blocks, choices)
    if measure not in blocks:
        raise ValueError(
            f"There is no measure {measure!r}. Choose one of {first_few(blocks)}, as in "
            f"layer={next(iter(blocks))!r}."
        )
    block = np.array([c for c in blocks[measure] if grid.header[c] not in choices.annotations])
    headers = [grid.header[column] for column in block]
    samples = as_names(header[len(measure) + 1 :] for header in headers)
    chosen = choices.chosen_samples(list(samples), headers)

    found = (_find(grid.header, name) for name in (*_NAMES, choices.names))
    naming = {grid.header[column]: grid.names(column) for column in found if column is not None}
    ids, rows, dropped = next(iter(naming.values())), np.ones(len(grid.lines), dtype=bool), {}
    for kind, (flags, prefix) in _NO_PROTEINS.items():
        marked = np.array([name.startswith(prefix) for name in ids])
        for column in (_find(grid.header, flag) for flag in flags):
            if column is not None:
                marked |= np.array([cell.strip() == "+" for cell in grid.cells(column)])
        if (marked & rows).any():
            dropped[kind] = ids[marked & rows].tolist()
        rows &= ~marked
    if is_total(ids[-1]):
        rows[-1], dropped["rows of totals"] = False, [ids[-1]]
    places = [f"line {line}" for line in np.array(grid.lines)[rows]]
    header, genes, aliases = name_genes(
        {h: n[rows] for h, n in naming.items()}, choices.names, places
    )
    check_cells(grid, block[chosen].tolist(), ids, rows)

    values = grid.values[np.ix_(rows, block[chosen])].T
    values[values == 0] = np.nan
    if not measure.startswith("LFQ") and not choices.layer:
        warnings.warn(
            f"Taking the {measure!r} columns, which MaxQuant does not normalise between samples.",
            stacklevel=4,
        )
    notes = {
        "format": "MaxQuant",
        "genes": "rows",
        "set_aside": [h for c, h in enumerate(grid.header) if c not in block and h != header],
        "row_names": header,
        "measure": measure,
        "excluded": samples[~chosen].tolist(),
        "dropped": dropped,
    }
    return Table(values, samples[chosen], genes, aliases, notes=notes)


def _blocks(header: list[str]) -> dict[str, list[int]]:
    blocks: dict[str, list[int]] = {measure: [] for measure in _MEASURES}
    for column, name in enumerate(header):
        measure = next(
            (measure for measure in _MEASURES if _plain(name).startswith(f"{measure} ".lower())),
            None,
        )
        is_count = _plain(name).startswith(("reporter intensity count", "ibaq peptides"))
        if measure and not is_count:
            blocks[measure].append(column)
    return {measure: columns for measure, columns in blocks.items() if columns}


def _measure_asked_for(blocks: dict[str, list[int]], choices: Choices) -> str:
    """Take the measure that a pattern such as ``iBAQ *`` spells out, or else the best."""
    named = (m for m in blocks if any(pattern.startswith(m) for pattern in choices.samples))
    return next(named, next(iter(blocks)))
