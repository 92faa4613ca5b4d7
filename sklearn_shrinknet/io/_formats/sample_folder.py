"""Read a folder that has one file for each sample, and join the files into a table."""

from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np

from ..._diagnostics.scale import share_of_whole_numbers, some_values
from ..._input.table import Table, as_names
from ..._messages import Arguments, Message, Remedy, counted, first_few, message_of
from ..._warnings import warn_user
from .._options import ReadOptions, match_patterns
from .._tables.names import name_genes
from .._tables.vocabulary import is_aligner_row, is_raw_count, measure_words
from .quantifiers import NAME_AND_VALUE, STRANDS, Counts, SampleFile
from .sample_files import Files, file_error, find_samples, patterns_or_paths

#: If this share of the stranded reads is on one strand in every sample, the library is stranded.
_STRANDED = 0.8
#: A column that is the same in this many files is an attribute of the genes, such as a length.
_FILES_COMPARED = 5


def read_folder(folder: Path, options: ReadOptions) -> Table:
    """Read the samples' files in a folder and its subfolders, without their summary rows."""
    samples = find_samples(folder, options)
    options.require_genes("A folder of samples", "rows")
    options.refuse("a folder of samples", "sheet")
    quantifier = next(iter(samples.files.values())).quantifier
    measures = _measures(samples.files, options)
    counts = _read_files(samples.files, measures, options)

    first = next(iter(counts.values()))
    is_gene = ~np.array(list(map(_is_summary, first.ids)))
    values = _aligned(counts, is_gene)
    _warn_of_missing_summaries(counts, options)
    if quantifier is NAME_AND_VALUE:
        _refuse_fractions_among_counts(counts, options)
    measure = _strand(values) if len(measures) > 1 else 0
    naming = {header: names[is_gene] for header, names in first.names.items()}
    header, genes, aliases = name_genes(naming, options.names, "gene", range(1, is_gene.sum() + 1))
    program = "two-column" if quantifier is NAME_AND_VALUE and is_gene.all() else quantifier.name
    notes = {
        "format": f"folder of {program} files",
        "genes": "rows",
        "set_aside": [],
        "row_names": header,
        "rows_set_aside": first.ids[~is_gene].tolist(),
        "excluded": samples.excluded,
    }
    if measures:
        notes["measure"] = measures[measure]
    if samples.other_files:
        notes["other_files"] = samples.other_files
    matrix = np.ascontiguousarray(values[:, :, measure])
    table = Table(matrix, as_names(samples.names), genes, aliases, notes=notes)
    return options.without_annotations(table)


def _is_summary(name: str) -> bool:
    return is_aligner_row(name) or name.lower() == "total"


def _measures(files: Files, options: ReadOptions) -> list[str]:
    """Return the header of the column to read.

    For STAR these are its three columns, among which the counts must choose. There is none if each
    file has only one column of values, whose header may be the sample's name.
    """
    widest = max(files.values(), key=lambda file: len(file.measures))
    measures = widest.measures
    if len(measures) == 1 and not widest.quantifier.measures:
        if any(file.measures != [options.layer] for file in files.values()):
            options.refuse("files with one value for each gene", "layer")
        _refuse_mixed_units(files)
        return []
    if options.layer:
        return [options.choose_layer(measures, measures[0], "measure")]
    if widest.quantifier.measures:
        return list(STRANDS) if measures[0] == STRANDS[0] else measures[:1]

    candidates = list(filter(is_raw_count, measures))
    if len(candidates) != 1:
        candidates = _varying(files, measures, options)
    if len(candidates) != 1:
        layers = Message(*(Arguments(layer=name) for name in candidates or measures), sep=" or ")
        raise ValueError(
            Message("The files have several columns of numbers. Say which to read:", layers + ".")
        )
    return candidates


def _varying(files: Files, measures: list[str], options: ReadOptions) -> list[str]:
    """Return the ``measures`` whose values differ between the first few files that have them."""
    complete = (item for item in files.items() if item[1].measures == measures)
    columns = []
    for path, file in islice(complete, _FILES_COMPARED):
        values = _read_file(path, file, measures, options, strict=False).values
        columns.append(np.sort(values, axis=0).T)
    varying = []
    for place, name in enumerate(measures):
        if not all(np.array_equal(own[place], columns[0][place], True) for own in columns):
            varying.append(name)
    return varying


