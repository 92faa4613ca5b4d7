"""Names that mark a column or a row as no expression data."""

import re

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
    "rows": rf"{_SUMMARY}|sd|(.+ |gene|eff)?length( .+)?|(.+ )?gc( content| percent)?|gweight"
    r"|base ?mean|ave ?expr|log ?2? ?(fc|cpm|fold ?change)|lfcse|stat"
    r"|(.+ )?[pq] ?val(ue)?|p ?adj|fdr|.+ detection",
    "columns": rf"{_SUMMARY}|age( [a-z].*)?|dose|time( ?point)?|(.+ )?purity|weight|height|bmi"
    r"|survival.*|os (time|months|days)|n counts|library size",
}
#: Columns of limma and edgeR that could name a sample, were there no `logFC` beside them.
_TEST_STATISTICS = ("t", "B", "F", "LR")
_ALIGNER_COUNTS = r"n (unmapped|multimapping|nofeature|ambiguous)"


def is_annotation_column(name: str, header: list[str], genes: str, *, whole: bool) -> bool:
    """Tell by its name whether a column of numbers, ``whole`` or not, is no data."""
    if genes == "rows" and name in _TEST_STATISTICS and "logFC" in header:
        return True
    return _matches(_MEASURES[genes], name) or (whole and _matches(_CODES[genes], name))


def is_annotation_row(name: str, genes: str) -> bool:
    """Tell totals, an aligner's counts or the samples' design from a gene or a sample."""
    if name.startswith("__") or _matches(_SUMMARY, name):
        return True
    return genes == "rows" and _matches(rf"{_DESIGN}|{_ALIGNER_COUNTS}|age|tissue", name)


def is_name_column(name: str) -> bool:
    return bool(re.search(r"gene|probe|sample|name|symbol|id$", name, re.IGNORECASE))


def is_row_number_column(name: str) -> bool:
    return _matches(rf"|x|{_ROW_NUMBER}", name)


def _matches(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, " ".join(re.findall(r"[^\W_]+", name.lower()))))
