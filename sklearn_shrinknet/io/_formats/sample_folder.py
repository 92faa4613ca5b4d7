"""Read a folder that has one file for each sample."""

import os
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._input.table import Table, as_names
from ..._messages import Arguments, Message, Remedy, counted, first_few, message_of
from ..._warnings import warn_user
from .._options import ReadOptions, common_pattern, match_patterns, patterns_selecting
from .._tables.names import name_genes
from .._tables.vocabulary import is_aligner_row
from .._text.unsupported import refuse_zarr
from .quantifiers import NAME_AND_VALUE, STRANDS, Counts, Quantifier, SampleFile, recognise

#: What programs and people add to a sample's name.
_ENDING = re.compile(
    r"((^|[._-])(htseq(-?counts?)?|(feature|raw|gene|read)?_?counts?|genes|isoforms|results|rsem"
    r"|quant|salmon|kallisto|abundance|star|sorted(ByCoord)?|out|bam|sf|tab|txt|[tc]sv|gz|bz2|xz)"
    r"|[._-]?(ReadsPerGene|Aligned))+$",
    re.IGNORECASE,
)
_PAPERWORK = re.compile(r"(^|[\W_])(log|summary|readme|manifest|md5|meta)", re.IGNORECASE)
#: Salmon and RSEM write a file of genes beside one of transcripts.
_GENE_FILES = {"quant.sf": "quant.genes.sf", "isoforms.results": "genes.results"}
_MAX_DEPTH = 3
#: By their paths within the folder.
Files = dict[str, SampleFile]
#: If this share of the stranded reads is on one strand in every sample, the library is stranded.
_STRANDED = 0.8


def read_folder(folder: Path, options: ReadOptions) -> Table:
    """Read the samples' files in a folder and its subfolders, without their summary rows."""
    found = find_samples(folder, options)
    options.require_genes("A folder of samples", "rows")
    options.refuse("a folder of samples", "sheet", "keep")
    quantifier = next(iter(found.files.values())).quantifier
    measures = _measures(quantifier, options)
    counts = _read_files(found.files, measures, options)

    first = next(iter(counts.values()))
    is_gene = ~np.array(list(map(_is_summary, first.ids)))
    values = _aligned(counts, is_gene)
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
        "excluded": found.excluded,
    }
    if measures:
        notes["measure"] = measures[measure]
    matrix = np.ascontiguousarray(values[:, :, measure])
    table = Table(matrix, as_names(found.samples), genes, aliases, notes=notes)
    return options.without_annotations(table)


class Found(NamedTuple):
    files: Files
    samples: list[str]  # the name of each
    excluded: list[str]  # the samples that the user left out


def find_samples(folder: Path, options: ReadOptions) -> Found:
    files = {}
    others = []
    for path in _files_under(folder, _MAX_DEPTH):
        name = path.relative_to(folder).as_posix()
        file = recognise(path, options.encoding)
        if file:
            files[name] = file
        else:
            others.append(name)
    for name in _sample_sheets(files):
        del files[name]
    if not files:
        refuse_zarr(folder)
        raise ValueError(
            "This is a directory with no matrix.mtx, and no sample's file from HTSeq, "
            "featureCounts, STAR, Salmon, kallisto or RSEM. Give a folder of those, or a table's "
            "file."
        )
    names = dict(zip(files, _sample_names(list(files)), strict=True))
    options = options.without_exclusions_of(others, list(files))
    is_chosen = options.chosen_samples(list(names.values()), list(files))
    chosen = {name: files[name] for name in as_names(files)[is_chosen]}
    chosen = _of_one_program(_one_for_each_sample(chosen))
    if len(chosen) < 2:
        raise ValueError(
            f"This directory holds one sample's file, {next(iter(chosen))!r}. Give the folder "
            "that holds every sample's."
        )
    _warn_of_failed(others, list(chosen))
    samples = _sample_names(list(chosen))
    left_out = dict.fromkeys(names[name] for name in as_names(files)[~is_chosen])
    return Found(chosen, samples, [name for name in left_out if name not in samples])


def _files_under(folder: Path, depth: int) -> list[Path]:
    files = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX")):
            continue
        if path.is_file():
            files.append(path)
        elif path.is_dir() and depth > 1:
            files += _files_under(path, depth - 1)
    return files


def _sample_sheets(files: Files) -> list[str]:
    """List the files whose lines start with the names of the other files' samples."""
    samples = _sample_names(list(files))
    names = {*files, *samples}
    for sample in samples:  # GEO puts an accession before a sample's own name
        names.update(sample.split("_", 1))
    sheets = []
    for name, file in files.items():
        if 2 * len(file.first_genes & names) > len(file.first_genes):
            sheets.append(name)
    return sheets


