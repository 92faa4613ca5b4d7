"""Which rows and columns of a table are read as expression values, and which are set aside."""

import re
import shlex
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from sklearn_shrinknet.io import read_expression
from tests.samples import counts, planted

pytestmark = pytest.mark.filterwarnings("ignore:The values look like")
RANDOM = np.random.default_rng(1)
LOGS, COUNTS = planted(), counts(30, 200)
TABLES = {
    "logs": LOGS,
    "ratios": ((LOGS - 8) / 5).round(4),
    "counts": COUNTS,
    "log counts": np.log2(COUNTS + 1).round(3),
}
both_ways = pytest.mark.parametrize("genes", ["rows", "columns"])


@pytest.fixture
def read(save):
    def call(frame, genes, **options):
        return read_expression(
            save((frame.T if genes == "rows" else frame).to_csv()), genes=genes, **options
        )

    return call


#: Each takes the table, and gives a number for every gene.
OF_GENES = {
    "Locus": lambda X: RANDOM.integers(10**4, 10**6, X.shape[1]),
    "debut": lambda X: np.sort(RANDOM.integers(10**6, 10**8, X.shape[1])),
    "brin": lambda X: RANDOM.choice([-1, 1], X.shape[1]),
    "pct bases": lambda X: RANDOM.uniform(35, 60, X.shape[1]).round(2),
    "Laenge": lambda X: RANDOM.integers(500, 9000, X.shape[1]),
    "Summe": lambda X: X.sum(),
    "mean of treated": lambda X: X[:10].mean().round(4),
    "Mittel": lambda X: X.mean().round(4),
    "padj": lambda X: RANDOM.random(X.shape[1]),
}
#: And these, for every sample.
OF_SAMPLES = {
    "Alter": lambda X: RANDOM.uniform(20, 80, len(X)).round(1),
    "arm": lambda X: np.arange(len(X)) % 3 + 1,
    "reads mapped": lambda X: RANDOM.integers(10**7, 10**8, len(X)),
    "tumour fraction": lambda X: RANDOM.uniform(0.2, 0.9, len(X)).round(2),
    "Total": lambda X: X.sum(axis=1),
}


def every_pair_of_factors():
    """Cross names with tables. Over its four tables, a name has each orientation and edge."""
    settings = list(product(["rows", "columns"], [True, False]))
    for row, name in enumerate([*OF_GENES, *OF_SAMPLES]):
        for column, kind in enumerate(TABLES):
            yield name, kind, *settings[(row + column) % 4]


@pytest.mark.parametrize(("name", "kind", "genes", "first"), list(every_pair_of_factors()))
def test_numbers_unlike_the_bulk_are_set_aside_with_a_warning(genes, kind, name, first, save):
    X = TABLES[kind]
    if name == "mean of treated" and X.shape[1] < len(X):
        pytest.skip("with so few genes any line is a mixture of the samples")
    annotated = (X.T if name in OF_GENES else X).copy()
    annotated.insert(0 if first else annotated.shape[1], name, (OF_GENES | OF_SAMPLES)[name](X))
    annotated = annotated.T if name in OF_GENES else annotated
    path = save((annotated.T if genes == "rows" else annotated).to_csv())
    with pytest.warns(UserWarning, match=f"'{name}'.*keep='{name}'"):
        assert_frame_equal(read_expression(path, genes=genes), X, check_exact=True)
    assert read_expression(path, genes=genes, keep=name).shape == annotated.shape
    assert_frame_equal(read_expression(path, genes=genes, annotations=name), X, check_exact=True)


@both_ways
@pytest.mark.filterwarnings("ignore:Fitting the")
@pytest.mark.parametrize("name", ["SD", "Length", "GC", "age", "Total", "P1_GC", "IDS"])
@pytest.mark.parametrize("place", [0, 7, -1])
@pytest.mark.parametrize("axis", [0, 1])
def test_numbers_like_the_bulk_stay_whatever_their_name(genes, name, place, axis, read):
    X = LOGS.rename({LOGS.axes[axis][place]: name}, axis=axis)
    assert_frame_equal(read(X, genes), X)


def test_a_column_that_stays_against_its_name_is_pointed_out(read):
    with pytest.warns(UserWarning, match=r"Fitting the column 'age'.*annotations=\['age'\]"):
        read(LOGS.rename(columns={"GNA20": "age"}), "columns")


def test_a_name_unlike_all_the_others_is_pointed_out(read):
    with pytest.warns(UserWarning, match="Fitting the column 'glucose'"):
        read(LOGS.rename(columns={"GNA20": "glucose"}), "columns")


def test_a_panel_of_linear_values_keeps_its_highest_genes(read):
    X = (2 ** (LOGS - 8) * np.geomspace(0.5, 40, 20)).assign(GNA20=lambda X: 20 * X.GNA20).round(2)
    assert_frame_equal(read(X, "columns"), X)


