"""What marks each of some groups of rows."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, divide
from .._base.display import Shown, as_text
from .._base.options import check_flag, check_number, given_weights
from .._base.tails import chi2_tail, overlap_tests
from .._base.types import Names, Records, TableLike, VectorLike
from .._roles.memory import as_table
from .._roles.mixed import as_mixed
from .._tables.coding import Coded
from .._tables.indicator import code_groups
from .._tables.mixed import Mixed
from .._tables.records import records
from .._tables.sampling import with_sample_weight
from .._tables.sparse import entry_rows
from .._tables.table import Table
from .._tables.weights import as_row_weights
from .association import (
    CategoryTests,
    RowWeights,
    as_sample,
    correlation_ratios,
    level_means,
    level_sums,
)
from .axes import share_test

_VARIABLES = {"variable": object, "chi2": float, "df": int, "p": float}
_NUMERIC = {"variable": object, "eta2": float, "p": float}
_LABELS = {"group": object, "variable": object}
_CATEGORIES = (
    _LABELS
    | {"level": object}
    | dict.fromkeys(["in_group", "overall", "of_category", "v_test", "p"], float)
)
_MEANS = _LABELS | dict.fromkeys(["mean", "overall_mean", "sd", "overall_sd", "v_test", "p"], float)


@dataclass(frozen=True)
class _Cross:
    """A variable, and its table of groups by levels."""

    name: Any
    levels: Sequence[Any]
    cells: Floats


@dataclass(frozen=True, eq=False, repr=False)
class GroupDescription(Shown):
    """The result of `describe_groups`. Each table is a frame, or a structured array.

    Attributes
    ----------
    variables : table of variable, chi2, df and p
        The categorical variables that differ between the groups, the clearest first.
    numeric : table of variable, eta2 and p
        The same for measurements. eta2 is the share of their variance that lies between groups.
    categories : table of group, variable, level, in_group, overall, of_category, v_test and p
        For each group, from the category that it has most in excess to the one that it most lacks.
        The shares are those of the group that has the category, of all rows that have it, and of
        its rows that are in the group.
    means : table of group, variable, mean, overall_mean, sd, overall_sd, v_test and p
        For each group, from the measurement that is most above the overall mean to the most below.
    effective_size : float or None
        The number of rows that the tests count, if the rows have sampling weights.
    """

    variables: Records
    numeric: Records
    categories: Records
    means: Records
    effective_size: float | None = None

    def __repr__(self) -> str:
        return as_text(self)


def describe_groups(
    data: TableLike,
    groups: VectorLike | Hashable,
    *,
    categorical: Names = (),
    counts: bool = False,
    sample_weight: VectorLike | None = None,
    weight_type: str | None = None,
    max_p: float = 0.05,
    weights: VectorLike | None = None,
) -> GroupDescription:
    """Rank the variables, categories and measurements that set each group of rows apart.

    This is the description of Lebart, Morineau and Piron, and FactoMineR's ``catdes``.

    Parameters
    ----------
    data : frame, mapping, array or Table, with n rows
        Numbers are measurements, and other columns categories. A missing cell leaves its row out
        for that variable.
    groups : array of shape (n,), or the name of a column of `data`
    categorical : sequence, default ()
        Numeric columns that are codes of categories.
    counts : bool, default False
        Read `data` as a table of counts. Each column is then a level of the variable "column".
    sample_weight : array of shape (n,), optional
        A row of weight 2 counts twice. The tests of categories round their counts.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count observations. If not, tests use their effective size. By default
        whole numbers are frequencies.
    max_p : float, default 0.05
        Keep the lines whose p is at most this.
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    GroupDescription

    Examples
    --------
    >>> people = {"age": [21, 25, 23, 61, 67, 64], "home": list("aaabbb")}
    >>> rca.describe_groups(people, "home").means[["group", "variable", "mean"]].tolist()
    [('a', 'age', 23.0), ('b', 'age', 64.0)]
    """
    weights = given_weights(sample_weight, weights)
    cell_type = weight_type if weights is None else None
    table = as_table(data, None, cell_type) if check_flag("counts", counts) else None
    mixed = (
        as_mixed(data, categorical)
        if table is None
        else Mixed(table._rows, row_weights=table.row_weights, weight_type=table.weight_type)
    )
    if isinstance(groups, str | int):
        if groups not in mixed.names:
            raise ValueError(f"the table has no variable {groups!r}")
        cells = (
            mixed.categorical.get(groups)
            or as_mixed({0: mixed.numeric[groups]}, [0]).categorical[0]
        )
        mixed, coded = mixed.only(set(mixed.names) - {groups}), cells
    else:
        numbers, levels = code_groups(groups, mixed.rows, "groups")
        coded = Coded(numbers + 1, np.arange(-1, len(levels)), levels)
    mixed = with_sample_weight(mixed, weights, weight_type)
    own = as_row_weights(None, mixed.rows, mixed.row_weights) * (coded.level_numbers() >= 0)
    sample = RowWeights(divide(own, own.sum()), *as_sample(own, mixed.weight_type))
    return description_of(mixed, table, coded, sample, check_number("max_p", max_p, zero=True))


def description_of(
    data: Mixed, counts: Table | None, groups: Coded, weights: RowWeights, max_p: float
) -> GroupDescription:
    frequencies, size = weights.frequencies * (groups.level_numbers() >= 0), weights.effective_size
    if counts is not None and counts._effective_size is not None:
        size = counts._effective_size
        if math.isnan(size):
            raise ValueError(
                "sums of sampling weights do not tell the size of the sample, which tests need; "
                "give a line for each observation, as a long table"
            )
        counts = replace(counts, data=counts.data * (size / counts.data.sum()))
    if np.count_nonzero(level_sums(groups, frequencies)) < 2:
        raise ValueError("a description needs at least two groups with weight")
    crosses = list(_cross_tables(data, counts, groups, frequencies))
    variables = [(cross.name, *_independence(cross.cells)) for cross in crosses]
    categories, numeric, means = _category_lines(crosses, max_p), [], []
    for name, values in data.numeric.items():
        known = frequencies * ~np.isnan(values)
        if known.any() and np.ptp(values[known > 0]) > 0:
            overall, lines = _compare_means(np.nan_to_num(values)[:, None], groups, known)
            numeric.append((name, *overall))
            means += [(g, name, *line) for g, *line in lines]

    def ranked(types: Mapping[str, type], lines: list[Any]) -> Any:
        kept = [line for line in lines if line[-1] <= max_p]
        if "group" not in types:
            return records(data.rows, types, sorted(kept, key=lambda line: (line[-1], -line[1])))
        kept.sort(key=lambda line: (line[0], -line[-2]))
        return records(data.rows, types, [(groups.levels[g], *rest) for g, *rest in kept])

    return GroupDescription(
        variables=ranked(_VARIABLES, variables),
        numeric=ranked(_NUMERIC, numeric),
        categories=ranked(_CATEGORIES, categories),
        means=ranked(_MEANS, means),
        effective_size=size,
    )


def _cross_tables(
    data: Mixed, counts: Table | None, groups: Coded, frequencies: Floats
) -> Iterator[_Cross]:
    owners, n_groups = np.maximum(groups.level_numbers(), 0).astype(np.int64), len(groups.levels)

    def cross(rows: Any, levels: Any, amounts: Any, count: int) -> Any:
        cells = np.bincount(
            owners[rows] * count + levels, frequencies[rows] * amounts, n_groups * count
        )
        return cells.reshape(n_groups, count)

    if counts is not None:
        yield _Cross(
            "column",
            counts.column_labels,
            cross(entry_rows(counts), counts.indices, counts.data, counts.shape[1]),
        )
    for name, coded in data.categorical.items():
        levels = coded.level_numbers()
        known = levels >= 0
        yield _Cross(name, coded.levels, cross(known, levels[known], 1, len(coded.levels)))


def _independence(cross: Floats) -> tuple[float, int, float]:
    expected = divide(np.outer(cross.sum(axis=1), cross.sum(axis=0)), cross.sum())
    statistic = float(divide((cross - expected) ** 2, expected).sum())
    df = math.prod(max(int(cross.any(axis=side).sum()) - 1, 0) for side in (0, 1))
    return statistic, df, chi2_tail(statistic, df)


def _category_lines(crosses: list[_Cross], max_p: float) -> list[tuple[Any, ...]]:
    """Tests every group against every level of every variable, and keeps those with a low p."""
    if not crosses:
        return []
    labels = [(cross.name, level) for cross in crosses for level in cross.levels]
    widths = [len(cross.levels) for cross in crosses]
    owners = np.repeat(np.arange(len(crosses)), widths)
    cells = np.hstack([cross.cells for cross in crosses])
    whole = np.round(cells)
    # A variable's margins leave out the rows that lack it.
    sizes = np.column_stack([cross.cells.sum(axis=1) for cross in crosses])
    whole_sizes = np.column_stack([np.round(cross.cells).sum(axis=1) for cross in crosses])
    totals, whole_totals = cells.sum(axis=0), whole_sizes.sum(axis=0)
    if whole_totals.max() >= 2**53:
        raise ValueError("the counts or the weights are too large for a test")
    g, j = np.nonzero((sizes[:, owners] > 0) & (totals > 0))
    p, v = overlap_tests(
        whole[g, j], whole_sizes[g, owners[j]], whole.sum(axis=0)[j], whole_totals[owners[j]]
    )
    kept = p <= max_p
    g, j, p, v = g[kept], j[kept], p[kept], v[kept]
    in_group, overall = cells[g, j] / sizes[g, owners[j]], totals[j] / sizes.sum(axis=0)[owners[j]]
    figures = np.column_stack([in_group, overall, cells[g, j] / totals[j], v, p]).tolist()
    return [
        (group, *labels[level], *line)
        for group, level, line in zip(g.tolist(), j.tolist(), figures, strict=True)
    ]


def _compare_means(
    x: Floats, groups: Coded, frequencies: Floats
) -> tuple[tuple[float, float], list[Any]]:
    masses, counts = frequencies / frequencies.sum(), level_sums(groups, frequencies)
    # A power of two keeps squares in range, and changes no digit.
    unit = 2.0 ** (math.frexp(np.abs(x).max())[1] - 1)
    x = x / unit
    eta2 = float(correlation_ratios(groups, x, masses)[0])
    tests = CategoryTests(x, RowWeights(masses, frequencies))
    v = tests.v_tests(level_sums(groups, tests.pulls), counts)[:, 0]
    means, mean = level_means(groups, x, masses)[:, 0], float(masses @ x[:, 0])
    within = (x[:, 0] - groups.by_row(np.nan_to_num(means), 0)) ** 2
    sds, sd = (
        np.sqrt(level_means(groups, within[:, None], masses)[:, 0]),
        np.sqrt(masses @ (x[:, 0] - mean) ** 2),
    )
    lines = [
        (
            g,
            *(unit * np.array([means[g], mean, sds[g], sd])),
            v[g],
            math.erfc(abs(v[g]) / math.sqrt(2)),
        )
        for g in np.flatnonzero(counts).tolist()
    ]
    return (eta2, share_test(eta2, len(lines) - 1, counts.sum())), lines
