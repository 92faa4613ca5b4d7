"""Find the samples' files in a folder, among logs and the like, and name the samples."""

import os
import re
import warnings
from pathlib import Path
from typing import NamedTuple

from ..._input.table import as_names
from ..._messages import counted, first_few
from .._choices import Choices, meant_by, pattern_of, selection
from .quantifiers import NAME_AND_VALUE, Quantifier, SampleFile, recognise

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
_DEEPEST = 3

#: By their paths within the folder.
Files = dict[str, SampleFile]


class Found(NamedTuple):
    files: Files
    samples: list[str]  # the name of each
    excluded: list[str]  # the samples that the user left out


def find_samples(folder: Path, choices: Choices) -> Found:
    files = {}
    others = []
    for path in _files_under(folder, _DEEPEST):
        name = path.relative_to(folder).as_posix()
        file = recognise(path, choices.encoding)
        if file:
            files[name] = file
        else:
            others.append(name)
    for name in _sample_sheets(files):
        del files[name]
    if not files:
        raise ValueError(_nothing_found(folder))
    names = dict(zip(files, _sample_names(list(files)), strict=True))
    choices = choices.without_names(others, list(files))
    is_chosen = choices.chosen_samples(list(names.values()), list(files))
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


def _nothing_found(folder: Path) -> str:
    if (folder / ".zgroup").exists() or (folder / "zarr.json").exists():
        return (
            "This is a zarr store. Convert it with "
            "anndata.read_zarr(FOLDER).write_h5ad('cells.h5ad')."
        )
    return (
        "This is a directory with no matrix.mtx, and no sample's file from HTSeq, featureCounts, "
        "STAR, Salmon, kallisto or RSEM. Give a folder of those, or a table's file."
    )


def _sample_names(paths: list[str]) -> list[str]:
    """Name samples by their files, or by their folders if those tell them apart better."""
    stems = [[_ENDING.sub("", part) for part in path.split("/")] for path in paths]
    levels = []
    for depth in range(1, _DEEPEST + 1):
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
            f"  samples={selection(names, list(files))!r} reads {counted(len(names), 'file')} of "
            f"{quantifier.name} ({first_few(names, 2)})"
        )
    raise ValueError("\n".join(lines))


def _warn_of_failed(others: list[str], samples: list[str]) -> None:
    """Point out what a failed job leaves: a file or a folder like a sample's, without counts."""
    failed = as_names(others)[meant_by([pattern_of(samples)], others)].tolist()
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
        warnings.warn(
            f"Leaving out {first_few(failed)}, where no counts were found. If those are samples, "
            "count their reads again.",
            stacklevel=6,
        )
