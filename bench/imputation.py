"""Imputation: its error on hidden cells of real tables, and its time beside a plain fit."""

import json
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import robustca as rca
from harness import SHARED, Comparison, Rows, skipped, timed
from mixed import people

ARCHIVE = SHARED / "data" / "outside" / "clean_tables.zip"
HIDDEN, N_DRAWS = 0.1, 3
MIN_ROWS, MAX_ROWS, MIN_COLUMNS = 30, 2000, 4
MAX_TIMES_PLAIN = 50


def real_tables() -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The method, name and complete rows of each table of the archive that is large enough."""
    with zipfile.ZipFile(ARCHIVE) as archive:
        for case in json.loads(archive.read("cases.json")):
            if case["method"] not in ("PCA", "MCA", "FAMD"):
                continue
            with archive.open(case["file"]) as file:
                text = dict.fromkeys(case["text"], str)
                frame = pd.read_csv(
                    file, index_col=0, keep_default_na=False, na_values=["NA", ""], dtype=text
                )
            frame = frame.set_axis(case["names"], axis=1)[case["columns"]].dropna()
            frame = frame.loc[:, frame.nunique() > 1].reset_index(drop=True)[:MAX_ROWS]
            if case["method"] == "MCA":
                frame = frame.astype(str)
            if len(frame) >= MIN_ROWS and frame.shape[1] >= MIN_COLUMNS:
                yield case["method"], case["file"].removesuffix(".rn.csv"), frame
    for path in sorted((ARCHIVE.parent / "surveys").glob("*.csv")):
        frame = pd.read_csv(path, dtype=str).dropna().reset_index(drop=True)[:MAX_ROWS]
        yield "MCA", path.stem, frame.loc[:, frame.nunique() <= 10]


def with_gaps(frame: pd.DataFrame, seed: int) -> pd.DataFrame:
    return frame.mask(np.random.default_rng(seed).random(frame.shape) < HIDDEN)


def error(filled: pd.DataFrame, truth: pd.DataFrame) -> float:
    """Each wrong category counts 1, and a number its squared error over its column's variance."""
    numbers = truth.select_dtypes("number")
    squares = (filled[numbers.columns] - numbers) ** 2 / numbers.var()
    texts = truth.columns.difference(numbers.columns)
    return float(squares.to_numpy().sum() + (filled[texts] != truth[texts]).to_numpy().sum())


def means_and_modes(frame: pd.DataFrame) -> pd.DataFrame:
    numbers = frame.select_dtypes("number")
    return frame.fillna(numbers.mean()).fillna(frame.mode().iloc[0])


def error_ratios(frame: pd.DataFrame) -> list[float]:
    """With two axes and with cross-validation, over the error of means and modes."""
    totals = np.zeros(3)
    for seed in range(N_DRAWS):
        gapped = with_gaps(frame, seed)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "^(?!the filled cells)")
            fillings = rca.impute(gapped), rca.impute(gapped, "cv"), means_and_modes(gapped)
        # Identifiers keep their gaps.
        kept = fillings[0].notna().all()
        totals += [error(filled.loc[:, kept], frame.loc[:, kept]) for filled in fillings]
    return (totals[:2] / totals[2]).tolist()


def accuracy() -> Iterator[str]:
    found: dict[str, dict[str, list[float]]] = {"PCA": {}, "MCA": {}, "FAMD": {}}
    for method, name, frame in real_tables():
        found[method][name] = error_ratios(frame)
    for method, tables in found.items():
        for rank, ratios in pd.DataFrame(tables, ["2", "cv"]).iterrows():
            yield (
                f"Imputation, {method}, n_components={rank}: error over the mean's or mode's on "
                f"{len(ratios)} tables: median {ratios.median():.2f}, worst {ratios.max():.2f} "
                f"({ratios.idxmax()}); lower on {(ratios < 1).sum()}, higher on "
                f"{(ratios > 1 + 1e-9).sum()}."
            )


def large_tables(n: int) -> dict[Any, pd.DataFrame]:
    mixed = people(n)
    numbers = mixed.select_dtypes("number")
    noise = np.random.default_rng(1).normal(size=numbers.shape)
    numbers = numbers.join((numbers + noise).add_prefix("near_"))
    answers = numbers.apply(lambda column: pd.qcut(column, 5, labels=list("abcde")))
    return {rca.PCA: numbers, rca.MCA: answers, rca.FAMD: mixed}


def speed() -> Rows:
    for kind, frame in large_tables(10**5).items():
        gapped = with_gaps(frame, 0)
        plain, whole = timed(lambda: kind().fit(frame))  # noqa: B023
        seconds, model = timed(lambda: kind(missing="impute").fit(gapped))  # noqa: B023
        first_axes = [np.asarray(fit.row_coordinates_)[:, 0] for fit in (whole, model)]
        assert abs(np.corrcoef(first_axes)[0, 1]) > 0.98
        work = f"{kind.__name__} with a tenth of 10⁵ × 20 cells imputed"
        yield Comparison(work, "Its fit of the whole table", seconds, plain, 1 / MAX_TIMES_PLAIN)


def compare() -> Rows:
    yield from speed()
    yield from accuracy() if ARCHIVE.exists() else [skipped("the error of imputation")]
