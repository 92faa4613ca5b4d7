"""Join the samples' files into a table."""

from collections import Counter
from pathlib import Path

import numpy as np

from ..._input.table import Table, as_names
from ..._messages import counted, first_few
from .._choices import Choices, selection
from .._roles.naming import name_genes
from .._roles.vocabulary import is_aligner_row
from .finding import Files, find_samples
from .quantifiers import NAME_AND_VALUE, STRANDS, Counts, Quantifier

#: If this share of the stranded reads is on one strand in every sample, the library is stranded.
_STRANDED = 0.8


def read_folder(folder: Path, choices: Choices) -> Table:
    """Read the samples' files in a folder and its subfolders, without their summary rows."""
    found = find_samples(folder, choices)
    choices.require_genes("A folder of samples", "rows")
    choices.refuse("a folder of samples", "sheet", "keep")
    quantifier = next(iter(found.files.values())).quantifier
    measures = _measures(quantifier, choices)
    counts = _read_files(found.files, measures, choices)

    first = next(iter(counts.values()))
    is_gene = ~np.array(list(map(_is_summary, first.ids)))
    values = _aligned(counts, is_gene)
    measure = _strand(values) if len(measures) > 1 else 0
    naming = {header: names[is_gene] for header, names in first.names.items()}
    places = [f"gene {place + 1}" for place in range(is_gene.sum())]
    header, genes, aliases = name_genes(naming, choices.names, places)
    program = "two-column" if quantifier is NAME_AND_VALUE and is_gene.all() else quantifier.name
    notes = {
        "format": f"folder of {program} files",
        "genes": "rows",
        "set_aside": [],
        "row_names": header,
        "rows_set_aside": first.ids[~is_gene].tolist(),
        "excluded": found.excluded,
    }
    if measures:
        notes["measure"] = measures[measure]
    matrix = np.ascontiguousarray(values[:, :, measure])
    table = Table(matrix, as_names(found.samples), genes, aliases, notes=notes)
    return choices.without_annotations(table)


def _is_summary(name: str) -> bool:
    return is_aligner_row(name) or name.lower() == "total"


def _measures(quantifier: Quantifier, choices: Choices) -> list[str]:
    """Return the column to read, or STAR's three if the counts must choose among them."""
    measures = quantifier.measures
    if not measures:
        choices.refuse("files with one value for each gene", "layer")
        return []
    if choices.layer is None:
        return list(STRANDS) if measures[0] == STRANDS[0] else [measures[0]]
    if choices.layer not in measures:
        raise ValueError(
            f"There is no measure {choices.layer!r}. Choose one of {first_few(measures, 8)}, as in "
            f"layer={measures[0]!r}."
        )
    return [choices.layer]


def _read_files(files: Files, measures: list[str], choices: Choices) -> dict[str, Counts]:
    """Read each file. Those with the first one's genes share its names, which saves memory."""
    counts: dict[str, Counts] = {}
    for name, file in files.items():
        try:
            own = file.read(measures, choices)
        except ValueError as error:
            raise ValueError(f"{name}: {error} To leave it out, say exclude={name!r}.") from error
        first = next(iter(counts.values()), own)
        has_same_genes = np.array_equal(own.ids, first.ids)
        counts[name] = Counts(first.names, own.values) if has_same_genes else own
    return counts


def _aligned(counts: dict[str, Counts], is_gene: np.ndarray) -> np.ndarray:
    """Return samples × genes × measures, with the genes in the order of the first file."""
    first = next(iter(counts.values()))
    genes = first.ids[is_gene]
    gene_sets = dict.fromkeys(counts, frozenset(genes))
    values = []
    for name, own in counts.items():
        if own.names is first.names:
            values.append(own.values[is_gene])
            continue
        rows = {gene: row for row, gene in enumerate(own.ids) if not _is_summary(gene)}
        if rows.keys() != gene_sets[name]:
            gene_sets[name] = frozenset(rows)
        elif len(rows) < len(genes) or len(set(own.ids)) < len(own.ids):
            raise ValueError(
                f"{name!r} and {next(iter(counts))!r} list their genes differently, and some "
                "genes twice, so that they cannot be matched. Count all samples in the same way."
            )
        else:
            values.append(own.values[[rows[gene] for gene in genes]])
    if len(values) < len(counts):
        raise ValueError(_different_genes(gene_sets))
    return np.array(values)


def _different_genes(gene_sets: dict[str, frozenset[str]]) -> str:
    usual, _ = Counter(gene_sets.values()).most_common(1)[0]
    example = next(name for name, genes in gene_sets.items() if genes == usual)
    odd = [name for name, genes in gene_sets.items() if genes != usual]
    differences = []
    lacking = sorted(usual - gene_sets[odd[0]])
    if lacking:
        differences.append(f"lacks {counted(len(lacking), 'gene')} ({first_few(lacking, 3)})")
    extra = sorted(gene_sets[odd[0]] - usual)
    if extra:
        differences.append(f"has {len(extra):,} more ({first_few(extra, 3)})")
    exclude = selection(odd, list(gene_sets)) if len(odd) > 3 else odd
    return (
        f"The genes differ in {counted(len(odd), 'file')} of {len(gene_sets):,}: "
        f"{first_few(odd, 12)}. Beside {example!r}, {odd[0]!r} {' and '.join(differences)}. It "
        "may be cut short, or counted with another annotation. Count those samples again, or say "
        f"exclude={exclude!r}."
    )


def _strand(counts: np.ndarray) -> int:
    """Return the place in `STRANDS` of the column that suits all samples."""
    totals = np.nansum(counts, axis=1)
    stranded = totals[:, 1] + totals[:, 2]
    for strand in (1, 2):
        if stranded.any() and np.all(totals[:, strand] >= _STRANDED * stranded):
            return strand
    return 0
