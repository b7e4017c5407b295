"""All that a least-squares map needs of some rows, in a form that adds up.

Each row is written as one vector: a 1, then its numbers less a `shift`, then a 0 or 1 for each of
the `labels`. A label is ``(variable, level)``, with the level None for a missing cell, be it of a
number or of a category. The numbers of a table of counts are its rows' profiles. The sums are the
weighted cross products of these vectors.

The shift is near the mean, so that numbers far from the origin lose no digits. Two sets of sums are
added by first moving both to one shift and one list of labels.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints, divide, has_fractions
from .._tables.coding import Coded
from .._tables.indicator import stack_variables
from .._tables.sparse import core_arrays
from .plan import NeedsRowsError, Plan, Rows

# The side of the largest square table of sums. One of them takes 288 MB.
MAX_SIDE = 6000
_STRIP_CELLS = 2**16
_WIDEST = 1e100


@dataclass(frozen=True)
class Tally:
    """A row has mass unless its weight is 0, or it has no count or no answer at all."""

    n_rows: int
    n_with_mass: int
    n_empty: int
    n_incomplete: int  # Of the rows with mass, those that skip a question.
    given_weight: float  # Of all rows.
    weight: float  # Of the rows with mass, as are the next two.
    squared_weight: float
    mass: float  # The weights times the rows' totals.
    n_fractional_weights: int  # Of parts, as is the next.
    n_fractional_counts: int

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


@dataclass(frozen=True)
class Sums:
    """With w for a row's weight and t for its total count, or else 1, the weights are these.

    `plain`: w t². `squared`: w² t². `by_answers`: w times the number of questions, over the number
    answered. `root` is a triangular factor of the cross products under w t, which keeps the digits
    of small axes; only counts and points have it.
    """

    plan: Plan
    tally: Tally
    shift: Floats
    known: Floats  # The mass of the rows that have each number.
    low: Floats  # The least of each number and, last, of the rows' totals, among rows with mass.
    high: Floats
    labels: list[tuple[Any, Any]]
    counts: Floats  # The rows that have each label, whatever their weights.
    orders: dict[Any, list[Any]]
    plain: Floats
    squared: Floats
    by_answers: Floats
    root: Floats | None

    @property
    def first_label(self) -> int:
        """Its place in a row's vector."""
        return 1 + len(self.shift)

    @property
    def is_weighted(self) -> bool:
        return self.squared is not self.plain

    @property
    def is_declared_sample(self) -> bool:
        return (self.plan.request.weight_type or self.plan.weight_type) == "sampling"

    @property
    def is_sample(self) -> bool:
        """Whether the weights are sampling weights, as fractions are unless the user says not."""
        has_fractions = self.tally.n_fractional_weights and not self.plan.request.weight_type
        return bool(self.is_declared_sample or has_fractions)

    def places_of(self, labels: Sequence[tuple[Any, Any]]) -> Ints:
        """In a row's vector; -1 for a label that no row has."""
        places = {label: self.first_label + j for j, label in enumerate(self.labels)}
        return np.array([places.get(label, -1) for label in labels], dtype=np.int64)

    def levels(self) -> dict[Any, list[Any]]:
        """Those of each variable that occur, in the order of a fit in memory, with None last."""
        found: dict[Any, list[Any]] = {name: [] for name in self.plan.categorical}
        for name, level in self.labels:
            found.get(name, []).append(level)
        for name, levels in found.items():
            given = [level for level in levels if level is not None]
            coded = Coded(np.empty(0), np.empty(0, dtype=int), given).renamed(given)
            if name in self.orders:
                coded = coded.in_order(list(dict.fromkeys([*self.orders[name], *coded.levels])))
            found[name] = [*coded.levels, *(level for level in levels if level is None)]
        return found

    def check_range(self) -> None:
        """Squares of these are summed, and must neither overflow nor vanish."""
        weights = [self.tally.given_weight, self.tally.mass]
        if not all(value == 0 or 1 / _WIDEST < value < _WIDEST for value in weights):
            raise ValueError("the weights are beyond double precision when squared; rescale them")
        with np.errstate(over="ignore"):
            spans = (self.high - self.low).tolist()
        for name, span in zip(self.plan.numeric, spans, strict=False):
            if self.plan.kind != "counts" and span > 0 and not 1 / _WIDEST < span < _WIDEST:
                raise ValueError(
                    f"the range of column {name!r} is beyond double precision; rescale it"
                )


