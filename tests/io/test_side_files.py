"""Gene lists, gene sets, priors and sample sheets, and how their names are matched."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sklearn_shrinknet._input.names import match_names
from sklearn_shrinknet.io import read_gene_list, read_gene_sets, read_pairs, read_sample_sheet
from tests.samples import planted

pytestmark = pytest.mark.usefixtures("no_pictures")
EXPECTED = planted(3, 10).set_axis(list("abc")).T


def table(samples=(), genes=()):
    return pd.DataFrame(index=list(samples), columns=list(genes))


def read_covariates(path, samples):
    return read_sample_sheet(path, table(sorted(samples)), as_text=True)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("prior.tsv", "A\tB\nA\tNA\t0.9\n"),
        ("prior.csv", "My list\nscore,source,target\n1,A,B\n2,A,NA\n"),
        ("string.txt", "#node1 node2 score\nA B 900\nA NA 700\n"),
        ("tf.csv", "TF,Target,Source\nA,B,KEGG\nA,NA,KEGG\n"),
        ("r.txt", '"from" "to"\n"1" "A" "B"\n"2" "A" "NA"\n'),
        ("prior.sif", "A pp B NA\nC\n"),
        ("prior.SIF", "A\tbinds to\tB\r\nA\tbinds to\tNA\r\n"),
    ],
)
def test_pairs(name, content, save):
    assert read_pairs(save(content, name)) == [("A", "B"), ("A", "NA")]


@pytest.mark.parametrize(
    "content",
    ["NA\n007\n", '"","x"\n"1","NA"\n"2","007"\n', "# genes\nNA, 007", "\ufeffNA\tx\r\n\r\n007\ty"],
)
def test_gene_lists(content, save):
    assert read_gene_list(save(content)) == ["NA", "007"]


@pytest.mark.parametrize(
    "content",
    [
        "id,batch\n01,x\n02,y\n",
        "Sample sheet\nid,batch\n01,x\n02,y\n",
        ",id,batch\n02,01,x\n01,02,y\n",
        ",batch,id\n0,x,01\n1,y,02\n",
        "#Id,Batch\n#STRING,STRING\n#1,1\nID,batch\n01,x\n02,y\n",
        "#id,batch\n01,x\n02,y\n",
        "id,batch\n2,y\n1,x\n3,z\n",
        '"batch"\n"01" "x"\n"02" "y"\n',
    ],
)
def test_covariates(content, save):
    assert read_covariates(save(content), {"01", "02"}).to_dict() == {
        "batch": {"01": "x", "02": "y"}
    }


def test_covariates_beside_the_expression_values(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        EXPECTED.to_excel(book, sheet_name="values")
        pd.DataFrame({"age": [3, 4, 5]}, list("abc")).to_excel(book, sheet_name="samples")
    assert list(read_covariates(tmp_path / "book.xlsx", set("abc"))) == ["age"]


@pytest.mark.parametrize(
    ("wanted", "name"),
    [
        ("ENSG00000141510", "ENSG00000141510.18"),
        ("ENSG00000141510.16", "ENSG00000141510.18"),
        ("9606.ENSP00000269305", "ENSP00000269305"),
        ("TP53", "TP53 (7157)"),
        (7157, "TP53 (7157)"),
        ("TP53|7157", "TP53"),
        ("TP53", "TP53..7157."),
        ("ENSG00000141510", "ENSG00000141510.18_TP53"),
        ("Q53GA5", "P04637;Q53GA5"),
        ("uniprotkb:P04637", "P04637"),
        ("1-T-01", "X1.T.01"),
        ("HLA.A", "HLA-A"),
        ("SRR1", "data/aligned/SRR1.sorted.bam"),
        ("liver_2", r"C:\star\liver_2_Aligned.sortedByCoord.out.bam"),
        ("SRR1", "data.aligned.SRR1.sorted.bam"),
        ("s7", "salmon/s7/quant.sf"),
        ("TCGA-A1-A0SD", "TCGA.A1.A0SD.01A.11R"),
        ("1005", "01005"),
        ("Tp53", "TP53"),
    ],
)
def test_a_name_in_another_form_matches_and_is_reported(wanted, name):
    matches = match_names([wanted], ["OTHER", name])
    assert matches.found == {str(wanted): name}
    (note,) = matches.describe("the list")
    assert repr(name) in note


@pytest.mark.parametrize(
    ("wanted", "names", "found", "ambiguous"),
    [
        (["a.1"], ["a-1", "a 1"], {}, ["a.1"]),
        (["a.1"], ["a-1", "a.1"], {"a.1": "a.1"}, []),
        (["a-1", "a 1"], ["a.1"], {}, ["a-1", "a 1"]),
        (["S1"], ["x/S1.bam", "y/S1.bam"], {}, ["S1"]),
        (["AC0123.1"], ["AC0123.2"], {}, []),
        (["HLA (1)"], ["HLA (2)"], {}, []),
    ],
)
def test_no_name_is_guessed(wanted, names, found, ambiguous):
    matches = match_names(wanted, names, one_to_one=True)
    assert (matches.found, list(matches.ambiguous)) == (found, ambiguous)


def test_case_is_ignored_only_if_it_differs_throughout():
    assert list(match_names(["MYC", "tat"], ["MYC", "TAT"]).found) == ["MYC"]


def test_a_symbol_of_two_genes_is_ambiguous():
    matches = match_names(["A", "B"], ["e1", "e2", "e3"], {"symbol": ["A", "B", "B"]})
    assert matches.found == {"A": "e1"}
    assert "'B' could be 'e2', 'e3'" in matches.doubts()


@pytest.mark.parametrize(
    "content",
    [
        "stringId_A\tstringId_B\tpreferredName_A\tpreferredName_B\ttaxon\tscore\n"
        "9606.P1\t9606.P2\tgene1\tgene2\t9606\t0.9\n9606.P3\t9606.P4\tgene3\tgene4\t9606\t0.8\n",
        "#BioGRID Interaction ID\tEntrez A\tEntrez B\tOfficial Symbol A\tOfficial Symbol B\n"
        "103\t6416\t2318\tgene1\tgene2\n117\t84665\t88\tgene3\tgene4\n",
        "source,target,source_genesymbol,target_genesymbol,is_directed\n"
        "Q1,Q2,gene1,gene2,0\nQ3,Q4,gene3,gene4,1\n",
        ",gene1,gene2,gene3,gene4\ngene1,1,1,0,0\ngene2,1,1,0,0\ngene3,0,0,1,0.5\ngene4,0,0,0.5,1\n",
        '"gene2" "gene4"\n"gene1" TRUE FALSE\n"gene3" FALSE TRUE\n'.replace(
            '"gene2"', '"" "gene2"'
        ),
        "gene3\tgene4\ngene1\tgene2\n",
        "gene1\tgene2\ngene3\tgene4\n",
    ],
)
def test_a_priors_columns_are_those_that_hold_genes(content, save):
    data = table(genes=[f"gene{j}" for j in range(1, 5)])
    assert sorted(read_pairs(save(content), data)) == [("gene1", "gene2"), ("gene3", "gene4")]


def test_pairs_marked_0_are_not_known(save):
    with pytest.warns(UserWarning, match="Leaving out 2 pairs.*keeping 1"):
        assert read_pairs(save("A\tB\t1\nA\tC\t0\nB\tC\t0\n"), table(genes="ABC")) == [("A", "B")]


def test_gene_sets(save):
    path = save("\ufeffone set\tabout, it\tA\tB\tA\t\r\n\r\ntwo\t\tB,1.0\tNA\r\n", "sets.gmt")
    assert read_gene_sets(path) == {"one set": ["A", "B"], "two": ["B", "NA"]}
    assert read_gene_list(path) == ["A", "B", "NA"]
    for content, message in [("A\nB\n", "not a GMT"), ("x\t\tA\nx\t\tB\n", "Line 2.*repeats")]:
        with pytest.raises(ValueError, match=message):
            read_gene_sets(save(content))


def test_a_gene_list_is_the_column_that_holds_genes(save):
    assert read_gene_list(save("rank,symbol\nfirst,A\nsecond,B\n"), table(genes="ABC")) == [
        "A",
        "B",
    ]


X = planted(24, 10)
SHEET = pd.DataFrame({"site": ["north", "south"] * 12, "age": np.arange(24) + 30}, X.index)
FIT = "fit data.csv --genes columns --out out --covariates"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")


@pytest.mark.parametrize(
    ("sheet", "status", "message"),
    [
        (SHEET.assign(age=""), 1, "'age' is empty"),
        (
            SHEET.assign(site=["North", *SHEET.site[1:]]),
            0,
            "'North', 'north' are taken as different",
        ),
        (SHEET.assign(site=["[Not Available]", *SHEET.site[1:]]), 1, "--exclude S01"),
        (SHEET.assign(site="north"), 0, "'site' is the same in every sample"),
        (SHEET.rename(columns={"age": ""}), 0, "Ignoring column 3"),
        (SHEET.rename(index="bams/{}.bam".format), 0, "'bams/S01.bam' to 'S01'"),
    ],
)
def test_no_covariate_vanishes_or_splits_in_silence(sheet, status, message, folder, shrinknet):
    sheet.rename_axis("sample").to_csv("sheet.csv")
    assert message in shrinknet(f"{FIT} sheet.csv", status)


def test_a_covariate_of_formulas_that_were_never_calculated(folder, shrinknet):
    book = openpyxl.Workbook()
    for row in [
        ["sample", "site", "age"],
        *([name, site, "=2020-1950"] for name, site in SHEET.site.items()),
    ]:
        book.active.append(row)
    book.save("sheet.xlsx")
    assert "'age' holds formulas that were never calculated" in shrinknet(f"{FIT} sheet.xlsx", 1)


def test_lists_and_priors_match_through_any_name_column(folder, shrinknet):
    ids = [f"ENSG{j:011}.2" for j in range(10)]
    X.T.rename_axis("symbol").reset_index().set_axis(ids).to_csv("data.csv")
    Path("list.txt").write_text("\n".join(X.columns[:8]))
    Path("prior.tsv").write_text("GNA01\tGNA02\n")
    printed = shrinknet(
        "fit data.csv --genes rows --out out --gene-list list.txt --prior prior.tsv"
    )
    assert "Matched 8 names of the gene list through 'symbol'" in printed
    edges = pd.read_csv("out/edges.tsv", sep="\t")
    assert edges.loc[edges.in_prior, ["source", "target"]].to_numpy().tolist() == [ids[:2]]


def test_a_sheet_names_the_samples_without_their_measure(save):
    sheet = read_sample_sheet(save("id,batch\nb,y\na,x\n"), table(["a_count", "b_count"]))
    assert list(sheet["batch"]) == ["x", "y"]


def test_a_gene_lists_title_and_total_are_not_genes(save):
    path = save("My genes,\nsymbol,score\nA,1\nZ,2\nB,3\nTotal,6\n")
    assert read_gene_list(path, table(genes="ABC")) == ["A", "Z", "B"]
