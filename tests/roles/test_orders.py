"""Proofs hold wherever a column stands, and nothing less than a proof changes the data."""

import ast
import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from support import HAIR_BY_EYE, T, read, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def inserted(table, place, name, values):
    frame = pd.DataFrame(table).add_prefix("c")
    frame.insert(place, name, values)
    frame.insert(0, "g", [f"r{i}" for i in range(len(frame))])
    return frame


def survey(n=30):
    return pd.DataFrame(np.random.default_rng(0).choice(list("abcd"), (n, 8))).add_prefix("q")


@pytest.mark.parametrize("name", ["N", "Stichprobe"])
@pytest.mark.parametrize("place", range(8))
def test_a_base_stands_anywhere(name, place):
    shares = [[10, 20, 30, 10, 20, 5, 5], [30, 10, 10, 20, 10, 8, 12], [5, 15, 20, 20, 30, 1, 9]]
    assert_array_equal(read(inserted(shares, place, name, [230, 140, 90])).toarray(), shares)


@pytest.mark.parametrize("order", [[4, 0, 5, 1, 6, 2, 7, 3], [4, 5, 6, 7, 0, 1, 2, 3]])
def test_shares_may_come_before_their_counts(order):
    shares = HAIR_BY_EYE.div(HAIR_BY_EYE.sum(axis=1), axis=0).round(3).add_prefix("x")
    frame = HAIR_BY_EYE.join(shares).iloc[:, order]
    assert_array_equal(rca.read_table(frame, kind="counts").toarray(), HAIR_BY_EYE)


@pytest.mark.parametrize("place", range(4))
def test_years_stand_anywhere_unless_the_counts_are_like_them(place):
    years = [2019, 2019, 2021]
    assert_array_equal(read(inserted(T, place, "year", years)).toarray(), T)
    assert read(inserted(T + 1900, place, "year", years)).shape == (3, 4)


@pytest.mark.parametrize("place", range(4))
def test_an_id_that_repeats_is_named_wherever_it_stands(place):
    assert "--drop id" in warnings_of(read, inserted(T, place, "id", [4, 4, 2]))


def test_a_row_named_all_stays_if_it_is_no_sum():
    text = "g,a,b,c / P,50,30,20 / Q,20,60,20 / R,10,20,70 / All,30,30,40"
    with pytest.warns(UserWarning, match="'All' is kept.*--drop-rows All"):
        assert read(text).shape == (4, 3)


@pytest.mark.parametrize("place", [0, 8])
def test_a_measurement_that_never_repeats_is_no_label(place):
    frame = survey()
    frame.insert(place, "age", np.arange(30) * 7 % 53 + 18)
    with pytest.warns(UserWarning, match="each number in age.*famd"):
        assert read(frame, kind="categories").variables == list(frame)


def test_a_first_column_that_counts_the_rows_off_labels_them():
    frame = survey()
    frame.insert(0, "Nummer", range(101, 131))
    assert read(frame).variables == list(survey())


def test_n_among_many_variables_is_one_more():
    frame = survey().assign(N=np.arange(30) * 7 % 23 + 1)
    with pytest.warns(UserWarning, match="weights='N'"):
        assert rca.MCA().fit(frame).variables_ == list(frame)
    assert_array_equal(read(frame.rename(columns={"N": "Freq"})).row_weights, frame.N)


def test_a_few_fractions_among_categories_are_named():
    frame = survey().assign(Faktor=[0.62, 0.95, 0.95, 1.4, 2.1] * 6)
    assert "--weights Faktor" in warnings_of(read, frame, kind="categories")
    assert not warnings_of(read, survey().assign(dose=[0.1, 0.2, 0.4] * 10), kind="categories")


def test_a_blank_label_is_no_repeat():
    assert not warnings_of(read, "g,a,b,c / P,8,1,1 / ,2,6,2 / R,1,2,7")


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([*"PQRS", None]),
        pd.Index([*"PQRS", None], dtype="string"),
        pd.MultiIndex.from_arrays([[*"xxyy", None], [*"uvuv", None]]),
    ],
)
def test_a_sum_with_a_null_for_its_label_stays_until_the_advice_is_followed(index):
    frame = pd.DataFrame(np.vstack([HAIR_BY_EYE, HAIR_BY_EYE.sum()]), index, list("abcd"))
    assert rca.read_table(frame).shape == (5, 4)
    advice = re.search(r"drop_rows=(\[.*\])", warnings_of(rca.CA().fit, frame))[1]
    table = rca.read_table(frame, drop_rows=ast.literal_eval(advice))
    assert_array_equal(table.toarray(), HAIR_BY_EYE)


def test_a_sum_that_r_has_left_without_a_label_stays():
    frame = pd.concat([HAIR_BY_EYE, HAIR_BY_EYE.sum().to_frame("NA").T])
    assert rca.read_table(io.StringIO(frame.to_csv())).shape == (5, 4)


def test_a_total_that_shares_its_name_is_left_out_of_new_rows_too():
    frame = pd.concat([HAIR_BY_EYE, HAIR_BY_EYE.sum(axis=1).rename("Blue")], axis=1)
    assert_allclose(rca.CA().fit(frame).transform(frame), rca.CA().fit_transform(HAIR_BY_EYE))


def test_a_letter_in_a_column_of_text_is_no_withheld_count():
    with pytest.raises(ValueError, match=r"'c' is not a number.*--drop grade"):
        read("g,x,grade / P,1,c / Q,2,a / R,4,a", kind="counts", as_is=True)


def test_a_status_beside_two_dates_is_no_record_of_a_survey_platform():
    days = pd.date_range("2024-01-01", periods=30)
    frame = survey().assign(start_date=days, end_date=days.shift(9), status=list("abc") * 10)
    assert read(frame).variables == [*survey(), "status"]
