"""The principal axes of a table: by SVD if it is small, else from its cross-product or Lanczos."""

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Bools, Floats, divide
from .._base.limits import WorkLimitError
from .._base.options import check_count, warn
from .profiles import Profiles
from .summed_profiles import SummedProfiles

# Below these, an eigenvalue of each method is rounding.
_SVD_NOISE, CROSS_PRODUCT_NOISE = 1e-26, 1e-12
_SMALL_CELLS, _MAX_CELLS = 10**5, 10**8
_QUICK_COLUMNS, MAX_CROSSED_COLUMNS = 1000, 6000
# About as many passes over the table as Lanczos takes.
_PASSES = 100


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues above rounding, falling, and the columns' standard coordinates on their axes."""

    values: Floats
    standard: Floats
    is_whole: bool = False  # Whether no axis has been left out.


def cross_product(profiles: Profiles, active: Bools) -> Floats:
    """S'S for the standardised residuals S of the active columns. For MCA, the Burt table's."""
    if len(active) > MAX_CROSSED_COLUMNS:
        raise WorkLimitError(
            f"this needs a square table of all {len(active):,} columns, and at most "
            f"{MAX_CROSSED_COLUMNS:,} are allowed; ask for a few plain axes, or merge rare columns"
        )
    roots = np.sqrt(profiles.column_masses[active])
    gram = profiles.products.gram(divide(profiles.row_factors, profiles.totals))
    outer = np.outer(roots, roots)
    return gram[np.ix_(active, active)] / outer - outer


def can_iterate(count: int, n_columns: int) -> bool:
    """Whether Lanczos has room for its basis."""
    return 16 * count + 200 < n_columns


def principal_axes(
    profiles: Profiles | SummedProfiles, active: Bools, count: int, may_densify: bool
) -> Spectrum:
    """At least `count` axes, if the table has them. `active` marks the columns that take part."""
    if isinstance(profiles, SummedProfiles):
        return _axes_of_sums(profiles, active)
    n, m = profiles.table.shape
    roots = np.sqrt(profiles.column_masses) * active
    lengths = np.diff(profiles.table.indptr).astype(np.float64)
    is_iterable = can_iterate(count, m)
    quick = m <= _QUICK_COLUMNS and (lengths**2).sum() / 2 <= _PASSES * lengths.sum()
    too_wide = not is_iterable and m > min(n, MAX_CROSSED_COLUMNS) and m > _QUICK_COLUMNS
    noise = CROSS_PRODUCT_NOISE
    is_small = may_densify and n * m <= _SMALL_CELLS
    if is_small or (too_wide and n * m <= _MAX_CELLS):
        masses = profiles.row_masses, profiles.column_masses[active]
        values, vectors = _dense_eigenpairs(profiles.residual()[:, active], *masses)
        noise = _SVD_NOISE
    elif quick or not is_iterable:
        values, vectors = np.linalg.eigh(cross_product(profiles, active))
        values, vectors = values[::-1], vectors[:, ::-1]
    else:
        weights = divide(profiles.row_factors, profiles.totals)
        values, vectors, done = profiles.products.eigenpairs(
            weights, divide(1, roots), roots, count
        )
        vectors = vectors[active]
        if not done:
            warn("the axes did not converge, because their eigenvalues nearly tie with later ones")
    found = spectrum_from(values[values > noise], vectors[:, values > noise], roots)
    return replace(found, is_whole=len(values) >= min(n, int(active.sum())))


def _axes_of_sums(profiles: SummedProfiles, active: Bools) -> Spectrum:
    roots = np.sqrt(profiles.column_masses) * active
    if profiles.root is None:
        cross = profiles.covariances[np.ix_(active, active)]
        values, vectors = np.linalg.eigh(cross / np.outer(roots[active], roots[active]))
        values, vectors, noise = values[::-1], vectors[:, ::-1], CROSS_PRODUCT_NOISE
    else:
        scaled = profiles.root[:, active] / roots[active]
        _, singular, rows = np.linalg.svd(scaled, full_matrices=False)
        values, vectors, noise = singular**2, rows.T, _SVD_NOISE
    if values.max(initial=0) > 1 - CROSS_PRODUCT_NOISE:
        warn(
            "the table is disconnected: its rows fall into blocks that share no column. The first "
            "axes only tell the blocks apart; analyse each on its own"
        )
    found = spectrum_from(values[values > noise], vectors[:, values > noise], roots)
    return replace(found, is_whole=True)


def _dense_eigenpairs(
    residual: Floats, row_masses: Floats, column_masses: Floats
) -> tuple[Floats, Floats]:
    """The eigenvalues and the columns' unit vectors, from P − r c' or from a stack of those."""
    scales = np.sqrt(row_masses)[..., :, None] * np.sqrt(column_masses)[..., None, :]
    _, singular, vectors = np.linalg.svd(divide(residual, scales), full_matrices=False)
    return singular**2, vectors.swapaxes(-1, -2)


def stacked_maps(stack: Floats, n_axes: int) -> tuple[Floats, Floats, Floats]:
    """Each table's eigenvalues and principal coordinates; zero on the axes that it lacks."""
    P = divide(stack, stack.sum(axis=(1, 2), keepdims=True))
    row_masses, column_masses = P.sum(axis=2), P.sum(axis=1)
    residual = P - row_masses[:, :, None] * column_masses[:, None, :]
    values, vectors = _dense_eigenpairs(residual, row_masses, column_masses)
    values = np.where(values > _SVD_NOISE, values, 0)[:, None, :n_axes]
    standard = divide(vectors[:, :, :n_axes], np.sqrt(column_masses)[:, :, None])
    standard = np.where(values > 0, standard, 0)
    rows = divide(residual @ standard, row_masses[:, :, None])
    return values[:, 0], rows, standard * np.sqrt(values)


def spectrum_from(values: Floats, vectors: Floats, roots: Floats) -> Spectrum:
    standard = np.zeros((len(roots), len(values)))
    standard[roots > 0] = vectors / roots[roots > 0, None]
    return Spectrum(values, standard)


def axes_to_find(n_components: int | None, n_rows: int, n_dimensions: int) -> tuple[int, int]:
    """The number of axes to look for, and the most that so many rows with weight can have."""
    if n_rows < 2:
        raise ValueError("at least two rows with weight are needed")
    possible = min(n_rows - 1, n_dimensions)
    if n_components is None:
        return possible, possible
    return min(check_count("n_components", n_components), possible), possible


def count_axes(wanted: int | None, possible: int, found: int, what: str = "inertia") -> int:
    """How many axes to keep. Warns if the table, though large enough, has fewer than wanted."""
    if found == 0:
        warn(f"the table has no {what}, so the map has no axes")
    elif wanted is not None and found < min(wanted, possible):
        warn(f"only {found} of the {wanted} axes asked for have any {what}; the rest are left out")
    return min(found, wanted or found)
