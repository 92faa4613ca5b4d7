"""Names that hint at a column's or a row's role. They never decide against its values."""

import re
from collections.abc import Sequence
from functools import cache

_compiled = cache(re.compile)
_WORD = re.compile(r"[^\W_]+")
_IDENTIFIER = r"(.+ )?(ids?|identifier|name|symbol|accession|barcode)|id ref|genes?|probe( ?set)?"
_ROW_NUMBER = r"index|unnamed 0|row|no|nr"
_SUMMARY = r"(grand |row )?totals?|sum|mean|average|median|stdev|variance"
_DESIGN = r"sex|gender|batch|plate|lane|replicate|group|class|label|cluster|condition|treatment"

#: By where the genes are: GC describes a gene in one kind of table, and is a gene in the
#: other. These count only over whole numbers, as `run` and `row` are genes too.
_CODES = {
    "rows": rf"{_IDENTIFIER}|{_ROW_NUMBER}|geneid|entrez.*|ncbi.*|hgnc.*|tax ?id|description|strand"
    r"|chr|chrom|chromosome.*|seqnames?|(.+ |tx|chrom)?(start|end|stop)( pos.*| bp)?"
    r"|pos|position|width|gorder",
    "columns": rf"{_IDENTIFIER}|{_ROW_NUMBER}|{_DESIGN}|run|rep|days?|weeks?|year|event|n genes"
    r"|(sample|pat|patient|subject|donor|animal|mouse|cell)s? ?(id|no|nr|number)?"
    r"|(.+ )?(stage|grade|status)",
}
#: And these over any numbers.
_MEASURES = {
    "rows": rf"{_SUMMARY}|(.+ )?(mean|average|avg|median|min|max|sd)( .+)?"
    r"|(.+ |gene|eff)?length( .+)?|(.+ )?gc( content| percent)?|gweight"
    r"|base ?mean|ave ?expr|log ?2? ?(fc|cpm|fold ?change)|lfcse|stat"
    r"|(.+ )?[pq] ?val(ue)?|p ?adj|fdr|.+ detection",
    "columns": rf"{_SUMMARY}|age( [a-z].*)?|dose|time( ?point)?|(.+ )?purity|weight|height|bmi"
    r"|survival.*|os (time|months|days)|n counts|library size|rin|pmi|(percent|pct) .+",
}
_NOTES = rf"{_SUMMARY}|sd|cv|l?lo[dq]|missing.*"
#: Rows of totals, of an assay's limits or of the samples' design.
_ROWS = {"columns": _NOTES, "rows": rf"{_NOTES}|{_DESIGN}|tissue|eweight|{_MEASURES['columns']}"}
#: Columns of limma and edgeR that could name a sample, were there no `logFC` beside them.
_TEST_STATISTICS = ("t", "B", "F", "LR")
_ALIGNER_COUNTS = (
    *("n_unmapped", "n_multimapping", "n_nofeature", "n_ambiguous"),
    *("no_feature", "ambiguous", "too_low_aqual", "not_aligned", "alignment_not_unique"),
)
_UNITS = (
    r"counts?|(num)?reads?|readcounts?|[fr]pkm|[tcr]pm|raw|norm|normali[sz]ed|(un)?stranded|signal"
    r"|intensity|abundance|coverage|ibaq|lfq|maxlfq|vst|rlog|log2|zscore|beads|stderr|area|quantity"
)
_SAMPLE = "sample|subject|patient|donor|specimen|cell|model|run|file|barcode"
_GENE = r"(gene|probe|probe ?set|protein|transcript|feature)s? ?(id|name|symbol|group)?s?|symbol"


def is_annotation_column(name: str, header: Sequence[str], genes: str, *, whole: bool) -> bool:
    """Tell by its name whether a column of numbers, ``whole`` or not, is no data."""
    if genes == "rows" and name in _TEST_STATISTICS and "logFC" in header:
        return True
    return _matches(_MEASURES[genes], name) or (whole and _matches(_CODES[genes], name))


def is_annotation_row(name: str, genes: str) -> bool:
    """Tell totals, an aligner's counts or the samples' design from a gene or a sample."""
    return _matches(_ROWS[genes], name)


def is_total(name: str) -> bool:
    return _matches(_SUMMARY, name)


def is_aligner_row(name: str) -> bool:
    """Tell the rows in which HTSeq and STAR count the reads that belong to no gene."""
    return name.startswith(("__", "X__")) or name.lower() in _ALIGNER_COUNTS


def is_control(name: str) -> bool:
    """Tell the spike-ins of RNA-seq and the control probes of NanoString."""
    return name.startswith(("ERCC-0", "POS_", "NEG_"))


def measure_words(name: str) -> frozenset[str]:
    """Return the words of a name that say how expression was measured."""
    return frozenset(filter(_compiled(_UNITS).fullmatch, _WORD.findall(name.lower())))


def is_gene_header(name: str) -> bool:
    return _matches(rf"{_GENE}|(hgnc|hugo|mgi) symbol|id ref|ensembl.*|entrez.*", name)


def is_feature_header(name: str) -> bool:
    """Tell the column that says which gene a long table's row is about."""
    return is_gene_header(name) or _matches(
        rf"(.+ )?({_GENE}|assay|analyte|target|marker)( name| id)?|olinkid|uniprot", name
    )


def is_sample_header(name: str) -> bool:
    return _matches(rf"(.+ )?({_SAMPLE}) ?(id|name|line)?", name)


def looks_like_genes(names: Sequence[str]) -> bool:
    return _mostly(r"ENS[A-Z]*[GTP]\d{9,}.*|FBgn\d+|WBGene\d+|AT\dG\d{5}|ILMN_\d+|.+_at", names)


def looks_like_samples(names: Sequence[str]) -> bool:
    return _mostly(r"TCGA[-.].+|GSM\d+|[SED]RR\d{6,}|GTEX[-.].+|[ACGT]{14,16}-\d.*|.+\.bam", names)


def _mostly(pattern: str, names: Sequence[str]) -> bool:
    return 2 * sum(bool(re.fullmatch(pattern, name)) for name in names[:100]) > len(names[:100])


def is_name_column(name: str) -> bool:
    return bool(re.search(r"gene|probe|sample|name|symbol|id$", name, re.IGNORECASE))


def is_row_number_column(name: str) -> bool:
    return _matches(rf"|x|{_ROW_NUMBER}", name)


def _matches(pattern: str, name: str) -> bool:
    words = name.lower() if name.isalnum() else " ".join(_WORD.findall(name.lower()))
    return bool(_compiled(pattern).fullmatch(words))
