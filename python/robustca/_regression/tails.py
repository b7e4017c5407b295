"""The upper tail of the F distribution, which gives that of t² too."""

import math


def f_tail(f: float, numerator: int, denominator: int) -> float:
    if math.isnan(f) or min(numerator, denominator) < 1:
        return math.nan
    odds = f * numerator / denominator
    if odds == 0 or math.isinf(odds):
        return float(odds == 0)
    a, b = denominator / 2, numerator / 2
    # The regularised incomplete beta function at x = 1 / (1 + odds).
    logarithm = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    front = math.exp(logarithm + b * math.log(odds) - (a + b) * math.log1p(odds))
    if 1 / (1 + odds) < (a + 1) / (a + b + 2):
        return front / a / _fraction(a, b, 1 / (1 + odds))
    return 1 - front / b / _fraction(b, a, odds / (1 + odds))


def _fraction(a: float, b: float, x: float) -> float:
    """1 + d₁/(1 + d₂/(1 + ...)) of DLMF 8.17.22, from the bottom up, ever deeper."""
    depth, previous = 16, math.inf
    while True:
        value = 1.0
        for m in range(depth, -1, -1):
            even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
            odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
            value = 1 + odd / (1 + even / value)
        if abs(value - previous) <= 1e-13 * abs(value) or depth > 10**5:
            return value
        depth, previous = 2 * depth, value


def t_quantile(tails: float, df: int) -> float:
    """The t beyond which both tails together hold that probability."""
    low, high = 0.0, 2 / tails
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if f_tail(middle**2, 1, df) > tails else (low, middle)
    return high
