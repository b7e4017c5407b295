"""The shortcuts for small tables give what the general routes give."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from robustca._classical import ca
from robustca._roles.totals import TotalFinder, rounding_unit


@st.composite
def small_tables(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(2, 7)), draw(st.integers(2, 6))
    counts = random.poisson(draw(st.sampled_from([1, 30])), shape)
    counts[0, 0] += 1
    return counts * draw(st.sampled_from([1, 1, 1.0, 0.37, 1e-40, 1e200]))


def fitted(table, n_components):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return rca.CA(n_components).fit(table), [str(warning.message) for warning in caught]


@given(small_tables(), st.sampled_from([1, 2, None]), st.booleans())
def test_a_small_map_has_every_field_of_the_general_one(counts, n_components, is_frame):
    table = pd.DataFrame(counts).rename(index="r{}".format) if is_frame else counts
    quick, warned = fitted(table, n_components)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ca, "small_map", lambda *_: None)
        general, expected = fitted(table, n_components)
    assert (vars(quick).keys(), warned) == (vars(general).keys(), expected)
    assert (quick.chi_square_ is None) == (general.chi_square_ is None)
    if general.chi_square_:
        assert vars(quick.chi_square_) == pytest.approx(vars(general.chi_square_))
    assert_allclose(quick.all_eigenvalues_, general.all_eigenvalues_, atol=1e-12)
    # Axes that tie may turn.
    if np.diff(general.all_eigenvalues_).max(initial=-1) > -1e-6:
        return
    for name, value in vars(general).items():
        assert type(getattr(quick, name)) is type(value), name
        if hasattr(value, "shape") and name not in ("_row_labels", "_row_weights"):
            assert_allclose(getattr(quick, name), value, atol=1e-8, err_msg=name)
    if not warned:
        assert_allclose(quick.transform_columns(table), general.column_coordinates_, atol=1e-8)
        groups = {"half": ["ab"[i % 2] for i in range(len(counts))]}
        assert_allclose(
            quick.supplementary(groups).cos2, general.supplementary(groups).cos2, atol=1e-7
        )


@settings(max_examples=150)
@given(small_tables(), st.integers(0, 2**32), st.sampled_from([0, 1, 3]))
def test_the_glance_for_totals_misses_none(counts, seed, error):
    random = np.random.default_rng(seed)
    start, stop = sorted(random.choice(len(counts) + 1, 2, replace=False))
    total = counts[start:stop].sum(axis=0) + random.integers(-error, error + 1, counts.shape[1])
    matrix = np.insert(counts, random.choice([start, stop, len(counts) // 2]), total, axis=0)
    finder = TotalFinder(matrix, lambda _: True, rounding_unit(matrix))
    with np.errstate(over="ignore", invalid="ignore"):
        assert finder.may_have_totals() or not (finder.grand() or finder.nested())
