"""A few shrunken axes that predict missing cells: Josse and Husson's regularised iteration.

The gaps are filled, the table is decomposed, and the gaps are filled again from its first axes,
each shrunk by the share of its variance that is noise. Here each round solves a row's gaps exactly
for the current axes. That has the same fixed point as filling by projection, and reaches it sooner.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback, warn

# Of the root mean square of a round's changes, in standard deviations.
_TOLERANCE, _TRIAL_TOLERANCE = 1e-6, 1e-3
_MAX_ROUNDS = 1000
_MAX_CELLS, _MAX_SIDE = 2 * 10**8, 2000
# As a share of the first eigenvalue. Without noise, a row with few cells would have many solutions.
_LEAST_NOISE = 1e-9
# Below this change, rounds are extrapolated from so many before them.
_NEAR, _MEMORY, _RIDGE = 0.02, 5, 1e-8
_N_FOLDS, _ENOUGH_TRIALS = 10, 20_000
_MAX_TRIED_RANK, _PATIENCE = 20, 2


@dataclass(frozen=True)
class Cells:
    """Standardised `numbers`, NaN if missing, and level `codes`, -1 if missing; by variable."""

    numbers: Floats
    codes: Ints
    n_levels: list[int]

    @property
    def gaps(self) -> Bools:
        return np.vstack([np.isnan(self.numbers), self.codes < 0])

    @property
    def spans(self) -> list[slice]:
        """Each variable's columns, once each level has one."""
        ends = np.cumsum([0, *[1] * len(self.numbers), *self.n_levels]).tolist()
        return [slice(start, stop) for start, stop in pairwise(ends)]

    def take(self, rows: Ints) -> "Cells":
        return Cells(self.numbers[:, rows], self.codes[:, rows], self.n_levels)

    def without(self, hidden: Bools) -> "Cells":
        of_numbers, of_codes = np.split(hidden, [len(self.numbers)])
        numbers = np.where(of_numbers, np.nan, self.numbers)
        return Cells(numbers, np.where(of_codes, -1, self.codes), self.n_levels)

    def dense(self) -> Floats:
        """A column for each measurement and each level, with zeros in the gaps."""
        (a, n), spans = self.numbers.shape, self.spans
        width = spans[-1].stop
        if n * width > _MAX_CELLS or min(n, width) > _MAX_SIDE:
            raise WorkLimitError(
                f"filling gaps needs a dense table of {n:,} rows by {width:,} measurements and "
                f"levels, and at most {_MAX_CELLS:,} cells are allowed, with {_MAX_SIDE:,} on the "
                "shorter side; merge rare levels, or leave out variables that have many"
            )
        values = np.zeros((n, width))
        values[:, :a] = np.nan_to_num(self.numbers.T)
        for span, codes in zip(spans[a:], self.codes, strict=True):
            known = np.flatnonzero(codes >= 0)
            values[known, span.start + codes[known]] = 1
        return values


@dataclass(frozen=True)
class LowRank:
    """A row x is modelled as means + ((x − means) × scales) axes diag(shrinkage) axes' / scales."""

    means: Floats
    scales: Floats  # Zero for a column that does not vary.
    axes: Floats
    shrinkage: Floats

    def predict(self, cells: Cells) -> list[Floats]:
        """For each variable, a row for each of its gaps: the number, or a share for each level."""
        table = _Completion(cells, np.ones(cells.numbers.shape[1]))
        return table.by_variable(table.predict(self))