def _refuse_mixed_units(files: Files) -> None:
    """Raise if the headers say that some files hold counts, and others TPM or the like."""
    paths_by_unit: dict[frozenset[str], list[str]] = {}
    for path, file in files.items():
        (header,) = file.measures
        if file.quantifier is NAME_AND_VALUE and measure_words(header):
            unit = frozenset() if is_raw_count(header) else measure_words(header)
            paths_by_unit.setdefault(unit, []).append(path)
    if len(paths_by_unit) > 1:
        most, *others = sorted(paths_by_unit.values(), key=len, reverse=True)
        odd = [path for paths in others for path in paths]
        exclude = patterns_or_paths(odd, list(files))
        raise ValueError(
            Message(
                f"The files hold different measures: {files[most[0]].measures[0]!r} in "
                f"{first_few(most, 2)}, but {files[odd[0]].measures[0]!r} in {odd[0]!r}.",
                Remedy("To read only the former, use", Arguments(exclude=exclude) + "."),
            )
        )


def _read_files(files: Files, measures: list[str], options: ReadOptions) -> dict[str, Counts]:
    """Read each file. Those with the first one's genes share its names, which saves memory."""
    counts: dict[str, Counts] = {}
    for path, file in files.items():
        own = _read_file(path, file, measures or file.measures, options, strict=True)
        first = next(iter(counts.values()), own)
        has_same_genes = np.array_equal(own.ids, first.ids)
        counts[path] = Counts(first.names, own.values) if has_same_genes else own
    return counts


def _read_file(
    path: str, file: SampleFile, measures: list[str], options: ReadOptions, *, strict: bool
) -> Counts:
    try:
        return file.read(measures, options, strict=strict)
    except MemoryError:
        raise
    except ValueError as error:
        raise file_error(path, message_of(error)) from error


def _refuse_fractions_among_counts(counts: dict[str, Counts], options: ReadOptions) -> None:
    """Raise if most files hold whole numbers, and another mostly fractions."""
    shares = {path: share_of_whole_numbers(some_values(own.values)) for path, own in counts.items()}
    if 2 * list(shares.values()).count(1) <= len(shares):
        return
    odd = [path for path, share in shares.items() if share < 0.5]
    odd = as_names(odd)[~match_patterns(options.keep, odd)].tolist()
    if odd:
        exclude = patterns_or_paths(odd, list(counts))
        raise ValueError(
            Message(
                f"Most files hold whole numbers, but there are fractions in {first_few(odd, 12)}. "
                "These may be normalised values, or have points between thousands.",
                Remedy("To leave them out, use", Arguments(exclude=exclude) + "."),
                Remedy("To read them as they are, use", Arguments(keep=exclude) + "."),
            )
        )


def _warn_of_missing_summaries(counts: dict[str, Counts], options: ReadOptions) -> None:
    """Warn of a file without the summary rows, such as ``__no_feature``, that most files have."""
    longest = max(len(own.ids) for own in counts.values())
    without = []
    for path, own in counts.items():
        if len(own.ids) < longest and not any(map(is_aligner_row, own.ids)):
            without.append(path)
    with_rows = [path for path in counts if path not in without]
    without = as_names(without)[~match_patterns(options.keep, without)].tolist()
    if 0 < len(without) < len(with_rows) and any(map(is_aligner_row, counts[with_rows[0]].ids)):
        message = Message(
            f"The summary rows of the other files are missing from {first_few(without, 12)}. Such "
            "a file may be cut short, or may not be a sample's.",
            Remedy(
                "If so, use",
                Arguments(exclude=without) + "; otherwise use",
                Arguments(keep=without) + ".",
            ),
        )
        warn_user(UserWarning(message))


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
    typical, _ = Counter(gene_sets.values()).most_common(1)[0]
    example = next(name for name, genes in gene_sets.items() if genes == typical)
    odd = [name for name, genes in gene_sets.items() if genes != typical]
    differences = []
    lacking = sorted(typical - gene_sets[odd[0]])
    if lacking:
        differences.append(f"lacks {counted(len(lacking), 'gene')} ({first_few(lacking, 3)})")
    extra = sorted(gene_sets[odd[0]] - typical)
    if extra:
        differences.append(f"has {len(extra):,} more ({first_few(extra, 3)})")
    exclude = patterns_or_paths(odd, list(gene_sets))
    return Message(
        f"The genes differ in {counted(len(odd), 'file')} of {len(gene_sets):,}: "
        f"{first_few(odd, 12)}. Compared with {example!r}, {odd[0]!r} {' and '.join(differences)}. "
        "It may be cut short, or counted with another annotation. Count those samples again.",
        Remedy("To leave them out, use", Arguments(exclude=exclude) + "."),
    )


def _strand(counts: np.ndarray) -> int:
    """Return the index in `STRANDS` of the column that suits all samples."""
    totals = np.nansum(counts, axis=1)
    stranded = totals[:, 1] + totals[:, 2]
    for strand in (1, 2):
        if stranded.any() and np.all(totals[:, strand] >= _STRANDED * stranded):
            return strand
    return 0
