"""A folder of one file for each sample is joined into a table."""

import bz2
import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from tests.io.advice import attempt, follow, read_quietly
from tests.io.exports import X, lines
from tests.samples import zipped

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


def with_columns(header, order):
    """Return a writer of files with some of these columns, in an ``order``."""

    def writer(counts):
        rows = [header.split()] if header else []
        for place, (gene, x) in enumerate(counts.items()):
            cells = {"s": gene.lower(), "c": int(x), "t": round(x / 7.3, 3), "l": 900 + place}
            rows.append([gene, *(cells[column] for column in order)])
        return lines(rows)

    return writer


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("gene symbol count tpm", "sct"),
        ("gene symbol TPM Counts", "stc"),
        ("gene symbol raw_count normalized_count", "sct"),
        ("gene symbol ReadCount length", "scl"),
        ("gene symbol Anzahl Laenge", "scl"),
        ("gene_id num_reads FPKM", "ct"),
        ("gene count symbol", "cs"),
        ("gene symbol length est_counts cpm", "slct"),
        ("symbol count tpm", "sct"),
        ("", "scl"),
    ],
)
def test_the_counts_are_found_in_any_column(header, order, tmp_path):
    write(tmp_path, {"{}.txt": with_columns(header, order)})
    assert_frame_equal(read_quietly(tmp_path), COUNTS)


@pytest.mark.parametrize("header", ["", "gene symbol a b", "gene symbol counts reads"])
def test_a_column_is_never_guessed(header, tmp_path):
    write(tmp_path, {"{}.txt": with_columns(header, "sct")})
    assert attempt(tmp_path)[0] is None
    assert_frame_equal(follow(tmp_path, "layer")[0], COUNTS)


def test_columns_are_chosen_and_matched_by_their_headers(tmp_path):
    write(tmp_path, {"{}.txt": with_columns("gene symbol count tpm", "sct")})
    write(tmp_path, {"{}.txt": with_columns("Gene Symbol TPM Count", "stc")}, COUNTS[2:])
    frame = read_quietly(tmp_path)
    assert_frame_equal(frame, COUNTS)
    assert frame.attrs["measure"] == "count"
    assert_frame_equal(read_quietly(tmp_path, layer="tpm"), (COUNTS / 7.3).round(3))


@pytest.mark.parametrize(("header", "order"), [("gene count", "c"), ("gene count tpm", "ct")])
def test_a_file_of_another_measure_is_not_mixed_in(header, order, tmp_path):
    write(tmp_path, {"{}.txt": with_columns(header, order)})
    write(tmp_path, {"{}.txt": with_columns("gene tpm", "t")}, COUNTS[3:])
    assert attempt(tmp_path)[0] is None
    assert_frame_equal(follow(tmp_path, "exclude")[0], COUNTS[:3])


def test_read_groups_are_not_reduced_to_the_last(tmp_path):
    def by_lane(counts):
        text = feature_counts(counts).replace(".bam", ".bam:L1\tS.bam:L2")
        return text.replace("\t900\t", "\t900\t5\t")

    frame, (message,) = attempt(write(tmp_path, {"{}.txt": by_lane}))
    assert frame is None
    assert "several columns of counts" in message


FIFTH = htseq(X.iloc[4]).encode()


@pytest.mark.parametrize(
    ("name", "compress"),
    [
        ("S05.txt.gz", gzip.compress),
        ("S05.txt.bz2", bz2.compress),
        ("S05.txt.xz", lzma.compress),
        ("S05.txt.zip", lambda content: zipped({"S05.txt": content})),
    ],
)
def test_a_compressed_file_is_read_or_named_if_it_is_cut_short(name, compress, tmp_path):
    write(tmp_path, {"{}.txt": htseq})
    (tmp_path / name).write_bytes(compress(FIFTH))
    assert_frame_equal(read_quietly(tmp_path), X[:5])
    (tmp_path / name).write_bytes(compress(FIFTH)[:-30])
    frame, (message,) = attempt(tmp_path)
    assert frame is None
    assert message.startswith(f"{name}: ")
    assert "cut short" in message
    frame, messages = follow(tmp_path, "exclude")
    assert_frame_equal(frame, COUNTS)
    assert messages == []


