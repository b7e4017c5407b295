"""The losses of `WeberCA`, restated in the standard units of `Problem`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base.arrays import Floats
from .._base.options import check_choice, check_number

DistanceFunction: TypeAlias = Callable[[Floats], Any]
LossOption: TypeAlias = str | tuple[DistanceFunction, DistanceFunction]

# For the losses that bend at a length: the degree of φ in the unit of length, and that length.
SCALED_LOSSES = {
    "log": (0, 0.1),
    "log_squared": (0, 0.1),
    "logistic": (0, 1.0),
    "huber": (2, 0.5),
    "biweight": (2, 2.0),
}
LOSSES = ("absolute", "squared", "power", *SCALED_LOSSES)


@dataclass(frozen=True)
class Loss:
    """φ(d) is `factor` times the kernel's function of d / unit."""

    kind: str
    parameter: float = 0
    factor: float = 1
    custom: Callable[[Floats], tuple[Floats, Floats]] | None = None

    @property
    def arguments(self) -> tuple[str, float, Any]:
        return self.kind, self.parameter, self.custom

    @property
    def is_smooth(self) -> bool:
        return self.kind in ("squared", "log", "huber", "biweight")

    def threads(self, wanted: int) -> int:
        """A user's function runs on the calling thread."""
        return 1 if self.custom else wanted


def resolve_loss(loss: Any, power: Any, scale: Any, unit: float) -> Loss:
    if callable(loss):
        raise TypeError("pass your own loss with its weight, as loss=(function, weight)")
    if isinstance(loss, tuple | list) and len(loss) == 2 and all(map(callable, loss)):
        return Loss("custom", custom=_CustomLoss(loss[0], loss[1], unit))
    check_choice("loss", loss, LOSSES)
    if loss in SCALED_LOSSES:
        degree, default = SCALED_LOSSES[loss]
        scale = default if scale is None else check_number("scale", scale)
        if not 1e-6 <= scale <= 1e6:
            raise ValueError(f"scale must be between 1e-6 and 1e6 standard deviations, not {scale}")
        kind, times = ("log", 2) if loss == "log_squared" else (loss, 1)
        return Loss(kind, scale, times * unit**degree)
    power = {"absolute": 1, "squared": 2}.get(loss) or check_power(power)
    return Loss({1.0: "absolute", 2.0: "squared"}.get(power, "power"), power, unit**power)


def check_power(power: Any) -> float:
    if not 1 <= check_number("power", power) <= 2:
        raise ValueError(f"power must be between 1 and 2, not {power}")
    return float(power)


class _CustomLoss:
    """Checks that a user's pair of functions majorizes, and calls it for the kernel."""

    def __init__(self, function: DistanceFunction, weight: DistanceFunction, unit: float) -> None:
        self.function, self.weight, self.unit = function, weight, unit
        self.least_weight = 0.0
        distances, step = np.geomspace(0.013, 5, 40), 1e-5
        self(np.zeros(1))
        _, weights = self(distances)
        rises = self(distances * (1 + step))[0] - self(distances * (1 - step))[0]
        slopes = weights * distances
        if not slopes.max() > 0 or (np.diff(weights) > 1e-9 * weights.max()).any():
            raise ValueError("a loss's weight must start positive and never rise with the distance")
        # A few misses are allowed, for kinks.
        if (np.abs(rises / (2 * step * distances) - slopes) > 1e-3 * slopes.max()).sum() > 2:
            raise ValueError("a loss's weight must be its derivative over the distance, φ'(d) / d")
        self.least_weight = 1e-13 * weights.max()

    def __call__(self, standard: Floats) -> tuple[Floats, Floats]:
        distances = standard * self.unit
        with np.errstate(all="ignore"):
            values = self._evaluate(self.function, distances)
            weights = np.where(distances > 0, self._evaluate(self.weight, distances), 0)
        bad = ~(np.isfinite(values) & np.isfinite(weights) & (weights >= 0))
        if bad.any():
            k = bad.argmax()
            raise ValueError(
                f"at distance {distances[k]:.3g} the loss is {values[k]} and its weight "
                f"{weights[k]}; both must be finite, and the weight not negative"
            )
        return values, np.maximum(weights * self.unit**2, self.least_weight)

    @staticmethod
    def _evaluate(function: DistanceFunction, distances: Floats) -> Floats:
        values = np.asarray(function(distances.copy()), dtype=np.float64)
        if values.shape not in ((), distances.shape):
            raise ValueError("a loss and its weight must give one value for each distance")
        return np.full(distances.shape, values)
