"""The names that are usual for annotations, genes and samples.

The patterns are matched against a name's words in lower case. Their meaning depends on the *role*
of the neighbouring lines: among samples ``GC`` is the GC content, and among genes it is a gene.
"""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from .._text.decoding import words_of

_compiled = cache(re.compile)
_ROW_NUMBER = r"index|unnamed 0|row|no|nr|num|number|rank|(.+ )?(sort ?)?order"
_IDENTIFIER = r"(.+ )?(id|identifier|name|symbol|accession|barcode)|.+ ids|id ref|gene|probe"
_TOTAL = r"(grand |row )?totals?|sum"
#: Illumina's ``S01.AVG_Signal`` is not an average over the samples.
_AVERAGE = r"(.+ )?(mean|average|avg|median|stdev|variance)(?! signal| intensity)( .+)?"
#: Names of annotations that a sample, or a gene, never has.
_CERTAIN = {
    "samples": rf"{_AVERAGE}|base ?mean|ave ?expr|(.+ )?log ?2? ?(fc|fold ?change)( .+)?|log ?cpm"
    r"|lfcse|(.+ )?[pq] ?val(ue)?( .+)?|p ?adj|fdr|.+ detection|missing (data|freq|values?).*"
    r"|entrez.*|ncbi.*|hgnc.*|tax ?id|(gene|protein|transcript|probe) ?(id|version|length)"
    r"|chromosome.*|seqnames?|(tx|chrom|gene )(start|end).*|(start|end) ?pos.*|eff.*length"
    r"|(.+ )?gc (content|percent)|gweight|n (proteotypic )?sequences|(.+ )?sort ?order",
    "genes": r"mean|average|median|stdev|variance|eweight|(n ?count|n ?feature)s?( .+)?"
    r"|n genes.*|(log1p )?total (counts|reads).*|library size|(x )?(umap|t ?sne) ?\d"
    r"|seurat clusters|(percent|pct) (counts )?(mt|mito|ribo|rb|hb).*|fov ?count(ed)?"
    r"|binding ?density|(sample|patient|subject|donor|animal|lane|plate|batch) ?(id|no|nr|number)"
    r"|os (time|months|days)|(overall )?survival (time|months|days)|fu(time|stat)"
    r"|event length|[fs]sc [ahw]|[xy] centroid|centroid [xy]",
}
#: Names that annotations often have, but that a sample or a gene could also have.
_LIKELY = {
    "samples": rf"{_IDENTIFIER}|{_ROW_NUMBER}|{_TOTAL}|description|strand"
    r"|chr|chrom|pos|position|locus|width|gorder|stat|cv|l?lo[dq]|missing.*|version|level"
    r"|([a-z ]+ )?(start|end|stop|length|gc|min|max|sd|score)( [a-z ]+)?"
    r"|mass|m ?z|mw|mol weight.*|rt|ri|retention.*|charge|(.+ )?peptides|coverage",
    "genes": rf"{_IDENTIFIER}|{_ROW_NUMBER}|{_TOTAL}|sd|cv|l?lo[dq]|missing.*"
    r"|sex|gender|batch|plate|lane|replicate|rep|run|group|arm|class|label|condition|treatment|factors"
    r"|tissue|site|visit|dose|time( ?point)?|days?|weeks?|months?|years?|event|survival.*"
    r"|(sample|pat|patient|subject|donor|animal|mouse|cell)s? ?(id|no|nr|number)?"
    r"|age( [a-z].*)?|weight|height|bmi|hba1c|sbp|dbp|diabetes|smok.+|rin|pmi|pc ?\d"
    r"|(.+ )?(stage|grade|status|purity|fraction|score|clusters?|reads( .+)?)|reads .+"
    r"|(percent|pct) .+|leiden|louvain|area|.+ snn res.*|center|offset|width|residual",
}
#: Those of the likely names that are also the symbols of genes or metabolites.
ALSO_GENES = re.compile("arm|cv|lod|rep|rin|row|run|sd|Pmi|DBP|Dbp|Sbp|NO|NR")
#: Columns of limma and edgeR. They are annotations only if the table also has ``logFC``.
_TEST_STATISTICS = ("t", "B", "F", "LR")
_ALIGNER_COUNTS = frozenset(
    {"n_unmapped", "n_multimapping", "n_nofeature", "n_ambiguous"}
    | {"no_feature", "ambiguous", "too_low_aqual", "not_aligned", "alignment_not_unique"}
)
_UNITS = (
    r"counts?|(num)?reads?|readcounts?|[fr]pkm|[tcr]pm|raw|norm|normali[sz]ed|(un)?stranded|signal"
    r"|intensity|abundance|coverage|ibaq|lfq|maxlfq|vst|rlog|log2|zscore|beads|stderr|area|quantity"
)
_SAMPLE = "sample|subject|patient|donor|specimen|cell|model|run|file|barcode"
_GENE = r"(gene|probe|probe ?set|protein|transcript|feature)s? ?(id|name|symbol|group)?s?|symbol"
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec|mrz|okt|dez)"
DATE = re.compile(
    rf"\d\d?[-./ ]{_MONTH}([-./ ]\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d.*|\d\d?/\d\d?/\d{{2,4}}",
    re.IGNORECASE,
)


