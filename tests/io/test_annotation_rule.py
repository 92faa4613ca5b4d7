"""A line is set aside for what it is, and never for its numbers alone."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.io.advice import advised_options, attempt, follow, read_quietly
from tests.samples import counts, planted

LOGS = planted()
SEEDS = range(80)
KINDS = ["counts", "cells", "logs", "log counts", "ratios", "six digits", "shares", "estimated"]
GENES = {
    "symbols": "TP53 MYC GC IDS MAX EGFR CD4 ALB HLA-DRA MT-CO1 C1orf43 STAT1 SET CAT REST IL6",
    "mouse": "Actb Xist Trp53 mt-Co1 Gm1234 Max Gc Ids 2610002M06Rik a Lum H2-Aa Cd4 Alb",
    "fly": "white run CG1234 sd row Adh rin mei-9 l(2)gl dpp hairy Act5C arm ftz eve",
    "metabolites": "glycine,citric acid,PC 34:1,X-12345,total cholesterol,glucose,NAD+,urate,"
    "3-hydroxybutyrate,serine,LPC(16:0),creatine",
    "ids": "",
}
SAMPLES = {
    "numbered": lambda i: f"S{i:02}",
    "groups": lambda i: f"{('ctrl', 'KO', 'Rescue')[i // 8 % 3]}_{i}",
    "times": lambda i: f"heat {10 * i} min",
    "files": lambda i: f"D:\\raw\\plasma_{i}.raw",
    "barcodes": lambda i: "".join("ACGT"[i // 4**k % 4] for k in range(8)) + "-1",
}
#: Each gives a number, or a word, for each of n lines.
ABOUT_GENES = {
    "description": lambda random, n: random.choice(["a kinase", "unknown protein"], n),
    "chr": lambda random, n: random.integers(1, 23, n),
    "start": lambda random, n: random.integers(10**6, 10**8, n),
    "Length": lambda random, n: random.integers(500, 9000, n),
    "logFC": lambda random, n: random.normal(0, 1, n).round(2),
    "P.Value": lambda random, n: random.random(n),
    "Entrez ID": lambda random, n: random.permutation(10**5)[:n] + 1,
    "exons": lambda random, n: random.integers(1, 30, n),
}
ABOUT_SAMPLES = {
    "tissue": lambda random, n: random.choice(["liver", "kidney"], n),
    "age": lambda random, n: random.integers(20, 80, n),
    "BMI": lambda random, n: random.normal(26, 4, n).round(1),
    "batch": lambda random, n: np.arange(n) % 3 + 1,
    "nCount_RNA": lambda random, n: random.integers(2000, 9000, n),
    "percent.mt": lambda random, n: random.uniform(1, 9, n).round(2),
    "HbA1c": lambda random, n: random.normal(6, 1, n).round(1),
}


def gene_names(style, p, random):
    if style == "ids":  # with those of organelles at the end
        return [f"Zm00001d{27230 + 13 * j:06}" for j in range(p - 2)] + ["ZeamMp002", "rbcL"]
    stems = GENES[style].split("," if style == "metabolites" else " ")
    names = [stems[j % len(stems)] + "x" * (j // len(stems)) for j in range(p)]
    return random.permutation(names).tolist()


def values(kind, n, p, random):
    means = np.outer(random.lognormal(0, 0.5, n), random.lognormal(5, 2, p))
    linear = means * random.lognormal(0, 0.4, (n, p))
    if kind == "cells":
        return random.poisson(linear / 300)
    if kind == "estimated":
        return random.poisson(linear) + random.random((n, p)).round(3) * (random.random(p) < 0.4)
    if kind == "six digits":
        return np.array([float(f"{x:.6g}") for x in 100 * linear.ravel()]).reshape(n, p)
    return {
        "counts": random.poisson(linear),
        "logs": np.log2(linear).round(3),
        "log counts": np.log2(random.poisson(linear / 10) + 1).round(3),
        "ratios": np.log2(linear / means).round(4),
        "shares": (linear / linear.sum(axis=1, keepdims=True)).round(7),
    }[kind]


def pick(options, random):
    return list(options)[random.integers(len(options))]


def clean_matrix(random):
    n = pick([12, 30, 80], random)
    p = pick([14, 40, 150], random)
    X = values(pick(KINDS, random), n, p, random).astype(float)
    hole = pick([None, 0, np.nan], random)
    if hole is not None:
        X[random.random(X.shape) < 0.15] = hole
    samples = map(pick(SAMPLES.values(), random), range(n))
    return pd.DataFrame(X, list(samples), gene_names(pick(GENES, random), p, random))


def saved(frame, genes, folder):
    (frame.T if genes == "rows" else frame).to_csv(folder / "table.csv")
    return folder / "table.csv"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_clean_matrix_is_read_whole_and_without_a_word(seed, tmp_path):
    random = np.random.default_rng(seed)
    X = clean_matrix(random)
    genes = pick(["rows", "columns"], random)
    assert_frame_equal(read_quietly(saved(X, genes, tmp_path), genes=genes), X)


def with_blocks(frame, annotations, random):
    """Put up to five of the annotations before the frame's columns, or after them."""
    names = random.permutation(list(annotations))[: random.integers(6)].tolist()
    extra = pd.DataFrame({name: annotations[name](random, len(frame)) for name in names})
    extra = extra.reindex(range(len(frame))).set_axis(frame.index)
    n_before = random.integers(len(names) + 1)
    return pd.concat([extra.iloc[:, :n_before], frame, extra.iloc[:, n_before:]], axis=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_blocks_of_annotations_go_or_the_advice_removes_them(seed, tmp_path):
    random = np.random.default_rng(seed)
    X = clean_matrix(random)
    genes = pick(["rows", "columns"], random)
    framed = with_blocks(X, ABOUT_SAMPLES, random)
    framed = with_blocks(framed.T, ABOUT_GENES, random).T
    framed.loc[~framed.index.isin(X.index), ~framed.columns.isin(X.columns)] = np.nan
    path = saved(framed, genes, tmp_path)
    advised = []
    for _ in range(3):  # an error comes alone, and a warning may follow it
        frame, messages = attempt(path, genes=genes, annotations=advised)
        more = [
            value for name, value in advised_options(" ".join(messages)) if name == "annotations"
        ]
        if not more or (frame is not None and frame.shape == X.shape):
            break
        advised += [more[0]] if isinstance(more[0], str) else more[0]
    assert frame is not None, messages
    assert_frame_equal(frame, X)


@pytest.mark.parametrize("genes", ["rows", "columns"])
@pytest.mark.parametrize("place", [0, 9, -1])
@pytest.mark.parametrize("axis", [0, 1])
def test_numbers_alone_remove_nothing(genes, place, axis, tmp_path):
    X = LOGS.copy() if axis else LOGS.T.copy()
    X.iloc[:, place] = np.arange(len(X)) * 1000.0 + 5000
    X = X if axis else X.T
    frame, messages = attempt(saved(X, genes, tmp_path), genes=genes)
    assert_frame_equal(frame, X)
    assert len(messages) == (place != 9)


@pytest.mark.parametrize("first", [True, False])
def test_an_unknown_trait_goes_with_the_block_that_encloses_it(first, tmp_path):
    traits = pd.DataFrame({"age": range(30, 60), "sex": [0, 1] * 15, "FEV1pct": range(70, 100)})
    traits = traits.set_axis(LOGS.index)
    X = pd.concat([traits.iloc[:, ::-1], LOGS] if first else [LOGS, traits], axis=1)
    frame, messages = attempt(saved(X, "columns", tmp_path), genes="columns")
    assert_frame_equal(frame, LOGS)
    assert len(messages) == 1
    assert "'FEV1pct'" in messages[0]


def test_an_ambiguity_is_reported_once_and_either_answer_ends_it(tmp_path):
    X = LOGS.rename(columns={"GNA20": "weight"}, index={"S30": "Total"})
    path = saved(X, "columns", tmp_path)
    frame, messages = attempt(path, genes="columns")
    assert_frame_equal(frame, X)
    assert len(messages) == 1
    for option, expected in [("keep", X), ("annotations", X.iloc[:-1, :-1])]:
        frame, messages = follow(path, option, genes="columns")
        assert_frame_equal(frame, expected)
        assert messages == []


def test_samples_before_their_mean_stay_although_they_are_another_tissue(tmp_path):
    X = counts(30, 200).rename(index={"S01": "Liver1", "S02": "Liver2", "S03": "Liver3"})
    X.iloc[:3] = counts(3, 200, seed=1).to_numpy()
    with_mean = pd.concat([X[:3], X[:3].mean().to_frame("Liver mean").T, X[3:]])
    frame, _ = attempt(saved(with_mean, "rows", tmp_path), genes="rows")
    assert_frame_equal(frame, X)


def test_genes_sorted_behind_an_aligners_totals_stay(tmp_path):
    X = counts(30, 200).rename(columns={"GNA199": "mt-Co1", "GNA200": "mt-Nd1"})
    X["mt-Co1"] *= 10**4
    merged = X.copy()
    merged.insert(198, "__no_feature", 10**6)
    frame, messages = attempt(saved(merged, "rows", tmp_path), genes="rows")
    assert_frame_equal(frame, X)
    assert len(messages) == 1


def test_a_table_of_scores_is_data(tmp_path):
    X = LOGS.add_suffix(" score")
    assert_frame_equal(read_quietly(saved(X, "columns", tmp_path), genes="columns"), X)


def test_a_summary_may_share_a_word_with_the_samples(tmp_path):
    X = counts(30, 200).add_prefix("Area: ", axis=0)
    framed = X.T.assign(**{"Area (Max.)": X.max(), "m/z": np.linspace(90, 900, 200)}).T
    assert_frame_equal(attempt(saved(framed, "rows", tmp_path), genes="rows")[0], X)


def test_a_block_of_unknown_columns_may_reach_the_middle(tmp_path):
    X = counts(12, 40) * 1000
    about = {name: np.linspace(90, 900, 40) for name in ("mzmed", "mzmin", "rtmed", "rtmin")}
    framed = X.T.assign(**about, KO=np.arange(40) % 6).T
    frame, (message,) = attempt(saved(framed, "rows", tmp_path), genes="rows")
    assert_frame_equal(frame, X)
    assert all(repr(name) in message for name in about)


def test_rows_about_the_samples_describe_them(tmp_path):
    X = LOGS.assign(age=range(30, 60), sex=list("fm") * 15)
    data, _ = attempt(saved(X, "rows", tmp_path), genes="rows", as_anndata=True)
    assert data.shape == LOGS.shape
    assert data.obs.loc["S02"].tolist() == ["31", "m"]


@pytest.mark.parametrize("name", ["0", "0.0", "#N/A", "#REF!", "FALSE"])
def test_genes_called_zero_are_unnamed(name, tmp_path):
    X = LOGS.rename(columns={"GNA03": name, "GNA07": name})
    frame, messages = attempt(saved(X, "rows", tmp_path), genes="rows")
    assert_frame_equal(frame, LOGS.rename(columns={"GNA03": "line 4", "GNA07": "line 8"}))
    assert messages == ["Naming 2 genes without a name by line: 4, 8."]


@pytest.mark.parametrize("header", ["Sort order", "Rank", "No.", "Peak"])
def test_a_first_column_of_ranks_names_no_genes(header, save):
    table = LOGS.T.rename_axis("compound").reset_index()
    table.insert(0, header, np.arange(20) * 37 + 305)
    frame, _ = attempt(save(table.to_csv(index=False)), genes="rows")
    assert_frame_equal(frame, LOGS)


def test_a_first_gene_of_whole_numbers_names_no_samples(save):
    X = LOGS.assign(GNA01=np.random.default_rng(0).permutation(30) * 1000.0 + 10**5) * 100
    assert list(read_quietly(save(X.to_csv(index=False)), genes="columns")) == list(X)


def test_a_gene_with_a_traits_name_is_a_trait_only_among_traits(tmp_path):
    symbols = [*GENES["symbols"].split(), "DBP", "CD8A", "FOS", "JUN"]
    X = counts(30, 20).set_axis(symbols, axis=1)
    assert_frame_equal(read_quietly(saved(X, "rows", tmp_path), genes="rows"), X)
    genes = X.drop(columns="DBP")
    traits = genes.assign(age=range(30, 60), SBP=range(110, 140), DBP=range(60, 90))
    frame, _ = attempt(saved(traits, "columns", tmp_path), genes="columns")
    assert_frame_equal(frame, genes)


@pytest.mark.parametrize("genes", ["rows", "columns"])
def test_a_gene_with_a_traits_name_stays_beside_the_traits(genes, tmp_path):
    X = counts(30, 15).set_axis([*GENES["fly"].split()[2:], "white", "run"], axis=1)
    framed = X.assign(age=range(30, 60), sex=[0, 1] * 15)
    frame, messages = attempt(saved(framed, genes, tmp_path), genes=genes)
    assert_frame_equal(frame, X)
    assert ("annotations", ["run"]) in advised_options(" ".join(messages))


@pytest.mark.parametrize("first", [True, False])
def test_unknown_traits_between_the_block_and_the_genes_are_all_named(first, tmp_path):
    X = (2**LOGS).round(2)
    traits = pd.DataFrame({"age": range(30, 60), "BMI": np.linspace(19, 35, 30)}, X.index)
    unknown = pd.DataFrame({"eGFR": X.GNA01 + 1, "LDL": X.GNA02 + 1, "CRP": X.GNA03 + 1})
    parts = [traits, unknown, X] if first else [X, unknown, traits]
    path = saved(pd.concat(parts, axis=1), "columns", tmp_path)
    frame, _ = follow(path, "annotations", genes="columns")
    assert_frame_equal(frame, X)


def test_an_unusual_identifier_beside_a_block_is_kept(tmp_path):
    X = LOGS.rename(columns={"GNA19": "ZeamMp002", "GNA20": "2610002M06Rik"})
    path = saved(X.assign(age=range(30, 60), sex=[0, 1] * 15), "columns", tmp_path)
    frame, (message,) = attempt(path, genes="columns")
    assert_frame_equal(frame, X)
    assert message.startswith("Setting aside")


def test_a_few_estimated_counts_among_whole_ones_give_no_warning(tmp_path):
    X = counts(30, 200).astype(float)
    X.iloc[:, [0, 90, -1]] += 0.37
    assert_frame_equal(read_quietly(saved(X, "rows", tmp_path), genes="rows"), X)


def test_a_word_among_symbols_is_pointed_out_and_a_mouse_gene_is_not(tmp_path):
    symbols = [f"{stem}{j}" for stem in ("Cd", "Il", "Ccl", "Tlr") for j in range(1, 6)]
    mouse = LOGS.set_axis([*symbols[:-1], "Gapdh"], axis=1)
    assert_frame_equal(read_quietly(saved(mouse, "rows", tmp_path), genes="rows"), mouse)
    human = mouse.rename(columns=str.upper)
    path = saved(human.assign(pseudotime=LOGS.GNA01), "rows", tmp_path)
    assert_frame_equal(follow(path, "annotations", genes="rows")[0], human)
