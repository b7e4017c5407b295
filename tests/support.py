"""Data, strategies and helpers for the tests."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import robustca as rca

ROOT = Path(__file__).parents[1]
OUTSIDE = ROOT.parent / "shared" / "data" / "outside"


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


def run_python(code, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=120,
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
