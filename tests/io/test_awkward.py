"""Files as analysts have them. Most hold Snee's (1974) hair and eye colours."""

import json
import os
import shlex

import pandas as pd
import pytest

from robustca.cli import main
from support import ROOT

HAIR_BY_EYE = 0.208773, 0.022227
WITH_SEX = 0.489081, 0.386092
BY_SEX_AND_HAIR = 0.220698, 0.028286
TREES = 0.872710, 0.843308


@pytest.fixture
def run(capsys, monkeypatch):
    """The command's JSON, or its error."""
    monkeypatch.chdir(ROOT / "tests" / "io" / "awkward")

    def run(command):
        status = main([*shlex.split(command.replace(os.sep, "/")), "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else printed.err

    return run


@pytest.mark.parametrize(
    ("command", "eigenvalues", "warning"),
    [
        ("mca header_as_data.csv", (0.555556, 0.222222), None),
        ("mca header_as_data_rownames.csv", (0.555556, 0.222222), None),
        ("ca long_freq2.csv", HAIR_BY_EYE, "long table"),
        ("ca long_freq3.csv --long Hair,Eye,Freq", HAIR_BY_EYE, None),
        ("ca spss.sav --long Eye,Hair", HAIR_BY_EYE, None),
        ("ca long_numeric_codes.csv", (0.194874, 0.135043), "long table"),
        ("mca long_freq3.csv", WITH_SEX, "how much each row counts"),
        ("mca long_freq3.csv --columns Hair,Eye,Sex", WITH_SEX, "how much each row counts"),
        ("ca long_freq3.csv --weights Freq", WITH_SEX, None),
        ("mca weight_column.csv", (0.563223, 0.464847), "how much each row counts"),
        ("mca qualtrics.csv --columns Q1,Q2,Q3", (0.657338, 0.463013), None),
        ("mca qualtrics.csv --columns Q1,Q2,Q3 --header-rows 3", (0.657338, 0.463013), None),
        ("mca qualtrics.csv", (0.657338, 0.463013), "times are left out"),
        ("mca surveymonkey.csv --columns Hair,Eye", (0.872678, 0.688982), None),
        ("ca pivot_table_values.csv", HAIR_BY_EYE, None),
        ("ca pivot_table_values.csv --header-rows 2", HAIR_BY_EYE, None),
        ("ca ftable.txt", HAIR_BY_EYE, None),
        ("ca remarks_column.csv", TREES, "text in Remarks"),
        ("ca remarks_column.csv --drop Remarks", TREES, None),
        ("ca index_and_label.csv", HAIR_BY_EYE, None),
        ("ca spss_style_crosstab.xlsx", HAIR_BY_EYE, "is a total"),
        ("ca two_label_columns.csv", BY_SEX_AND_HAIR, None),
        ("ca two_label_columns.csv --index Sex,Hair", BY_SEX_AND_HAIR, None),
        ("ca multiindex.parquet", BY_SEX_AND_HAIR, None),
        ("ca pivot_merged_subtotals.xlsx", BY_SEX_AND_HAIR, "Female Total, Male Total"),
        ("ca pivot_french.xlsx", HAIR_BY_EYE, "'Total général' is a total"),
        ("ca pivot_japanese.xlsx", HAIR_BY_EYE, "'総計' is a total"),
        ("ca pivot_subtotals.xlsx", BY_SEX_AND_HAIR, "Female, Male, Grand Total are totals"),
        ("ca rounded_totals.csv", (0.210794, 0.022095), "is a total"),
        ("ca percent_with_N.csv", (0.242653, 0.035854), "percentages"),
        ("ca percent_with_base.csv", (0.164913, 0.029898), "percentages"),
        ("ca dash.csv", (0.252111, 0.033301), "dash is read as 0"),
        ("ca dash_zero_sparse.csv", (0.720445, 0.617171), "dash is read as 0"),
        ("ca less_than_5.csv --suppressed 0", (0.252111, 0.033301), None),
        ("ca percent_signs.csv", (0.248873, 0.036867), "percentages"),
        ("ca text_thousands.xlsx --decimal ,", TREES, None),
        ("mca spss.sav", WITH_SEX, None),
        ("mca stata.dta", WITH_SEX, None),
        ("ca excel97.xls", HAIR_BY_EYE, None),
        ("ca calc.ods", HAIR_BY_EYE, None),
        ("ca csv_in.zip", HAIR_BY_EYE, None),
        ("ca cover_sheet.xlsx", HAIR_BY_EYE, "Table 1 is read"),
        ("ca label_starts_with_n.csv", (0.017034, 0.006132), None),
        ("ca count_named_area.csv", (0.085993, 0.066667), None),
        ("ca percent_in_row_label.csv", (0.180381, 0.075433), None),
        ("ca percent_in_column_name.csv", (0.372222, 0.211854), None),
        ("ca constant_count.csv", (0.395389, 0.333981), "--drop oak"),
        ("mca factor_named_n.csv", (0.25, 0.25), None),
        ("mca variable_named_size.csv", (0.525783, 0.429558), None),
        ("ca quoted_numbers_header.csv", (0.395029, 0.130063), None),
        ("ca zero_padded_codes.csv", (0.277622, 0.178134), "text in state, county"),
        ("ca long_fraction_keys.csv", (0.441813, 0.166609), "long table"),
        ("ca sdmx_long.csv", (0.153655, 0.056527), "long table"),
        ("ca markdown_table.md", (0.266614, 0.025041), None),
    ],
)
def test_eigenvalues(run, command, eigenvalues, warning):
    found = run(command)
    assert found["eigenvalues"] == pytest.approx(eigenvalues, abs=5e-7)
    assert warning in " ".join(found["warnings"]) if warning else not found["warnings"]


@pytest.mark.parametrize("name", ["multiindex_columns.csv", "multiindex_columns.xlsx"])
def test_columns_are_labelled_by_both_levels(run, name):
    found = run(f"ca {name}")
    assert found["row_labels"] == ["Black", "Blond", "Brown", "Red"]
    eyes = "Blue", "Brown", "Green", "Hazel"
    assert found["column_labels"] == [
        f"{sex} / {eye}" for sex in ("Female", "Male") for eye in eyes
    ]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("ca less_than_5.csv", ["line 3, column 'Brown': '<5'", "--suppressed"]),
        ("ca suppressed_column.csv", ["line 3, column 'centenarian': '<5'", "--suppressed"]),
        ("ca text_thousands.xlsx", ["1.250 may have decimals or thousands", "--decimal ,"]),
        ("weber weight_column.csv", ["weight_column.csv: the Weber split takes whole frequencies"]),
        ("ca dash.csv --drop-rows Grey", ["no row 'Grey'; its rows are Black"]),
        ("ca flagged_numbers.tsv", ["line 2, column '2022': '330 p'"]),
        ("ca remarks_column.csv --as-is", ["'checked' is not a number", "--drop Remarks"]),
        ("ca dash.csv --as-is", ["'-' is not a number"]),
        ("ca dash.csv --long Hair", ["a long table is given by"]),
        (
            "weber dash.csv --dims 9",
            ["dash.csv: --dims 9 needs at least 10 rows", "the table has 4"],
        ),
        ("weber spss.sav --table", ["spss.sav: the 2**591 splits"]),
    ],
)
def test_refusals(run, command, words):
    error = run(command)
    assert all(word in error for word in words), error


