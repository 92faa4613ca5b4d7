"""Take covariates, subjects and traits from the sample sheets, or from the expression file."""

import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import io
from .._messages import first_few, message_of
from .advice import flags, naming
from .journal import Journal


class Sheets:
    """The sheets that the options name. Each is read once, as it may come through a pipe.

    A path of None stands for what the expression file itself says of its samples.
    """

    def __init__(self, options: Namespace, journal: Journal) -> None:
        self._options = options
        self._journal = journal
        self._texts: dict[Path, Any] = {}

    def headers(self, path: Path | None, data: Any) -> list[str]:
        return list(data.obs if path is None else self._text(path, data))

    def _has_columns(self, path: Path | None, data: Any, names: Sequence[str]) -> bool:
        """Tell whether a sheet has these columns, by their headers or their short names."""
        known = self.headers(path, data)
        if path is not None:
            known += self._text(path, data).attrs["short_names"]
        return set(names) <= set(known)

    def read(
        self,
        path: Path | None,
        data: Any,
        columns: Sequence[str],
        *,
        flag: str,
        categorical: Sequence[str] = (),
        complete: bool = True,
    ) -> Any:
        """Return typed columns, for the samples of ``data``. ``flag`` is the sheet's option."""
        if not self.headers(path, data):
            raise ValueError(
                f"{self._options.file}: This file does not describe its samples. Give a sample "
                f"sheet: {flag} FILE."
            )
        with naming(path or self._options.file):
            return io.read_sample_sheet(
                None if path is None else self._text(path, data),
                data,
                columns=columns,
                categorical=categorical,
                complete=complete,
                decimal=self._options.decimal,
            )

    def covariates(self, data: Any) -> Any:
        options = self._options
        names = options.adjust_for
        path = options.covariates
        if names is None and path is None:
            return None
        if names is None:
            taken = (getattr(options, "by", None), options.subjects)
            names = [name for name in self.headers(path, data) if name not in taken]
            self._refuse_identifiers(path, data, names)
        elif path is None:
            path = self._sheet_with(names, data)
        if not names and options.subjects:
            return None  # the sheet was given for its subjects alone

        categorical = self._categorical(path, data)
        covariates = self.read(path, data, names, flag="--covariates", categorical=categorical)
        for _, column in covariates.items():
            _check_covariate(column)
        self._journal.say(_describe_covariates(covariates))
        return covariates

    def _refuse_identifiers(self, path: Path, data: Any, names: list[str]) -> None:
        """Refuse to adjust for all of an archive's sheet, in which many columns are identifiers."""
        sheet = self._text(path, data)
        identifiers = [name for name in names if _is_identifier(sheet, name)]
        usable = [name for name in names if name not in identifiers and sheet[name].nunique() > 1]
        if not identifiers or not usable:
            return
        example = min(usable, key=lambda name: ((sheet[name] == "").any(), sheet[name].nunique()))
        raise ValueError(
            f"{path}: Some of its columns describe single samples or runs, and cannot be "
            f"covariates: {first_few(identifiers, 3)}. Choose among {first_few(usable, 20)}, as in "
            f"{flags('--adjust-for', [example])}."
        )

    def subjects(self, data: Any) -> Any:
        name = self._options.subjects
        if name is None:
            return None
        path = self._sheet_with([name], data)
        if not self._has_columns(path, data, [name]) and self._paths():
            raise ValueError(
                f"No sample sheet has the column {name!r} of --subjects; they have "
                f"{first_few(self._all_headers(data), 20)}."
            )
        if not self._has_columns(path, data, [name]) and self._options.command == "fit":
            raise ValueError(
                f"The file has no column {name!r} for --subjects. Give a sample sheet that has "
                "it, with --traits FILE."
            )
        flag = "--groups" if self._options.command == "compare" else "--covariates"
        subjects = self.read(path, data, [name], flag=flag, categorical=[name])[name]
        self._journal.say(f"The samples come from {subjects.nunique():,} subjects, by {name!r}.")
        return subjects

    def traits(self, data: Any, covariates: Any) -> Any:
        options = self._options
        path = options.traits
        if options.trait:
            path = path or self._sheet_with(options.trait, data)
            return self._read_traits(path, data, options.trait)
        if path is None:
            return None

        taken = [options.subjects]
        if covariates is not None:
            taken += list(covariates)
        readable = []
        for name in self.headers(path, data):
            if name in taken:
                continue
            try:
                self._read_traits(path, data, [name])
            except ValueError as error:
                message = f"Skipping the trait {name!r}. " + message_of(error)
                warnings.warn(message, stacklevel=1)
            else:
                readable.append(name)
        if not readable:
            raise ValueError(
                f"{path} has no column left to be a trait, beside the covariates and the subjects. "
                "Name the covariates with --adjust-for."
            )
        return self._read_traits(path, data, readable)

    def _read_traits(self, path: Path | None, data: Any, names: Sequence[str]) -> Any:
        categorical = self._categorical(path, data)
        return self.read(
            path, data, names, flag="--traits", categorical=categorical, complete=False
        )

    def _paths(self) -> list[Path]:
        paths = [getattr(self._options, name, None) for name in ("covariates", "groups", "traits")]
        return [path for path in paths if path is not None]

    def _categorical(self, path: Path | None, data: Any) -> list[str]:
        """Take the columns of ``--categorical``, except those that only another sheet has."""
        names = []
        for name in self._options.categorical or []:
            if self._has_columns(path, data, [name]) or self._sheet_with([name], data) is None:
                names.append(name)
        return names

    def _all_headers(self, data: Any) -> list[str]:
        headers = []
        for path in self._paths():
            headers += self.headers(path, data)
        return list(dict.fromkeys(headers))

    def _sheet_with(self, names: Sequence[str], data: Any) -> Path | None:
        """Find the first sheet that has all these columns."""
        for path in self._paths():
            if self._has_columns(path, data, names):
                return path
        return None

    def _text(self, path: Path, data: Any) -> Any:
        if path not in self._texts:
            encoding = self._options.encoding
            with naming(path):
                self._texts[path] = io.read_sample_sheet(
                    path, data, as_text=True, encoding=encoding
                )
        return self._texts[path]


