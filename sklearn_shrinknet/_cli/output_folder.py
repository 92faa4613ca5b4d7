"""Replace the results in a folder all together, or not at all."""

import json
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_COMMON = ("report.html", "edges.tsv", "network.graphml", "network.png", "run.json")


def files_of(command: str, has_gene_sets: bool) -> tuple[str, ...]:
    """List what a run writes."""
    if command == "compare":
        return (*_COMMON[:2], "genes.tsv", *_COMMON[2:])
    tables = ("nodes.tsv", "modules.tsv", "eigengenes.tsv", *["enrichment.tsv"] * has_gene_sets)
    return (*_COMMON[:2], *tables, *_COMMON[2:])


@contextmanager
def staged(folder: Path, files: Collection[str], *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch folder whose ``files`` move into ``folder`` if all goes well.

    Enter it before the fit, so that a folder that cannot be written is refused at once.
    """
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give --out a folder.")
    _check_free(folder, files, overwrite)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".shrinknet-", dir=folder))
    try:
        yield scratch
        _check_free(folder, files, overwrite)  # another run may have finished meanwhile
        _swap(scratch, folder, files)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for path in created:
            with suppress(OSError):  # not empty: the run succeeded
                path.rmdir()


def _check_free(folder: Path, files: Collection[str], overwrite: bool) -> None:
    for path in (folder / name for name in files):
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Move it, or choose another --out.")
        if path.exists() and not overwrite:
            raise ValueError(
                f"{folder} holds an earlier result ({path.name}). Choose another --out, or "
                "replace it with --overwrite."
            )


def _earlier_files(folder: Path) -> tuple[str, ...]:
    """List what the run before wrote, so that none of it is left to pass for the new run's."""
    try:
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        options = record["options"]
        # A run that recorded no command wrote no modules, so a modules.tsv is the user's own.
        return (
            files_of(options["command"], bool(options.get("gene_sets")))
            if "command" in record
            else ("nodes.tsv",)
        )
    except (OSError, ValueError, KeyError, TypeError):
        return ()


def _swap(scratch: Path, folder: Path, files: Collection[str]) -> None:
    """Move the old files out and the new ones in; undo it all on any failure."""
    old = [
        name
        for name in dict.fromkeys([*files, *_earlier_files(folder)])
        if (folder / name).is_file()
    ]
    moves = [(folder / name, scratch / f"old-{name}") for name in old]
    moves += [(scratch / name, folder / name) for name in files]
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.replace(source)
        raise
