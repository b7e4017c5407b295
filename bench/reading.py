"""Reading a large CSV file of categories."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import robustca as rca
from harness import THREADS, Comparison, Rows, in_fresh_process, timed

LEVELS = {
    "letters": list("abcde"),
    "words": ["Strongly disagree", "Disagree", "Neither", "Agree", "Strongly agree"],
    "digits": list("12345"),
}


def write_survey(path: Path, levels: list[str]) -> None:
    answers = np.random.default_rng(0).integers(len(levels), size=(10**6, 20))
    frame = pd.DataFrame(np.array(levels, dtype=object)[answers])
    frame.add_prefix("q").to_csv(path, index=False)


def read(is_ours: bool, path: Path) -> tuple[float, Any]:
    """The time, and how often each category comes."""
    if is_ours:
        seconds, table = timed(partial(rca.read_table, path, kind="categories", n_threads=THREADS))
        parts = np.array_split(table.indices, 100)
        counts = [np.bincount(part, minlength=table.shape[1]) for part in parts]
        return seconds, np.sum(counts, axis=0).tolist()
    seconds, frame = timed(partial(pd.read_csv, path))
    return seconds, [n for name in frame for n in frame[name].value_counts().sort_index()]


def compare() -> Rows:
    with tempfile.TemporaryDirectory() as directory:
        for name, levels in LEVELS.items():
            path = Path(directory, "survey.csv")
            write_survey(path, levels)
            ((seconds, counts), peak), ((baseline, expected), their_peak) = (
                in_fresh_process(read, is_ours, path) for is_ours in (True, False)
            )
            assert counts == expected
            work = f"read_table, 10⁶ × 20 {name}, {path.stat().st_size / 1e6:.0f} MB"
            yield Comparison(work, "pandas.read_csv", seconds, baseline, 1 / 1.5)
            yield Comparison(f"{work}, peak memory", "pandas.read_csv", peak, their_peak, unit="GB")