def annotation_names(names: Sequence[str], role: str) -> tuple[np.ndarray, np.ndarray]:
    """Return masks of the names that are certainly, and that are likely, those of annotations."""
    words = list(map(words_of, names))
    certain = np.array(list(map(_compiled(_CERTAIN[role]).fullmatch, words)), dtype=bool)
    likely = np.array(list(map(_compiled(_LIKELY[role]).fullmatch, words)), dtype=bool)
    if role == "samples" and "logFC" in names:
        certain |= np.isin(names, _TEST_STATISTICS)
    return certain, likely & ~certain


def is_total(name: str) -> bool:
    return _matches(rf"{_TOTAL}|mean|average|median", name)


def is_aligner_row(name: str) -> bool:
    """Recognise the rows in which HTSeq and STAR count the reads that belong to no gene."""
    return name.startswith(("__", "X__")) or name.lower() in _ALIGNER_COUNTS


def measure_words(name: str) -> frozenset[str]:
    """Return the words of a name that say how expression was measured."""
    return frozenset(filter(_compiled(_UNITS).fullmatch, words_of(name).split()))


def is_raw_count(name: str) -> bool:
    """Recognise the header of a column of read counts that are not normalised."""
    reads = r"(n|num|number of|raw|read|est|estimated|expected|gene|umi|htseq|total)"
    return _matches(rf"({reads} ?)*(counts?|reads)( raw)?|raw", name)


def is_gene_header(name: str) -> bool:
    return _matches(rf"{_GENE}|(hgnc|hugo|mgi) symbol|id ref|ensembl.*|entrez.*", name)


def is_feature_header(name: str) -> bool:
    """Recognise the header of the column that names the genes in a long table."""
    feature = rf"(.+ )?({_GENE}|assay|analyte|target|marker)( name| id)?|olinkid|uniprot"
    return is_gene_header(name) or _matches(feature, name)


def is_sample_header(name: str) -> bool:
    return _matches(rf"(.+ )?({_SAMPLE}) ?(id|name|line)?", name)


def is_name_column(name: str) -> bool:
    return bool(re.search(r"gene|probe|sample|name|symbol|id$", name, re.IGNORECASE))


def is_row_number_column(name: str) -> bool:
    return _matches(rf"|x|{_ROW_NUMBER}", name)


def looks_like_genes(names: Sequence[str]) -> bool:
    return _mostly(r"ENS[A-Z]*[GTP]\d{9,}.*|FBgn\d+|WBGene\d+|AT\dG\d{5}|ILMN_\d+|.+_at", names)


def looks_like_samples(names: Sequence[str]) -> bool:
    return _mostly(r"TCGA[-.].+|GSM\d+|[SED]RR\d{6,}|GTEX[-.].+|[ACGT]{14,16}-\d.*|.+\.bam", names)


def spelling(name: str) -> str:
    """Reduce a name to its form: ``HbA1c`` to ``AaA0a``, and ``ENSG0042`` to ``A0``."""
    for pattern, mark in (("(?<=[A-Z])-", ""), ("[a-z]+", "a"), ("[A-Z]+", "A"), (r"\d+", "0")):
        name = _compiled(pattern).sub(mark, name)
    return name


def number_pattern(name: str) -> str:
    """Replace each number by 0, so that the names of a series become equal: ``ctl_0``."""
    return re.sub(r"\d+", "0", name)


def _mostly(pattern: str, names: Sequence[str]) -> bool:
    first = names[:100]
    fitting = [name for name in first if re.fullmatch(pattern, name)]
    return 2 * len(fitting) > len(first)


def _matches(pattern: str, name: str) -> bool:
    return bool(_compiled(pattern).fullmatch(words_of(name)))
