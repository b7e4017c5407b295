from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int64]
_Csr: TypeAlias = tuple[_Ints, NDArray[np.int32], NDArray[Any], int]
_Progress: TypeAlias = Callable[[int, int], object] | None

version: str
compiler: str
eigen_version: str

def available_targets() -> list[str]: ...
def active_target() -> str: ...
def set_target(name: str, /) -> None: ...
def max_sign_norm(matrix: _Ints, n_threads: int, progress: _Progress, /) -> tuple[int, int]: ...
def plan_lanes(matrix: _Ints, /) -> tuple[int, bool]: ...
def allocation(
    weights: _Ints, ranks: _Ints, n_threads: int, progress: _Progress, /
) -> tuple[_Ints, NDArray[np.uint64], int]: ...
def weber_split(
    table: _Csr,
    method: str,
    max_sides: int,
    max_work: float,
    n_starts: int,
    seed: int,
    n_threads: int,
    progress: _Progress,
    /,
) -> tuple[list[NDArray[np.int32]], NDArray[np.uint8], int, int, float]: ...
