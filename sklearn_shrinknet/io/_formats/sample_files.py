"""Decide which files of a folder are samples, and name the samples.

No file is left out silently. One that seems to be a sample's but cannot be used gives an error or
a warning, and all the others are listed in the log.
"""

import hashlib
import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..._input.table import as_names
from ..._messages import Arguments, Message, Remedy, counted, first_few, message_of
from ..._warnings import warn_user
from .._options import ReadOptions, common_pattern, match_patterns, patterns_selecting
from .._tables.vocabulary import annotation_names, number_pattern
from .._text.compression import read_bytes
from .._text.decoding import words_of
from .._text.unsupported import refuse_zarr
from .quantifiers import NAME_AND_VALUE, Quantifier, SampleFile, recognise

_MAX_DEPTH = 3
_COMPRESSED = re.compile(r"\.(b?gz|gzip|bz2|xz|zip|zstd?|7z|lz4|rar|z)$", re.IGNORECASE)
#: What programs and people append to a sample's name.
_ENDING = re.compile(
    r"((^|[._-])(htseq(-?counts?)?|(feature|raw|gene|read)?_?counts?|genes|isoforms|results|rsem"
    r"|quant|salmon|kallisto|abundance|star|sorted(ByCoord)?|out|bam|sf|tab|txt|[tc]sv)"
    r"|[._-]?(ReadsPerGene|Aligned))+$",
    re.IGNORECASE,
)
#: The words in the names of files that accompany the samples'.
_SIDE_FILE_WORD = re.compile(
    r"(gene|tx|eff(ective)?)?(len|lengths?|gc|annot(ations?)?|biotypes?|ids|info|sizes?)"
    r"|(size|norm)?factors?|logs?|summary|stats|statistics|readme|manifest|md5(sums?)?"
    r"|meta(data)?|samples|samplesheet|sheet|design|coldata|pheno(types?)?|means?|average|median"
    r"|totals?|sums?|merged|combined|matrix"
)
#: Such names recur in the subfolders of different conditions, as in wt/rep1 and ko/rep1.
_REPLICATE = re.compile(r"((bio)?rep(licate)?|r)?[ _-]?(\d+|[a-f])?", re.IGNORECASE)
#: Salmon and RSEM write a file of genes beside one of transcripts.
_GENE_FILES = {"quant.sf": "quant.genes.sf", "isoforms.results": "genes.results"}

#: By their paths within the folder.
Files = dict[str, SampleFile]


class Samples(NamedTuple):
    files: Files
    names: list[str]  # of each file's sample
    excluded: list[str]  # the samples that the user left out
    other_files: list[str]  # the paths that are not read, without the user having said so


def find_samples(folder: Path, options: ReadOptions) -> Samples:
    """Return one file for each sample that the ``options`` select."""
    paths = list(_walk(folder, folder, _MAX_DEPTH))
    files, problems = _recognise_all(folder, paths, options.encoding)
    for pattern in options.keep:
        if not match_patterns([pattern], list(files)).any():
            given = Arguments(keep=pattern)
            raise ValueError(Message(given, "matches no file of counts. Check the spelling."))
    kept = set(as_names(files)[match_patterns(options.keep, list(files))])
    kept.update(path for path in files if {path, _innermost_name(path)} & set(options.samples))
    files = _without(files, _sample_sheets(files) - kept)
    if not files:
        _refuse_folder(folder, problems)

    name_of = dict(zip(files, _sample_names(list(files)), strict=True))
    unwanted = _unwanted(name_of, paths, options)
    files = _without(files, unwanted)
    # A numbered file, such as GC_1.txt, may be a sample despite its name.
    side_files = _like_annotations(files) - _in_a_series(list(files)) - kept
    files = _without(files, side_files)
    transcripts = _transcript_files(files)
    files = _of_one_program(_without(files, transcripts))
    copies = _copies(files)
    files = _without(files, copies)
    names = _sample_names(list(files))
    _refuse_repeated_names(list(files), names)

    others = [path for path in paths if path not in files and path not in unwanted]
    explained = side_files | transcripts | copies | unwanted
    unexplained = [path for path in others if path not in explained]
    lost = _sample_folders_without_counts(unexplained, list(files), explained)
    lost += _files_without_counts(folder, unexplained, problems, list(files))
    lost += _numbered_like(unexplained, name_of.values())
    _warn_of_lost(lost, problems)
    if len(files) < 2:
        raise ValueError(
            f"This directory holds only {counted(len(files), 'file')} of a sample: "
            f"{first_few(files) or 'none'}. Give the folder that holds every sample's file."
        )
    _warn_of_side_files(sorted(side_files))
    _warn_of_atypical([path for path in _atypical(files) if path not in kept])
    _warn_of_names_in_several_folders(list(files), names)

    in_use = {name_of[path] for path in files}
    excluded = [name for path, name in name_of.items() if path in unwanted and name not in in_use]
    return Samples(files, names, list(dict.fromkeys(excluded)), others)


