"""How much each point of a map counts on several axes together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats


def overall_contributions(
    result: Any, side: str, dims: Sequence[int] | None = None
) -> Floats | None:
    """Each row's or column's share of those axes, by default all. None if the map has no shares."""
    shares, sizes = getattr(result, f"{side}_contributions_", None), result._axis_sizes()
    if shares is None or sizes is None:
        return None
    chosen = slice(None) if dims is None else list(dims)
    weights = sizes[1][chosen]
    return np.asarray(shares)[:, chosen] @ (weights / weights.sum())
