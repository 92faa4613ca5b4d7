"""A GMT file without its tabs gives the same sets, or is refused with the cause."""

import csv

import pytest

from sklearn_shrinknet.io import read_gene_sets

FILES = [
    [["Phase 1 of 2", "step 1 2 3", "A", "B"], ["Phase 2 of 2", "step 4 5 6", "C", "D"]],
    [["one, two", "a; b; c; d", "A", "B"], ["three, four", "e; f, g", "C", "D", ""]],
    [["one", "", "A,1.0", "B,0.5"], ["two", "", "C,1", "D,2"]],
    [["one", "na", "7157", "1956"], ["two", "na", "672", "675"]],
]


@pytest.mark.parametrize("separator", ";,")
@pytest.mark.parametrize("rows", FILES)
def test_a_spreadsheet_may_save_it_with_another_separator(rows, separator, tmp_path):
    read = []
    for delimiter in ("\t", separator):
        with (tmp_path / "sets.gmt").open("w", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
        read.append(read_gene_sets(tmp_path / "sets.gmt"))
    assert [len(genes) for genes in read[0].values()] == [2, 2]
    assert read[1] == read[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("one, two,R-HSA-1,A,B\n", "commas in place of tabs"),
        ("one,,A,1.0,B,0.5\n", "commas in place of tabs"),
        ("one;a;b and c;A;B\n", "semicolons in place of tabs"),
        ("one\tna\tA,B,C\n", "Line 1 has its genes in one cell"),
        ("one\tna\tA;B\n", "Line 1 has its genes in one cell"),
        ("set one na A B\n", "not a GMT file"),
    ],
)
def test_what_cannot_be_split_safely_is_refused(text, cause, tmp_path):
    (tmp_path / "sets.gmt").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_gene_sets(tmp_path / "sets.gmt")


def test_spaces_will_do_where_the_description_shows_them(tmp_path):
    (tmp_path / "sets.gmt").write_text("ONE na A B\nTWO https://example.org/two C D\n")
    assert read_gene_sets(tmp_path / "sets.gmt") == {"ONE": ["A", "B"], "TWO": ["C", "D"]}
