"""Replace the results in a folder all together, or not at all."""

import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._messages import Arguments, Message, Remedy
from .record import read_record, recorded_files


def check_folder(folder: Path, files: Collection[str], *, overwrite: bool) -> None:
    """Raise if ``folder`` could not take these files. Nothing is left behind."""
    with _scratch_in(folder, files, overwrite):
        pass


@contextmanager
def staged(folder: Path, files: Collection[str], *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch folder whose ``files`` move into ``folder`` if all goes well."""
    with _scratch_in(folder, files, overwrite) as scratch:
        yield scratch
        _check_free(folder, files, overwrite)  # another run may have finished meanwhile
        _swap(scratch, folder, files)


@contextmanager
def _scratch_in(folder: Path, files: Collection[str], overwrite: bool) -> Iterator[Path]:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give a folder for the results.")
    _check_free(folder, files, overwrite)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".shrinknet-", dir=folder))
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for path in created:
            with suppress(OSError):  # not empty: the run succeeded
                path.rmdir()


def _check_free(folder: Path, files: Collection[str], overwrite: bool) -> None:
    for name in files:
        path = folder / name
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Move it, or choose another folder.")
        if path.exists() and not overwrite:
            fault = f"{folder} holds an earlier result ({name})."
            remedy = Remedy("Choose another folder, or replace it with", Arguments(overwrite=True))
            raise ValueError(Message(fault, remedy + "."))


def _earlier_files(folder: Path) -> list[str]:
    """List what the run before wrote, so that none of it is left to pass for the new run's."""
    try:
        return recorded_files(read_record(folder))
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _swap(scratch: Path, folder: Path, files: Collection[str]) -> None:
    """Move the old files out and the new ones in; undo it all on any failure."""
    moves = []
    for name in dict.fromkeys([*files, *_earlier_files(folder)]):
        if (folder / name).is_file():
            moves.append((folder / name, scratch / f"old-{name}"))
    for name in files:
        moves.append((scratch / name, folder / name))
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.replace(source)
        raise
