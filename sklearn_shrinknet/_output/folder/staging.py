"""Replace the results in a folder all together or not at all, and never any other file."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ..._messages import Arguments, Message, Remedy
from .record import RECORD, read_record, recorded_files


@dataclass(frozen=True)
class Destination:
    """A folder for results, and what may be replaced in it."""

    folder: Path
    overwrite: bool  # may an earlier result be replaced?
    inputs: Collection[Path]  # the files that this run read, wherever they are

    def check(self, files: Collection[str]) -> None:
        """Raise if the folder could not take these files. Nothing is left behind."""
        with self._scratch(files):
            pass

    @contextmanager
    def staged(self, files: Collection[str]) -> Iterator[Path]:
        """Yield a scratch folder whose ``files`` move into the folder if all goes well."""
        with self._scratch(files) as scratch:
            yield scratch
            replaced = self._replaceable(files)  # another run may have finished meanwhile
            _swap(scratch, self.folder, files, replaced)

    @contextmanager
    def _scratch(self, files: Collection[str]) -> Iterator[Path]:
        folder = self.folder
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file. Give a folder for the results.")
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        try:
            # Only now does a path such as new/../old lead to the files that it would replace.
            self._replaceable(files)
            scratch = Path(tempfile.mkdtemp(prefix=".shrinknet-", dir=folder))
            try:
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
        finally:
            for path in created:
                with suppress(OSError):  # not empty: the run succeeded
                    path.rmdir()

    def _replaceable(self, files: Collection[str]) -> list[Path]:
        """Return the earlier result's files, or raise if writing ``files`` would lose anything.

        All of an earlier result goes, so that none of it can be taken for part of the new one.
        """
        earlier = _earlier_files(self.folder)
        paths = [self.folder / name for name in dict.fromkeys([*files, *earlier])]
        present = [path for path in paths if os.path.lexists(path)]
        for path in present:
            self._check_not_an_input(path)
        for path in present:
            if path.is_dir() and path.name in files:
                raise ValueError(f"{path} is a folder. Move it, or choose another folder.")
            if path.name not in earlier:
                raise ValueError(
                    f"The results would replace {path}, which no {RECORD} of an earlier run lists "
                    "as a result. Move that file, or choose another folder for the results."
                )
        if present and not self.overwrite:
            fault = f"{self.folder} holds an earlier result ({present[0].name})."
            remedy = Remedy("Choose another folder, or replace it with", Arguments(overwrite=True))
            raise ValueError(Message(fault, remedy + "."))
        return [path for path in present if not path.is_dir()]

    def _check_not_an_input(self, path: Path) -> None:
        for given in self.inputs:
            if path.exists() and given.exists() and path.samefile(given):
                alias = "" if given == path else f" (given as {given})"
                raise ValueError(
                    f"The results would replace {path}, which is an input of this run{alias}. "
                    "Choose another folder for the results, or move that file."
                )


def _earlier_files(folder: Path) -> list[str]:
    try:
        return recorded_files(read_record(folder))
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _swap(scratch: Path, folder: Path, files: Collection[str], replaced: list[Path]) -> None:
    """Move the old files out and the new ones in; undo it all on any failure."""
    moves = [(path, scratch / f"old-{path.name}") for path in replaced]
    moves += [(scratch / name, folder / name) for name in files]
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.replace(source)
        raise