@pytest.mark.parametrize("pattern", ["P{0}_{1}", "{1}_{0}_TPM", "runs/{1}_{0}.raw"])
def test_pairs_of_samples_are_no_blocks(pattern, read):
    X = LOGS.set_axis([pattern.format(i, kind) for i in range(15) for kind in ("N", "GC")])
    assert_frame_equal(read(X, "rows"), X)


@given(
    st.integers(0, 999),
    st.sampled_from(["logs", "counts", "cells", "tpm"]),
    st.sampled_from(["rows", "columns"]),
)
def test_odd_samples_and_genes_are_data_too(tmp_path_factory, seed, kind, genes):
    X = counts(24, 120, seed, depths=(0.003, 0.01) if kind == "cells" else (0.3, 3))
    X.iloc[0] //= 30  # a failed sample
    X.iloc[:, -1] *= 100  # a dominant gene
    X.iloc[1:, 0] = 0  # a rare one
    X = {"logs": np.log2(X + 1), "tpm": X.div(X.sum(axis=1) + 1, axis=0) * 1e6}.get(kind, X).round(
        3
    )
    path = tmp_path_factory.mktemp("tables") / "table.csv"
    (X.T if genes == "rows" else X).to_csv(path)
    assert_frame_equal(read_expression(path, genes=genes), X)


@pytest.mark.parametrize("option", [{"annotations": "note"}, {"samples": "*"}, {"exclude": "note"}])
def test_no_option_switches_a_safeguard_off(option, read):
    X = LOGS.T.assign(start=OF_GENES["Locus"](LOGS), note=OF_GENES["pct bases"](LOGS)).T
    with pytest.warns(UserWarning, match="'start'"):
        assert_frame_equal(read(X, "rows", **option), LOGS)


FPKM = (COUNTS / RANDOM.uniform(5, 90, 200)).round(3)
BLOCKS = {
    "suffixes": (COUNTS.add_suffix("_count", axis=0), FPKM.add_suffix("_fpkm", axis=0)),
    "unknown words": (
        (COUNTS + 0.5).add_prefix("roh ", axis=0),
        FPKM.add_prefix("skaliert ", axis=0),
    ),
    "groups": tuple(
        X.set_axis([f"{g}_{i} {unit}" for g in ("wt", "ko") for i in range(15)])
        for X, unit in [(COUNTS, "Intensity"), (FPKM, "MaxLFQ Intensity")]
    ),
    "bounds": (
        FPKM.add_suffix("_x", axis=0),
        (FPKM * RANDOM.uniform(1.2, 1.5, FPKM.shape) + 0.01).add_suffix("_hi", axis=0),
    ),
    "one is bare": (COUNTS, FPKM.add_suffix(".1", axis=0)),
    "no pairs": (COUNTS, FPKM.set_axis([f"T{i}" for i in range(30)])),
}


@pytest.mark.parametrize("name", BLOCKS)
def test_each_block_comes_with_flags_that_read_it(name, save, shrinknet, tmp_path, monkeypatch):
    frames = []

    def read_and_stop(*arguments, **options):
        frames.append(read_expression(*arguments, **options).to_df())
        raise ValueError("No fit is needed.")

    monkeypatch.setattr("sklearn_shrinknet.io.read_expression", read_and_stop)
    path = save(pd.concat(BLOCKS[name]).T.to_csv())
    command = f"fit {shlex.quote(str(path))} --genes rows --out {tmp_path / 'out'}"
    advice = re.findall(r"(?m)^  (--.*) reads 30 samples", shrinknet(command, 1))
    for flags, block in zip(advice, BLOCKS[name], strict=True):
        shrinknet(f"{command} {flags}", 1)
        assert_frame_equal(frames.pop(), block)


def test_blocks_are_mixed_only_on_request(read):
    X = pd.concat(BLOCKS["suffixes"])
    with pytest.raises(ValueError, match="2 blocks"):
        read(X, "rows", samples="S*")
    assert read(X, "rows", samples=["*_count", "*_fpkm"]).shape == X.shape


@pytest.mark.parametrize(
    "headers",
    [
        [
            "unstranded",
            "stranded_first",
            "stranded_second",
            "tpm_unstranded",
            "fpkm_unstranded",
            "fpkm_uq",
        ],
        ["eins", "zwei", "drei", "vier", "fuenf", "sechs"],
    ],
)
def test_the_measures_of_one_sample(headers, read):
    with pytest.raises(ValueError, match="one sample"):
        read(pd.concat([COUNTS[:3], FPKM[:3]]).set_axis(headers), "rows")