class _Completion:
    """The dense table with its latest fillings. Each row is multiplied by the root of its mass."""

    def __init__(self, cells: Cells, roots: Floats) -> None:
        gaps = cells.gaps
        self.values, self.roots, self.spans = cells.dense(), roots, cells.spans
        self.values *= roots[:, None]
        self.gaps = [np.flatnonzero(row) for row in gaps]
        places = [
            (rows[:, None] * self.values.shape[1] + np.arange(span.start, span.stop)).ravel()
            for rows, span in zip(self.gaps, self.spans, strict=True)
        ]
        self.places, self.ends = np.concatenate(places), np.cumsum(list(map(len, places)))[:-1]
        self.fillings = np.zeros(len(self.places))
        # Rows that lack the same variables share their equations.
        packed = np.ascontiguousarray(np.packbits(gaps, axis=0).T)
        keys = packed.view(f"V{packed.shape[1]}")[:, 0]
        _, firsts, self.kinds = np.unique(keys, return_index=True, return_inverse=True)
        self.patterns = gaps.T[firsts]

    def put(self, fillings: Floats) -> None:
        self.values.ravel()[self.places] = self.fillings = fillings

    def by_variable(self, fillings: Floats) -> list[Floats]:
        parts = zip(np.split(fillings, self.ends), self.spans, strict=True)
        return [part.reshape(-1, span.stop - span.start) for part, span in parts]

    def predict(self, model: LowRank) -> Floats:
        """The fillings that the model gives, whatever the present ones are."""
        scores = np.column_stack([self._scores(model), self.roots])
        loadings = np.vstack([divide(model.axes.T, model.scales), model.means])
        parts = zip(self.gaps, self.spans, strict=True)
        return np.concatenate([(scores[rows] @ loadings[:, span]).ravel() for rows, span in parts])

    def _scores(self, model: LowRank) -> Floats:
        """The shrunken scores u = φ (t + G u), where t is what the observed cells give.

        G u is what the fillings add to t: G sums V'V over the row's missing variables.
        """
        weights, rank = model.axes * model.scales[:, None], model.axes.shape[1]
        if rank == 0:
            return np.empty((len(self.roots), 0))
        if len(self.patterns) * rank**2 > _MAX_CELLS:
            raise WorkLimitError(
                f"{rank} axes are too many to fill {len(self.patterns):,} patterns of gaps; use "
                f"at most {int(np.sqrt(_MAX_CELLS / len(self.patterns)))}"
            )
        scores = self.values @ weights
        centres = np.array([model.means[span] @ weights[span] for span in self.spans])
        scores -= (~self.patterns @ centres)[self.kinds] * self.roots[:, None]
        fillings = self.by_variable(self.fillings)
        for rows, span, filling in zip(self.gaps, self.spans, fillings, strict=True):
            scores[rows] -= filling @ weights[span]
        shrunken = model.axes * model.shrinkage
        parts = np.array([(shrunken[span].T @ model.axes[span]).ravel() for span in self.spans])
        feedback = (self.patterns @ parts).reshape(-1, rank, rank)
        solutions = np.linalg.inv(np.eye(rank) - feedback) * model.shrinkage
        return np.column_stack(
            [np.einsum("ij,ij->i", solutions[self.kinds, k], scores) for k in range(rank)]
        )


class _Extrapolation:
    """Anderson's (1965): the mix of the last few rounds' results whose change would be least."""

    def __init__(self) -> None:
        self.results: deque[Floats] = deque(maxlen=_MEMORY)
        self.changes: deque[Floats] = deque(maxlen=_MEMORY)

    def after(self, result: Floats, change: Floats) -> Floats:
        # A growing change means that the rounds are not yet near their end.
        if self.changes and change @ change > self.changes[-1] @ self.changes[-1]:
            self.results.clear()
            self.changes.clear()
        self.results.append(result)
        self.changes.append(change)
        products = np.array([[one @ other for one in self.changes] for other in self.changes])
        products += _RIDGE * np.diag(products.diagonal())
        mix = np.linalg.solve(products, np.ones(len(products)))
        return mix / mix.sum() @ np.array(self.results)