def _walk(root: Path, folder: Path, depth: int) -> Iterator[str]:
    """Yield the paths of the files, and with a final ``/`` of the folders that yield nothing."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX")):
            continue
        name = path.relative_to(root).as_posix()
        if not path.is_dir():
            yield name
        elif depth > 1 and os.access(path, os.R_OK | os.X_OK):
            yield from list(_walk(root, path, depth - 1)) or [f"{name}/"]
        else:
            yield f"{name}/"


def _recognise_all(
    folder: Path, paths: list[str], encoding: str | None
) -> tuple[Files, dict[str, str]]:
    """Return the files that hold values of genes, and why some others cannot be opened."""
    files = {}
    problems = {}
    for name in paths:
        path = folder / name
        try:
            if path.is_symlink() and not path.exists():
                problems[name] = "The link is broken. Restore the file that it points to."
            elif path.is_file() and (file := recognise(path, encoding)):
                files[name] = file
        except OSError as error:
            problems[name] = f"The file cannot be opened ({error.strerror})."
        except ValueError as error:
            problems[name] = message_of(error)
    return files, problems


def _without(files: Files, paths: Collection[str]) -> Files:
    return {path: file for path, file in files.items() if path not in paths}


def _refuse_folder(folder: Path, problems: dict[str, str]) -> None:
    refuse_zarr(folder)
    examples = [Message(f"{path}:", problem) for path, problem in problems.items()]
    raise ValueError(
        Message(
            "This is a directory with no matrix.mtx, and no sample's file from HTSeq, "
            "featureCounts, STAR, Salmon, kallisto or RSEM. Give a folder of those, or a table's "
            "file.",
            *examples[:1],
        )
    )


def _sample_names(paths: list[str]) -> list[str]:
    """Name samples by their files, or by their folders if those distinguish them better."""
    stems = [_stems(path) for path in paths]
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


def _stems(path: str) -> list[str]:
    """Split a path into its parts, without the endings that say nothing about the sample."""
    return [_ENDING.sub("", part) for part in _uncompressed(path).split("/")]


def _uncompressed(path: str) -> str:
    return _COMPRESSED.sub("", path)


def _innermost_name(path: str) -> str:
    """Return the last part of a path that can name a sample: ``S1`` of ``run2/S1/quant.sf``."""
    return next(filter(None, reversed(_stems(path))), "")


def _unwanted(name_of: dict[str, str], paths: list[str], options: ReadOptions) -> set[str]:
    """Return the paths that ``samples`` and ``exclude`` leave out. A path means only that file."""
    others = [path for path in paths if path not in name_of]
    other_names = list(map(_innermost_name, others))
    is_excluded = match_patterns(options.exclude, others)
    is_excluded |= match_patterns(options.exclude, other_names)
    unwanted = set(as_names(others)[is_excluded]) | set(options.exclude).intersection(paths)
    if options.samples:
        is_selected = match_patterns(options.samples, others)
        is_selected |= match_patterns(options.samples, other_names)
        unwanted.update(as_names(others)[~is_selected])

    options = replace(options, exclude=[name for name in options.exclude if name not in paths])
    options = options.without_exclusions_of(others + other_names, [*name_of, *name_of.values()])
    is_chosen = options.chosen_samples(list(name_of.values()), list(name_of))
    return unwanted.union(as_names(name_of)[~is_chosen])


def _sample_sheets(files: Files) -> set[str]:
    """Return the files whose lines start with the names of the other files' samples."""
    samples = _sample_names(list(files))
    names = {*files, *samples}
    for sample in samples:  # GEO puts an accession before a sample's own name
        names.update(sample.split("_", 1))
    sheets = set()
    for path, file in files.items():
        if 2 * len(file.first_genes & names) > len(file.first_genes):
            sheets.add(path)
    return sheets


def _like_annotations(files: Files) -> set[str]:
    """Return the lists of genes and numbers whose name or header is that of an annotation.

    A word does not count if half the files have it.
    """
    signs = {}
    for path, file in files.items():
        signs[path] = _side_file_words(path)
        certain, likely = annotation_names(file.measures, "samples")
        if len(file.measures) == 1 and (certain | likely).all():
            signs[path].add(file.measures[0])
    counts = Counter(sign for own in signs.values() for sign in own)
    paths = set()
    for path, file in files.items():
        is_rare = any(2 * counts[sign] < len(files) for sign in signs[path])
        if is_rare and file.quantifier is NAME_AND_VALUE:
            paths.add(path)
    return paths


