"""The rotation bound, its plans and shards, and the tabu search that gives it a first guess."""

import functools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_equal

import robustca as rca
from robustca import _core
from robustca._shards.runner import Runner
from robustca.kernels import _sign_pruning, max_sign_norm
from robustca.kernels._fixed_point import to_fixed_point
from robustca.kernels._sign_jobs import NO_NORM, Found, RotationJob, RotationPlan
from robustca.reference._rotations import flipped_norms, search_rotations
from support import OUTSIDE, Inline, integer_tables, outside_path, real_tables

SIZES = {"signed": True, "min_rows": 1, "max_rows": 13, "max_columns": 11}


@st.composite
def lane_matrices(draw):
    """Sums at the edge of each width of lane, in rows of up to several vectors."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, m = random.integers(2, 14), random.choice([1, 7, 31, 33, 64, 65, 150])
    largest = max(random.choice([n, 127, 128, 500, 2**15 - 1, 2**15, 2**31, 2**50]) // n, 1)
    if draw(st.booleans()):
        return largest * random.choice([-1, 1], (n, m))
    return random.integers(-largest, largest + 1, (n, m)) >> random.integers(0, 4, (n, 1))


def multiples(A):
    return np.ascontiguousarray(to_fixed_point(A).multiples)


MATRICES = (integer_tables(**SIZES) | real_tables(**SIZES)).filter(np.any).map(
    multiples
) | lane_matrices().filter(np.any)


def poor_guess(A):
    return Found(np.ones(len(A), dtype=np.int8), int(np.abs(A.sum(axis=0)).sum()))


def any_plan(A, sought, seed):
    random, n_blocks = np.random.default_rng(seed), -(-len(A) // 4)
    shares = random.integers(-2, 10, n_blocks) * 10 ** random.integers(0, 3, n_blocks)
    shares[0] += max(1 - shares.sum(), 0)
    return RotationPlan(
        poor_guess(A),
        order=random.permutation(len(A)),
        shares=shares,
        n_parts=2 ** random.integers(0, 3, n_blocks),
        depths=random.integers(1, n_blocks + 1, n_blocks),
        sought=sought,
        work=1,
    )


@given(A=MATRICES, seed=st.integers(0, 2**32), share=st.sampled_from([0, 0.5, 0.99, 1]))
def test_any_plan_finds_the_first_optimum_as_enumeration_and_the_twin_do(
    A, seed, share, target, threads
):
    expected = rca.reference.max_sign_norm(A)
    plan = any_plan(A, max(expected.value * int(100 * share) // 100, 1), seed)
    outcome = plan.search(A, threads, None)
    found = outcome.best.norm, outcome.best.signs.tolist()
    assert outcome.is_finished
    assert found == (expected.value, expected.signs.tolist())
    assert found == search_rotations(A, plan.order, plan.shares, plan.sought)


@given(A=MATRICES, seed=st.integers(0, 2**32))
def test_nothing_is_found_above_the_optimum(A, seed, target):
    plan = any_plan(A, rca.reference.max_sign_norm(A).value + 1, seed)
    assert plan.search(A, 1, None).best.norm == NO_NORM
    assert search_rotations(A, plan.order, plan.shares, plan.sought) == (-1, [])


@given(A=MATRICES, seed=st.integers(0, 2**32))
def test_shards_merge_to_the_first_optimum(A, seed):
    expected = rca.reference.max_sign_norm(A)
    job = RotationJob(A, any_plan(A, max(poor_guess(A).norm, 1), seed))
    found = Found.from_record(Runner(1, Inline()).run(job, None))
    assert (found.norm, found.signs.tolist()) == (expected.value, expected.signs.tolist())


def tuned_plan(A, guess, sought, threads=1):
    options = {"may_raise": False, "max_work": 1e15, "seconds": math.inf, "progress": None}
    arrays, sought, work = _core.plan_rotations(
        A, guess.signs, sought, n_threads=threads, **options
    )
    return RotationPlan(guess, *arrays, sought=sought, work=work)


@functools.cache
def mid_sized(kind):
    random = np.random.default_rng(4)
    A = {
        "signs": lambda: random.choice([-1, 1], (26, 26)),
        "gaussian": lambda: random.normal(size=(25, 70)),
        "skewed": lambda: random.normal(size=(26, 40)) * random.lognormal(0, 1.5, (26, 1)),
        "one huge column": lambda: random.normal(size=(22, 300)) * np.r_[2e3, np.ones(299)],
    }[kind]()
    return multiples(A), max_sign_norm(multiples(A), method="exhaustive")


@pytest.mark.parametrize("kind", ["signs", "gaussian", "skewed", "one huge column"])
def test_a_tuned_plan_finds_the_optimum_from_a_poor_guess(kind, target, threads):
    A, expected = mid_sized(kind)
    plan = tuned_plan(A, poor_guess(A), expected.value * 9 // 10, threads)
    assert_equal(plan.to_record(), tuned_plan(A, poor_guess(A), plan.sought).to_record())
    found = plan.search(A, threads, None).best
    assert (found.norm, found.signs.tolist()) == (expected.value, expected.signs.tolist())


@pytest.fixture
def only_rotations(monkeypatch):
    """No suffix bound and no tabu search, so that the rotations must improve on one start."""
    branch = _core.branch_and_bound
    monkeypatch.setattr(_sign_pruning, "_MIN_TABU_ROWS", math.inf)
    monkeypatch.setattr(
        _core, "branch_and_bound", lambda A, **options: branch(A, **options | {"max_work": 0})
    )
    return functools.partial(max_sign_norm, method="branch_and_bound", n_init=1)


@given(A=integer_tables(**SIZES) | real_tables(**SIZES) | lane_matrices())
def test_the_public_search_by_rotations(only_rotations, A, threads):
    found, expected = only_rotations(A, n_threads=threads), rca.reference.max_sign_norm(A).value
    assert found.exact
    assert found.value == (pytest.approx(expected, rel=1e-14) if A.dtype.kind == "f" else expected)
    assert_equal(only_rotations(A, executor=Inline()).signs, found.signs)


@pytest.mark.parametrize("kind", ["signs", "gaussian", "skewed"])
def test_a_bound_under_any_limit_of_work_holds(only_rotations, kind):
    A, expected = mid_sized(kind)
    search = _sign_pruning.PrunedSearch(
        A, starts=(1, 0), seconds=math.inf, runner=Runner(1), callback=None
    )
    search.planning_work = 1
    search.guess(max_work=0)
    for max_work in np.geomspace(1e5, 1e11, 13):
        search.tighten(max_work)
        assert search.best.norm <= expected.value <= search.bound
    assert search.is_proved


def signs_matrix(n, seed):
    return np.random.default_rng(seed).choice([-1, 1], (n, n))


# From an independent program, whose search had one row to a node.
@pytest.mark.parametrize(("n", "seed", "norm"), [(48, 1, 484), (48, 2, 502), (56, 1, 614)])
def test_known_optima_and_their_estimated_work(n, seed, norm, threads):
    A = signs_matrix(n, seed)
    found = max_sign_norm(A, n_threads=threads)
    assert (found.value, found.exact) == (norm, True)
    plan = tuned_plan(A, Found(found.signs.astype(np.int8), norm), norm)
    outcome = plan.search(A, threads, None)
    assert outcome.best.norm == norm
    assert 1 / 3 < plan.work / outcome.work < 3


def test_later_shards_learn_of_a_better_optimum():
    A, expected = mid_sized("signs")
    job, known = RotationJob(A, tuned_plan(A, poor_guess(A), expected.value // 2)), []
    kernel = job.kernel

    def spy(task, *rest):
        known.append(task[1])
        return kernel(task, *rest)

    job.kernel = spy
    with ThreadPoolExecutor(1) as pool:
        Runner(1, pool).run(job, None)
    assert known[0] == NO_NORM
    assert known[-1] > job.plan.sought


def published(name):
    path = OUTSIDE / "matrices" / f"{name}.txt"
    if not path.exists():
        pytest.skip(f"{name} is not in ../shared")
    return np.loadtxt(path, dtype=np.int64)


# The norms in this test and the next are from Diviánszky, Bene and Vértesi (2017).
@pytest.mark.parametrize(("name", "norm"), [("Wmat44", 1206540), ("fishburn_reeds_42", 924)])
def test_published_optima_are_proved(name, norm):
    found = max_sign_norm(published(name))
    assert (found.value, found.exact) == (norm, True)


@pytest.mark.parametrize(
    ("name", "norm"), [("kg4_92a", 181818), ("kg4_92b", 419810256), ("kg3_90", 324230014)]
)
def test_the_heuristic_reaches_published_optima_in_any_order(name, norm):
    A = published(name)
    for matrix in (A, np.random.default_rng(0).permutation(A)):
        assert max_sign_norm(matrix, method="heuristic").value == norm


def test_two_axes_of_a_real_table_of_98_columns_are_proved():
    assert rca.TaxicabCA().fit(rca.read_table(outside_path("tarentaise"))).exact_.all()


def walk(A, signs, max_work, threads=1):
    options = {"seed": 0, "n_agreeing": 4, "seconds": math.inf, "progress": None}
    return _core.tabu_search(A, signs, max_work=max_work, n_threads=threads, **options)


@given(A=lane_matrices().map(lambda A: A // (1 + np.abs(A).sum() // 2**27)))
def test_the_first_step_of_a_walk_is_the_twins_best_flip(A, target):
    guess = poor_guess(A)
    best_flip = flipped_norms(A, guess.signs.astype(np.int64)).max()
    if best_flip > guess.norm:
        norms = (walk(A, guess.signs, max_work)[1] for max_work in 1.5 ** np.arange(10, 40))
        assert next(norm for norm in norms if norm != guess.norm) == best_flip


@given(A=MATRICES)
def test_walks_reach_the_optimum_of_a_small_matrix(A, target, threads):
    signs, norm = walk(A, poor_guess(A).signs, 1e8, threads)
    assert_equal(signs, walk(A, poor_guess(A).signs, 1e8)[0])
    assert norm == np.abs(signs @ A).sum()
    # A walk sees the matrix in 28 bits.
    assert norm == pytest.approx(rca.reference.max_sign_norm(A).value, rel=1e-5)
