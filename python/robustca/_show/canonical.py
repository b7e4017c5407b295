"""The tables of a canonical analysis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base.text import format_count, format_labels, format_number
from .._canonical.base import Canonical
from .._canonical.permutations import CanonicalTest
from .blocks import Block, Column, Grid, coordinates, labels, percent
from .maps import axes, details, points

_TERM_TESTS = {"sequential": "those above it", "marginal": "all the others"}


def summary(model: Canonical) -> Iterator[Block]:
    """Without `with_points`, the rows and the columns go only to files and reports."""
    yield _parts(model)
    yield _fit(model)
    yield _leading_axes(model)
    every = model.all_eigenvalues_
    yield replace(
        axes("Eigenvalue", every, every / model.total_inertia_), name="eigenvalues", detail=True
    )
    if len(model.eigenvalues_):
        yield from _predictors(model)
    if model.test_ is not None:
        yield from _tests(model, model.test_)
    if len(model.eigenvalues_):
        for side in ("row", "column"):
            yield points(model, side, getattr(model, f"{side}_coordinates_"))
        fitted = points(model, "row", model.fitted_row_coordinates_)
        yield replace(fitted, name="fitted_rows", detail=True)
        yield from details(model, "contributions")
    for side in ("row", "column") if len(model.unconstrained_eigenvalues_) else ():
        grid = points(model, side, getattr(model, f"unconstrained_{side}_coordinates_"))
        yield replace(grid, name=f"unconstrained_{side}s", detail=True)


def _parts(model: Canonical) -> Grid:
    parts = {
        "Conditions": (model.conditioned_inertia_, model.df_conditions_),
        "Constrained": (model.constrained_inertia_, model.df_model_),
        "Unconstrained": (model.unconstrained_inertia_, model.df_residual_),
    }
    if not model.df_conditions_:
        del parts["Conditions"]
    parts["Total"] = model.total_inertia_, sum(df for _, df in parts.values())
    inertias, df = np.array(list(parts.values())).T
    columns = [
        labels("Part", list(parts)),
        Column(model._measure.title(), inertias),
        Column("Share", inertias / model.total_inertia_, percent),
        Column("df", df, lambda value: f"{value:,.1f}".removesuffix(".0")),
    ]
    return Grid("parts", columns, whole=True)


def _fit(model: Canonical) -> str:
    text = f"R² = {model.r_squared_:.4f}"
    if model.df_residual_:
        text += f", adjusted {model.adjusted_r_squared_:.4f}"
        text += f"; pseudo-F = {format_number(model.pseudo_f_)}"
    if model.collinear_:
        text += f"\nLeft out as constant or collinear: {format_labels(model.collinear_)}"
    return text


def _leading_axes(model: Canonical) -> Grid:
    kinds = {"Constrained": model.eigenvalues_, "Unconstrained": model.unconstrained_eigenvalues_}
    names = [f"{kind} {k + 1}" for kind, values in kinds.items() for k in range(len(values))]
    values = np.concatenate(list(kinds.values()))
    shares = Column("Share", values / model.total_inertia_, percent)
    return Grid("axes", [labels("Axis", names), Column("Eigenvalue", values), shares])


def _predictors(model: Canonical) -> Iterator[Grid]:
    if model.numeric_predictors_:
        names = labels("Correlation", model.numeric_predictors_)
        yield Grid("predictor_correlations", [names, *coordinates(model.predictor_correlations_)])
    if model.categories_:
        names = labels("Category", model.categories_)
        yield Grid("categories", [names, *coordinates(model.category_coordinates_)])


def _tests(model: Canonical, test: CanonicalTest) -> Iterator[Block]:
    yield (
        f"The model has p = {test.p_value:.4g} in "
        f"{format_count(len(test.null_distribution), 'permutation')}. What each predictor adds to "
        f"{_TERM_TESTS[test.term_tests]}:"
    )
    columns = [
        labels("Predictor", test.terms),
        Column("df", test.term_df),
        Column(model._measure.title(), test.term_inertias),
        Column("F", test.term_statistics),
        Column("p", test.term_p_values, "{:.4f}".format),
    ]
    yield Grid("term_tests", columns, whole=True)
