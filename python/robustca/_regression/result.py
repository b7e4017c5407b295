"""A fitted linear model."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.display import Shown, as_text
from .._base.text import format_number
from .._base.types import TableLike, Vector
from .._tables.table import label_like
from .design import Design, as_regressors


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Shown):
    """The result of `least_squares`. ``print`` shows its `summary`.

    Under any norm but 2, the standard errors, t, p and F are NaN.

    Attributes
    ----------
    terms : list
        A numeric column's name, or ``(variable, level)`` for a contrast with the first level.
    coefficients, standard_errors, t_values, p_values : array or Series of shape (n_terms,)
        One for each term. The p-values are two-sided.
    has_intercept : bool
        Whether a constant term was fitted.
    intercept, intercept_standard_error, intercept_t_value, intercept_p_value : float
        0 and NaN, unless `has_intercept`.
    aliased : list
        The terms that earlier ones determine. Their coefficients are 0, and their errors NaN.
    fitted, residuals : array or Series of shape (n,)
        The prediction for each row, and y less that.
    norm, loss : float
        The criterion, and the residuals' size in it: the p-th root of ``Σ w |r|ᵖ``.
    r_squared, adjusted_r_squared : float
        About the mean of y, or about 0 without an intercept.
    residual_standard_error : float
        The estimated standard deviation of the errors.
    f_statistic, f_p_value : float
        The test that every coefficient is zero.
    df_model, df_residual : int
        The degrees of freedom of the terms and of the residuals. With a `weight_type`, the second
        is a float.
    effective_size : float or None
        The number of rows that the tests count, if the rows have sampling weights.
    """

    terms: list[Hashable]
    coefficients: Vector
    standard_errors: Vector
    t_values: Vector
    p_values: Vector
    has_intercept: bool
    intercept: float
    intercept_standard_error: float
    intercept_t_value: float
    intercept_p_value: float
    aliased: list[Hashable]
    fitted: Vector
    residuals: Vector
    norm: float
    loss: float
    r_squared: float
    adjusted_r_squared: float
    residual_standard_error: float
    f_statistic: float
    f_p_value: float
    df_model: int
    df_residual: float
    _row_labels: Any
    _design: Design
    _origin: Floats
    _level: float  # The prediction at `_origin`.
    effective_size: float | None = None

    def predict(self, X: TableLike) -> Vector:
        """Return the predictions for new rows.

        Parameters
        ----------
        X : array, frame or mapping of columns, of shape (k, m)
            The fitted columns. Named columns are matched by name.

        Returns
        -------
        array or Series of shape (k,)
            The predicted values of y.
        """
        frame = as_regressors(X)
        offsets = self._design.matrix(frame) - self._origin
        values = offsets @ np.asarray(self.coefficients) + self._level
        return label_like(frame.rows, values, frame.rows)

    def summary(self) -> str:
        """Return the table of coefficients and the measures of fit.

        Returns
        -------
        str
            The text that ``print`` shows.
        """
        return as_text(self)

    __str__ = summary

    def __repr__(self) -> str:
        return (
            f"Regression(norm={self.norm:g}, {len(self.terms):,} terms, "
            f"intercept={format_number(self.intercept)}, r_squared={self.r_squared:.4f})"
        )
