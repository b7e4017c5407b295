"""How far each map moves when a table is spoiled, and how well it shows planted positions."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

import robustca as rca
from correspondence import sparse_tables
from harness import SHARED, THREADS, Comparison, Rows, skipped, timed
from robustca._stability.refits import movement, padded
from spoilers import SPOILERS, Counts, rare_rows, stray_rows, wild_cells

Mapper: TypeAlias = Callable[[Counts], tuple[Any, Any]]
# RobustCA's constants were chosen with the first tables in view, and not with the second.
SEEN = ("rodent", "milazzese", "brands", "clothes", "mite", "aviurba", "doubs")
UNSEEN = ("tarentaise", "counts/children", "counts/crimtab", "counts/jo", "counts/sipoo",
          "counts/mollusc", "counts/avijons")  # fmt: skip
N_REPEATS, N_PLANTED = 3, 10


def by_estimator(model: Any) -> Mapper:
    def fit(W: Counts) -> tuple[Any, Any]:
        model.set_params(n_threads=THREADS).fit(W)
        return padded(model.row_coordinates_, 2), padded(model.column_coordinates_, 2)

    return fit


def plain_hellinger(W: Counts) -> tuple[Any, Any]:
    """RobustCA's map with nothing set aside, to show what the square root alone does."""
    masses, roots = W.sum(axis=1) / W.sum(), np.sqrt(W / W.sum(axis=1, keepdims=True))
    roots -= masses @ roots
    _, sizes, axes = np.linalg.svd(np.sqrt(masses)[:, None] * roots, full_matrices=False)
    rows = roots @ axes[:2].T
    return rows, (W / np.maximum(W.sum(axis=0), 1)).T @ rows / sizes[:2]


MAIN = {
    "CA": by_estimator(rca.CA()),
    "Hellinger": plain_hellinger,
    "RobustCA": by_estimator(rca.RobustCA()),
    "TaxicabCA": by_estimator(rca.TaxicabCA(method="heuristic")),
}
OTHERS = {
    "WeberCA, repulsion": by_estimator(rca.WeberCA(constraint="repulsion")),
    "WeberCA, power 1.5": by_estimator(rca.WeberCA(loss="power", n_init=4)),
    "WeberCA, absolute": by_estimator(rca.WeberCA(n_init=4)),
    "TreeHomogeneity, squared": by_estimator(rca.TreeHomogeneity(squared=True, n_init=4)),
}


def filled(W: Counts) -> Counts:
    return W[W.any(axis=1)][:, W.any(axis=0)]


def real_tables(names: Iterable[str]) -> list[Counts]:
    paths = [SHARED / "data" / "outside" / f"{name}.csv" for name in names]
    tables = [rca.read_table(path, kind="counts", as_is=True) for path in paths if path.exists()]
    return [filled(table.toarray()) for table in tables]


def distance(before: Any, after: Any, kept: Any = True) -> float:
    kept = np.full(len(before), kept)
    return movement(before, kept, after[: len(before)][kept])


def movements(fit: Mapper, W: Counts) -> Any:
    """For each spoiler, the median movement of the rows and of the columns."""
    random, (rows, columns), found = np.random.default_rng(1), fit(W), []
    for spoil in SPOILERS * N_REPEATS:
        spoiled = spoil(W, random)
        x, y = fit(spoiled)
        is_left = spoiled[:, : len(columns)].any(axis=0)
        found.append([distance(rows, x), distance(columns, y, is_left)])
    return np.median(np.reshape(found, (N_REPEATS, len(SPOILERS), 2)), axis=0)


def recoveries(fit: Mapper) -> list[float]:
    random, found = np.random.default_rng(2), []
    for _ in range(N_PLANTED):
        places, optima = (random.random((size, 2)) * [1, 0.7] for size in (80, 50))
        squares = ((places[:, None] - optima) ** 2).sum(axis=2)
        W = random.poisson(random.lognormal(1.5, 1, 50) * np.exp(-squares / 0.1))
        places, W = places[W.any(axis=1)], filled(W)
        spoiled = rare_rows(stray_rows(wild_cells(W, random), random), random)
        found.append([distance(places, fit(table)[0]) for table in (W, spoiled)])
    return np.median(found, axis=0).tolist()


def markdown(headings: list[str], lines: Iterable[list[str]]) -> Iterator[str]:
    yield f"\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}"
    yield from (f"| {' | '.join(line)} |" for line in lines)


def with_range(values: Any) -> str:
    return f"{np.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def robustness() -> Rows:
    seen = [*real_tables(SEEN), filled(rca.datasets.load("boston_health").toarray())]
    tables = seen + real_tables(UNSEEN)
    if len(tables) == 1:
        yield skipped("the real tables of other packages")
    names = [spoil.__name__.replace("_", " ").capitalize() for spoil in SPOILERS]
    found = {name: np.array([movements(fit, W) for W in tables]) for name, fit in MAIN.items()}
    for side, title in enumerate(["Rows", "Columns"]):
        cells = [map(with_range, moved[:, :, side].T) for moved in found.values()]
        yield from markdown([title, *MAIN], map(list, zip(names, *cells, strict=True)))
    yield f"\nThe median and the range of {len(tables)} real tables."
    if len(tables) > len(seen):
        unseen = map(with_range, found["RobustCA"][len(seen) :, :, 0].T)
        yield f"RobustCA's rows on the unseen ones: {'; '.join(unseen)}."
    lines = [
        [name, *(f"{value:.2f}" for value in recoveries(fit))]
        for name, fit in (MAIN | OTHERS).items()
    ]
    yield from markdown(["Map", "Clean", "Spoiled"], lines)
    away = [distance(plain_hellinger(W)[0], MAIN["RobustCA"](W)[0]) for W in tables]
    yield f"\nUnspoiled, RobustCA differs from the Hellinger map by {with_range(away)}."


def cost() -> Rows:
    name, W = next(sparse_tables())
    wild = W.copy()
    wild.data[:: W.nnz // 100] += 50
    for label, table in [(name, W), (f"{name} and 100 wild cells", wild)]:
        seconds, _ = timed(partial(rca.RobustCA(n_threads=THREADS).fit, table))
        plain, _ = timed(partial(rca.CA(n_threads=THREADS).fit, table))
        work = f"RobustCA, 10⁵ × 10⁴ with 10⁷ non-zeros, {label}"
        yield Comparison(work, "CA, which gives another map", seconds, plain, 1 / 20)


def compare() -> Rows:
    yield from cost()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield from robustness()
