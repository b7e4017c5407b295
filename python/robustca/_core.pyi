from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]
_Csr: TypeAlias = tuple[_Ints, NDArray[np.int32], NDArray[Any], int]
_Loss: TypeAlias = tuple[str, float, Callable[[_Floats], tuple[_Floats, _Floats]] | None]
_Pair: TypeAlias = tuple[int, int]
_RepeatedRows: TypeAlias = tuple[_Ints, _Ints, int]
_Sides: TypeAlias = tuple[list[NDArray[np.int32]], _Pair]
_Bytes: TypeAlias = NDArray[np.uint8]
_Progress: TypeAlias = Callable[[int, int], object] | None

version: str
compiler: str
eigen_version: str
window_bins: int
max_listed: int

def available_targets() -> list[str]: ...
def active_target() -> str: ...
def set_target(name: str, /) -> None: ...
def fixed_point(values: NDArray[Any], /) -> tuple[_Ints, int, float, int, bool] | None: ...
def max_sign_norm(matrix: _Ints, shard: _Pair, n_threads: int, progress: _Progress, /) -> _Pair: ...
def plan_lanes(matrix: _Ints, /) -> tuple[int, bool]: ...
def count_cuts(
    weights: _Ints, shift: int, shard: _Pair, n_threads: int, progress: _Progress, /
) -> _Ints: ...
def probe_cuts(
    weights: _Ints, shift: int, windows: _Ints, shard: _Pair, n_threads: int, progress: _Progress, /
) -> tuple[_Ints, _Ints, _Ints, _Ints]: ...
def count_class_cuts(
    rows: _RepeatedRows, shift: int, shard: _Pair, n_threads: int, progress: _Progress, /
) -> _Ints: ...
def probe_class_cuts(
    rows: _RepeatedRows,
    shift: int,
    windows: _Ints,
    shard: _Pair,
    n_threads: int,
    progress: _Progress,
    /,
) -> tuple[_Ints, _Ints, _Ints, _Ints]: ...
def weber_split(
    table: _Csr,
    method: str,
    max_sides: int,
    max_work: float,
    n_starts: int,
    seed: int,
    defers: bool,
    may_give_up: bool,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> tuple[
    _Sides,
    tuple[int, _Pair, NDArray[np.int32], float, float] | None,
    tuple[int, int, float],
    float | None,
]: ...
def search_shard(
    table: _Csr,
    tree: int,
    seed: _Pair,
    max_sides: int,
    paths: NDArray[np.int32],
    known: _Pair,
    n_threads: int,
    progress: _Progress,
    sizes: tuple[int, ...] | None = None,
) -> _Sides: ...
def size_bounds(table: _Csr, known: _Pair, /) -> _Floats: ...
def columns_with(table: _Csr, side: NDArray[np.int32], /) -> _Bytes: ...
def max_sign_norms(
    stack: NDArray[Any], n_threads: int, progress: _Progress, /
) -> tuple[NDArray[Any], _Ints]: ...
def weber_splits(
    stack: NDArray[Any], max_work: float, n_threads: int, progress: _Progress, /
) -> tuple[_Floats, _Bytes, _Bytes, _Bytes]: ...
def taxicab_maps(
    stack: _Floats, n_axes: int, n_threads: int, progress: _Progress, /
) -> tuple[_Floats, _Floats, _Floats]: ...
def geometric_median(
    points: NDArray[np.float64 | np.float32],
    weights: _Floats | None,
    tolerance: float,
    max_passes: int,
    n_threads: int,
    progress: _Progress,
    /,
) -> tuple[_Floats, float, int, bool, float]: ...
def geometric_medians(
    points: _Floats,
    table: _Csr,
    by_row: bool,
    tolerance: float,
    max_passes: int,
    n_threads: int,
    progress: _Progress,
    /,
) -> tuple[_Floats, _Floats, _Ints, _Bytes, _Floats]: ...
def stacked_medians(
    points: NDArray[np.float64 | np.float32 | np.int16 | np.uint16],
    mask: NDArray[np.bool_] | None,
    weights: _Floats | None,
    tolerance: float,
    max_passes: int,
    n_threads: int,
    progress: _Progress,
    /,
) -> tuple[_Floats, _Floats, _Ints, _Bytes, _Floats]: ...
def edge_matrix(
    points: _Floats,
    edges: _Ints,
    weights: _Floats | None,
    epsilon: float,
    n_threads: int,
    progress: _Progress,
    /,
) -> tuple[_Floats, NDArray[np.int32], _Ints]: ...
def best_arrangement(
    table: _Csr,
    positions: _Floats,
    exhaustive: bool,
    n_starts: int,
    seed: int,
    n_threads: int,
    progress: _Progress,
    /,
) -> NDArray[np.int32]: ...
def place_free_columns(
    table: _Csr, positions: _Floats, n_threads: int, /
) -> tuple[_Floats, bool]: ...
def fit_homogeneity(
    table: _Csr,
    masses: _Floats,
    dimension: int,
    loss: _Loss,
    algorithm: str,
    given_starts: list[_Floats],
    n_random_starts: int,
    seed: int,
    schedule: tuple[float, float, float, int],
    max_proof_work: float,
    n_threads: int,
    progress: _Progress,
) -> tuple[_Floats, _Floats, _Floats, _Floats, bool, bool]: ...
def polish(
    table: _Csr, masses: _Floats, loss: _Loss, x: _Floats, y: _Floats, n_threads: int, /
) -> tuple[_Floats, _Floats, _Floats, int]: ...
def place_rows(table: _Csr, columns: _Floats, loss: _Loss, n_threads: int, /) -> _Floats: ...
def row_hashes(table: _Csr, /) -> NDArray[np.uint64]: ...
def number_spots(points: _Floats, tolerance: float, /) -> NDArray[np.int32]: ...
def row_blocks(table: _Csr, /) -> NDArray[np.int32]: ...
def kruskal(
    n: int, edges: _Ints, weights: NDArray[Any], n_threads: int, progress: _Progress, /
) -> tuple[_Ints, _Ints]: ...
def dense_forest(matrix: NDArray[Any], progress: _Progress, /) -> tuple[_Ints, _Ints]: ...
def euclidean_trees(
    points: _Floats, groups: _Csr | None, method: str, n_threads: int, progress: _Progress, /
) -> tuple[_Ints, _Floats, _Ints]: ...
def fit_trees(
    table: _Csr,
    masses: _Floats,
    dimension: int,
    squared: bool,
    tours: bool,
    given_starts: list[_Floats],
    n_random_starts: int,
    seed: int,
    schedule: tuple[float, float, float, int],
    n_threads: int,
    progress: _Progress,
) -> tuple[
    tuple[_Floats, _Floats, _Floats, int], _Floats, _Floats, bool, tuple[_Ints, _Floats, _Ints]
]: ...
def branch_and_bound(
    matrix: _Ints,
    n_starts: int,
    seed: int,
    max_work: float,
    seconds: float,
    forecasts: bool,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int8], int, int, float]: ...
