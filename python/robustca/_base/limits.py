"""The limit on the work of an exact search."""

import math

from .machine import total_memory
from .options import check_number

# One unit is one column of one sign vector: about an hour on two cores in the narrowest lanes.
DEFAULT_MAX_WORK = 1e15
MAX_ENUMERATED = 60
DEFAULT_MAX_MEMORY = 8e9
# The methods for dense tables hold up to this many copies of one.
_DENSE_COPIES = 5


class WorkLimitError(ValueError):
    """An exact answer would take more work or memory than allowed."""


def check_max_work(max_work: float) -> float:
    return check_number("max_work", max_work, infinite=True)


def check_memory(n_bytes: float, max_memory: float, what: str, advice: str = "") -> None:
    if n_bytes > check_number("max_memory", max_memory, infinite=True):
        raise WorkLimitError(
            f"{what} would take {n_bytes / 1e9:.3g} GB, above max_memory={max_memory:.3g} bytes; "
            f"{advice or 'use fewer objects'}, or raise max_memory"
        )


def check_densifying(shape: tuple[int, ...], n_entries: int, name: str) -> None:
    """Refuse to make a sparse matrix dense if the work on it would not fit in memory."""
    n_cells = math.prod(map(int, shape))
    if n_cells > 4 * n_entries and 8 * _DENSE_COPIES * n_cells > total_memory():
        raise WorkLimitError(
            f"this method holds {name} dense, and its {n_cells:,} cells would take "
            f"{8 * n_cells / 1e9:,.0f} GB, with copies too much for the {total_memory() / 1e9:.3g} "
            "GB of memory; CA, RobustCA and TaxicabCA keep a table of counts sparse"
        )


def describe_work(log2_work: float) -> str:
    """Scientific notation, for amounts past the range of a float too."""
    if not math.isfinite(log2_work):
        return "too many"
    exponent, fraction = divmod(log2_work * math.log10(2), 1)
    return f"{10**fraction:.1f}e+{exponent:02.0f}"


def sums_work(n_sums: int, length: int) -> int:
    """Of visiting that many sums of `length` terms. Short sums cost a whole vector."""
    return n_sums * max(length, 32)


def _exact_work(n_signs: int, length: int) -> int:
    return sums_work(2 ** (n_signs - 1), length)


def enumeration_work(n_signs: int, length: int) -> float:
    """Infinite if no enumeration can take that many signs."""
    return float(_exact_work(n_signs, length)) if n_signs <= MAX_ENUMERATED else math.inf


def check_enumeration(
    n_signs: int, length: int, max_work: float, what: str, advice: str, repeats: int = 1
) -> None:
    """Refuse an enumeration, or `repeats` of them, that is too much work."""
    log2_work = math.log2(repeats * _exact_work(n_signs, length))
    if n_signs > MAX_ENUMERATED:
        limit = f"and no enumeration goes past 2**{MAX_ENUMERATED - 1}"
    elif log2_work > math.log2(check_max_work(max_work)):
        limit = f"above max_work={max_work:.3g}"
        advice += ", or raise max_work"
    else:
        return
    raise WorkLimitError(
        f"visiting 2**{n_signs - 1} {what} is about {describe_work(log2_work)} units of work, "
        f"{limit}; {advice}"
    )
