"""The tables of the results that speak of outliers: `RobustCA`, `influence` and `compare`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.text import format_count, format_label, format_labels, format_number
from .._robust.ca import RobustCA
from .._stability.compare import Comparison
from .._stability.influence import Influence, most_for_mass
from .._stability.refits import LARGE_MOVEMENT
from .blocks import Block, Column, Grid, four_decimals, labels, one_format, percent, summed_cos2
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
    places = np.flatnonzero(getattr(model, f"outlying_{side}s_"))
    places = places[np.argsort(-sizes[places], kind="stable")]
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
    if parts:
        return f"Outlying: {'; '.join(parts)}."
    if model.n_iter_ == 0:
        return "There are too few rows to judge outliers by, so this is the plain Hellinger map."
    if not model._is_plain:
        return "No row, column or cell is outlying."
    return (
        "Nothing departs by more than counting noise and the table's usual variation, so this is "
        "the plain Hellinger map."
    )


def robust(model: RobustCA) -> Iterator[Block]:
    lines = [f"Total inertia: {format_number(model.total_inertia_)}", _census(model)]
    if not (model._is_of_first_release or model._is_plain):
        lines.append(f"Set aside: {model.set_aside_:.1%} of the total.")
    if model._is_doubtful:
        lines.append("That is too much for a share of inertia to mean anything, so none is given.")
    yield "\n".join(lines)
    if not len(model.eigenvalues_):
        return
    yield eigenvalues(model)
    names, places = _outlying(model, "row")
    if names:
        excesses = np.asarray(model.row_outlyingness_)[places]
        sizes = Column("Outlyingness", excesses, filed_as="Spreads off the map")
        kept = Column("Weight kept", np.asarray(model.kept_weights_)[places], percent)
        yield Grid("outlying_rows", [labels("Outlying row", names), sizes, kept])
    names, places = _outlying(model, "column")
    if names:
        shares = np.asarray(model.column_outlyingness_)[places]
        lost = Column("Weight lost", shares, percent, filed_as="Weight in outliers")
        yield Grid("outlying_columns", [labels("Outlying column", names), lost])
    if len(model.outlying_cells_):
        columns = [
            *cell_labels(model, model.outlying_cells_),
            Column("Outlying value", model.cell_values_, one_format(model.cell_values_, 0)),
            Column("Fit", model.cell_fits_, one_format(model.cell_fits_, 1)),
            Column("Spreads from it", model.cell_outlyingness_, filed_as="Spreads above it"),
        ]
        yield Grid("outlying_cells", columns, importance=np.abs(model.cell_outlyingness_))
    has_cosines = not model._is_of_first_release

    def grid_of(side: str) -> Grid:
        extras = [mass_column(model, side)]
        if side == "row":
            extras.append(Column("Weight kept", model.kept_weights_, percent))
        if has_cosines:
            extras.append(summed_cos2(getattr(model, f"{side}_cos2_"), filed=False))
        return points(model, side, getattr(model, f"{side}_coordinates_"), *extras)

    yield from sides(model, grid_of)
    yield from details(model, "contributions", *(["cos2"] if has_cosines else []))


def _judged_sides(found: Influence | None) -> tuple[str, ...]:
    if found is None or not found.too_few:
        return ("row", "column")
    return () if "rows" in found.too_few else ("row",)


def _no_verdict(found: Influence | None) -> list[str]:
    if found is None or not found.too_few:
        return []
    on_what = "" if "rows" in found.too_few else " on them"
    return [
        f"With so few {found.too_few[0]}, dropping a sound one can change any map, so there is no "
        f"verdict{on_what}."
    ]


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
    for side in _judged_sides(found):
        label, distance, mass = _culprit(found, side)
        if distance > LARGE_MOVEMENT:
            lines.append(
                f"For its mass, {side} {format_label(label)} moves it most: by {distance:.2f}, "
                f"with {mass:.1%} of the table."
            )
        elif not np.isnan(distance):
            lines.append(f"No {side} moves it by more than {LARGE_MOVEMENT}.")
    yield "\n".join(lines + _no_verdict(found))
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
    if "rows" in found.too_few:
        return False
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
    standard = found.influences["ca"] if found.influences else None
    judged = _judged_sides(standard)
    for side, label, moved in found._trials():
        if side not in judged:
            continue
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
        for side in judged if method not in unstable else ():
            label, distance, _ = _culprit(own, side)
            if (side, label) not in tried and distance > LARGE_MOVEMENT + own.seed_movement:
                yield f"Without {side} {format_label(label)}, {method} moves by {distance:.2f}."
    yield from _no_verdict(standard)
    if unstable:
        yield f"Too unstable between starts to judge: {', '.join(unstable)}."
    robust = found.models.get("robust")
    if isinstance(robust, RobustCA):
        yield f"The robust map's verdict. {_census(robust)}"
