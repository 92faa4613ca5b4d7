"""A folder of one file for each sample is joined into a table."""

import gzip

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from tests.io.advice import attempt, follow, read_quietly
from tests.io.exports import X, lines

COUNTS = X.iloc[:4]
STAR_TOTALS = ["N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"]


def htseq(counts):
    return lines([*counts.items(), ["__no_feature", 90000], ["__alignment_not_unique", 7000]])


def feature_counts(counts):
    header = ["Geneid", "Chr", "Start", "End", "Strand", "Length", f"bam/{counts.name}.bam"]
    rows = [[gene, "1;1", "1;9", "5;12", "+;+", 900, x] for gene, x in counts.items()]
    return lines([["# Program:featureCounts v2.0.1"], header, *rows])


def star(counts):
    """Of a library whose reads lie on the second strand."""
    rows = [[gene, x + 2, 3, x] for gene, x in counts.items()]
    return lines([*([name, 9000, 10**7, 9000] for name in STAR_TOTALS), *rows])


def salmon(counts):
    rows = [[gene, 900, 750.5, 1.25, x] for gene, x in counts.items()]
    return lines([["Name", "Length", "EffectiveLength", "TPM", "NumReads"], *rows])


def kallisto(counts):
    rows = [[gene, 900, 750.5, x, 1.25] for gene, x in counts.items()]
    return lines([["target_id", "length", "eff_length", "est_counts", "tpm"], *rows])


def rsem(counts):
    header = ["gene_id", "transcript_id(s)", "length", "effective_length"]
    header += ["expected_count", "TPM", "FPKM"]
    return lines([header, *([g, "T1,T2", 900, 750.5, x, 1.25, 2.5] for g, x in counts.items())])


def with_header(counts):
    return counts.rename_axis("gene").to_csv()


def write(folder, files, counts=COUNTS):
    """Write each sample's files, by patterns of their paths. Text stands for itself."""
    for name, row in counts.iterrows():
        for pattern, writer in files.items():
            path = folder / pattern.format(name)
            path.parent.mkdir(exist_ok=True, parents=True)
            content = (writer if isinstance(writer, str) else writer(row)).encode()
            path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return folder


FOLDERS = {
    "HTSeq": {"{}.htseq.counts": htseq, "README.txt": "Counted in May.\n", ".DS_Store": "\0\1"},
    "packed": {"{}_counts.txt.gz": htseq, "samples.csv": "sample,age\nS01,61\nS02,48\nS03,50\n"},
    "featureCounts": {
        "{}.featureCounts.txt": feature_counts,
        "{}.featureCounts.txt.summary": "Status\ta.bam\nAssigned\t900\nUnassigned_Unmapped\t0\n",
    },
    "STAR": {
        "{}_ReadsPerGene.out.tab": star,
        "{}_Log.final.out": "  Number of input reads |\t900\n  Average input read length |\t75\n",
        "{}_SJ.out.tab": "chr1\t14830\t14969\t2\t2\t1\t9\t3\t37\n" * 3,
    },
    "Salmon": {
        "{}/quant.sf": salmon,
        "{}/cmd_info.json": '{\n  "salmon_version": "1.10.1",\n  "threads": "8"\n}\n',
        "{}/aux_info/ambig_info.tsv": "UniqueCount\tAmbigCount\n" + "3\t0\n" * 24,
        "{}/libParams/flenDist.txt": "0\t0.5\t0.25\t0.25\n",
    },
    "kallisto": {"{}/abundance.tsv": kallisto, "{}/abundance.h5": "\x89HDF\0\0"},
    "RSEM": {
        "{}.genes.results": rsem,
        "{}.isoforms.results": lambda counts: rsem(counts.add_suffix("-201")),
        "{}.stat/a.cnt": "0 900 0 900\n800 100 50\n1200 3\n0\t0\n1\t800\n2\t100\n",
    },
    "resaved": {"{}.txt": lambda counts: (htseq(counts) + "Total\t9\n").replace("\n", "\t\r\n")},
    "attributes": {"{}.tsv": lambda counts: lines([g, g.lower(), 7, x] for g, x in counts.items())},
    "with a header": {"{}.csv": with_header},
}


