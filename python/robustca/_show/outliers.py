"""The tables of the results that speak of outliers: `RobustCA`, `influence` and `compare`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.text import format_count, format_label, format_labels, format_number
from .._robust.ca import RobustCA
from .._stability.compare import Comparison
from .._stability.influence import Influence, most_for_mass
from .._stability.refits import LARGE_MOVEMENT
from .blocks import Block, Column, Grid, four_decimals, labels, percent
from .maps import cell_labels, details, eigenvalues, mass_column, points, side_labels, sides

_SCALE = "A map's movement runs from 0, the same picture, to 1, an unrelated one."
_N_PRINTED = 10
# A smaller movement is rounding.
_STILL = 1e-6


def _movement(value: float) -> str:
    return "" if np.isnan(value) else four_decimals(value)


def _mass(value: float) -> str:
    return "" if np.isnan(value) else percent(value)


def _outlying(model: RobustCA, side: str) -> tuple[list[Any], Any]:
    """The labels of the outlying rows or columns, the worst first, and their places."""
    sizes = np.asarray(getattr(model, f"{side}_outlyingness_"))
    count = np.count_nonzero(getattr(model, f"outlying_{side}s_"))
    places = np.argsort(-sizes, kind="stable")[:count]
    names = side_labels(model, side, sizes).values
    return [names[k] for k in places], places


def _census(model: RobustCA) -> str:
    (rows, _), (columns, _) = _outlying(model, "row"), _outlying(model, "column")
    cell_rows, cell_columns = cell_labels(model, model.outlying_cells_)
    pairs = zip(cell_rows.values, cell_columns.values, strict=True)
    cells = [f"{format_label(row)} × {format_label(column)}" for row, column in pairs]
    parts = [
        f"{format_count(len(names), noun)} ({format_labels(names, 5)})"
        for noun, names in [("row", rows), ("column", columns), ("cell", cells)]
        if names
    ]
    return f"Outlying: {'; '.join(parts)}." if parts else "No row, column or cell is outlying."


def robust(model: RobustCA) -> Iterator[Block]:
    yield f"Total inertia: {format_number(model.total_inertia_)}\n{_census(model)}"
    if not len(model.eigenvalues_):
        return
    yield eigenvalues(model)
    names, places = _outlying(model, "row")
    if names:
        sizes = Column("Spreads off the map", np.asarray(model.row_outlyingness_)[places])
        kept = Column("Weight kept", np.asarray(model.kept_weights_)[places], percent)
        yield Grid("outlying_rows", [labels("Outlying row", names), sizes, kept])
    names, places = _outlying(model, "column")
    if names:
        shares = np.asarray(model.column_outlyingness_)[places]
        columns = [labels("Outlying column", names), Column("Weight in outliers", shares, percent)]
        yield Grid("outlying_columns", columns)
    if len(model.outlying_cells_):
        columns = [
            *cell_labels(model, model.outlying_cells_),
            Column("Outlying value", model.cell_values_, "{:,.6g}".format),
            Column("Fit", model.cell_fits_, "{:,.4g}".format),
            Column("Spreads above it", model.cell_outlyingness_),
        ]
        yield Grid("outlying_cells", columns)
    kept = Column("Weight kept", model.kept_weights_, percent)
    grids = {
        "row": points(model, "row", model.row_coordinates_, mass_column(model, "row"), kept),
        "column": points(model, "column", model.column_coordinates_, mass_column(model, "column")),
    }
    yield from sides(model, grids.__getitem__)
    yield from details(model, "contributions")


def _culprit(found: Influence, side: str) -> tuple[Any, float, float]:
    """The label, movement and mass of the row or column that moves the map most for its mass."""
    moved, masses = (np.asarray(getattr(found, f"{side}{end}")) for end in ("s", "_masses"))
    place = most_for_mass(moved, masses)
    if place is None:
        return "", np.nan, np.nan
    return getattr(found, f"influential_{side}"), moved[place], masses[place]


def influence(found: Influence) -> Iterator[Block]:
    lines = [f'How far the map "{found.method}" moves without each row and each column.', _SCALE]
    if found.screened:
        lines.append("Only those that contribute most to an axis were refitted.")
    if found.seed_movement > LARGE_MOVEMENT:
        lines.append(
            f"Other starts alone move it by {found.seed_movement:.2f}: it is too unstable to judge."
        )
    for side in ("row", "column"):
        label, distance, mass = _culprit(found, side)
        if distance > LARGE_MOVEMENT:
            lines.append(
                f"For its mass, {side} {format_label(label)} moves it most: by {distance:.2f}, "
                f"with {mass:.1%} of the table."
            )
        elif not np.isnan(distance):
            lines.append(f"No {side} moves it by more than {LARGE_MOVEMENT}.")
    yield "\n".join(lines)
    for side in ("row", "column"):
        moved, masses = (np.asarray(getattr(found, f"{side}{end}")) for end in ("s", "_masses"))
        names = side_labels(found, side, moved).values
        order = np.argsort(-moved, kind="stable")[: np.count_nonzero(~np.isnan(moved))]
        for name, places in [(f"leading_{side}s", order[:_N_PRINTED]), (f"{side}s", order)]:
            columns = [
                labels(side.title(), [names[k] for k in places]),
                Column("Movement", moved[places], _movement),
                Column("Mass", masses[places], four_decimals),
            ]
            yield Grid(name, columns, detail=places is order)


def movements(found: Comparison) -> Grid:
    """With a column for each point that was left out, under its name."""
    columns = [
        Column(f"Without {side} {format_label(label)}", list(moved.values()), _movement)
        for side, label, moved in found._trials()
    ]
    by_seed = Column("Other starts", list(found.seed_movement.values()), _movement)
    return Grid("movements", [labels("Movement", list(found.models)), *columns, by_seed])


def comparison(found: Comparison) -> Iterator[Block]:
    row, column = format_label(found.rarest_row), format_label(found.rarest_column)
    yield f"The rarest row is {row}, and the rarest column is {column}.\n{_SCALE}"
    collapsed = [getattr(model, "collapsed_", False) for model in found.models.values()]
    maps = labels("Map", list(found.models))
    columns = [
        Column("Without the row", list(found.row_movement.values()), _movement),
        Column("Without the column", list(found.column_movement.values()), _movement),
        Column("With other starts", list(found.seed_movement.values()), _movement),
        Column("Collapsed", np.where(collapsed, "yes", "no")),
    ]
    yield Grid("movements", [maps, *columns])
    if found.influences is not None and _moves(found.influences["ca"]):
        yield from _influential(found, found.influences)
    yield "\n".join(_verdicts(found))
    for method in found.models:
        for side in ("row", "column"):
            grid = points(found, side, getattr(found, f"{side}_coordinates")[method])
            yield Grid(f"{method}_{grid.name}", grid.columns, detail=True)


def _moves(found: Influence) -> bool:
    return any((np.asarray(moved) > _STILL).any() for moved in (found.rows, found.columns))


def _influential(found: Comparison, influences: dict[str, Influence]) -> Iterator[Block]:
    among = " Only its largest contributors were tried." if influences["ca"].screened else ""
    yield (
        f"For their mass, row {format_label(found.influential_row)} and column "
        f"{format_label(found.influential_column)} move CA most.{among}"
    )
    columns = [
        Column(f"Without that {side}", list(getattr(found, name).values()), _movement)
        for side, name in [
            ("row", "influential_row_movement"),
            ("column", "influential_column_movement"),
        ]
    ]
    yield Grid("influential_movements", [labels("Map", list(found.models)), *columns])
    yield "Each map's own most influential points, where all were quick to try:"
    columns = [labels("Map", list(influences))]
    for side in ("row", "column"):
        names, moved, masses = zip(
            *(_culprit(own, side) for own in influences.values()), strict=True
        )
        columns += [
            labels(side.title(), names),
            Column(f"{side.title()}'s mass", masses, _mass),
            Column(f"Without the {side}", moved, _movement),
        ]
    yield Grid("influential_points", columns)


def _verdicts(found: Comparison) -> Iterator[str]:
    unstable = [method for method, is_unstable in found.unstable.items() if is_unstable]
    bar = f"by more than {LARGE_MOVEMENT} beyond what other starts do"
    for side, label, moved in found._trials():
        dropped = f"Without {side} {format_label(label)}"
        methods = [
            name
            for name in moved
            if name not in unstable and moved[name] > LARGE_MOVEMENT + found.seed_movement[name]
        ]
        if np.isnan(list(moved.values())).all():
            yield f"{dropped}, too little is left for a map."
        elif methods:
            yield f"{dropped}, these maps move {bar}: {', '.join(methods)}."
        elif len(unstable) < len(moved):
            yield f"{dropped}, no {'stable ' if unstable else ''}map moves {bar}."
    tried = [(side, label) for side, label, _ in found._trials()]
    for method, own in (found.influences or {}).items():
        for side in ("row", "column") if method not in unstable else ():
            label, distance, _ = _culprit(own, side)
            if (side, label) not in tried and distance > LARGE_MOVEMENT + own.seed_movement:
                yield f"Without {side} {format_label(label)}, {method} moves by {distance:.2f}."
    if unstable:
        yield f"Too unstable between starts to judge: {', '.join(unstable)}."
    if "robust" in found.models:
        yield f"The robust map's verdict. {_census(found.models['robust'])}"
