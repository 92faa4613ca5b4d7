"""One matrix, written as the known programs export it."""

import numpy as np
import pandas as pd

from tests.samples import planted

X = (
    (2 ** planted(16, 24) * np.geomspace(1, 300, 24))
    .round()
    .set_axis([f"S{i:02}" for i in range(1, 17)])
)
N, P = X.shape
RANDOM = np.random.default_rng(0)
IDS = [f"Q9Z{j:03}" for j in range(P)]


def whole(low, high, size=P):
    return RANDOM.integers(low, high, size)


def fractions(low, high, size=P):
    return RANDOM.uniform(low, high, size).round(3)


def measure(pattern, values=X):
    """Return a column for each sample, headed by a pattern such as ``"iBAQ {}"``."""
    return {pattern.format(name): row.to_numpy() for name, row in values.iterrows()}


def table(columns, sep="\t"):
    return pd.DataFrame(columns).to_csv(sep=sep, index=False, float_format="%.10g")


def lines(rows, sep="\t"):
    cells = [[f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in r] for r in rows]
    return "".join(sep.join(row) + "\n" for row in cells)


def maxquant(measures):
    columns = {"Protein IDs": X.columns, "Majority protein IDs": X.columns, "Peptides": whole(1, 9)}
    frame = pd.DataFrame(columns | {"Q-value": fractions(0, 0.01)} | measures | {"Reverse": ""})
    frame.loc[P] = frame.iloc[0].replace({"GNA01": "REV__Q1", "": "+"})
    return table(frame.assign(id=range(P + 1)))


def silac():
    columns = {}
    for kind in ("", " normalized", " variability [%]", " count", " iso-count"):
        columns[f"Ratio H/L{kind}"] = fractions(0.5, 2)
        columns |= measure(f"Ratio H/L{kind} {{}}", X if kind == " normalized" else X % 7 + 1)
    for label in ("", " L", " H"):
        columns[f"Intensity{label}"] = whole(10**8, 10**9)
        columns |= measure(f"Intensity{label} {{}}", X * 1000)
    return maxquant(columns)


def tmt():
    """Two sets of eight channels, after the sums over the sets."""
    columns = {}
    for kind, values in ((" corrected", X), ("", X + 5), (" count", X % 7)):
        columns |= {f"Reporter intensity{kind} {c + 1}": whole(10**5, 10**6) for c in range(8)}
        sets = values.set_axis([f"{i % 8 + 1} set{i // 8 + 1}" for i in range(N)])
        columns |= measure(f"Reporter intensity{kind} {{}}", sets)
    return maxquant(columns | {"Intensity": whole(1, 10**9), "Intensity set1": whole(1, 10**9)})


def dia_nn():
    columns = {"Protein.Group": X.columns, "Protein.Names": IDS, "Genes": IDS}
    columns |= {"First.Protein.Description": "A protein", "N.Sequences": whole(1, 40)}
    return table(columns | {"N.Proteotypic.Sequences": whole(1, 40)} | measure(r"D:\raw\{}.raw"))


def dia_nn_report():
    """A protein's quantity is repeated for each of its precursors."""
    rows = [["Run", "Protein.Group", "Protein.Names", "Genes", "PG.MaxLFQ", "Precursor.Quantity"]]
    for (name, gene), value in X.stack().items():
        rows += [[name, gene, f"{gene}_HUMAN", gene.lower(), value, x] for x in whole(1, 999, 2)]
    return lines(rows)


def feature_counts(pattern="{}.bam"):
    columns = {"Geneid": X.columns, "Chr": "1;1", "Start": "10;20", "End": "15;30", "Strand": "+;+"}
    columns |= {"Length": whole(500, 9000), "gene_name": IDS}
    columns |= {"level": whole(1, 4), "gene_version": whole(1, 20)}
    return '# Program:featureCounts v2.0.1; Command:"featureCounts" "-a"\n' + table(
        columns | measure(pattern)
    )


def n_counter():
    rows = [["Probe Name", "Accession #", "Class Name", *(f"{name}.RCC" for name in X.index)]]
    rows.append(["Lane ID", "", "", *(np.arange(N) % 12 + 1)])
    rows.append(["FOV Count", "", "", *[555] * N])
    rows.append(["FOV Counted", "", "", *whole(520, 556, N)])
    rows.append(["Binding Density", "", "", *fractions(0.3, 1.8, N)])
    rows += [[gene, f"NM_{gene}.1", "Endogenous", *X[gene]] for gene in X]
    rows.append(["POS_A(128)", "ERCC_00117.1", "Positive", *whole(20000, 40000, N)])
    rows.append(["NEG_A(0)", "ERCC_00096.1", "Negative", *whole(2, 20, N)])
    return lines(rows, ",")