@pytest.mark.parametrize("program", FOLDERS)
def test_a_folder_gives_its_counts(program, tmp_path):
    assert_frame_equal(read_quietly(write(tmp_path, FOLDERS[program])), COUNTS)


def test_a_sheet_may_name_the_samples_without_their_accessions(tmp_path):
    sheet = FOLDERS["packed"]["samples.csv"]
    write(tmp_path, {"GSM7_{}.txt": htseq, "samples.csv": sheet})
    assert_frame_equal(read_quietly(tmp_path), COUNTS.add_prefix("GSM7_", axis=0))


def test_samples_are_told_apart_by_all_their_folders(tmp_path):
    counts = COUNTS.set_axis(["ko/rep1", "ko/rep2", "wt/rep1", "wt/rep2"])
    frame = read_quietly(write(tmp_path, {"{}/quant.sf": salmon}, counts))
    assert list(frame.index) == ["ko_rep1", "ko_rep2", "wt_rep1", "wt_rep2"]


def test_another_measure(tmp_path):
    write(tmp_path, FOLDERS["Salmon"])
    assert (read_quietly(tmp_path, layer="TPM") == 1.25).all(axis=None)
    frame, _ = follow(tmp_path, "layer", layer="tpm")
    assert_frame_equal(frame, COUNTS)


def test_an_unstranded_library(tmp_path):
    def unstranded(counts):
        rows = [[gene, x, x // 2, x - x // 2] for gene, x in counts.items()]
        return lines([*([name, 9, 9, 9] for name in STAR_TOTALS), *rows])

    assert_frame_equal(
        read_quietly(write(tmp_path, {"{}ReadsPerGene.out.tab": unstranded})), COUNTS
    )


def test_genes_in_another_order_are_matched_by_name(tmp_path):
    write(tmp_path, {"{}.txt": htseq})
    write(tmp_path, {"{}.txt": htseq}, COUNTS.iloc[2:, ::-1])
    assert_frame_equal(read_quietly(tmp_path), COUNTS)


@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda counts: counts.iloc[:, :-3], "lacks 3 genes"),
        (lambda counts: counts.assign(NEW=1), "has 1 more ('NEW')"),
        (lambda counts: counts.add_suffix(".2"), "lacks 24 genes"),
        (lambda counts: counts.assign(GNA20="oops"), "'oops'"),
    ],
)
def test_a_file_that_differs_is_named(place, change, said, tmp_path):
    write(tmp_path, {"{}.txt": htseq})
    write(tmp_path, {"{}.txt": htseq}, change(COUNTS.iloc[[place]]))
    _, (message,) = attempt(tmp_path)
    assert f"{COUNTS.index[place]}.txt" in message
    assert said in message
    frame, _ = follow(tmp_path, "exclude")
    assert_frame_equal(frame, COUNTS.drop(index=COUNTS.index[place]))


def test_an_empty_file_is_pointed_out(tmp_path):
    write(tmp_path, {"{}.txt": htseq})
    (tmp_path / "S05.txt").touch()
    frame, (message,) = attempt(tmp_path)
    assert_frame_equal(frame, COUNTS)
    assert "'S05.txt'" in message


def test_an_empty_file_is_pointed_out_among_names_without_numbers(tmp_path):
    counts = COUNTS.set_axis(["liver", "lung", "heart", "skin"])
    write(tmp_path, {"{}.txt": htseq, "README.txt": "Counted in May."}, counts)
    (tmp_path / "brain.txt").touch()
    _, (message,) = attempt(tmp_path)
    assert message.startswith("Leaving out 'brain.txt', where")


def test_two_programs_are_not_mixed(tmp_path):
    write(tmp_path, {"{}/quant.sf": salmon, "{}.genes.results": rsem})
    frame, _ = follow(tmp_path, "samples")
    np.testing.assert_array_equal(frame, COUNTS)


@pytest.mark.parametrize("writer", [star, salmon, kallisto, rsem])
def test_one_samples_file_leads_to_its_folder(writer, save):
    _, (message,) = attempt(save(writer(X.iloc[0])), genes="rows")
    assert "folder" in message
