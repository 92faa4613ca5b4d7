"""Match the names of a gene list, prior, gene set or sample sheet to those of the data."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._messages import counted, first_few
from .table import spelt

_VERSIONED = re.compile(r"(?:\d+\.)?(ENS[A-Z]*\d{6,}|[NX][MRP]_\d+)(?:\.\d+)?")
_JOINED = re.compile(r"(.+?) ?\((\w+)\)|(.+)\.\.(\d+)\.|(ENS[A-Z]*\d+(?:\.\d+)?)[_: ](.+)")
_PREFIXED = re.compile(r"(?:uniprotkb|entrez gene/locuslink|ensembl):(\S+)")
_FILE_ENDING = re.compile(
    r"([._-]?Aligned|[._-](sort(ed)?(ByCoord)?|out|markdup|dedup|rmdup|trimmed|unique|genes?))*"
    r"\.(bam|sam|cram|cel|f(ast)?q|raw|mzml|sf|counts|results)(\.gz)?$",
    re.IGNORECASE,
)


def _unversioned(name: str) -> list[str]:
    match = _VERSIONED.fullmatch(name)
    return [match[1]] if match else []


def _parts(name: str) -> list[str]:
    """Split ``TP53 (7157)``, ``TP53|7157``, ``P04637;Q53GA5`` and the like."""
    match = _JOINED.fullmatch(name) or _PREFIXED.fullmatch(name)
    parts = (
        [part for part in match.groups() if part] if match else re.split(r" ?(?:[|;]|///) ?", name)
    )
    return [key for part in parts if part != name for key in (part, *_unversioned(part)) if key]


def _file_stems(name: str) -> list[str]:
    """Find the sample in a path, also after R has turned its slashes into dots."""
    folders, _, file = name.replace("\\", "/").rpartition("/")
    stem = _FILE_ENDING.sub("", file)
    if stem == file:
        return []
    if stem in ("", "quant", "accepted_hits"):  # the folder is named after the sample
        return [folders.rpartition("/")[2]] if folders else []
    return [stem] if folders else [stem, stem.rpartition(".")[2]]


def _mangled(name: str) -> list[str]:
    """Do what R's ``make.names`` does to a header."""
    prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return [prefix + re.sub(r"[^\w.]", ".", name)]


def _patients(name: str) -> list[str]:
    """Cut a TCGA barcode down to its patient, its sample and its vial."""
    barcode = name.replace(".", "-")
    return (
        [barcode[:end] for end in (12, 15, 16) if end < len(name)]
        if name.startswith("TCGA")
        else []
    )


def _number(name: str) -> list[str]:
    match = re.fullmatch(r"0*(\d+)(\.0)?", name)
    return [match[1]] if match else []


class _Form(NamedTuple):
    """A way in which people write the same name differently."""

    description: str
    keys: Callable[[str], list[str]]
    mutual: bool  # do two names match if their keys do, or only if one is a key of the other?


_ANY_CASE = _Form("in another case", lambda name: [name.casefold()], True)
_FORMS = (
    _Form("", lambda name: [], False),
    _Form("without the id's version", _unversioned, True),
    _Form("by a part of the name", _parts, False),
    _Form("by the name of the file", _file_stems, False),
    _Form("as R rewrites names", _mangled, False),
    _Form("by the start of the barcode", _patients, False),
    _Form("as numbers", _number, True),
    _ANY_CASE,
)


@dataclass
class Matches:
    found: dict[str, Any] = field(default_factory=dict)  # from a wanted name to the data's
    ambiguous: dict[str, list[Any]] = field(default_factory=dict)  # and to its several readings
    ways: dict[str, str] = field(default_factory=dict)  # how each inexact match was made

    def describe(self, source: str) -> list[str]:
        """Say, for each kind of inexact match, how often it was made, with an example."""
        examples = {way: name for name, way in reversed(self.ways.items())}
        return [
            f"Matched {counted(count, 'name')} of {source} {way}, such as {examples[way]!r} to "
            f"{first_few([self.found[examples[way]]])}."
            for way, count in Counter(self.ways.values()).items()
        ]

    def doubts(self) -> str:
        """Return a sentence on the names that were left unmatched as ambiguous, if any."""
        for name, readings in self.ambiguous.items():
            return (
                f" Ambiguous, and so not matched: {first_few(self.ambiguous, 3)}; {name!r} "
                f"could be {first_few(readings, 3)}. Use the data's own names for these."
            )
        return ""


def match_names(
    wanted: Iterable[Any],
    names: Iterable[Any],
    aliases: Mapping[str, Iterable[str]] | None = None,
    *,
    one_to_one: bool = False,
) -> Matches:
    """Match exactly where possible, then through ``aliases``, then in ever looser forms.

    A name is never matched if it could be two of ``names``; nor, with ``one_to_one``, if
    another wanted name is the same one.
    """
    names, pending = list(names), dict.fromkeys(map(spelt, wanted))
    columns = {header: list(column) for header, column in (aliases or {}).items()}
    # Of two columns of numbers, the one that holds more of the names is meant.
    headers = sorted(columns, key=lambda header: -len(pending.keys() & columns[header]))
    sources = [("", list(map(spelt, names))), *((f"through {h!r}", columns[h]) for h in headers)]
    matches = Matches()
    for form, (through, column) in ((form, source) for form in _FORMS for source in sources):
        if not pending:
            break
        readings = dict(_readings(pending, column, names, form))
        # Tat is a viral protein and TAT a human gene. Case is ignored only if it differs
        # throughout.
        if form is _ANY_CASE and not one_to_one and len(readings) <= len(matches.found):
            continue
        claims = Counter([*matches.found.values(), *(r[0] for r in readings.values())])
        for name, candidates in readings.items():
            del pending[name]
            if len(candidates) > 1 or (one_to_one and claims[candidates[0]] > 1):
                matches.ambiguous[name] = candidates
                continue
            matches.found[name] = candidates[0]
            if way := f"{through} {form.description}".strip():
                matches.ways[name] = way
    return matches


def _readings(
    wanted: Iterable[str], column: list[str], names: list[Any], form: _Form
) -> Iterator[tuple[str, list[Any]]]:
    """Yield each wanted name that ``column`` has in this form, with the names of those rows."""
    whole: dict[str, list[Any]] = defaultdict(list)
    keyed: dict[str, list[Any]] = defaultdict(list)
    for cell, name in zip(column, names, strict=True):
        whole[cell].append(name)
        for key in form.keys(cell):
            keyed[key].append(name)
    for name in filter(None, wanted):
        found = [*whole.get(name, ()), *keyed.get(name, ())]
        for key in form.keys(name):
            found += [*whole.get(key, ()), *(keyed.get(key, ()) if form.mutual else ())]
        if found:
            yield name, list(dict.fromkeys(found))
