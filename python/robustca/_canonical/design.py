"""Turns predictors into uncorrelated columns of variance one, and finds the collinear ones."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide
from .._base.limits import WorkLimitError
from .._base.options import warn
from .._base.text import format_labels
from .._describe.association import level_sums
from .._tables.mixed import Mixed
from .predictors import NAME, Predictors

# A column is collinear if earlier ones leave less than this share of its length, as in R's lm.
_TOLERANCE = 1e-7
_MAX_CELLS, _MAX_COLUMNS = 10**8, 2000


@dataclass(frozen=True)
class Measured:
    """A numeric predictor, which becomes one centred column."""

    name: object
    origin: float
    unit: float  # A power of two, which keeps squares in range.
    mean: float  # What rounding has left of the mean, in that unit.

    @classmethod
    def learn(cls, name: object, data: Mixed, masses: Floats) -> "Measured":
        values = _numbers(name, data)[masses > 0]
        shares = masses[masses > 0]
        # Measured from one of its values, a constant column has an exact mean.
        origin = float(2 * (values[0] / 2 + shares @ (values / 2 - values[0] / 2)))
        halves = values / 2 - origin / 2
        unit = float(np.ldexp(0.5, np.frexp(np.abs(halves).max())[1]))
        return cls(name, origin, unit, float(shares @ (halves / unit)))

    @property
    def labels(self) -> list[object]:
        return [self.name]

    def columns(self, data: Mixed) -> Floats:
        halves = _numbers(self.name, data) / 2 - self.origin / 2
        return (halves / self.unit - self.mean)[:, None]


@dataclass(frozen=True)
class Factor:
    """A categorical predictor: a centred indicator for each level with mass but the first."""

    name: object
    levels: list[object]
    shares: Floats

    @classmethod
    def learn(cls, name: object, data: Mixed, masses: Floats) -> "Factor":
        coded = data.categorical[name]
        shares = level_sums(coded, masses).ravel()
        idle = [(name, coded.levels[k]) for k in np.flatnonzero(shares == 0)]
        if idle:
            warn(f"levels whose rows have no weight get no effect: {format_labels(idle)}")
        return cls(name, coded.levels, shares)

    @property
    def contrasted(self) -> Ints:
        return np.flatnonzero(self.shares)[1:]

    @property
    def labels(self) -> list[object]:
        return [(self.name, self.levels[k]) for k in self.contrasted]

    def columns(self, data: Mixed) -> Floats:
        coded = data.categorical[self.name]
        _refuse_gaps(self.name, coded.level_numbers() < 0, data)
        places = {level: k for k, level in enumerate(self.levels)}
        unknown = [level for level in coded.levels if level not in places]
        if unknown:
            raise ValueError(
                f"predictor {self.name!r} has the level {unknown[0]!r}, which the fit did not see"
            )
        numbers = coded.by_row([places[level] for level in coded.levels], 0)
        centred = (numbers[:, None] == self.contrasted) - self.shares[self.contrasted]
        centred[self.shares[numbers] == 0] = 0
        return centred


def _numbers(name: object, data: Mixed) -> Floats:
    if name not in data.numeric:
        raise ValueError(f"predictor {name!r} must hold numbers, as it did in the fit")
    _refuse_gaps(name, np.isnan(data.numeric[name]), data)
    return data.numeric[name]


def _refuse_gaps(name: object, gaps: Bools, data: Mixed) -> None:
    if gaps.any():
        rows = [data.rows[i] for i in np.flatnonzero(gaps).tolist()]
        raise ValueError(
            f"predictor {name!r} has no value in the rows {format_labels(rows)}; fill the gaps, "
            "or leave out those rows or that predictor"
        )


@dataclass(frozen=True)
class Design:
    """The conditions come first. The `kept` columns times `inverse` are the basis."""

    variables: list[Measured | Factor]
    n_conditions: int
    kept: Ints
    owners: Ints  # The variable of each kept column.
    inverse: Floats
    collinear: list[object]
    # The columns that a kept variable has lost, on the basis, and the variable of each.
    lost: Floats
    lost_owners: Ints

    @property
    def condition_rank(self) -> int:
        return int(np.count_nonzero(self.owners < self.n_conditions))

    @property
    def rank(self) -> int:
        """Of the predictors, beyond the conditions."""
        return len(self.kept) - self.condition_rank

    def own_directions(self, owner: int) -> Floats:
        """Rows that span what a variable adds to all the others, on the basis beyond conditions."""
        first = self.condition_rank
        rows = np.linalg.qr(self.inverse[self.owners == owner, first:].T)[0].T
        # A level that another variable has lost is still that variable's to explain.
        overlaps = rows @ self.lost[first:, self.lost_owners != owner]
        if not overlaps.size:
            return rows
        directions, sizes, _ = np.linalg.svd(overlaps)
        return directions[:, np.count_nonzero(sizes > _TOLERANCE) :].T @ rows

    def basis(self, data: Mixed, *, conditions_only: bool = False) -> Floats:
        variables = self.variables[: self.n_conditions] if conditions_only else self.variables
        absent = [variable.name for variable in variables if variable.name not in data.names]
        if absent:
            raise ValueError(f"{NAME} lacks the fitted columns {format_labels(absent)}")
        count = self.condition_rank if conditions_only else len(self.kept)
        columns = np.hstack([variable.columns(data) for variable in variables])
        return columns[:, self.kept[:count]] @ self.inverse[:count, :count]


def learn_design(
    predictors: Predictors, conditions: list[object], masses: Floats
) -> tuple[Design, Floats]:
    """The design, and its basis times the roots of the masses, which is orthonormal."""
    data, conditions = predictors.data, list(dict.fromkeys(conditions))
    for name in conditions:
        if name not in predictors.names:
            raise ValueError(
                f"the condition {name!r} is none of the predictors, which are "
                f"{format_labels(predictors.names)}"
            )
    names = conditions + [name for name in predictors.names if name not in conditions]
    variables = [
        (Measured if name in data.numeric else Factor).learn(name, data, masses) for name in names
    ]
    widths = [len(variable.labels) for variable in variables]
    if sum(widths) > _MAX_COLUMNS or sum(widths) * len(masses) > _MAX_CELLS:
        raise WorkLimitError(
            f"the predictors make {len(masses):,} rows × {sum(widths):,} columns, "
            f"{max(widths):,} of them for {names[np.argmax(widths)]!r}; at most {_MAX_COLUMNS:,} "
            f"columns and {_MAX_CELLS:,} cells are allowed"
        )
    columns = np.vstack([variable.columns(data).T for variable in variables]) * np.sqrt(masses)
    vectors, kept = _orthonormal(columns)
    owners = np.repeat(np.arange(len(variables)), widths)
    is_lost = np.isin(owners, owners[kept]) & ~np.isin(np.arange(len(owners)), kept)
    design = Design(
        variables,
        n_conditions=len(conditions),
        kept=kept,
        owners=owners[kept],
        inverse=np.linalg.inv(np.triu(vectors @ columns[kept].T)).astype(np.float64),
        collinear=_left_out(variables, owners, kept),
        lost=vectors @ divide(columns[is_lost].T, np.linalg.norm(columns[is_lost], axis=1)),
        lost_owners=owners[is_lost],
    )
    if not design.rank:
        raise ValueError(
            "no predictor is left: each is a condition, or constant, or follows from the conditions"
        )
    if design.collinear:
        warn(
            "predictors that are constant, or collinear with earlier ones, are left out: "
            f"{format_labels(design.collinear)}"
        )
    return design, np.ascontiguousarray(vectors.T)


def _orthonormal(columns: Floats) -> tuple[Floats, Ints]:
    """Gram and Schmidt's vectors, and the columns that gave one. Each is held as a row here."""
    vectors = divide(columns, np.linalg.norm(columns, axis=1, keepdims=True))
    kept: list[int] = []
    for j, vector in enumerate(vectors):
        earlier = vectors[: len(kept)]
        for _ in range(2):  # The second pass removes what rounding has left.
            vector -= earlier @ vector @ earlier
        length = np.linalg.norm(vector)
        if length > _TOLERANCE:
            vectors[len(kept)] = vector / length
            kept.append(j)
    return vectors[: len(kept)], np.array(kept, dtype=np.int64)


def _left_out(variables: list[Measured | Factor], owners: Ints, kept: Ints) -> list[object]:
    """A whole variable by its name, and part of one by its levels."""
    is_kept, found = np.isin(np.arange(len(owners)), kept), []
    for number, variable in enumerate(variables):
        own, labels = is_kept[owners == number], variable.labels
        found += [labels[k] for k in np.flatnonzero(~own)] if own.any() else [variable.name]
    return found
