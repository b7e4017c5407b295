"""FAMD and MFA against prince."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from harness import THREADS, Comparison, Rows, in_fresh_process, timed

NUMERIC, CATEGORICAL = [f"x{k}" for k in range(10)], [f"q{k}" for k in range(10)]
GROUPS = {"a": NUMERIC[:5], "b": NUMERIC[5:], "c": CATEGORICAL[:5], "d": CATEGORICAL[5:]}


def people(n: int) -> pd.DataFrame:
    """Ten measurements and ten answers of five levels, on two hidden traits."""
    random, columns = np.random.default_rng(0), {}
    traits = random.normal(size=(n, 2)) * [1, 0.6]
    for name in NUMERIC + CATEGORICAL:
        values = traits @ random.normal(size=2) + random.normal(size=n)
        codes = np.digitize(values, [-1.2, -0.4, 0.4, 1.2])
        columns[name] = (
            values if name in NUMERIC else pd.Categorical.from_codes(codes, list("abcde"))
        )
    return pd.DataFrame(columns)


def fit(package: str, method: str, n: int) -> tuple[float, Any]:
    """The time to fit and to get the rows' coordinates, and the eigenvalues."""
    frame = people(n)
    if package == "robustca":
        import robustca

        kind: Any = robustca.FAMD if method == "FAMD" else partial(robustca.MFA, groups=GROUPS)
        return timed(lambda: kind(n_threads=THREADS).fit(frame).eigenvalues_)
    import prince

    def run() -> Any:
        options = {} if method == "FAMD" else {"groups": GROUPS}
        model = getattr(prince, method)(random_state=0).fit(frame, **options)
        model.row_coordinates(frame)
        return model.eigenvalues_

    return timed(run)


def compare() -> Rows:
    for method, n, size, target in [("FAMD", 10**6, "10⁶", 30), ("MFA", 10**5, "10⁵", 10)]:
        (seconds, values), peak = in_fresh_process(fit, "robustca", method, n)
        (baseline, theirs), their_peak = in_fresh_process(fit, "prince", method, n)
        # prince's default solver is a randomised one.
        assert_allclose(values, theirs, rtol=1e-3)
        work = f"{method}, {size} rows × 10 numeric and 10 categorical"
        yield Comparison(work, "prince", seconds, baseline, target)
        if method == "FAMD":
            yield Comparison(f"{work}: the process's peak", "prince", peak, their_peak, 5, "GB")
