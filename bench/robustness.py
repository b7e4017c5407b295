"""How far each map moves when a table is spoiled, and how well it shows planted positions."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import robustca as rca
from correspondence import sparse_tables
from harness import SHARED, THREADS, Comparison, Rows, skipped, timed
from robustca._stability.refits import movement, padded

Counts = NDArray[Any]
REAL_TABLES = ("rodent", "milazzese", "brands", "clothes", "mite", "aviurba", "doubs")
N_REPEATS, N_PLANTED = 3, 10
METHODS: dict[str, Any] = {
    "CA": rca.CA(),
    "RobustCA": rca.RobustCA(),
    "TaxicabCA": rca.TaxicabCA(),
    "WeberCA, repulsion": rca.WeberCA(constraint="repulsion"),
    "WeberCA, power 1.5": rca.WeberCA(loss="power", n_init=4),
    "WeberCA, absolute": rca.WeberCA(n_init=4),
    "TreeHomogeneity, squared": rca.TreeHomogeneity(squared=True, n_init=4),
}


def add_rare_rows(W: Counts, random: np.random.Generator) -> Counts:
    spoiled = np.pad(W, (0, 2))
    spoiled[[-1, -2], [-1, -2]] = max(round(0.003 * W.sum()), 2)
    spoiled[[-1, -2], random.integers(W.shape[1], size=2)] = 1
    return spoiled


def add_wild_cells(W: Counts, random: np.random.Generator) -> Counts:
    spoiled = W.copy()
    spoiled.flat[random.choice(W.size, 2, replace=False)] += round(0.05 * W.sum())
    return spoiled


def add_stray_rows(W: Counts, random: np.random.Generator) -> Counts:
    profiles = random.dirichlet(np.full(W.shape[1], 0.2), max(len(W) // 10, 1))
    return np.vstack([W, random.multinomial(W.sum() // len(W), profiles)])


def count_again(W: Counts, random: np.random.Generator) -> Counts:
    again = random.poisson(W)
    return np.where(again.any(axis=1, keepdims=True), again, W)


SPOILERS = add_rare_rows, add_wild_cells, add_stray_rows, count_again


def filled(W: Counts) -> Counts:
    return W[W.any(axis=1)][:, W.any(axis=0)]


def seeded_tables() -> Iterator[Counts]:
    """Log-bilinear counts of rank two, with uneven margins, and with variation beyond that."""
    random = np.random.default_rng(0)
    for n, m, total, strength, extra in [
        (20, 8, 3000, 0.35, 0),
        (40, 15, 4000, 0.5, 0.3),
        (60, 30, 3000, 0.7, 0.5),
        (15, 12, 20_000, 0.2, 0.1),
        (100, 20, 2000, 0.7, 0),
        (30, 6, 5000, 0.3, 0.1),
    ]:
        x, y = random.normal(size=(n, 2)) * [1, 0.7], random.normal(size=(m, 2))
        margins = random.normal(0, 0.6, (n, 1)) + random.normal(0, 0.8, m)
        means = np.exp(margins + strength * x @ y.T + random.normal(0, extra, (n, m)))
        yield filled(random.poisson(total * means / means.sum()))


def real_tables() -> list[Counts]:
    paths = [SHARED / "data" / "outside" / f"{name}.csv" for name in REAL_TABLES]
    paths = [*(path for path in paths if path.exists()), rca.datasets.path("boston_health")]
    return [filled(rca.read_table(path, kind="counts").toarray()) for path in paths]


def distance(before: Any, after: Any) -> float:
    return movement(before, np.ones(len(before), dtype=bool), after[: len(before)])


def movements(row_map: Callable[[Counts], Any], tables: list[Counts]) -> list[float]:
    random, found = np.random.default_rng(1), defaultdict(list)
    for W in tables:
        clean = row_map(W)
        for spoil in SPOILERS * N_REPEATS:
            found[spoil].append(distance(clean, row_map(spoil(W, random))))
    return [float(np.median(values)) for values in found.values()]


def recoveries(row_map: Callable[[Counts], Any]) -> list[float]:
    random, found = np.random.default_rng(2), []
    for _ in range(N_PLANTED):
        places, optima = (random.random((size, 2)) * [1, 0.7] for size in (80, 50))
        squares = ((places[:, None] - optima) ** 2).sum(axis=2)
        W = random.poisson(random.lognormal(1.5, 1, 50) * np.exp(-squares / 0.1))
        places, W = places[W.any(axis=1)], filled(W)
        spoiled = add_rare_rows(add_stray_rows(add_wild_cells(W, random), random), random)
        found.append([distance(places, row_map(table)) for table in (W, spoiled)])
    return np.median(found, axis=0).tolist()


def robustness() -> Rows:
    real, seeded = real_tables(), list(seeded_tables())
    if len(real) == 1:
        yield skipped("the real tables of other packages")
    yield "\n| Map | Rare rows | Wild cells | Stray rows | Noise | Recovery | Spoiled recovery |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for name, estimator in METHODS.items():

        def row_map(W: Counts, model: Any = estimator) -> Any:
            return padded(model.set_params(n_threads=THREADS).fit_transform(W), 2)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            pairs = zip(movements(row_map, real), movements(row_map, seeded), strict=True)
            cells = [f"{first:.2f} ({second:.2f})" for first, second in pairs]
            cells += [f"{value:.2f}" for value in recoveries(row_map)]
        yield f"| {' | '.join([name, *cells])} |"
    yield f"\nMovements are on {len(real)} real tables, in brackets on {len(seeded)} seeded ones."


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
    yield from robustness()
