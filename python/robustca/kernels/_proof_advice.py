"""Words the advice for a user whose search has given up: how long a proof would take."""

import math

from .._base.text import format_count
from ._sign_pruning import WORK_PER_SECOND

# The time limit advised is this multiple of the forecast. A forecast can be low, and a proof under
# a time limit starts only if it is expected to finish.
_MARGIN = 3
_UNITS = {"years": 365.25 * 86400, "days": 86400, "hours": 3600, "minutes": 60}


def format_duration(seconds: float) -> str:
    """Write a duration to two digits, in the largest unit of which it has at least two."""
    unit = next((name for name, size in _UNITS.items() if seconds >= 2 * size), "seconds")
    amount = float(f"{seconds / _UNITS.get(unit, 1):.2g}")
    return f"about {amount:,g} {unit}" if seconds >= 0.1 else "under 0.1 seconds"


def proof_advice(log2_work: float, threads: int, max_work: float) -> str:
    """Say how long a proof of this much work would take, and which options would allow it.

    `max_work` is the limit that would still apply if the user only added a time limit.
    """
    seconds = 2 ** min(log2_work, 1000) / (WORK_PER_SECOND * threads)
    if seconds > 100 * _UNITS["years"]:
        return "a proof is out of reach"
    forecast = f"a proof would take {format_duration(seconds)} on {format_count(threads, 'thread')}"
    if seconds > 30 * _UNITS["days"]:
        return forecast
    unlimited = " and max_work=inf" if _MARGIN * 2**log2_work > max_work else ""
    return f"{forecast}, for which pass time_limit={_rounded_up(_MARGIN * seconds)}{unlimited}"


def _rounded_up(seconds: float) -> int:
    """Round up to one significant digit, and to at least 1."""
    unit = 10 ** max(math.floor(math.log10(max(seconds, 1))), 0)
    return int(max(math.ceil(seconds / unit), 1) * unit)