class _Learner:
    """For rows that all have weight. `size` is the number of observations that they stand for."""

    def __init__(self, cells: Cells, masses: Floats, size: float) -> None:
        self.table, self.size = _Completion(cells, np.sqrt(masses)), size
        self.n_numbers = len(cells.numbers)
        widths = [span.stop - span.start for span in cells.spans]
        self.sums = self.table.roots @ self.table.values
        answered = np.repeat([masses[~gaps].sum() for gaps in cells.gaps], widths)
        self.first_means = divide(self.sums, answered)
        self.varies = np.append(
            [len(np.unique(row[~np.isnan(row)])) > 1 for row in cells.numbers],
            self.sums[self.n_numbers :] > 0,
        ).astype(bool)
        n_answered = int((cells.codes >= 0).any(axis=1).sum())
        self.n_dimensions = int(self.varies.sum()) - n_answered
        # One axis must be left over, to measure the noise.
        self.max_rank = max(min(self.n_dimensions - 1, len(masses) - 2, int(size) - 2), 0)

    def learn(self, rank: int, tolerance: float) -> tuple[LowRank, list[Floats], bool]:
        """The model, its fillings, and whether they have settled."""
        table, rank = self.table, min(rank, self.max_rank)
        width = len(self.varies)
        model = LowRank(self.first_means, np.ones(width), np.empty((width, 0)), np.empty(0))
        fillings = table.predict(model)
        if rank == 0:
            return model, table.by_variable(fillings), True
        gap_mass = sum(table.roots[gaps] @ table.roots[gaps] for gaps in table.gaps)
        extrapolation, has_settled = _Extrapolation(), False
        for _ in range(_MAX_ROUNDS):
            table.put(fillings)
            model = self._decompose(rank)
            result = table.predict(model)
            change = result - fillings
            has_settled = bool(change @ change <= tolerance**2 * gap_mass)
            if has_settled:
                break
            is_near = change @ change <= _NEAR**2 * gap_mass
            fillings = extrapolation.after(result, change) if is_near else result
        return model, table.by_variable(result), has_settled

    def _decompose(self, rank: int) -> LowRank:
        values, roots, a = self.table.values, self.table.roots, self.n_numbers
        means = roots @ values
        variances = np.einsum("ij,ij->j", values[:, :a], values[:, :a]) - means[:a] ** 2
        # Fillings may be negative, and must not take all of a rare level's share.
        shares = np.maximum(means[a:], self.sums[a:] / 2)
        scales = np.sqrt(divide(1, np.where(self.varies, np.append(variances, shares).clip(0), 0)))
        if len(values) >= len(means):
            cross = (values.T @ values - np.outer(means, means)) * np.outer(scales, scales)
            spectrum, vectors = np.linalg.eigh(cross)
            axes = vectors[:, ::-1][:, :rank]
        else:
            points = (values - np.outer(roots, means)) * scales
            spectrum, vectors = np.linalg.eigh(points @ points.T)
            axes = points.T @ vectors[:, ::-1][:, :rank]
            axes = divide(axes, np.linalg.norm(axes, axis=0))
        spectrum = spectrum[::-1].clip(0)
        noise = max(self._noise(spectrum, rank), _LEAST_NOISE * spectrum[0])
        signal = (spectrum[:rank] - noise).clip(0)
        return LowRank(means, scales, axes, divide(signal, spectrum[:rank]))

    def _noise(self, spectrum: Floats, rank: int) -> float:
        """The variance of an axis of noise, as in Josse and Husson (2016)."""
        n, p = self.size, self.n_dimensions
        noise = spectrum[rank:].sum() / (p - rank)
        if self.n_numbers:
            noise *= n * p / min(p, n - 1) / (n - 1 - rank)
        elif n <= p:
            noise *= (p - rank) / (n - 1 - rank)
        return float(min(noise, spectrum[rank]))


def learn(cells: Cells, masses: Floats, size: float, rank: int) -> LowRank:
    """It has fewer axes than `rank` if the table has too few rows or columns."""
    model, _, has_settled = _Learner(cells, masses, size).learn(rank, _TOLERANCE)
    if not has_settled:
        warn(
            f"the filled cells were still changing after {_MAX_ROUNDS:,} rounds; "
            "fewer axes would settle sooner"
        )
    return model


def best_rank(
    cells: Cells, masses: Floats, size: float, seed: int, callback: ProgressCallback | None
) -> int:
    """The number of axes that best predicts observed cells, hidden a tenth at a time.

    Each variable's squared error counts relative to its variance. A large table needs few folds.
    """
    known, truth, spans = ~cells.gaps, cells.dense(), cells.spans
    folds = np.full(known.shape, -1, dtype=np.int8)
    n_known = int(known.sum())
    folds[known] = np.random.default_rng(seed).permutation(n_known) % _N_FOLDS
    n_folds = min(math.ceil(_N_FOLDS * _ENOUGH_TRIALS / n_known), _N_FOLDS)
    spreads = []
    for span, rows in zip(spans, known, strict=True):
        values, shares = truth[rows, span], masses[rows] / masses[rows].sum()
        spreads.append(shares @ np.square(values - shares @ values).sum(axis=1))
    importance = divide(1, np.where(np.array(spreads) > 1e-20, spreads, 0))

    def error(rank: int, hidden: Bools) -> float:
        learner, total = _Learner(cells.without(hidden), masses, size), 0.0
        table, fillings = learner.table, learner.learn(rank, _TRIAL_TOLERANCE)[1]
        for j, (gaps, filling) in enumerate(zip(table.gaps, fillings, strict=True)):
            misses = filling - truth[gaps, spans[j]] * table.roots[gaps, None]
            total += importance[j] * np.square(misses[hidden[j, gaps]]).sum()
        return total

    most = min(_Learner(cells, masses, size).max_rank, _MAX_TRIED_RANK)
    errors: list[float] = []
    for rank in range(most + 1):
        errors.append(sum(error(rank, folds == fold) for fold in range(n_folds)))
        if callback:
            callback(rank + 1, most + 1)
        if rank >= np.argmin(errors) + _PATIENCE:
            break
    return int(np.argmin(errors))