def _side_file_words(path: str) -> set[str]:
    return set(filter(_SIDE_FILE_WORD.fullmatch, words_of(path).split()))


def _in_a_series(paths: list[str]) -> set[str]:
    """Return the paths whose names differ from another's only in their numbers."""
    forms = {path: number_pattern(_innermost_name(path)) for path in paths}
    counts = Counter(forms.values())
    return {path for path, form in forms.items() if "0" in form and counts[form] > 1}


def _transcript_files(files: Files) -> set[str]:
    """Return the files of transcripts whose sample also has a file of genes."""
    plain = {path: _uncompressed(path) for path in files}
    present = set(plain.values())
    paths = set()
    for transcripts, genes in _GENE_FILES.items():
        for path, name in plain.items():
            if name.endswith(transcripts) and name.removesuffix(transcripts) + genes in present:
                paths.add(path)
    return paths


def _of_one_program(files: Files) -> Files:
    """Drop the lists of other things than a known program's genes, and refuse two programs."""
    known = [file for file in files.values() if file.quantifier is not NAME_AND_VALUE]
    genes = known[0].first_genes if known else set()
    groups: dict[Quantifier, Files] = defaultdict(dict)
    for path, file in files.items():
        if file.quantifier is not NAME_AND_VALUE or not known or file.first_genes & genes:
            groups[file.quantifier][path] = file
    if len(groups) <= 1:
        return next(iter(groups.values()), {})
    lines = ["This folder holds files of several programs, which must not be mixed. Choose one:"]
    for quantifier, own in groups.items():
        choice = Arguments(samples=patterns_selecting(list(own), list(files)))
        what = f"{counted(len(own), 'file')} of {quantifier.name} ({first_few(own, 2)})"
        lines.append("  " + choice + f" reads {what}")
    raise ValueError(Message(*lines, sep="\n"))


def _namesakes(paths: Collection[str]) -> list[list[str]]:
    """Group the paths that seem to name the same sample, in one folder or in several.

    Across folders, a replicate's number does not count, nor a name that all the files have.
    """
    counts = Counter(map(_innermost_name, paths))
    groups = defaultdict(list)
    for path in paths:
        name = _innermost_name(path)
        is_generic = _REPLICATE.fullmatch(name) or counts[name] == len(paths)
        groups[name, os.path.dirname(path) if is_generic else ""].append(path)
    return [own for own in groups.values() if len(own) > 1]


def _copies(files: Files) -> set[str]:
    """Return the files that have both the name and the content of an earlier one."""
    copies = set()
    for paths in _namesakes(files):
        seen = set()
        for path in paths:
            try:
                digest = hashlib.sha256(read_bytes(files[path].path)).digest()
            except ValueError as error:
                raise file_error(path, message_of(error)) from error
            if digest in seen:
                copies.add(path)
            seen.add(digest)
    return copies


def file_error(path: str, problem: str) -> ValueError:
    """Return the error for a sample's file that cannot be read."""
    remedy = Remedy("To leave it out, use", Arguments(exclude=path) + ".")
    return ValueError(Message(f"{path}:", problem, remedy))


def _refuse_repeated_names(paths: list[str], names: list[str]) -> None:
    """Raise if different files, such as ``s3.txt`` and ``s3.txt.gz``, are of the same sample."""
    paths_of = defaultdict(list)
    for path, name in zip(paths, names, strict=True):
        paths_of[name].append(path)
    repeated = {name: own for name, own in paths_of.items() if len(own) > 1}
    if not repeated:
        return
    name, own = next(iter(repeated.items()))
    later = patterns_or_paths([path for own in repeated.values() for path in own[1:]], paths)
    raise ValueError(
        Message(
            f"There are different files for {counted(len(repeated), 'sample')}: {name!r} has "
            f"{first_few(own)}. Keep one file for each sample.",
            Remedy("To read the first, use", Arguments(exclude=later) + "."),
        )
    )


def patterns_or_paths(wanted: list[str], paths: list[str]) -> list[str]:
    """Return a few paths as they are, and many as a pattern if there is one."""
    return patterns_selecting(wanted, paths) if len(wanted) > 3 else wanted


def _files_without_counts(
    folder: Path, others: list[str], problems: dict[str, str], samples: list[str]
) -> list[str]:
    """Return the files that cannot be opened, or that are named like the ``samples``.

    A file of which both are true is an error.
    """
    if not samples:
        return []
    pattern = common_pattern(list(map(_uncompressed, samples)))
    same_ending = pattern if pattern.endswith("*") else pattern[pattern.rindex("*") :]
    is_alike = match_patterns([same_ending], list(map(_uncompressed, others)))
    are_numbered = all(re.search(r"\d", path) for path in samples)
    lost = []
    for path, has_same_ending in zip(others, is_alike, strict=True):
        is_like_a_sample = has_same_ending and not _side_file_words(path)
        if path in problems and is_like_a_sample:
            raise file_error(path, problems[path])
        if is_like_a_sample and are_numbered and not re.search(r"\d", path):
            file = folder / path  # notes.txt is not a failed sample, unless it is empty
            is_like_a_sample = file.is_file() and not file.stat().st_size
        if is_like_a_sample or path in problems:
            lost.append(path)
    return lost


