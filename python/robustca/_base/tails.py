"""The tails of the F, t, χ² and hypergeometric distributions."""

import math
from statistics import NormalDist

import numpy as np


def f_tail(f: float, numerator: float, denominator: float) -> float:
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


def chi2_tail(statistic: float, df: float) -> float:
    """The regularised upper incomplete gamma function, by DLMF 8.7.1 or 8.9.2."""
    a, x = df / 2, statistic / 2
    if df < 1 or math.isnan(x):
        return math.nan
    if x <= 0 or math.isinf(x):
        return float(x <= 0)
    front, depth = math.exp(a * math.log(x) - x - math.lgamma(a)), 200 + int(10 * math.sqrt(a))
    if x < a + 1:
        return max(1 - front / a * float(1 + np.cumprod(x / (a + np.arange(1, depth))).sum()), 0)
    if front == 0:
        return 0.0
    value = x + 2 * depth + 1 - a
    for k in range(depth, 0, -1):
        value = x + 2 * k - 1 - a - k * (k - a) / value
    return front / value


def overlap_test(both: int, first: int, second: int, total: int) -> tuple[float, float]:
    """Whether two sets share more or fewer members than chance would give them.

    Returns the two-sided mid-p of the hypergeometric distribution, and the normal value that has
    that p and the sign of the difference.
    """
    if both * total < first * second:
        p, v = overlap_test(first - both, first, total - second, total)
        return p, -v
    neither = total - first - second + both
    logs = [math.lgamma(k + 1) for k in (first, total - first, second, total - second)]
    logs += [-math.lgamma(k + 1) for k in (both, first - both, second - both, neither, total)]
    # The terms beyond the mean fall faster than a normal density does.
    count = min(min(first, second) - both, 100 + int(10 * math.sqrt(both)))
    steps = np.arange(count, dtype=float)
    ratios = (
        (first - both - steps)
        * (second - both - steps)
        / (both + 1 + steps)
        / (neither + 1 + steps)
    )
    log_p = min(math.fsum(logs) + math.log(1 + 2 * np.cumprod(ratios).sum()), 0)
    return math.exp(log_p), _normal_value(log_p)


def _normal_value(log_p: float) -> float:
    if log_p > -600:
        return abs(NormalDist().inv_cdf(math.exp(log_p) / 2))
    v = math.sqrt(-2 * log_p)
    for _ in range(4):
        v = math.sqrt(-2 * (log_p + math.log(v * math.sqrt(math.pi / 2)) + 1 / v**2))
    return v