def _sample_names(paths: list[str]) -> list[str]:
    """Name samples by their files, or by their folders if those tell them apart better."""
    stems = [[_ENDING.sub("", part) for part in path.split("/")] for path in paths]
    levels = []
    for depth in range(1, _MAX_DEPTH + 1):
        levels.append([parts[-min(depth, len(parts))] for parts in stems])
    names = max(levels, key=lambda level: len(set(level) - {""}))
    if len(set(names)) < len(names):  # as in wt/rep1 and ko/rep1
        joined = ["_".join(filter(None, parts)) for parts in stems]
        names = max(names, joined, key=lambda level: len(set(level)))
    extensions = {os.path.splitext(name)[1] for name in names}
    if len(extensions) == 1 and extensions.pop()[1:].isalpha():
        names = [os.path.splitext(name)[0] for name in names]
    return [name or path for name, path in zip(names, paths, strict=True)]


def _one_for_each_sample(files: Files) -> Files:
    """Prefer a file of genes to one of transcripts, and a plain file to its packed copy."""
    unpacked: dict[str, str] = {}
    for name in files:
        unpacked.setdefault(re.sub(r"\.(gz|bz2|xz)$", "", name), name)
    for transcripts, genes in _GENE_FILES.items():
        for name in list(unpacked):
            if name.endswith(transcripts) and name.removesuffix(transcripts) + genes in unpacked:
                del unpacked[name]
    return {name: files[name] for name in unpacked.values()}


def _of_one_program(files: Files) -> Files:
    """Pass over tables of other things beside a program's files, and refuse two programs'."""
    known = [file for file in files.values() if file.quantifier is not NAME_AND_VALUE]
    genes = known[0].first_genes if known else set()
    groups: dict[Quantifier, list[str]] = {}
    for name, file in files.items():
        if file.quantifier is not NAME_AND_VALUE or not known or file.first_genes & genes:
            groups.setdefault(file.quantifier, []).append(name)
    if len(groups) == 1:
        _, names = groups.popitem()
        return {name: files[name] for name in names}
    lines = ["This folder holds files of several programs, which must not be mixed. Choose one:"]
    for quantifier, names in groups.items():
        lines.append(
            "  "
            + Arguments(samples=patterns_selecting(names, list(files)))
            + f" reads {counted(len(names), 'file')} of {quantifier.name} ({first_few(names, 2)})"
        )
    raise ValueError(Message(*lines, sep="\n"))


def _warn_of_failed(others: list[str], samples: list[str]) -> None:
    """Point out what a failed job leaves: a file or a folder like a sample's, without counts."""
    failed = as_names(others)[match_patterns([common_pattern(samples)], others)].tolist()
    folders = [os.path.dirname(name) for name in samples]
    if len(set(folders)) == len(folders):
        usual_files = {
            os.path.basename(name) for name in others if os.path.dirname(name) in folders
        }
        for name in others:
            folder, file = os.path.split(name)
            is_like_a_sample = file in usual_files and folder.count("/") == folders[0].count("/")
            if is_like_a_sample and folder not in folders and not any(folder in f for f in failed):
                failed.append(f"{folder}/")
    if all(re.search(r"\d", name) for name in samples):
        failed = [name for name in failed if re.search(r"\d", name)]
    failed = [name for name in failed if not _PAPERWORK.search(name)]
    if failed:
        warn_user(
            UserWarning(
                f"Leaving out {first_few(failed)}, where no counts were found. If those are "
                "samples, count their reads again."
            )
        )


def _is_summary(name: str) -> bool:
    return is_aligner_row(name) or name.lower() == "total"


def _measures(quantifier: Quantifier, options: ReadOptions) -> list[str]:
    """Return the column to read, or STAR's three if the counts must choose among them."""
    measures = quantifier.measures
    if not measures:
        options.refuse("files with one value for each gene", "layer")
        return []
    if options.layer is None:
        return list(STRANDS) if measures[0] == STRANDS[0] else [measures[0]]
    return [options.choose_layer(measures, measures[0], "measure")]


def _read_files(files: Files, measures: list[str], options: ReadOptions) -> dict[str, Counts]:
    """Read each file. Those with the first one's genes share its names, which saves memory."""
    counts: dict[str, Counts] = {}
    for name, file in files.items():
        try:
            own = file.read(measures, options)
        except ValueError as error:
            raise ValueError(
                Message(
                    f"{name}:",
                    message_of(error),
                    Remedy("To leave it out, use", Arguments(exclude=name) + "."),
                )
            ) from error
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
    exclude = patterns_selecting(odd, list(gene_sets)) if len(odd) > 3 else odd
    return Message(
        f"The genes differ in {counted(len(odd), 'file')} of {len(gene_sets):,}: "
        f"{first_few(odd, 12)}. Compared with {example!r}, {odd[0]!r} {' and '.join(differences)}. "
        "It may be cut short, or counted with another annotation. Count those samples again.",
        Remedy("To leave them out, use", Arguments(exclude=exclude) + "."),
    )


def _strand(counts: np.ndarray) -> int:
    """Return the place in `STRANDS` of the column that suits all samples."""
    totals = np.nansum(counts, axis=1)
    stranded = totals[:, 1] + totals[:, 2]
    for strand in (1, 2):
        if stranded.any() and np.all(totals[:, strand] >= _STRANDED * stranded):
            return strand
    return 0
