"""Fills the gaps of labelled rows, in a fit and in the new rows that come after it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import divide
from .._base.options import (
    Progress,
    Seed,
    check_count,
    progress_callback,
    seed_from,
    without_warnings,
)
from .._describe.association import as_sample
from .._tables.coding import Coded
from .._tables.measurements import Measurements
from .._tables.mixed import Mixed
from .._tables.table import Table, with_labels
from .._tables.weights import as_row_weights
from .low_rank import Cells, LowRank, best_rank, learn
from .mixed_coding import MixedCoding


def check_rank(name: str, value: Any) -> int | None:
    """None stands for cross-validation."""
    if not isinstance(value, str):
        return check_count(name, value, 0)
    if value != "cv":
        raise ValueError(f'{name} must be a number of axes or "cv", not {value!r}')
    return None


@dataclass(frozen=True)
class GapFiller:
    """What a table has taught of its variables. It holds none of the rows."""

    coding: MixedCoding
    model: LowRank

    @classmethod
    def learn(
        cls, data: Mixed, rank: int | None, random_state: Seed = 0, progress: Progress = None
    ) -> "GapFiller":
        weights = as_row_weights(None, data.rows, data.row_weights)
        if np.count_nonzero(weights) < 2:
            raise ValueError("at least two rows with weight are needed")
        size = float(as_sample(weights, data.weight_type)[0].sum())
        masses = weights / weights.max()
        masses /= masses.sum()
        # A constant column needs no warning here: its gaps simply get its value.
        with without_warnings():
            coding = MixedCoding.learn(data, masses, missing_is_level=False)
        cells = _cells(data, coding)
        if not masses.all():
            cells, masses = cells.take(np.flatnonzero(masses)), masses[masses > 0]
        if rank is None:
            with progress_callback(progress) as callback:
                rank = best_rank(cells, masses, size, seed_from(random_state), callback)
        return cls(coding, learn(cells, masses, size, rank))

    def fill(self, data: Mixed) -> Mixed:
        """A level that the fit did not see stays, and has no say in its row's gaps."""
        if not count_gaps(data):
            return data
        cells = _cells(data, self.coding)
        predictions = iter(self.model.predict(cells))
        numeric, categorical = dict(data.numeric), dict(data.categorical)
        coding = self.coding
        for name, mean, spread in zip(coding.numeric, coding.means, coding.spreads, strict=True):
            values = numeric[name] = numeric[name].copy()
            values[np.isnan(values)] = mean + spread * next(predictions)[:, 0]
        for (name, levels), codes in zip(coding.levels.items(), cells.codes, strict=True):
            # Rounded, so that the first of the levels that tie is always the one chosen.
            likeliest = next(predictions).round(9).argmax(axis=1)
            categorical[name] = _with_levels(categorical[name], codes < 0, levels, likeliest)
        return replace(data, numeric=numeric, categorical=categorical)


def count_gaps(data: Mixed) -> int:
    gaps = [np.isnan(values) for values in data.numeric.values()]
    gaps += [coded.level_numbers() < 0 for coded in data.categorical.values()]
    return int(sum(map(np.count_nonzero, gaps)))


def only_levels(data: Mixed, categories: Collection[tuple[Any, Any]]) -> Mixed:
    """Any other level becomes a gap."""
    kept = {
        name: coded.keeping(np.array([(name, x) in categories for x in coded.levels], dtype=bool))
        for name, coded in data.categorical.items()
    }
    return replace(data, categorical=kept)


def _cells(data: Mixed, coding: MixedCoding) -> Cells:
    numbers, levels = np.empty((len(coding.numeric), len(data.rows))), coding.levels
    for j, name in enumerate(coding.numeric):
        numbers[j] = (data.numeric[name] - coding.means[j]) * divide(1, coding.spreads[j])
    codes = np.empty((len(levels), len(data.rows)), dtype=np.int64)
    for row, (name, known) in zip(codes, levels.items(), strict=True):
        coded, places = data.categorical[name], {level: k for k, level in enumerate(known)}
        row[:] = coded.by_row([places.get(level, -1) for level in coded.levels], -1)
    return Cells(numbers, codes, list(map(len, levels.values())))