@pytest.mark.parametrize(
    ("command", "columns", "warning"),
    [
        ("pca quoted_ids.csv", ["age", "score"], "'subject' is read as row labels"),
        ("pca zero_padded_codes.csv", ["white", "black", "asian"], "text in state, county"),
        ("pca repeated_id.csv", ["id", "age", "score"], "--drop id"),
        (
            "ca coordinates_beside_counts.csv",
            ["easting", "northing", "oak", "ash", "elm"],
            "--drop easting,northing",
        ),
        ("ca two_headers_trailing_comma.csv", ["E1", "E2", "E3"], None),
        ("ca rounded_totals.csv --as-is", ["Blue", "Brown", "Green", "Hazel", "Total"], None),
        ("ca percent_with_N.csv --as-is", ["Blue", "Brown", "Green", "Hazel", "N"], None),
    ],
)
def test_the_columns_that_are_data(run, command, columns, warning):
    found = run(command)
    assert found["column_labels"] == columns
    assert [warning in text for text in found["warnings"]] == ([True] if warning else [])


@pytest.mark.parametrize("name", ["long_freq3.csv", "weight_column.csv", "qualtrics.csv"])
def test_as_is_makes_a_variable_of_every_column_but_the_labels(run, name):
    names = list(pd.read_csv(name))
    found = run(f"mca {name} --as-is")
    assert found["variables"] == [x for x in names if x != "StartDate"]
    assert "row_weights" not in found


