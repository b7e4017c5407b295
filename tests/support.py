"""Data, strategies and helpers for the tests."""

import io
import os
import subprocess
import sys
import warnings
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.spatial import procrustes

import robustca as rca

ROOT = Path(__file__).parents[1]
OUTSIDE = ROOT.parent / "shared" / "data" / "outside"


IS_SANITIZED = "san.so" in os.environ.get("LD_PRELOAD", "")

may_be_disconnected = pytest.mark.filterwarnings("ignore:the table is disconnected")


def outside_path(name):
    path = OUTSIDE / f"{name}.csv"
    if not path.exists():
        pytest.skip(f"{name}.csv belongs to another package and is not in ../shared/data/outside")
    return path


def dataset(name):
    """A published or outside data set, as the weights that the literature analyses."""
    if name in rca.datasets.names():
        return rca.datasets.load(name)
    # "None" is one of galo's levels.
    frame = pd.read_csv(outside_path(name), index_col=0, keep_default_na=False, na_values="NA")
    if name in ("rodent", "milazzese"):
        return frame
    return rca.indicator(frame.drop(columns="School", errors="ignore"))


class Inline(Executor):
    """Runs each task at once. After `limit` of them, it acts as Ctrl-C would."""

    def __init__(self, limit=None):
        self.n_calls, self.limit = 0, limit

    def submit(self, function, *arguments):
        if self.n_calls == self.limit:
            raise KeyboardInterrupt
        self.n_calls += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