def _with_levels(coded: Coded, is_predicted: Any, levels: list[Any], chosen: Any) -> Coded:
    """The predicted rows that have no level get the `chosen` of `levels`."""
    places = {level: k for k, level in enumerate(dict.fromkeys([*coded.levels, *levels]))}
    numbers = coded.level_numbers()
    own, guesses = numbers[is_predicted], np.array([places[level] for level in levels])[chosen]
    numbers[is_predicted] = np.where(own < 0, guesses, own)
    return Coded(numbers, np.arange(len(places)), list(places))


class Imputing:
    """Gives an estimator ``missing="impute"``: a step before its fit and its `transform`."""

    n_components: int | None
    missing: str
    imputation_rank: int | str | None
    _filler: GapFiller | None = None
    _n_imputed = 0

    @property
    def imputation_rank_(self) -> int | None:
        """The number of axes that fill gaps, or None unless `missing` is "impute"."""
        return None if self._filler is None else self._filler.model.axes.shape[1]

    @property
    def n_imputed_(self) -> int:
        """The number of cells that the fit filled."""
        return self._n_imputed

    def _imputes(self) -> bool:
        """Starts a fit, and so forgets the last one's gaps."""
        self._filler, self._n_imputed = None, 0
        if self.missing != "impute" and self.imputation_rank is not None:
            raise ValueError('imputation_rank goes with missing="impute"')
        return self.missing == "impute"

    def _filled(self, data: Mixed, learns: bool) -> Mixed:
        if learns:
            rank = self.n_components
            if self.imputation_rank is not None:
                rank = check_rank("imputation_rank", self.imputation_rank)
            elif rank is not None:
                check_count("n_components", rank)
            self._filler = GapFiller.learn(data, rank, progress=getattr(self, "progress", None))
            self._n_imputed = count_gaps(data)
        return data if self._filler is None else self._filler.fill(data)

    def _filled_mixed(self, data: Mixed, *, fitting: bool = False) -> Mixed:
        return self._filled(data, fitting and self._imputes())

    def _filled_measurements(self, data: Measurements, *, fitting: bool = False) -> Measurements:
        learns = fitting and self._imputes()
        if not learns and self._filler is None:
            if self.missing == "impute":
                raise ValueError('missing="impute" was set after the fit; fit again')
            return data
        # By position, since names may repeat.
        columns = dict(enumerate(data.values.T))
        for j, column in columns.items():
            is_known = ~np.isnan(column)
            if data.row_weights is not None:
                is_known &= data.row_weights > 0
            if learns and not is_known.any():
                raise ValueError(f"column {data.names[j]!r} has no value in the rows with weight")
        mixed = Mixed(data.rows, columns, {}, data.row_weights, data.weight_type)
        return replace(data, values=np.array(list(self._filled(mixed, learns).numeric.values())).T)

    def _filled_table(self, table: Table, *, fitting: bool = False) -> Table:
        learns = fitting and self._imputes()
        if not learns and self._filler is None:
            return table
        if table.variables is None:
            fitted = vars(self)
            table = with_labels(table, table._rows, fitted["_columns"], fitted["_variables"])
        return with_answers(table, self._filled(answers_of(table), learns))


def answers_of(table: Table) -> Mixed:
    """The variables of an indicator table, which must give a row at most one level of each."""
    data = Mixed.of_table(table)
    if table.nnz + count_gaps(data) > np.prod(data.shape) or (table.data != 1).any():
        raise ValueError(
            "to fill gaps, each row must have one level of a variable, or none; this table has "
            "several, or cells other than 0 and 1"
        )
    return data


def with_answers(table: Table, answers: Mixed) -> Table:
    """The indicator table with these complete answers in place of its own."""
    (n, q), places = answers.shape, {label: j for j, label in enumerate(table.column_labels)}
    if table.nnz == n * q:
        return table
    indices = np.empty((n, q), dtype=table.indices.dtype)
    for v, (name, coded) in enumerate(answers.categorical.items()):
        indices[:, v] = coded.by_row([places[name, level] for level in coded.levels], -1)
    indices.sort(axis=1)
    ones, starts = np.ones(n * q, dtype=np.int8), np.arange(n + 1, dtype=table.indptr.dtype) * q
    return replace(table, data=ones, indices=indices.ravel(), indptr=starts)
