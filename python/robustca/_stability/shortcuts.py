"""Quick refits of a large map that is the best of several starts.

A movement needs two digits, so each search ends early. It also skips the starts whose end the
first fit has already shown.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats
from .._homogeneity.weber_ca import WeberCA

_ROUGH = {"tol": 1e-3, "eps": 1e-2}
# Losses within this share of each other count as tied, and the tie keeps the map where it is.
_TIE = 1e-4
# A point holds up an axis if the other rows keep less than this share of its spread.
_LEAST_SPREAD = 0.5

Fit = Callable[..., Any]  # Takes the estimator's options, and returns it fitted.


def refit_part(model: Any, rows: Bools, fit: Fit) -> Any:
    """The map of a table that has lost a point, and has these of the model's rows."""
    start = np.asarray(model.row_coordinates_)
    if _least_spread(start[rows]) < _LEAST_SPREAD * _least_spread(start):
        return fit(**_ROUGH)
    continued = fit(init=start[rows], **_ROUGH)
    if not isinstance(model, WeberCA):
        return continued
    # A collapsed map never leaves its start, so the fit alone would hide every movement.
    return _better(continued, fit(n_init=_n_fixed_starts(model), **_ROUGH))


def refit_from_other_starts(model: Any, fit: Fit) -> Any:
    """`fit` has another seed, which changes only the random starts."""
    n_fixed = _n_fixed_starts(model)
    n_random = len(model.start_losses_) - n_fixed
    if n_random <= 0:
        return model
    other = fit(init="random", n_init=n_random, **_ROUGH)
    fixed_loss = model.start_losses_[:n_fixed].min()
    if model.start_losses_.min() >= (1 - _TIE) * fixed_loss:
        return _better(model, other)
    if other.loss_ < fixed_loss:
        return other
    return _better(fit(n_init=n_fixed, **_ROUGH), other)


def _n_fixed_starts(model: Any) -> int:
    """MCA's, and for a Weber map the lightest rows apart."""
    return 2 if isinstance(model, WeberCA) else 1


def _better(usual: Any, other: Any) -> Any:
    return other if other.loss_ < (1 - _TIE) * usual.loss_ else usual


def _least_spread(points: Floats) -> float:
    return float(np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[-1])