def bifurcate(
    matrix: _Ints,
    seed: int,
    n_agreeing: int,
    max_work: float,
    n_passes: float,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int8], int]: ...
def bifurcate_sparse(
    table: _Csr,
    left: _Floats,
    right: _Floats,
    seed: int,
    n_agreeing: int,
    max_work: float,
    n_passes: float,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> NDArray[np.int8]: ...
def tabu_search(
    matrix: _Ints,
    signs: NDArray[np.int8],
    seed: int,
    n_agreeing: int,
    max_work: float,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int8], int]: ...
def plan_rotations(
    matrix: _Ints,
    signs: NDArray[np.int8],
    sought: int,
    may_raise: bool,
    max_work: float,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> tuple[tuple[_Ints, _Ints, _Ints, _Ints], int, float]: ...
def search_rotations(
    matrix: _Ints,
    plan: tuple[_Ints, _Ints, _Ints, _Ints],
    sought: int,
    shard: tuple[int, int],
    max_work: float,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int8], int, bool, float]: ...
def quadratic_signs(
    gains: _Ints,
    balanced: bool,
    guess: NDArray[np.int8],
    method: str,
    max_work: float,
    seconds: float,
    forecasts: bool,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int8], int, int, float]: ...
def cycle_bound(pairs: _Ints, gains: _Ints, signs: NDArray[np.int8], seconds: float, /) -> int: ...
def anneal_signs(
    n: int,
    pairs: _Ints,
    gains: _Ints,
    n_starts: int,
    n_sweeps: int,
    seed: int,
    seconds: float,
    n_threads: int,
    progress: _Progress,
) -> NDArray[np.int8]: ...
def multilevel_bisection(
    graph: _Csr, n_starts: int, seed: int, n_threads: int, progress: _Progress, /
) -> _Bytes: ...
def is_adjacency(matrix: _Csr, /) -> bool: ...
def components(graph: _Csr, /) -> _Ints: ...
def centroid_signs(
    matrix: _Floats, n_starts: int, seed: int, seconds: float, n_threads: int, /
) -> NDArray[np.int8]: ...
def fiedler_vector(
    graph: _Csr, masses: _Floats, n_threads: int, progress: _Progress, /
) -> _Floats: ...
def refine_bisection(graph: _Csr, side: NDArray[np.bool_], /) -> _Bytes: ...
def code_cells(cells: NDArray[Any], /) -> tuple[NDArray[np.int16], _Ints] | None: ...
def code_texts(
    offsets: NDArray[Any], text: _Bytes, validity: _Bytes | None, first_bit: int, /
) -> tuple[NDArray[np.int16], _Ints] | None: ...
def split_records(
    pieces: Iterable[bytes], delimiter: str, max_cells: int, n_threads: int, /
) -> tuple[bytes, NDArray[Any], NDArray[np.int32], NDArray[np.int32], _Pair | None]: ...
def stack_codes(
    columns: list[tuple[NDArray[Any], NDArray[np.int32]]], n_rows: int, /
) -> tuple[NDArray[np.int32], _Ints]: ...
def kmeans(
    points: _Floats,
    k: int,
    algorithm: str,
    centres: _Floats | None,
    spread: bool,
    n_starts: int,
    max_iterations: int,
    seed: int,
    weights: _Floats | None,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int32], _Floats, _Floats, float, int, bool, _Floats]: ...
