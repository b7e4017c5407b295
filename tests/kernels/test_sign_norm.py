import functools

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given

import robustca as rca
from robustca import _core, reference
from robustca.kernels import max_sign_norm
from support import integer_tables, real_tables

SIZES = {"signed": True, "min_rows": 1, "max_rows": 11, "max_columns": 13}


def norm(A, signs):
    return np.abs(signs @ A).sum()


@given(A=integer_tables(**SIZES))
def test_integers_match_brute_force(A, target, threads):
    found, expected = max_sign_norm(A, n_threads=threads), reference.max_sign_norm(A)
    assert isinstance(found.value, int)
    assert found.value == expected.value == norm(A, found.signs)
    assert found.exact
    assert found.signs[0] == 1
    if A.any(axis=1).sum() <= A.any(axis=0).sum():
        assert found.signs.tolist() == expected.signs.tolist()


@given(A=real_tables(**SIZES))
def test_reals_match_brute_force(A, target, threads):
    found = max_sign_norm(A, method="exhaustive", n_threads=threads)
    expected = pytest.approx(reference.max_sign_norm(A).value, rel=1e-14, abs=0)
    assert found.value == expected
    assert norm(A, found.signs) == expected


@functools.cache
def large_case(kind):
    random = np.random.default_rng(1)
    A = {
        "int8": lambda: random.integers(-1, 2, (20, 22)),
        "int16": lambda: random.integers(-200, 200, (20, 22)),
        "int32": lambda: random.integers(-200, 200, (16, 400)),
        "screened": lambda: random.normal(size=(20, 22)),
        "wide": lambda: random.normal(size=(15, 1000)),
        # Every sign vector survives the screen; only the recheck can tell them apart.
        "near ties": lambda: 10**12 * np.eye(20, dtype=int) + random.integers(-1, 2, (20, 20)),
        "all ties": lambda: np.diag(random.integers(1, 10**9, 20)),
    }[kind]()
    return A, reference.max_sign_norm(A)


@pytest.mark.parametrize(
    "kind", ["int8", "int16", "int32", "screened", "wide", "near ties", "all ties"]
)
def test_inputs_large_enough_to_share_among_threads(kind, target, threads):
    A, expected = large_case(kind)
    found = max_sign_norm(A, n_threads=threads)
    assert found.signs.tolist() == expected.signs.tolist()
    assert found.value == pytest.approx(expected.value, rel=1e-15)


def with_last_row(row, others):
    """Two rows vary across the lanes at this size; the first of them is left almost empty."""
    A = np.zeros((4, len(row)), dtype=np.int64)
    A[:2] = np.outer(others, np.sign(row))
    A[2, -1], A[3] = 1, row
    return A


@pytest.mark.parametrize("others", [(1, 1), (3, -(10**10)), (10**10, 10**10 + 1)])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("limit", ["entry", "norm"])
@pytest.mark.parametrize("bits", [8, 16, 32])
def test_at_the_overflow_edge_of_each_lane_type(bits, limit, sign, others, target):
    top = 2 ** (bits - 1) - 1
    # Past 256 columns, 32-bit lanes take the place of a 16-bit screen.
    padding = [0] * (300 if bits > 8 else 3)
    for excess in (-1, 0, 1, 2):
        row = [top + excess, 1] if limit == "entry" else [top - 4, top - 4, 7 + excess]
        A = with_last_row(sign * np.array([*row, *padding]), others)
        assert (_core.plan_lanes(A) == (bits, False)) == (excess <= 0)
        expected = reference.max_sign_norm(A)
        value, pattern = _core.max_sign_norm(A, (0, 0), 1, None)
        assert value == expected.value
        assert pattern == (expected.signs < 0) @ [8, 4, 2, 1]


def test_a_hadamard_matrix_reaches_its_known_excess():
    """Sylvester's Hadamard matrix of order n = 4**k reaches the spectral bound, n√n."""
    hadamard = functools.reduce(np.kron, [np.array([[1, 1], [1, -1]])] * 4)
    assert max_sign_norm(hadamard).value == 16**1.5


def test_the_shorter_side_is_enumerated():
    A = np.random.default_rng(2).integers(-9, 10, (5000, 6))
    found = max_sign_norm(A)
    assert found.value == reference.max_sign_norm(A.T).value == norm(A, found.signs)


@pytest.mark.parametrize("scale", [0.1, 1 / 3, 1e-300, 5e-324, 1e300])
def test_scaling_keeps_the_choice_among_ties(scale):
    A = np.random.default_rng(3).integers(-3, 4, (9, 9))
    A[4:, :4] = A[:4, 4:] = 0
    assert max_sign_norm(A * scale).signs.tolist() == reference.max_sign_norm(A).signs.tolist()


def test_array_layouts_and_types_agree():
    A = np.random.default_rng(4).integers(0, 2, (7, 9))
    A[0] = 0
    expected = reference.max_sign_norm(A).value
    read_only = A.copy()
    read_only.flags.writeable = False
    forms = [A.astype(dtype) for dtype in (bool, np.uint8, np.uint64, np.float32, ">f8", object)]
    forms += [np.asfortranarray(A), A[::-1, ::-1], read_only, A.tolist(), scipy.sparse.coo_array(A)]
    assert [max_sign_norm(form).value for form in forms] == [expected] * len(forms)


def test_extreme_integers():
    assert max_sign_norm(np.full((2, 2), -128, dtype=np.int8)).value == 512
    assert max_sign_norm(np.full((2, 2), -(2**63))).value == 2**65
    assert max_sign_norm([[2**62, 2**61], [2**62, -(2**62)]]).value == 2**63 + 2**61


@pytest.mark.parametrize(
    ("A", "error", "message"),
    [
        ([[1, np.nan]], ValueError, "NaN .* row 0, column 1"),
        ([[1], [-np.inf]], ValueError, "infinite value at row 1, column 0"),
        ([[1, 2], [3]], ValueError, "ragged: row 1"),
        ([1, 2], ValueError, "rows and columns"),
        (np.ones((3, 0)), ValueError, "no columns"),
        ([[1, "x"]], TypeError, "'x' at row 0, column 1"),
        ([[1j]], TypeError, "real numbers"),
        (None, TypeError, "real numbers"),
        ([[2**62, 1]], ValueError, "convert them to float"),
        ([[2**70, 1]], ValueError, "past 64 bits"),
        ([[1e308, 1e308]], ValueError, "overflows"),
        (np.ma.masked_equal([[1, 2]], 2), ValueError, "masked"),
        (np.ones((50, 50)), rca.WorkLimitError, r"2\*\*49 sign vectors is about 2.8e\+16"),
        (np.ones((2000, 2000)), rca.WorkLimitError, "no enumeration goes past"),
    ],
)
def test_bad_input(A, error, message):
    with pytest.raises(error, match=message):
        max_sign_norm(A, method="exhaustive")


@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        ("method", "fast", ValueError),
        ("n_threads", 0, ValueError),
        ("n_threads", 1.5, TypeError),
        ("max_work", np.nan, ValueError),
        ("progress", "yes", TypeError),
    ],
)
def test_bad_options(option, value, error):
    with pytest.raises(error, match=option):
        max_sign_norm([[1]], **{option: value})