def sums_of(plan: Plan, rows: Rows) -> Sums:
    check_side(len(plan.numeric), {k: len(x.levels) for k, x in rows.data.categorical.items()})
    numbers, given = rows.matrix(), rows.weights
    variables = list(rows.data.categorical.items())
    totals = numbers.sum(axis=1) if plan.kind == "counts" else np.ones(len(given))
    is_fractional = plan.kind == "counts" and (has_fractions(numbers) or has_fractions(given))
    if plan.kind == "counts":
        numbers = divide(numbers, totals[:, None])
    gaps = np.isnan(numbers)
    for j in np.flatnonzero(gaps.any(axis=0)).tolist():
        # A variable that only the rows with a gap have a level of.
        variables.append(
            (plan.numeric[j], Coded(gaps[:, j].astype(np.int32), np.arange(2) - 1, [None]))
        )
    labels, counts, products, n_skipped = _coded(variables, plan, len(given))
    n_asked = len(plan.categorical)
    is_empty = n_skipped == n_asked if plan.kind == "categories" else totals == 0
    weights = np.where(is_empty, 0, given) if is_empty.any() else given
    has_mass = weights > 0
    with np.errstate(over="ignore", invalid="ignore"):
        masses = weights * totals
        shift, known, low, high = _shifted(numbers, gaps, masses)
        plain = _cross_products(numbers, products, masses * totals)
        squared = by_answers = plain
        if not ((weights == 1) | ~has_mass).all():
            squared = _cross_products(numbers, products, masses**2)
        if n_skipped.any():
            shares = divide(weights * n_asked, n_asked - n_skipped)
            by_answers = _cross_products(numbers, products, shares)
        tally = Tally(
            n_rows=len(given),
            n_with_mass=int(has_mass.sum()),
            n_empty=int(is_empty.sum()),
            n_incomplete=int(np.count_nonzero(n_skipped[has_mass])),
            given_weight=float(given.sum()),
            weight=float(weights.sum()),
            squared_weight=float(weights @ weights),
            mass=float(masses.sum()),
            n_fractional_weights=int(rows.has_fractions),
            n_fractional_counts=int(is_fractional),
        )
        root = _root(numbers, masses) if plan.kind in ("counts", "points") else None
    return Sums(
        plan,
        tally,
        shift=shift,
        known=known,
        low=np.append(low, totals.min(where=has_mass, initial=np.inf)),
        high=np.append(high, totals.max(where=has_mass, initial=-np.inf)),
        labels=labels,
        counts=counts,
        orders=rows.orders,
        plain=plain,
        squared=squared,
        by_answers=by_answers,
        root=root,
    )


def check_side(n_numbers: int, n_levels: Mapping[Any, int]) -> None:
    if n_numbers + sum(n_levels.values()) > MAX_SIDE:
        most = max(n_levels, key=n_levels.__getitem__, default=None)
        cause = "" if most is None else f", of which {most!r} has the most,"
        raise NeedsRowsError(f"a map of over {MAX_SIDE:,} columns and categories{cause}")


def _coded(
    variables: list[tuple[Any, Coded]], plan: Plan, n_rows: int
) -> tuple[list[Any], Floats, Any, Ints]:
    """The labels, their counts, the products of their 0/1 table, and what each row skips."""
    n_skipped = np.zeros(n_rows, dtype=np.int64)
    if not variables:
        return [], np.empty(0), None, n_skipped
    # A column may have a code for missing cells, and yet no such cell.
    gapped = [
        name
        for name, coded in variables[: len(plan.categorical)]
        if any((coded.codes == code).any() for code in np.flatnonzero(coded.numbers < 0).tolist())
    ]
    table = stack_variables(variables, range(n_rows), "the table", missing_levels=gapped)
    products = _core.Products(core_arrays(table, np.empty(0)), 1, None)
    if gapped and plan.kind == "categories" and not plan.request.missing_is_level:
        is_gap = np.array([[level is None] for _, level in table.column_labels], dtype=np.float64)
        n_skipped = products.times(is_gap)[:, 0].astype(np.int64)
    counts = products.transposed_times(np.ones((n_rows, 1)))[:, 0]
    return table.column_labels, counts, products, n_skipped


def _shifted(numbers: Floats, gaps: Any, masses: Floats) -> Floats:
    """Centres each column in place, with 0 where it does not count.

    Returns the shifts, the masses behind them, and the least and largest values.
    """
    found, has_mass = np.zeros((4, numbers.shape[1])), masses > 0
    for j, column in enumerate(numbers.T):
        counts = has_mass & ~gaps[:, j]
        values, weights = (column, masses) if counts.all() else (column[counts], masses[counts])
        low, high = values.min(initial=np.inf), values.max(initial=-np.inf)
        # Measured from one row, a constant column has an exact mean.
        shift = low + weights @ (values - low) / weights.sum() if len(values) else 0
        found[:, j] = shift, weights.sum(), low, high
        column -= shift
        column[~counts] = 0
    return found