def metabolon():
    about = ["PATHWAY SORTORDER", "BIOCHEMICAL", "SUPER PATHWAY", "COMP ID", "RI", "MASS"]
    margin = [""] * len(about)
    rows = [[*margin, "SAMPLE NAME", *X.index], [*margin, "SAMPLE ID", *whole(10**5, 10**6, N)]]
    rows.append([*margin, "SAMPLE AMOUNT", *fractions(40, 60, N)])
    rows.append([*about, "Group   HMDB", *["case", "control"] * (N // 2)])
    for j, gene in enumerate(X):
        rows.append([305 + 37 * j, gene, "Lipid", 9369 + j * j, 1251.5, 75.03, "HMDB01", *X[gene]])
    return lines(rows)


def rcc_collector():
    """The labels of the rows about the lanes stand in the first column."""
    rows = [["File Name", "", "", *(f"{name}.RCC" for name in X.index)]]
    rows.append(["Lane ID", "", "", *(np.arange(N) % 12 + 1)])
    rows.append(["FOV Counted", "", "", *whole(520, 556, N)])
    rows.append(["Code Class", "Name", "Accession", *[""] * N])
    rows.append(["Positive", "POS_A(128)", "ERCC_00117.1", *whole(20000, 40000, N)])
    rows += [["Endogenous", gene, f"NM_{gene}.1", *X[gene]] for gene in X]
    return lines(rows)


def ms_dial():
    about = ["Alignment ID", "Average Rt(min)", "Average Mz", "Metabolite name", "Fill %"]
    margin = [""] * len(about)
    rows = [[*margin, "Class", *["a"] * N, "blank", "NA", "NA"]]
    rows.append([*margin, "File type", *["Sample"] * N, "Blank", "NA", "NA"])
    rows.append([*margin, "Injection order", *range(1, N + 2), "NA", "NA"])
    rows.append([*margin, "Batch ID", *[1] * (N + 1), "Average", "Stdev"])
    rows.append([*about, "MS/MS spectrum", *X.index, "water", "a", "a"])
    for j, gene in enumerate(X):
        rows.append([j, 1.5 + j, 90.05 + 7 * j, gene, 0.9, "35.1:9", *X[gene], 3, 70.5, 9.5])
    return lines(rows)


def adat():
    about = ["PlateId", "SlideId", "SampleId", "SampleType", "HybControlNormScale", "Age"]
    margin = [""] * len(about)
    rows = [["^HEADER"], ["!Version", "1.2"], ["^COL_DATA"], ["^ROW_DATA"], ["^TABLE_BEGIN"]]
    rows.append([*margin, "SeqId", *(f"{10000 + j}-28" for j in range(P + 1))])
    rows.append([*margin, "EntrezGeneID", *whole(1, 9999), ""])
    rows.append([*margin, "EntrezGeneSymbol", *X.columns, ""])
    rows.append([*margin, "Type", *["Protein"] * P, "Hybridization Control Elution"])
    rows.append([*about, *[""] * (P + 2)])
    rows += [["A", 258495800012, name, "Sample", 0.98, 61, "", *X.loc[name], 7] for name in X.index]
    rows += [["A", 258495800013, "170261", "Calibrator", 1.02, "", "", *whole(1, 999, P + 1)]] * 2
    return lines(rows)


def olink_wide():
    rows = [["A study", "Olink NPX Signature 1.5"], ["NPX data"]]
    rows.append(["Panel", *["Olink Target 96 Inflammation"] * (P + 3)])
    rows.append(["Assay", *X.columns, "Plate ID", "QC Warning", "QC Deviation from median"])
    rows.append(["Uniprot ID", *IDS, "", "", "Inc Ctrl"])
    rows.append(["OlinkID", *(f"OID{471 + j:05}" for j in range(P)), "", "", ""])
    rows += [[""], *([name, *X.loc[name], "plate 1", "Pass", 0.02] for name in X.index), [""]]
    rows.append(["LOD", *fractions(0, 2), "", "", ""])
    rows.append(["Missing Data freq.", *["3%"] * P, "", "", ""])
    rows.append(["Normalization", *["IPC Normalized"] * P, "", "", ""])
    return lines(rows, ";")


def olink_long():
    rows = [["SampleID", "SampleType", "OlinkID", "Assay", "AssayType", "LOD", "Count", "NPX"]]
    for name in [*X.index, "PC1"]:
        kind = "PLATE_CONTROL" if name == "PC1" else "SAMPLE"
        for j, gene in enumerate(X):
            rows.append([name, kind, f"OID{j:05}", gene, "assay", 0.5, 9 + j, X[gene].get(name, 1)])
        rows.append([name, kind, "OID99999", "Extension control 1", "ext_ctrl", 0.1, 900, 0])
    return lines(rows, ";")


def c_bio_portal():
    return table({"Hugo_Symbol": X.columns, "Entrez_Gene_Id": whole(1, 9999)} | measure("{}"))


def series_matrix(characteristics, with_values=True):
    rows = [["!Series_title", '"A "quoted" study"'], [""]]
    rows.append(["!Sample_title", *(f'"culture {i}"' for i in range(N))])
    rows.append(["!Sample_geo_accession", *(f'"{name}"' for name in X.index)])
    rows += [["!Sample_characteristics_ch1", *map('"{}"'.format, row)] for row in characteristics]
    rows += [["!series_matrix_table_begin"], ['"ID_REF"', *X.index]]
    if with_values:
        rows += [[f'"{gene}"', *X[gene]] for gene in X]
    return lines([*rows, ["!series_matrix_table_end"]])


#: By the name of its format, and its name here: each holds just ``X``.
EXPORTS = {
    ("MaxQuant", "silac"): silac(),
    ("MaxQuant", "tmt"): tmt(),
    ("DIA-NN", "dia-nn"): dia_nn(),
    ("DIA-NN", "report"): dia_nn_report(),
    ("featureCounts", "bam files"): feature_counts(),
    ("featureCounts", "renamed"): feature_counts("{}"),
    ("nCounter", "nsolver"): n_counter(),
    ("nCounter", "collector"): rcc_collector(),
    ("MS-DIAL", "alignment"): ms_dial(),
    ("Metabolon", "stacked"): metabolon(),
    ("SomaScan ADAT", "adat"): adat(),
    ("Olink", "wide"): olink_wide(),
    ("Olink", "long"): olink_long(),
    ("cBioPortal", "cbioportal"): c_bio_portal(),
    ("GEO series matrix", "geo"): series_matrix([["batch: 1"] * N]),
}
