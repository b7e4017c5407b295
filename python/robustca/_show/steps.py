"""What was done before and after a decomposition, in words."""

from collections.abc import Iterator
from typing import Any

from .._classical.gap_filler import Imputing
from .._classical.rotation import Rotating


def steps(model: Any) -> Iterator[str]:
    if isinstance(model, Imputing) and model.n_imputed_:
        yield (
            f"Missing cells filled in: {model.n_imputed_:,}, at rank {model.imputation_rank_}. "
            "They count as if observed, so the axes' shares come out somewhat high."
        )
    if isinstance(model, Rotating) and model.rotation_matrix_ is not None:
        count = len(model.rotation_matrix_)
        yield f"Axes rotated by varimax, and then sorted: the first {count}."