def test_samples_and_exclude(read):
    assert list(read(LOGS, "rows", samples=["S0*", "S30"], exclude="S0[3-9]").index) == [
        "S01",
        "S02",
        "S30",
    ]
    faulty = LOGS.astype(object)
    faulty.iloc[0, 3] = "failed"
    assert_frame_equal(read(faulty, "columns", exclude="S01"), LOGS[1:])
    with pytest.raises(ValueError, match="exclude='T1' matches no sample"):
        read(LOGS, "rows", exclude="T1")


def test_the_warning_survives_quiet(save, shrinknet, tmp_path):
    path = save(LOGS.assign(arm=[1, 2] * 15).to_csv())
    assert "--keep arm" in shrinknet(f"fit {path} --genes columns --quiet --out {tmp_path / 'out'}")


@pytest.mark.parametrize(
    "frame",
    [
        LOGS.T.rename_axis("gene"),
        LOGS.T.rename(index=lambda name: f"ENSG000000000{name[-2:]}"),
        LOGS.T.rename(columns=lambda name: f"GSM1{name[1:]}"),
    ],
)
def test_a_table_that_looks_transposed(frame, read):
    with pytest.warns(UserWarning, match="transposed.*genes='rows'"):
        read(frame, "columns")


def test_names(save):
    table = LOGS.T.rename_axis("symbol").reset_index().set_axis([f"id{j}" for j in range(20)])
    assert_frame_equal(read_expression(save(table.to_csv()), genes="rows", names="symbol"), LOGS)
    with pytest.raises(ValueError, match=r"names='Symbol' is not a column.*'symbol'"):
        read_expression(save(table.to_csv()), genes="rows", names="Symbol")
    table.iloc[:2, 0] = "NA"
    with pytest.warns(UserWarning, match="Naming 2 genes.*'id0', 'id1'"):
        assert list(read_expression(save(table.to_csv()), genes="rows", names="symbol"))[:3] == [
            "id0",
            "id1",
            "GNA03",
        ]


def test_day_numbers_among_symbols(read):
    with pytest.warns(UserWarning, match="dates: '44256'"):
        read(LOGS.rename(columns={"GNA02": "44256"}), "rows")
    with warnings.catch_warnings(action="error"):  # among Entrez ids it is one
        read(LOGS.set_axis([str(44256 + 7 * j) for j in range(20)], axis=1), "rows")


LONG = (
    LOGS.rename_axis("SampleID").reset_index().melt("SampleID", var_name="Assay", value_name="NPX")
)


@pytest.mark.parametrize("genes", [None, "rows", "columns"])
@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.assign(
            Plate="P1", LOD=LONG.Assay.str[-2:].astype(int) / 7, OlinkID="OID" + LONG.Assay
        ),
    ],
)
def test_long_tables(frame, genes, save):
    assert_frame_equal(read_expression(save(frame.to_csv(index=False)), genes=genes), LOGS)


@pytest.mark.parametrize(
    ("frame", "message", "remedy"),
    [
        (
            LONG.assign(Count=(2**LONG.NPX).round()),
            "layer='NPX' or layer='Count'",
            {"layer": "NPX"},
        ),
        (
            LONG.set_axis(["wer", "was", "wert"], axis=1),
            "names='was' or names='wer'",
            {"names": "was"},
        ),
        (
            pd.concat([LONG, LONG[:1].assign(NPX=1.5)]),
            "'S01' has several rows for 'GNA01': lines 2, 602",
            None,
        ),
    ],
)
def test_ambiguous_long_tables(frame, message, remedy, save):
    path = save(frame.to_csv(index=False))
    with pytest.raises(ValueError, match=message):
        read_expression(path)
    if remedy:
        assert_frame_equal(read_expression(path, **remedy), LOGS)


def test_a_wide_table_that_crosses_two_factors_is_not_long(save):
    X = LOGS.assign(patient=[f"P{i // 3}" for i in range(30)], visit=list("abc") * 10)
    assert read_expression(save(X.to_csv(index=False)), genes="columns").shape == (30, 20)


def test_a_long_table_with_a_stray_space_and_a_total(save):
    content = LONG.to_csv(index=False).replace("S02,GNA01", "S02, GNA01 ") + "Total,,4800.5\n"
    with pytest.warns(UserWarning, match="totals|Naming 1 gene"):
        assert_frame_equal(read_expression(save(content)), LOGS)


def test_an_empty_annotation_is_no_sample(read):
    with pytest.warns(UserWarning, match="'gene_name' \\(no values"):
        assert_frame_equal(read(LOGS.T.assign(gene_name=np.nan).T, "rows"), LOGS)


def test_a_sample_that_is_taken_for_the_gene_names_is_pointed_out(save):
    with pytest.warns(UserWarning, match="numbers in column 'S01' for the names of the genes"):
        read_expression(save((COUNTS.T + 10**5).to_csv(index=False)), genes="rows")