@pytest.mark.parametrize(
    ("files", "link"),
    [("HTSeq", "liver.htseq.counts"), ("Salmon", "liver/quant.sf"), ("Salmon", "liver")],
)
def test_a_broken_link_is_named(files, link, tmp_path):
    write(tmp_path, FOLDERS[files])
    (tmp_path / link).parent.mkdir(exist_ok=True)
    (tmp_path / link).symlink_to(tmp_path / "moved")
    _, (message,) = attempt(tmp_path)
    assert f"{link}: The link is broken" in message
    assert_frame_equal(read_quietly(tmp_path, exclude=link), COUNTS)


def test_a_file_that_may_not_be_opened_is_named(tmp_path, monkeypatch):
    def open_file(path, *arguments, open_file=Path.open, **options):
        if path.name == "S04.txt":
            raise PermissionError(13, "Permission denied")
        return open_file(path, *arguments, **options)

    write(tmp_path, {"{}.txt": htseq})
    monkeypatch.setattr(Path, "open", open_file)
    assert "S04.txt: The file cannot be opened (Permission denied)" in attempt(tmp_path)[1][0]
    assert_frame_equal(read_quietly(tmp_path, exclude="S04"), COUNTS[:3])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("control.txt", b""),
        ("metastasis_1.txt", b"Killed\n"),
        ("S05.txt.gz", gzip.compress(b"")),
        ("S05.txt.zst", b"\x28\xb5\x2f\xfd" + bytes(range(200))),
        ("S05.xlsx", zipped({"xl/workbook.xml": "", "xl/styles.xml": ""})),
        ("S05.log", b"Out of memory\n"),
    ],
)
def test_a_sample_without_readable_counts_is_named(name, content, tmp_path):
    write(tmp_path, {"{}.txt": htseq, "{}.log": "Done\n"})
    (tmp_path / name).write_bytes(content)
    frame, (message,) = attempt(tmp_path)
    assert_frame_equal(frame, COUNTS)
    assert message.startswith(f"Leaving out {name!r}, where")


def test_an_empty_subfolder_is_named(tmp_path):
    (write(tmp_path, FOLDERS["Salmon"]) / "liver").mkdir()
    assert attempt(tmp_path)[1][0].startswith("Leaving out 'liver/', where")


@pytest.mark.parametrize("second", ["{}.txt.gz", "{}.tsv", "{}_counts.txt"])
def test_two_files_of_a_sample_must_be_the_same(second, tmp_path):
    write(tmp_path, {"{}.txt": htseq})
    write(tmp_path, {second: htseq}, COUNTS[2:3])
    assert_frame_equal(read_quietly(tmp_path), COUNTS)
    write(tmp_path, {second: htseq}, COUNTS[2:3] + 1)
    frame, (message,) = attempt(tmp_path)
    assert frame is None
    assert "'S03.txt'" in message
    assert repr(second.format("S03")) in message
    assert_frame_equal(read_quietly(tmp_path, exclude=second.format("S03")), COUNTS)
    assert read_quietly(tmp_path, exclude="S03.txt").loc["S03"].equals(COUNTS.loc["S03"] + 1)
    assert follow(tmp_path, "exclude")[0].shape == COUNTS.shape


@pytest.mark.parametrize(("name", "writer"), [("{}.txt", htseq), ("{}/quant.sf", salmon)])
def test_a_sample_in_two_subfolders(name, writer, tmp_path):
    write(tmp_path, {f"run1/{name}": writer}, COUNTS[:3])
    write(tmp_path, {f"run2/{name}": writer}, COUNTS[2:])
    assert_frame_equal(read_quietly(tmp_path), COUNTS)  # the second is a copy
    write(tmp_path, {f"run2/{name}": writer}, COUNTS[2:3] + 1)
    frame, (message,) = attempt(tmp_path)
    assert len(frame) == 5
    assert "as 'run1_S03', 'run2_S03'" in message
    frame, messages = follow(tmp_path, "exclude")
    assert_frame_equal(frame, COUNTS)
    assert messages == []