def _cross_products(numbers: Floats, products: Any, weights: Floats) -> Floats:
    weighted = np.empty((len(weights), 1 + numbers.shape[1]), order="F")
    weighted[:, 0] = weights
    np.multiply(numbers, weights[:, None], out=weighted[:, 1:])
    dense = np.vstack([weighted.sum(axis=0), numbers.T @ weighted])
    if products is None:
        return dense
    mixed = products.transposed_times(np.ascontiguousarray(weighted))
    return np.block([[dense, mixed.T], [mixed, products.gram(np.ascontiguousarray(weights))]])


def _root(numbers: Floats, masses: Floats) -> Floats:
    """In strips, which stay in the cache."""
    width = 1 + numbers.shape[1]
    root, step = np.empty((0, width)), max(_STRIP_CELLS // width, 4 * width)
    for first in range(0, len(masses), step):
        scales = np.sqrt(masses[first : first + step, None])
        strip = np.hstack([scales, scales * numbers[first : first + step]])
        root = _triangle([root, strip])
    return root


def _triangle(blocks: list[Floats]) -> Any:
    """It has the same cross products as the blocks together."""
    return np.linalg.qr(np.vstack(blocks), mode="r")


def added(one: Sums, other: Sums) -> Sums:
    labels = list(dict.fromkeys([*one.labels, *other.labels]))
    check_side(len(one.shift), Counter(name for name, level in labels if level is not None))
    _check_spellings(one.labels, labels[len(one.labels) :])
    known = one.known + other.known
    with np.errstate(over="ignore", invalid="ignore"):
        between = one.shift + (other.shift - one.shift) * divide(other.known, known)
        shift = np.where(one.known > 0, between, other.shift)
        moves = [_Move(side, shift, labels) for side in (one, other)]

        def both(name: str) -> Floats:
            first, second = (move.of(move.of(getattr(move.sums, name)).T) for move in moves)
            return first + second

        plain = both("plain")
        crossed = {
            name: plain if all(getattr(s, name) is s.plain for s in (one, other)) else both(name)
            for name in ("squared", "by_answers")
        }
        roots = [move.of(move.sums.root) for move in moves if move.sums.root is not None]
        root = _triangle(roots) if roots else None
    counts = np.zeros(len(plain))
    for move in moves:
        counts[move.places[one.first_label :]] += move.sums.counts
    orders = {
        name: list(dict.fromkeys([*one.orders.get(name, ()), *other.orders.get(name, ())]))
        for name in one.orders | other.orders
    }
    return Sums(
        one.plan,
        one.tally + other.tally,
        shift=shift,
        known=known,
        low=np.minimum(one.low, other.low),
        high=np.maximum(one.high, other.high),
        labels=labels,
        counts=counts[one.first_label :],
        orders=orders,
        plain=plain,
        root=root,
        **crossed,
    )


def _check_spellings(known: list[Any], new: list[Any]) -> None:
    """A reader that guesses each chunk's types gives 1 in one chunk and "1" in the next."""
    if not new:
        return
    spelt = {(name, str(level)): level for name, level in known if level is not None}
    for name, level in new:
        twin = spelt.get((name, str(level)), level)
        if level is not None and isinstance(twin, str) != isinstance(level, str):
            raise ValueError(
                f"column {name!r} has the level {twin!r} in one part of the table and {level!r} in "
                "another; give it one type in all of them, as by read_csv(..., dtype=str)"
            )


class _Move:
    """Takes a matrix whose columns stand for a row's vector to another shift and labels."""

    def __init__(self, sums: Sums, shift: Floats, labels: list[Any]) -> None:
        self.sums, first = sums, sums.first_label
        places = {label: first + j for j, label in enumerate(labels)}
        self.places = np.array([*range(first), *map(places.__getitem__, sums.labels)])
        self.size = first + len(labels)
        self.steps = np.where(sums.known > 0, sums.shift - shift, 0)
        self.gaps = sums.places_of([(name, None) for name in sums.plan.numeric])

    def of(self, matrix: Floats) -> Floats:
        moved = np.zeros((len(matrix), self.size))
        moved[:, self.places] = matrix
        # A missing number stays 0.
        has_number = matrix[:, :1] - np.where(self.gaps >= 0, matrix[:, self.gaps], 0)
        moved[:, 1 : self.sums.first_label] += has_number * self.steps
        return moved