def run_python(code, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


@st.composite
def tables(draw, cells, dtype, min_rows=2, max_rows=10, max_columns=7):
    """Tables whose rows often repeat."""
    n = draw(st.integers(min_rows, max_rows))
    shape = n, draw(st.integers(1, max_columns))
    table = draw(arrays(dtype, shape, elements=cells, fill=st.nothing()))
    if draw(st.booleans()):
        return table
    return table[draw(st.lists(st.integers(0, n - 1), min_size=n, max_size=n))]


def integer_tables(signed=False, **sizes):
    tops = st.sampled_from([1, 1, 2, 5, 40, 300, 10**4, 10**6, 10**9, 10**12])
    return tops.flatmap(lambda top: tables(st.integers(-top * signed, top), np.int64, **sizes))


def real_tables(signed=False, **sizes):
    """Ordinary reals, decimals that tie, and magnitudes that span the range of a double."""
    ordinary = st.integers(0, 2**40).map(lambda k: np.log1p(k))
    decimals = st.integers(0, 4).map(lambda k: k / 10)
    extreme = st.builds(lambda k, e: k * 10.0**e, st.integers(0, 9), st.integers(-140, 140))
    scales = st.sampled_from([1, 1, 1e-150, 1e150])

    def build(cells, scale):
        signs = st.sampled_from([-1, 1] if signed else [1])
        return tables(st.builds(lambda c, s: c * s * scale, cells, signs), float, **sizes)

    return st.tuples(st.sampled_from([ordinary, decimals, extreme]), scales).flatmap(
        lambda choice: build(*choice)
    )


def linked_tables(**sizes):
    """Connected tables with no empty margin: the first row and column are full."""

    def link(table):
        table[0] += 1
        table[:, 0] += 1
        return table

    tops = st.sampled_from([1, 1, 3, 50])
    return tops.flatmap(lambda top: tables(st.integers(0, top), np.int64, **sizes)).map(link)


@st.composite
def clouds(draw, max_points=12, dimensions=(1, 2, 3, 4, 7)):
    """Points in general position, on a grid, on a line, or in tight clumps."""
    shape = draw(st.integers(1, max_points)), draw(st.sampled_from(dimensions))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    grid = random.integers(-2, 3, size=shape).astype(float)
    kinds = [
        random.standard_cauchy(shape),
        grid,
        grid[random.integers(min(3, shape[0]), size=shape[0])],
        grid[:, :1] * random.normal(size=shape[1]),
        np.sign(grid) + 1e-9 * random.normal(size=shape),
    ]
    return kinds[draw(st.integers(0, len(kinds) - 1))] + 1


def weight_vectors(count):
    """With zeros, but never all zero."""
    cells = st.sampled_from([0, 1, 1, 1, 2, 3, 0.37, 1e-9, 1e4])
    return arrays(float, count, elements=cells, fill=st.nothing()).filter(np.any)


def lengths(x, y):
    """The distance from each row of x to each row of y."""
    return np.linalg.norm(np.asarray(x)[:, None] - np.asarray(y), axis=2)


def assert_standard(x, weights=None):
    x = np.asarray(x)
    weights = np.ones(len(x)) if weights is None else np.asarray(weights)
    assert_allclose(weights @ x / np.sqrt(weights.sum()), 0, atol=1e-9)
    assert_allclose(x.T * weights @ x, np.eye(x.shape[1]), atol=1e-9)


def assert_never_rises(history):
    assert (np.diff(history) <= 1e-9 * history[0]).all()


def polars_frame(data):
    """The import is late because polars is hidden from the thread sanitizer."""
    import polars

    return polars.DataFrame(data)


def letters(words):
    """A frame with one row per word and one variable per letter."""
    return pd.DataFrame(map(list, words.split())).add_prefix("v")


def gradient_table(n, m, seed=0):
    """Counts of species whose optima lie along one gradient with the sites."""
    random = np.random.default_rng(seed)
    gaps = random.random((n, 1)) - random.random(m)
    return random.poisson(random.lognormal(1.5, 1, m) * np.exp(-(gaps**2) / 0.05))


def hard_split(n=22, reach=3):
    """A ring, which is best cut into half circles. A short trial does not settle it."""
    gaps = np.abs(np.arange(n)[:, None] - np.arange(n))
    return np.minimum(gaps, n - gaps) < reach


def assert_same_axes(found, expected, atol=1e-8):
    """Equal, once the sign of each axis is aligned."""
    found, expected = np.asarray(found), np.asarray(expected)
    assert_allclose(found * np.sign((found * expected).sum(axis=0)), expected, atol=atol)


def blobs(n, d, k=5, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(n, d)) + 3 * random.normal(size=(k, d))[random.integers(k, size=n)]


def diet():
    return rca.datasets.load("european_diet", as_frame=True)


T = np.array([[8, 1, 1], [2, 6, 2], [1, 2, 7]])
M = letters("axu axu ayu byv byu cxv cyv cyv")
# Snee (1974).
HAIR_BY_EYE = pd.DataFrame(
    [[20, 68, 5, 15], [94, 7, 16, 10], [84, 119, 29, 54], [17, 26, 14, 14]],
    pd.Index(["Black", "Blond", "Brown", "Red"], name="Hair"),
    pd.Index(["Blue", "Brown", "Green", "Hazel"], name="Eye"),
)


def read(content, **options):
    """A frame as a CSV file, or text in which " / " ends a line."""
    text = content.to_csv(index=False) if hasattr(content, "to_csv") else content
    return rca.read_table(io.StringIO(text.replace(" / ", "\n")), **options)


def warnings_of(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return " ".join(str(warning.message) for warning in caught)


def planted_plane(seed, n=80, m=50):
    """Counts that fall off with the distance between a row's place and a column's; the places."""
    random = np.random.default_rng(seed)
    places, optima = (random.random((size, 2)) * [1, 0.7] for size in (n, m))
    means = random.lognormal(1.5, 1, m) * np.exp(-(lengths(places, optima) ** 2) / 0.1)
    counts = random.poisson(means)
    return counts[counts.any(axis=1)][:, counts.any(axis=0)], places[counts.any(axis=1)]


def movement(before, after):
    """The Procrustes distance, on the rows that `before` has."""
    return np.sqrt(procrustes(before, np.asarray(after)[: len(before)])[2])


def outside_counts(name):
    return pd.read_csv(outside_path(name), index_col=0)


@st.composite
def graphs(draw, max_vertices=12):
    n, random = (
        draw(st.integers(2, max_vertices)),
        np.random.default_rng(draw(st.integers(0, 2**32))),
    )
    weights = random.integers(1, draw(st.sampled_from([2, 2, 5, 10**6])), (n, n))
    upper = np.triu(weights * (random.random((n, n)) < draw(st.sampled_from([0.15, 0.4, 1]))), 1)
    return upper + upper.T


def random_graph(n, chance, seed=1):
    upper = np.triu(np.random.default_rng(seed).random((n, n)) < chance, 1)
    return (upper | upper.T).astype(np.int64)


def outside_graph(name):
    path = OUTSIDE / "graphs" / f"{name}.txt"
    if not path.exists():
        pytest.skip(f"the graph {name} is not in ../shared/data/outside")
    return np.loadtxt(path).astype(np.int64)


def mammal_teeth(numeric, categorical):
    """Those columns of `mammals`, the second kind as text."""
    teeth = outside_counts("mammals")
    return teeth[numeric].join(teeth[categorical].astype(str))


def mixed_frame(n=40, seed=0):
    """Two measurements and two categorical variables that share a hidden trait."""
    random = np.random.default_rng(seed)
    trait = random.normal(size=(n, 1)) + random.normal(size=(n, 4))
    return pd.DataFrame(
        {
            "height": 170 + 10 * trait[:, 0],
            "income": np.exp(trait[:, 1]),
            "home": np.array(["flat", "house", "farm"])[np.digitize(trait[:, 2], [-0.5, 0.5])],
            "pet": np.where(trait[:, 3] > 0, "dog", "cat"),
        },
        [f"p{i}" for i in range(n)],
    )


needs_numpy_2_pickles = pytest.mark.skipif(
    np.lib.NumpyVersion(np.__version__) < "1.26.1",
    reason="this NumPy cannot read the arrays of NumPy 2",
)


def banded_diet():
    """Three of the measurements, and three categorical variables."""
    frame = diet()
    return frame.drop(columns="gdp").assign(
        wealth=np.array(["low", "middle", "high"])[np.digitize(frame.gdp, [1.5, 3])],
        fatty=np.where(frame.fat > 120, "yes", "no"),
        meaty=np.array(["a", "b", "c"])[np.digitize(frame.protein, [90, 105])],
    )


def with_gaps(frame):
    """One cell in eleven is missing."""
    i, j = np.indices(frame.shape)
    return frame.mask((3 * i + 5 * j) % 11 == 0)