@pytest.mark.parametrize("samples", [COUNTS.index, ["heart", "liver", "lung", "skin"]])
@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("gene_lengths.txt", ""),
        ("hg38.GC.tsv", ""),
        ("annotation/exons.txt", ""),
        ("mean_counts.txt", ""),
        ("gencode.txt", "gene length"),
    ],
)
def test_a_table_about_the_genes_is_not_a_sample(samples, name, header, tmp_path):
    counts = COUNTS.set_axis(samples)
    write(tmp_path, {"{}.txt": with_columns("", "c"), name: with_columns(header, "l")}, counts)
    frame, (message,) = attempt(tmp_path)
    assert_frame_equal(frame, counts)
    assert message.startswith(f"Leaving out {name!r}")
    assert len(follow(tmp_path, "keep")[0]) == 5
    assert_frame_equal(read_quietly(tmp_path, exclude=name), counts)


def test_samples_may_have_the_words_of_annotations_in_their_names(tmp_path):
    counts = COUNTS.set_axis(["GC_1", "GC_2", "total_RNA_1", "total_RNA_2"])
    assert_frame_equal(
        read_quietly(write(tmp_path, {"{}.merged.txt": htseq}, counts)).set_axis(counts.index),
        counts,
    )


@pytest.mark.parametrize(
    ("samples", "writer"),
    [(COUNTS.index, with_columns("", "c")), (["heart", "liver", "lung", "skin"], htseq)],
)
def test_a_file_unlike_the_others_is_read_with_a_warning(samples, writer, tmp_path):
    counts = COUNTS.set_axis(samples)
    write(tmp_path, {"{}.txt": writer, "widths.txt": with_columns("", "l")}, counts)
    frame, (message,) = attempt(tmp_path)
    assert len(frame) == 5
    assert "'widths.txt'" in message
    assert follow(tmp_path, "keep")[1] == []
    assert_frame_equal(follow(tmp_path, "exclude")[0], counts)


def test_the_log_lists_the_files_that_are_not_read(tmp_path, caplog):
    write(tmp_path, FOLDERS["packed"] | {"all.tsv": COUNTS.T.to_csv(sep="\t")})
    with caplog.at_level("INFO", "sklearn_shrinknet"):
        assert_frame_equal(read_quietly(tmp_path), COUNTS)
    assert "Did not read 2 other files in the folder: 'all.tsv', 'samples.csv'." in caplog.text


def test_an_excluded_samples_folder_has_not_failed(tmp_path):
    assert_frame_equal(read_quietly(write(tmp_path, FOLDERS["Salmon"]), exclude="S04"), COUNTS[:3])


def test_a_file_of_fractions_is_not_mixed_with_counts(tmp_path):
    write(tmp_path, {"{}.txt": with_columns("", "c")})
    write(tmp_path, {"{}.txt": with_columns("", "t")}, COUNTS[3:])
    assert attempt(tmp_path)[0] is None
    assert_frame_equal(follow(tmp_path, "exclude")[0], COUNTS[:3])
    assert len(follow(tmp_path, "keep")[0]) == 4


def test_numbered_tables_about_the_genes_are_pointed_out(tmp_path):
    lengths = with_columns("", "l")
    write(tmp_path, {"{}.txt": with_columns("", "c"), "len_v1.txt": lengths, "len_v2.txt": lengths})
    assert_frame_equal(follow(tmp_path, "exclude")[0], COUNTS)


@pytest.mark.parametrize("name", ["{}/rep1.txt", "{}/expression.txt"])
def test_different_samples_with_the_same_counts_are_not_copies(name, tmp_path):
    counts = COUNTS.iloc[[0, 0, 1, 2]].set_axis(COUNTS.index)
    assert_frame_equal(read_quietly(write(tmp_path, {name: htseq}, counts)), counts)