def _is_identifier(sheet: Any, name: str) -> bool:
    """Tell whether no two samples share a column's text, or a sample's runs differ in it."""
    number_or_date = r"[\d.,' eE+−-]+|\d{1,4}[-/ ]\w{1,3}[-/ ]\d{1,4}([T ].+)?"
    is_numeric = sheet[name].str.fullmatch(number_or_date).mean() > 0.5
    return name in sheet.attrs["conflicts"] or (sheet[name].is_unique and not is_numeric)


def _check_covariate(column: Any) -> None:
    n_values = column.nunique()
    are_whole_numbers = column.dtype == float and not (column % 1).any()
    if n_values == 1:
        warnings.warn(
            f"Covariate {column.name!r} is the same in every sample, and adjusts nothing.",
            stacklevel=1,
        )
    elif are_whole_numbers and 2 < n_values <= min(12, len(column) / 3):
        warnings.warn(
            f"Treating covariate {column.name!r} as a quantity. If its numbers are labels, say "
            f"{flags('--categorical', [column.name])}.",
            stacklevel=1,
        )


def _describe_covariates(covariates: Any) -> str:
    described = []
    for name, dtype in covariates.dtypes.items():
        kind = {"f": "numeric", "M": "dates, as a linear trend"}.get(dtype.kind, "categorical")
        described.append(f"{name!r} ({kind})")
    sentence = f"Adjusting for {', '.join(described)}"
    key = covariates.attrs["matched_by"]
    if key is not None:
        sentence += f", matched by {key or 'the row names'!r}"
    return f"{sentence}."