@pytest.mark.parametrize("name", ["markdown_table.md", "dash.csv"])
def test_a_table_in_a_code_fence(run, tmp_path, name):
    table = (ROOT / "tests/io/awkward" / name).read_text(encoding="utf-8")
    path = tmp_path / "fenced.md"
    path.write_text(f"```markdown\n{table.replace('|---|', '|:--|')}```\n", encoding="utf-8")
    found = run(f"ca {shlex.quote(str(path))}")
    assert found["eigenvalues"] == run(f"ca {name}")["eigenvalues"]


@pytest.mark.parametrize("name", ["spss.sav", "stata.dta"])
def test_value_labels_keep_their_order(run, name):
    labels = run(f"mca {name}")["column_labels"]
    assert [level for _, level in labels[:4]] == ["Black", "Brown", "Red", "Blond"]


def test_the_advice_for_several_answers_can_be_pasted(run):
    (warning,) = run("mca multiselect.csv")["warnings"]
    found = run(f"mca multiselect.csv {warning.partition('give ')[2]}")
    drinks = [name.rpartition(" / ")[2] for name in found["variables"][3:]]
    assert (drinks, found["warnings"]) == (["Coffee", "Juice", "Tea", "Water"], [])


def test_a_repeated_name(run):
    assert run("mca duplicate_names.csv")["variables"] == ["Other", "Q2", "Other (2)"]


@pytest.mark.parametrize(
    ("name", "n_vertices", "cut"),
    [
        ("edges_weight_first.csv", 6, 1),
        ("edges_weight_first_numeric.csv", 6, 5),
        ("edges_gephi.csv", 6, 1),
        ("edges_networkx.txt", 9, 16),
    ],
)
def test_edge_columns_go_by_name(run, name, n_vertices, cut):
    found = run(f"graph {name} --map none")
    assert (len(found["side"]), found["n_components"], found["cut"]) == (n_vertices, 1, cut)


def test_vertices_that_differ_in_case(run):
    assert run("graph edges_case.csv")["warnings"] == ["'CARL' and 'Carl' are read as two vertices"]


@pytest.mark.parametrize(
    ("command", "field"),
    [
        ("weber {}", "loss"),
        ("taxicab {}", "dispersions"),
        ("tutte {}", "loss"),
        ("weber {} --loss squared", "loss"),
    ],
)
def test_frequencies_count_as_repeated_rows(run, tmp_path, command, field):
    _, *lines = (ROOT / "tests/io/awkward/long_freq3.csv").read_text().splitlines()
    rows = [line.rpartition(",") for line in lines]
    repeated = tmp_path / "people.csv"
    repeated.write_text("Hair,Eye,Sex\n" + "".join(f"{row}\n" * int(n) for row, _, n in rows))
    expected = run(command.format(repeated))[field]
    assert run(command.format("long_freq3.csv"))[field] == pytest.approx(expected)


def test_columns_that_are_coded_already(run, tmp_path):
    frame = pd.read_csv("long_freq3.csv")
    people = frame.loc[frame.index.repeat(frame.pop("Freq"))]
    pd.get_dummies(people, dtype=int).to_csv(tmp_path / "coded.csv", index=False)
    assert "--no-one-hot" in run(f"mca {tmp_path}/coded.csv")["warnings"][0]
    found = run(f"mca {tmp_path}/coded.csv --no-one-hot")
    assert found["eigenvalues"] == pytest.approx(WITH_SEX, abs=5e-7)


def test_distances_in_a_long_table(run, tmp_path):
    (tmp_path / "roads.csv").write_text("km,a,b\n3,Ely,Rye\n4,Rye,Hay\n5,Hay,Ely\n")
    found = run(f"mds {tmp_path}/roads.csv --long a,b,km")
    # The sum of squared distances over the number of points.
    assert sum(found["eigenvalues"]) == pytest.approx((9 + 16 + 25) / 3)
