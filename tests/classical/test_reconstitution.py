"""CA with cells left out."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import robustca as rca
from robustca.cli import main
from support import gradient_table, outside_counts, read

HEALTH = rca.datasets.load("boston_health", as_frame=True)


# Qi, Hessen, Vonk and van der Heijden (2024).
@pytest.mark.parametrize(("rank", "value", "digits"), [(None, 27.00926, 5), (0, 13.0753, 4)])
def test_the_published_values(rank, value, digits):
    model = rca.CA(exclude_cells=[("Volvo", "Safety")], reconstitution_rank=rank)
    assert round(model.fit(outside_counts("brands")).reconstituted_.item(), digits) == value


def of_rank(rank, n=12, m=9):
    random = np.random.default_rng(rank)
    return random.uniform(1, 9, (n, rank + 1)) @ random.uniform(1, 9, (rank + 1, m))


@pytest.mark.filterwarnings("ignore:.*inertia")
@pytest.mark.parametrize("shape", [(12, 9), (500, 300)], ids=["by SVD", "by Lanczos"])
@pytest.mark.parametrize("rank", [0, 1, 2])
def test_a_table_of_that_rank_gets_its_cells_back(rank, shape):
    W, cells = of_rank(rank, *shape), np.array([[0, 3], [4, 1], [4, 2]])
    spoiled = W.copy()
    spoiled[tuple(cells.T)] = 0, 1e9, np.nan
    model = rca.CA(exclude_cells=cells[:2], reconstitution_rank=rank)
    model.fit(scipy.sparse.csr_array(spoiled))
    assert model.excluded_cells_.tolist() == cells.tolist()
    assert_allclose(model.reconstituted_, W[tuple(cells.T)], rtol=1e-7)


def test_the_filled_cells_leave_no_residual_and_the_map_is_that_of_the_filled_table():
    W = gradient_table(15, 15) + 20.0
    model = rca.CA(exclude_cells="diagonal").fit(W)
    np.fill_diagonal(W, model.reconstituted_)
    plain = rca.reference.correspondence(W)
    x, y = plain.row_coordinates[:, :2], plain.column_coordinates[:, :2]
    ratios = 1 + x / np.sqrt(plain.values[:2]) @ y.T
    assert_allclose(np.diag(ratios) * W.sum(axis=0) * W.sum(axis=1) / W.sum(), np.diag(W))
    assert_allclose(model.row_coordinates_, x, atol=1e-10)


def test_every_way_of_naming_cells():
    mask = HEALTH < 0
    mask.loc["CH", "HepB"] = mask.loc["ND", "GONO"] = True
    expected = rca.CA(exclude_cells="missing").fit(HEALTH.mask(mask))
    assert expected.excluded_cells_.tolist() == [[2, 0], [8, 5]]
    for cells in (mask, mask.to_numpy().tolist(), [("ND", "GONO"), ("CH", 0)], np.argwhere(mask)):
        found = rca.CA(exclude_cells=cells).fit(HEALTH)
        assert_allclose(found.row_coordinates_, expected.row_coordinates_)
    with pytest.raises(ValueError, match="another order"):
        rca.CA(exclude_cells=mask[::-1]).fit(HEALTH)


def test_the_diagonal_goes_by_names():
    W = pd.DataFrame(of_rank(1, 6, 6), list("abcdef"), list("fedcba"))
    assert rca.CA(1, exclude_cells="diagonal").fit(W).excluded_cells_[0].tolist() == [0, 5]


def test_weights_are_repeats():
    W, copies = gradient_table(8, 6) + 9.0, [2, 1, 3, 1, 1, 0, 1, 2]
    W[0, 1] = W[5, 2] = np.nan
    weighted = rca.CA(1, exclude_cells="missing").fit(W, sample_weight=copies)
    repeated = rca.CA(1, exclude_cells="missing").fit(np.repeat(W, copies, axis=0))
    assert_allclose(weighted.reconstituted_[0], repeated.reconstituted_)


def test_a_lower_rank_is_announced():
    with pytest.warns(UserWarning, match="turns negative or does not settle"):
        model = rca.CA(exclude_cells="diagonal").fit(rca.datasets.load("heart_defects"))
    assert model.reconstitution_rank_ == 0
    with pytest.warns(UserWarning, match="too few for rank 2, so the excluded ones get rank 1"):
        rca.CA(exclude_cells=[(0, 0)]).fit(of_rank(2, 8, 3))


def test_a_row_with_nothing_left_is_empty():
    with pytest.warns(UserWarning, match="rows with no weight .* NE"):
        model = rca.CA(exclude_cells=[("NE", name) for name in HEALTH]).fit(HEALTH)
    assert_allclose(model.eigenvalues_, rca.CA().fit(HEALTH.drop("NE")).eigenvalues_)


@pytest.mark.parametrize(
    ("options", "W", "message"),
    [
        ({"exclude_cells": [("XX", "HepB")]}, HEALTH, "no row 'XX'"),
        ({"exclude_cells": ("CH", "HepB")}, HEALTH, "list of .row, column. pairs"),
        ({"exclude_cells": "diagonal"}, HEALTH, "16 × 12 has no diagonal"),
        ({"exclude_cells": np.eye(3) > 0}, HEALTH, "has the shape"),
        ({"exclude_cells": "diagonal"}, [[1, 2], [3, 4]], "do not settle"),
        ({"exclude_cells": "diagonal"}, np.eye(3), "no positive weight beside"),
        ({"exclude_cells": "missing"}, {"a": ["x", "y", "x"], "b": list("uuv")}, "only counts"),
        ({"exclude_cells": "missing", "reconstitution_rank": -1}, HEALTH, "whole number"),
        ({"reconstitution_rank": 1}, HEALTH, "goes with exclude_cells"),
        ({}, HEALTH.replace(38, np.nan), "row 'AB', column 'HepB'"),
    ],
)
def test_refusals(options, W, message):
    with pytest.raises(ValueError, match=message):
        rca.CA(**options).fit(W)


def test_a_file_with_blank_and_withheld_cells(tmp_path, capsys):
    text = HEALTH.to_csv().replace("AB,38", "AB,").replace("ND,42", "ND,<5")
    (path := tmp_path / "health.csv").write_text(text)
    assert main(["ca", str(path)]) == 2
    assert "ca --exclude-cells missing" in capsys.readouterr().err
    flags = ["--exclude-cells", "missing", "--exclude-cells", "HP,CHLA", "--json"]
    assert main(["ca", str(path), *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    expected = rca.CA(exclude_cells=[("AB", "HepB"), ("ND", "HepB"), ("HP", "CHLA")]).fit(HEALTH)
    assert_allclose(found["reconstituted"], expected.reconstituted_)
    with pytest.warns(UserWarning, match="without regard to that limit"):
        assert np.isnan(rca.read_table(io.StringIO(text), keep_missing=True).data).sum() == 2


COUNTS = np.random.default_rng(0).poisson(30, (5, 5))
FRAME = pd.DataFrame(COUNTS, list("abcde"), list("VWXYZ"))


def excluded(choice, table):
    return (
        rca.CA(1, exclude_cells=choice, reconstitution_rank=0).fit(table).excluded_cells_.tolist()
    )


def test_every_form_of_two_cells():
    mask = np.zeros((5, 5), dtype=bool)
    mask[[0, 2], [3, 4]] = True
    nullable = pd.DataFrame(mask, FRAME.index, FRAME.columns).astype("boolean")
    pairs = pd.DataFrame([["a", "Y"], ["c", "Z"]])
    for choice in (np.where(mask), scipy.sparse.csr_array(mask), nullable, pairs):
        assert excluded(choice, FRAME) == [[0, 3], [2, 4]]
    with pytest.raises(TypeError, match="iterator"):
        excluded(zip("ac", "YZ", strict=True), FRAME)
    with pytest.raises(ValueError, match="no row 0"):
        excluded([(0, "V")], FRAME.set_axis(range(1, 6)))


@pytest.mark.parametrize(
    ("rows", "columns"),
    [(range(5), [4, 3, 2, 1, 0]), ([1, 2, 3, 4, 5], np.arange(5.0, 0, -1)), ("abcde", "EDCBA")],
)
def test_the_diagonal_follows_the_names(rows, columns):
    table = pd.DataFrame(COUNTS, list(rows), list(columns))
    assert excluded("diagonal", table) == [[i, 4 - i] for i in range(5)]


def test_rows_without_a_column_of_their_name_are_named():
    with pytest.warns(UserWarning, match="no cell on the diagonal: b, c"):
        assert excluded("diagonal", FRAME.set_axis(list("aWXde"), axis=1))[1] == [3, 3]


def test_totals_that_include_a_missing_count_are_left_out():
    table = FRAME.assign(Total=FRAME.sum(axis=1)).astype(float)
    table.loc["Total"] = table.sum()
    table.iloc[1, 2] = np.nan
    with pytest.warns(UserWarning, match="is a total"):
        model = rca.CA(1, exclude_cells="missing").fit(table)
    plain = rca.CA(1, exclude_cells=[("b", "X")]).fit(FRAME)
    assert_allclose(model.eigenvalues_, plain.eigenvalues_)


def test_a_long_table_with_withheld_counts():
    text = "r,c,n / a,x,9 / a,y, / a,z,7 / b,x,<5 / b,y,8 / b,z,6 / c,x,7 / c,y,9 / c,z,30"
    with pytest.warns(UserWarning, match="'<5' are filled in without regard to that limit"):
        table = read(text, long=("r", "c", "n"), keep_missing=True)
    assert excluded("missing", table) == [[0, 1], [1, 0]]


def test_a_filled_value_that_leaps_is_named():
    # The other cells lie exactly on one axis, which leads far up at the corner.
    table = 1 + np.outer([1, 2, 3, 40], [1, 2, 3, 40])
    with pytest.warns(UserWarning, match="row 3 and column 3 is filled with 1601"):
        rca.CA(1, exclude_cells=[(3, 3)]).fit(table)
