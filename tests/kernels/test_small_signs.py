"""A small matrix takes a shorter way to its sign norm."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca


@given(st.integers(1, 9), st.integers(1, 9), st.sampled_from([1, 10**15, 0.1, 1e-300]), st.data())
def test_it_gives_what_the_twin_and_the_enumeration_give(n, m, scale, data):
    A = np.random.default_rng(data.draw(st.integers(0, 999))).integers(-1, 2, (n, m)) * scale
    found, expected = (rca.kernels.max_sign_norm(A, method=how) for how in ("auto", "exhaustive"))
    assert_allclose(found.value, rca.reference.max_sign_norm(A).value, rtol=1e-14)
    assert_equal(found.signs, expected.signs)
    assert (type(found.value), found.exact) == (type(expected.value), True)


@pytest.mark.parametrize(
    "option", [{"n_init": 0}, {"n_threads": 0}, {"random_state": -1}, {"time_limit": -1}]
)
def test_its_options_are_still_checked(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        rca.kernels.max_sign_norm(np.eye(3), **option)
