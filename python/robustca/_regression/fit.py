"""Fits a linear model, by a QR factorisation of its centred and scaled design."""

import math
from typing import Any

import numpy as np

from .._base.arrays import Floats, check_no_overflow, check_not_empty
from .._base.options import check_choice, check_flag, check_number, given_weights, warn
from .._base.tails import f_tail
from .._base.text import format_labels
from .._base.types import Names, TableLike, VectorLike
from .._tables.frames import Frame, as_frame
from .._tables.measurements import centred
from .._tables.points import as_weight_vector
from .._tables.sampling import WEIGHT_TYPES, at_effective_size, effective_size
from .._tables.table import check_row_order, label_like
from .design import as_regressors, design_for, numbers_of
from .norms import minimise_norm
from .result import Regression

_MAX_POWER = 1e6


def least_squares(
    X: TableLike,
    y: VectorLike,
    *,
    intercept: bool = True,
    categorical: Names = (),
    sample_weight: VectorLike | None = None,
    weight_type: str | None = None,
    norm: float = 2,
    tol: float = 1e-7,
    weights: VectorLike | None = None,
) -> Regression:
    """Fit a linear regression of y on the columns of X, by least squares or under another norm.

    Parameters
    ----------
    X : array, frame or mapping of columns, of shape (n, m)
        A vector is one column. Text and categorical columns get a term for each level but the
        first.
    y : sequence of shape (n,)
        The numbers to predict.
    intercept : bool, default True
        Also fit a constant term.
    categorical : sequence, default ()
        The numeric columns that are codes, by name or, in an array, by position.
    sample_weight : sequence of shape (n,), optional
        Factors of the residuals' powers, such as inverse variances. A weight of 0 leaves a row out.
    weight_type : {"frequency", "sampling"}, optional
        Tests count the sum of frequencies, and the effective size of sampling weights. By default
        the weights are inverse variances, and tests count the rows.
    norm : float, default 2
        The p of ``Σ |r|ᵖ`` for the residuals r, from 1 to a million, or infinity. 1 and infinity
        need the ``regression`` extra; there the optimum may not be unique.
    tol : float, default 1e-7
        A term is aliased, with a warning, if the earlier ones leave less than this share of it.
    weights : sequence of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    Regression
        The `intercept`, `coefficients`, their tests and the measures of fit. It prints as a table.

    Examples
    --------
    >>> fit = rca.least_squares([0, 1, 2, 3], [1, 3, 4, 8])
    >>> round(fit.intercept, 2), fit.coefficients.round(2).tolist(), round(fit.r_squared, 2)
    (0.7, [2.2], 0.93)
    """
    weights = given_weights(sample_weight, weights)
    intercept, tol = check_flag("intercept", intercept), check_number("tol", tol)
    norm = check_number("norm", norm, infinite=True)
    if norm < 1 or _MAX_POWER < norm < math.inf:
        raise ValueError(f"norm must be from 1 to {_MAX_POWER:,.0f}, or infinity, not {norm}")
    frame = as_regressors(X)
    check_not_empty((len(frame.rows), len(frame.columns)), "X")
    rows, design = frame.rows, design_for(frame, categorical, intercept)
    response, w, terms = _response(y, frame), _weights(weights, frame), design.terms
    w, size = _sample(w, weight_type)
    with np.errstate(all="ignore"):
        system = _System(np.column_stack([design.matrix(frame), response]), w, intercept, tol)
        aliased = [terms[j] for j in sorted(set(range(len(terms))).difference(system.kept))]
        if aliased:
            warn(
                f"the design has less than full rank: {format_labels(aliased)} can be written in "
                "earlier terms, so each gets the coefficient 0"
            )
        slopes, shift = system.solve(norm)
        residuals = (system.T[:, -1] - system.T[:, :-1] @ slopes - shift) * system.units[-1]
        coefficients = slopes * system.units[-1] / system.units[:-1]
        level = (
            system.remainder[-1] + shift * system.units[-1] - system.remainder[:-1] @ coefficients
        )
        level += system.origin[-1]
        estimates = np.append(level - system.origin[:-1] @ coefficients, coefficients)
        check_no_overflow(np.append(estimates, residuals))

        df_model = len(system.kept)
        df_residual = max(size - df_model - int(intercept), 0)
        left, total = _size(residuals, w, 2), _size(system.T[:, -1], w, 2) * system.units[-1]
        if not total:
            warn("y does not vary, so R² is undefined")
        sigma = left / np.sqrt(df_residual) if df_residual else np.nan
        explained = 1 - (left / total) ** 2
        if norm == 2:
            # This form keeps the digits of a small share.
            explained = (_size(system.T[:, :-1] @ slopes, w, 2) * system.units[-1] / total) ** 2
        tested = sigma if norm == 2 else np.nan
        errors = tested * system.error_factors()
        t_values = estimates / errors
        p_values = np.array([f_tail(t * t, 1, df_residual) for t in t_values.tolist()])
        f = explained * (total / tested) ** 2 / df_model if df_model else np.nan
        adjusted = 1 - (sigma / total) ** 2 * (df_residual + df_model)

    def by_term(values: Floats) -> Any:
        """Without the intercept's, which comes first."""
        return label_like(rows, values[1:], _flat(terms))

    return Regression(
        terms=terms,
        coefficients=by_term(estimates),
        standard_errors=by_term(errors),
        t_values=by_term(t_values),
        p_values=by_term(p_values),
        has_intercept=intercept,
        intercept=float(estimates[0]),
        intercept_standard_error=float(errors[0]),
        intercept_t_value=float(t_values[0]),
        intercept_p_value=float(p_values[0]),
        aliased=aliased,
        fitted=label_like(rows, response - residuals, rows),
        residuals=label_like(rows, residuals, rows),
        norm=norm,
        loss=float(_size(residuals, w, norm)),
        r_squared=min(float(explained), 1.0),
        adjusted_r_squared=float(adjusted),
        residual_standard_error=float(sigma),
        f_statistic=float(f),
        f_p_value=f_tail(float(f), df_model, df_residual),
        df_model=df_model,
        df_residual=df_residual,
        _row_labels=rows,
        _design=design,
        _origin=system.origin[:-1],
        _level=float(level),
        effective_size=size if weight_type == "sampling" else None,
    )