def _warn_of_lost(paths: list[str], problems: dict[str, str]) -> None:
    """Warn of the files and folders that may be failed samples. A folder stands for its files."""
    if not paths:
        return
    folders = tuple(path for path in paths if path.endswith("/"))
    shown = dict.fromkeys(path for path in paths if path in folders or not path.startswith(folders))
    causes = [Message(f"{path}:", problems[path]) for path in problems if path in paths]
    message = Message(
        f"Leaving out {first_few(shown, 12)}, where no counts were found. If those are samples, "
        "count their reads again, or save the counts like those of the other samples.",
        *causes[:3],
    )
    warn_user(UserWarning(message))


def _numbered_like(others: list[str], names: Collection[str]) -> list[str]:
    """Return a path for each absent sample that a path names: ``S5.bam`` beside S1 to S4."""
    forms = {re.sub(r"\d+", r"\\d+", re.escape(name)) for name in names if re.search(r"\d", name)}
    if not forms or len(forms) > len(names) / 2:
        return []
    start = re.compile(rf"(?:^|/)({'|'.join(sorted(forms, key=len, reverse=True))})(?![^\W_])")
    present = set(names)
    path_of: dict[str, str] = {}
    for path in others:
        found = start.findall(path)
        if found and present.isdisjoint(found):
            path_of.setdefault(found[0], path)
    return list(path_of.values())


def _sample_folders_without_counts(
    others: list[str], samples: list[str], explained: set[str]
) -> list[str]:
    """If each sample has a folder, return the other folders that are empty or have such files."""
    folders = {os.path.dirname(path) for path in samples}
    if len(folders) < len(samples) or "" in folders:
        return []
    depths = {folder.count("/") for folder in folders}
    usual_files = {""}
    for path in [*samples, *others]:
        if os.path.dirname(path) in folders:
            usual_files.add(os.path.basename(path))
    folders.update(map(os.path.dirname, explained))
    failed = []
    for path in others:
        folder, file = os.path.split(path)
        is_beside = bool(folder) and folder not in folders and folder.count("/") in depths
        if is_beside and file in usual_files and not _side_file_words(folder):
            failed.append(f"{folder}/")
    return list(dict.fromkeys(failed))


def _atypical(files: Files) -> list[str]:
    """Return the lists of genes and numbers that are not named, or not laid out, like the rest."""
    in_series = _in_a_series(list(files))
    most_are_numbered = len(in_series) >= max(3, 0.75 * len(files))
    n_with_header = sum(file.has_header for file in files.values())
    most_have_header = 2 * n_with_header > len(files)
    atypical = _like_annotations(files)
    for path, file in files.items():
        if file.quantifier is not NAME_AND_VALUE or path in in_series:
            continue
        if most_are_numbered or file.has_header != most_have_header:
            atypical.add(path)
    return sorted(atypical)


def _warn_of_side_files(paths: list[str]) -> None:
    if paths:
        message = Message(
            f"Leaving out {first_few(paths, 12)}: the name or the header is that of an annotation "
            "or a summary, not of a sample.",
            Remedy("To read such a file as a sample, use", Arguments(keep=paths[0]) + "."),
        )
        warn_user(UserWarning(message))


def _warn_of_atypical(paths: list[str]) -> None:
    if paths:
        message = Message(
            f"Reading {first_few(paths, 12)} among the samples, although the other files are named "
            "or laid out differently.",
            Remedy(
                "If these are not samples, use",
                Arguments(exclude=paths) + "; otherwise use",
                Arguments(keep=paths) + ".",
            ),
        )
        warn_user(UserWarning(message))


def _warn_of_names_in_several_folders(paths: list[str], names: list[str]) -> None:
    """Warn of what may be one sample that was counted twice, as in run1/S3 and run2/S3."""
    name_of = dict(zip(paths, names, strict=True))
    repeated = _namesakes(paths)
    if repeated:
        later = [path for own in repeated for path in own[1:]]
        message = Message(
            f"Files of the same name in different subfolders are read as different samples: "
            f"{first_few(repeated[0])} as {first_few(name_of[path] for path in repeated[0])}.",
            Remedy(
                "If they are the same sample, read only the first with",
                Arguments(exclude=patterns_or_paths(later, paths)) + ".",
            ),
        )
        warn_user(UserWarning(message))