def pam(
    objects: _Floats,
    metric: str,
    k: int,
    medoids: _Ints | None,
    builds: bool,
    swaps: bool,
    n_starts: int,
    seed: int,
    weights: _Floats | None,
    n_threads: int,
    progress: _Progress,
) -> tuple[NDArray[np.int32], _Ints, _Floats, int, _Floats]: ...
def silhouettes(
    objects: _Floats, metric: str, labels: NDArray[np.int32], n_threads: int, progress: _Progress, /
) -> tuple[_Floats, NDArray[np.int32]]: ...
def linkage(
    objects: _Floats,
    metric: str,
    rule: str,
    coefficients: Callable[[float, float, _Floats], _Floats] | None,
    squared: bool,
    keeps_matrix: bool,
    weights: _Floats | None,
    n_threads: int,
    progress: _Progress,
) -> _Floats: ...
def tree_linkage(edges: _Ints, /) -> _Floats: ...
def largest_distance(matrix: _Floats, n_threads: int, /) -> float: ...
def clean_cells(
    roots: _Csr,
    loadings: _Floats,
    scales: _Floats,
    variances: _Floats,
    leverages: _Floats,
    noise_limits: _Floats,
    watched: NDArray[np.int32],
    usual_total: float,
    freedom: float,
    limit: float,
    only_clips: bool,
    n_threads: int,
) -> tuple[_Ints, _Ints, _Ints, _Floats, _Floats, _Floats, _Floats]: ...
def sum_errors(
    roots: _Csr,
    scales: _Floats,
    scores: _Floats,
    loadings: _Floats,
    error_weights: _Floats,
    weights: _Floats,
    n_threads: int,
) -> _Floats: ...
def fit_repulsion(
    table: _Csr,
    start: _Floats,
    smoothing: float,
    tolerance: float,
    max_iterations: int,
    n_threads: int,
    progress: _Progress,
) -> tuple[_Floats, _Floats, _Floats, _Floats, bool]: ...
def place_repelled_rows(
    table: _Csr, columns: _Floats, column_masses: _Floats, smoothing: float, n_threads: int, /
) -> _Floats: ...

class Products:
    def __init__(self, table: _Csr, n_threads: int, progress: _Progress, /) -> None: ...
    def times(self, block: _Floats, /) -> _Floats: ...
    def transposed_times(self, block: _Floats, /) -> _Floats: ...
    def squares_times(self, block: _Floats, /) -> _Floats: ...
    def transposed_squares_times(self, block: _Floats, /) -> _Floats: ...
    def gram(self, weights: _Floats, /) -> _Floats: ...
    def eigenpairs(
        self, weights: _Floats, scales: _Floats, centre: _Floats, count: int, /
    ) -> tuple[_Floats, _Floats, bool]: ...
    def search_signs(
        self, left: _Floats, right: _Floats, n_starts: int, seed: int, seconds: float, /
    ) -> NDArray[np.int8]: ...