def _flat(terms: list[Any]) -> Any:
    """pandas would make a two-level index if every term were a pair."""
    return np.fromiter(terms, dtype=object)


def _response(y: Any, frame: Frame) -> Floats:
    check_row_order(y, frame.rows, "y")
    response = as_frame(y, "y")
    shape = len(response.rows), len(response.columns)
    if shape != (len(frame.rows), 1):
        raise ValueError(f"y needs one value for each of {len(frame.rows):,} rows, not {shape}")
    return numbers_of(response.columns[0], frame.rows, "y")


def _weights(weights: Any, frame: Frame) -> Floats:
    if weights is None:
        return np.ones(len(frame.rows))
    check_row_order(weights, frame.rows, "weights")
    values = as_weight_vector(weights, len(frame.rows), "row")
    if not values.any():
        raise ValueError("the weights are all zero")
    return values


def _sample(weights: Floats, weight_type: str | None) -> tuple[Floats, float]:
    """The weights to fit with, and the number of observations that tests count."""
    if weight_type is None:
        return weights, int(np.count_nonzero(weights))
    check_choice("weight_type", weight_type, WEIGHT_TYPES)
    if weight_type == "frequency":
        return weights, float(weights.sum())
    return at_effective_size(weights), effective_size(weights)


def _size(residuals: Floats, weights: Floats, p: float) -> Any:
    sizes = np.abs(residuals[weights > 0])
    top = sizes.max()
    return top * (weights[weights > 0] @ (sizes / (top or 1)) ** p) ** (1 / p)


class _System:
    """The design and, last, the response, as ``origin + remainder + T * units``."""

    def __init__(self, values: Floats, weights: Floats, intercept: bool, tol: float) -> None:
        self.weights, self.intercept = weights, intercept
        shares = weights / weights.sum()
        self.origin = self.remainder = np.zeros(values.shape[1])
        if intercept:
            self.origin = values[weights.argmax()]
            values, self.remainder = centred(values, self.origin, shares)
        spans = np.abs(values[weights > 0]).max(axis=0)
        check_no_overflow(spans)
        self.units = np.where(spans > 0, spans, 1)
        self.T = values / self.units
        R: Any = np.linalg.qr(self.T * np.sqrt(shares)[:, None], mode="r")
        # Values far from the origin were rounded at their own size.
        noise = (
            tol * np.linalg.norm(R, axis=0) + np.finfo(float).eps * abs(self.origin) / self.units
        )
        most = np.count_nonzero(weights) - int(intercept)
        self.kept: list[int] = []
        for term in range(values.shape[1] - 1):
            j = len(self.kept)
            if j < most and abs(R[j, j]) > noise[term]:
                self.kept.append(term)
                continue
            R = np.delete(R, j, axis=1)
            if j < most:
                rest: Any = np.linalg.qr(R[j:, j:], mode="r")
                R = np.vstack([R[:j], np.pad(rest, [(0, 0), (j, 0)])])
        rank = len(self.kept)
        self.inverse, self.projection = np.linalg.inv(R[:rank, :rank]), R[:rank, -1]

    def solve(self, norm: float) -> tuple[Floats, float]:
        """The slopes and the intercept, in the units of T."""
        c, shift = self.projection, 0.0
        if norm != 2:
            used = self.weights > 0
            Q = self.T[used][:, self.kept] @ self.inverse
            basis = np.column_stack([Q, np.ones(len(Q))]) if self.intercept else Q
            change = minimise_norm(basis, self.T[used, -1] - Q @ c, self.weights[used], norm)
            c, shift = c + change[: len(c)], float(change[len(c) :].sum())
        slopes = np.zeros(self.T.shape[1] - 1)
        slopes[self.kept] = self.inverse @ c
        return slopes, shift

    def error_factors(self) -> Floats:
        """The standard errors of the intercept and the coefficients, for a residual one of 1."""
        factors, units = np.full(self.T.shape[1], np.nan), self.units[self.kept]
        factors[1:][self.kept] = np.linalg.norm(self.inverse, axis=1) / units
        if self.intercept:
            means = (self.origin + self.remainder)[self.kept] / units
            factors[0] = np.hypot(1, np.linalg.norm(means @ self.inverse))
        return factors / np.sqrt(self.weights.sum())
