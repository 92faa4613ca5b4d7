"""Match the names of a gene list, prior, gene set or sample sheet to those of the data."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from .._messages import counted, first_few
from .table import spelt

_VERSIONED = re.compile(r"(?:\d+\.)?(ENS[A-Z]*\d{6,}|[NX][MRP]_\d+)(?:\.\d+)?")
_JOINED = re.compile(r"(.+?) ?\((\w+)\)|(.+)\.\.(\d+)\.|(ENS[A-Z]*\d+(?:\.\d+)?)[_: ](.+)")
_PREFIXED = re.compile(r"(?:uniprotkb|entrez gene/locuslink|ensembl):(\S+)")
_SEPARATOR = re.compile(r" ?(?:[|;]|///) ?")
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
    parts = match.groups() if match else _SEPARATOR.split(name)
    keys = []
    for part in parts:
        if part and part != name:
            keys.append(part)
            keys.extend(_unversioned(part))
    return keys


def _file_stems(name: str) -> list[str]:
    """Find the sample in a path, also after R has turned its slashes into dots."""
    folders, _, file = name.replace("\\", "/").rpartition("/")
    stem = _FILE_ENDING.sub("", file)
    if stem == file:
        return []
    if stem in ("", "quant", "accepted_hits"):  # the folder is named after the sample
        return [folders.split("/")[-1]] if folders else []
    if folders:
        return [stem]
    return [stem, stem.split(".")[-1]]


def _mangled(name: str) -> list[str]:
    """Do what R's ``make.names`` does to a header."""
    prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return [prefix + re.sub(r"[^\w.]", ".", name)]


def _patients(name: str) -> list[str]:
    """Cut a TCGA barcode down to its patient, its sample and its vial."""
    if not name.startswith("TCGA"):
        return []
    barcode = name.replace(".", "-")
    return [barcode[:end] for end in (12, 15, 16) if end < len(barcode)]


def _accessions(name: str) -> list[str]:
    """Find the archive's accession with which the name of a downloaded file starts."""
    match = re.match(r"(GSM\d+|[SED]R[RXS]\d+)[._ -]", name)
    return [match[1]] if match else []


def _number(name: str) -> list[str]:
    match = re.fullmatch(r"0*(\d+)(\.0)?", name)
    return [match[1]] if match else []


class _Form(NamedTuple):
    """A way in which people write the same name differently."""

    description: str
    keys: Callable[[str], list[str]]
    mutual: bool  # do two names match if their keys do, or only if one is a key of the other?


class _Source(NamedTuple):
    """A column in which to look names up: the data's own names, or aliases of them."""

    description: str
    cells: list[str]


_ANY_CASE = _Form("in another case", lambda name: [name.casefold()], mutual=True)
_FORMS = (
    _Form("", lambda name: [], mutual=False),  # exactly
    _Form("without the id's version", _unversioned, mutual=True),
    _Form("by a part of the name", _parts, mutual=False),
    _Form("by the name of the file", _file_stems, mutual=False),
    _Form("as R rewrites names", _mangled, mutual=False),
    _Form("by the start of the barcode", _patients, mutual=False),
    _Form("by the accession", _accessions, mutual=False),
    _Form("as numbers", _number, mutual=True),
    _ANY_CASE,
)


@dataclass
class Matches:
    found: dict[str, Any] = field(default_factory=dict)  # from a wanted name to the data's
    ambiguous: dict[str, list[Any]] = field(default_factory=dict)  # from a name to its candidates
    ways: dict[str, str] = field(default_factory=dict)  # how each inexact match was made

    def describe(self, source: str) -> list[str]:
        """Say, for each kind of inexact match, how often it was made, with an example."""
        names_by_way = defaultdict(list)
        for name, way in self.ways.items():
            names_by_way[way].append(name)
        sentences = []
        for way, names in names_by_way.items():
            example = names[0]
            sentences.append(
                f"Matched {counted(len(names), 'name')} of {source} {way}, such as {example!r} to "
                f"{first_few([self.found[example]])}."
            )
        return sentences

    def doubts(self) -> str:
        """Return a sentence on the names that were left unmatched as ambiguous, if any."""
        if not self.ambiguous:
            return ""
        example = next(iter(self.ambiguous))
        candidates = self.ambiguous[example]
        return (
            f" Ambiguous, and so not matched: {first_few(self.ambiguous, 3)}; {example!r} "
            f"could be {first_few(candidates, 3)}. Use the data's own names for these."
        )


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
    names = list(names)
    pending = dict.fromkeys(map(spelt, wanted))
    sources = _sources(names, aliases or {}, set(pending))
    matches = Matches()
    for form, source in product(_FORMS, sources):
        if not pending:
            break
        matching = _candidates(pending, source.cells, names, form)
        # Tat is a viral protein and TAT a human gene. Case is ignored only if it differs
        # throughout.
        if form is _ANY_CASE and not one_to_one and len(matching) <= len(matches.found):
            continue
        claims = Counter(matches.found.values())
        claims.update(candidates[0] for candidates in matching.values())
        way = f"{source.description} {form.description}".strip()
        for name, candidates in matching.items():
            del pending[name]
            contested = one_to_one and claims[candidates[0]] > 1
            if len(candidates) > 1 or contested:
                matches.ambiguous[name] = candidates
                continue
            matches.found[name] = candidates[0]
            if way:
                matches.ways[name] = way
    return matches


def _sources(
    names: list[Any], aliases: Mapping[str, Iterable[str]], wanted: set[str]
) -> list[_Source]:
    """List the columns to look in, in the order in which they are tried."""
    own = _Source("", [spelt(name) for name in names])
    others = [_Source(f"through {header!r}", list(cells)) for header, cells in aliases.items()]
    # Of two columns of numbers, the one that holds more of the names is meant.
    others.sort(key=lambda source: len(wanted.intersection(source.cells)), reverse=True)
    return [own, *others]


def _candidates(
    wanted: Iterable[str], cells: list[str], names: list[Any], form: _Form
) -> dict[str, list[Any]]:
    """Map each wanted name that ``cells`` has in this form to the names of those rows."""
    by_cell: dict[str, list[Any]] = defaultdict(list)
    by_key: dict[str, list[Any]] = defaultdict(list)
    for cell, name in zip(cells, names, strict=True):
        by_cell[cell].append(name)
        for key in form.keys(cell):
            by_key[key].append(name)

    matching = {}
    for name in wanted:
        if not name:
            continue
        found = by_cell.get(name, []) + by_key.get(name, [])
        for key in form.keys(name):
            found += by_cell.get(key, [])
            if form.mutual:
                found += by_key.get(key, [])
        if found:
            matching[name] = list(dict.fromkeys(found))
    return matching
