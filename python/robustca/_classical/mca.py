"""Multiple correspondence analysis."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence, Sized
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide
from .._base.options import Progress, check_choice, check_flag, check_number, warn
from .._base.text import format_labels
from .._base.types import Matrix, Names
from .._partitions.plan import NeedsRowsError, Rows
from .._partitions.sums import Sums
from .._roles.alignment import align_rows
from .._roles.memory import as_categories, as_one_hot
from .._sheets.column import MAX_CODES
from .._sheets.request import Request
from .._tables.frames import Frame, as_frame
from .._tables.indicator import code_frame
from .._tables.sampling import with_sample_weight
from .._tables.table import Table, label_like, named_columns
from .ca import Correspondence
from .eigenaxes import CROSS_PRODUCT_NOISE, count_axes, principal_axes
from .gap_filler import Imputing
from .ordinal import as_names, restricted_axes, restrictions
from .profiles import Profiles
from .rare_levels import RARE_RULES, RareLevels, merge_columns
from .rotation import Rotating, rotate_mca
from .summed_profiles import SummedProfiles, empty_table, table_of

CORRECTIONS = ("benzecri", "greenacre")
MISSING_RULES = ("skip", "level", "impute")


class MCA(Imputing, Rotating, Correspondence):
    """Multiple correspondence analysis: a map of rows described by categories, as in a survey.

    Rows that share many categories lie close together. Columns of any type are categorical, and m
    below is the number of their categories on the map.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    correction : {"benzecri", "greenacre"}, optional
        Keep the axes with eigenvalues above 1 / Q, for Q variables, and rescale their eigenvalues
        and principal coordinates. The two differ in `total_inertia_` alone.
    exclude : sequence, optional
        Categories, as ``(variable, level)``, or variables, to leave out of a subset MCA. Margins
        stay those of the whole table.
    missing : {"skip", "level", "impute"}, default "skip"
        A missing cell counts for nothing, or as its variable's level None, or is filled as `impute`
        does, in `transform` too.
    imputation_rank : int or "cv", optional
        The number of axes that fill gaps, or "cv" to cross-validate it. By default `n_components`,
        or "cv" if that is None.
    rotation : {"varimax"}, optional
        Turn the kept axes so that each goes with few variables, and sort them by their variance.
    ordinal : sequence or mapping, optional
        Variables whose categories must lie on a line, in order. A mapping lists each one's levels
        in order; otherwise they are numbers or an ordered pandas categorical.
    numerical : sequence, optional
        Variables whose categories must lie on a line, spaced as their values.
    min_frequency : int or float, optional
        A level is rare if fewer rows have it than this number, or this share below 1.
    rare : {"merge", "exclude"}, default "merge"
        Merge each variable's rare levels into the level "(rare)", or leave them out as `exclude`
        does. A merged level that would still be rare is left out.
    one_hot : bool, default True
        False if the columns are already the zeros and ones of categories, as from
        ``pandas.get_dummies``.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level that the fit did not see, or leaves it out.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Attributes
    ----------
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The inertia (weighted variance) on each axis, and its share of `total_inertia_`.
    all_eigenvalues_ : array of shape (n_axes,), or None
        Of every axis, unless the table is so large that only the first few were computed.
    total_inertia_ : float
        The inertia of all axes together.
    row_coordinates_, column_coordinates_ : array or frame of shape (n or m, n_components)
        Principal coordinates, whose weighted variances are the eigenvalues.
    row_standard_coordinates_, column_standard_coordinates_ : array or frame
        The same shapes, scaled to variance one.
    row_masses_, column_masses_ : array or Series of shape (n,) and (m,)
        The margins of the table, over its total.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Each point's share of each axis.
    row_cos2_, column_cos2_ : array or frame of shape (n or m, n_components)
        Each axis's share of each point's squared distance from the centre.
    column_v_tests_ : array or frame of shape (m, n_components)
        How far each category lies from the centre, in standard errors.
    column_labels_ : list of (variable, level)
        The categories, without those that were excluded.
    discrimination_ : array or frame of shape (n_variables, n_components)
        For each variable and axis, the squared correlation ratio. Without missing cells or a
        correction, its mean over the variables is the eigenvalue.
    quantifications_ : dict
        For each ordinal or numerical variable, its levels' values, with mean 0 and variance 1.
    variables_ : list
        The names of the variables.
    rare_levels_ : list of (variable, level)
        The levels that `min_frequency` found rare.
    imputation_rank_, n_imputed_ : int or None, and int
        With ``missing="impute"``: the number of axes that fill gaps, and of cells that they filled.
    rotation_matrix_ : array of shape (n_components, n_components), or None
        The unrotated loadings times this are the rotated ones.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Greenacre and Blasius, editors (2006), Multiple Correspondence Analysis and Related Methods,
    Chapman & Hall/CRC.

    Examples
    --------
    >>> answers = {"pet": ["cat", "cat", "dog", "dog"], "home": ["flat", "flat", "flat", "house"]}
    >>> model = rca.MCA().fit(answers)
    >>> model.eigenvalues_.round(3).tolist()
    [0.789, 0.211]
    >>> model.column_labels_
    [('pet', 'cat'), ('pet', 'dog'), ('home', 'flat'), ('home', 'house')]
    """

    discrimination_: Matrix
    variables_: list[Hashable]
    rare_levels_: list[Hashable]
    _needs_weights = False
    # The columns as they came, and the place of each once rare levels are merged.
    _merging: tuple[list[Any], Ints] | None = None

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        correction: str | None = None,
        exclude: Names | None = None,
        missing: str = "skip",
        imputation_rank: int | str | None = None,
        rotation: str | None = None,
        ordinal: Names | None = None,
        numerical: Names | None = None,
        min_frequency: float | None = None,
        rare: str = "merge",
        one_hot: bool = True,
        handle_unknown: str = "error",
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.correction = correction
        self.exclude = exclude
        self.missing = missing
        self.imputation_rank = imputation_rank
        self.rotation = rotation
        self.ordinal = ordinal
        self.numerical = numerical
        self.min_frequency = min_frequency
        self.rare = rare
        self.one_hot = one_hot
        self.handle_unknown = handle_unknown
        self.n_threads = n_threads
        self.progress = progress

    def _read(self, W: Any, sample_weight: Any = None, weight_type: str | None = None) -> Table:
        check_choice("missing", self.missing, MISSING_RULES)
        is_coded = isinstance(W, Table) and W.variables is not None
        if not is_coded and check_flag("one_hot", self.one_hot):
            return as_categories(W, self._request(), sample_weight, weight_type)
        table = W if is_coded else as_one_hot(W)
        if self.missing == "level" and table.nnz < table.shape[0] * len(table.variables or ()):
            raise ValueError('missing="level" needs the columns themselves, not their coding')
        return with_sample_weight(table, sample_weight, weight_type)

    def _prepared(self, W: Any, sample_weight: Any, weight_type: str | None) -> Table:
        check_choice("rare", self.rare, RARE_RULES)
        return self._with_rare_levels(self._read(W, sample_weight, weight_type), None)

    def _with_rare_levels(self, table: Table, sums: Sums | None) -> Table:
        self._merging = None
        self.rare_levels_ = []
        self._still_rare: list[Any] = []
        if self.min_frequency is None:
            return table
        spared = [*as_names(self.ordinal), *as_names(self.numerical)]
        named: Any = named_columns(table, self.exclude) if as_names(self.exclude) else []
        found = RareLevels(table, sums, self.min_frequency, spared, named)
        self.rare_levels_ = self._still_rare = found.labels
        if self.rare == "exclude" or not found.labels:
            return table
        labels, targets, self._still_rare = found.merged()
        self._merging = table.column_labels, targets
        return merge_columns(table, targets, labels)

    def _check_partial_options(self) -> None:
        super()._check_partial_options()
        check_choice("rare", self.rare, RARE_RULES)
        check_choice("missing", self.missing, MISSING_RULES)
        if self.correction is not None:
            check_choice("correction", self.correction, CORRECTIONS)
        if self.min_frequency is not None:
            check_number("min_frequency", self.min_frequency)
        for name in ("ordinal", "numerical"):
            if as_names(getattr(self, name)):
                raise NeedsRowsError(f"the option {name}")
        if not check_flag("one_hot", self.one_hot):
            raise NeedsRowsError("one_hot=False")
        self._check_rotation()
        if self._imputes():
            raise NeedsRowsError('missing="impute"')

    def _read_sample(self, sample: Any) -> tuple[Table, str]:
        return self._read(sample), "categories"

    def _fit_sums(self, sums: Sums) -> None:
        table = self._with_rare_levels(empty_table(sums), sums)
        profiles = SummedProfiles(sums, table, self._merging and self._merging[1])
        self._fit(profiles)
        if self._rotation is not None:
            # The tests, again, on the rotated axes.
            shown = np.flatnonzero(self._active | ~profiles.filled)
            self._store_sums(profiles, self._column_axes, shown)

    def _table_of(self, rows: Rows) -> Table:
        table = table_of(rows, list(self._fitted_categories()))
        return merge_columns(table, self._merging[1], self._columns) if self._merging else table

    def _checked_table(self, W: Any, sample_weight: Any, weight_type: str | None) -> Table:
        self._check_rotation()
        table = super()._checked_table(W, sample_weight, weight_type)
        return self._filled_table(table, fitting=True)

    def _align(self, W: Any) -> Table:
        if self._merging is None:
            return self._filled_table(super()._align(W))
        columns, targets = self._merging
        table = align_rows(W, columns, self._variables, self.handle_unknown, self._roles)
        return self._filled_table(merge_columns(table, targets, self._columns))

    def _fitted_categories(self) -> Sequence[tuple[Any, Any]]:
        return self._columns if self._merging is None else self._merging[0]

    def _as_fitted(self, W: Any) -> Table:
        return self._read(W) if self._merging is None else self._align(W)

    def _read_columns(self, W: Any) -> Table:
        if not self.one_hot or (isinstance(W, Table) and W.variables is not None):
            return self._read(W)
        frame = as_frame(W, "data")
        table = code_frame(frame, "data", list(frame.names) if self.missing == "level" else ())
        _warn_of_measurements(frame, table)
        return table

    def _check_links(self, profiles: Profiles) -> None:
        # The order of a variable's levels links rows that share none of them.
        if not (as_names(self.ordinal) or as_names(self.numerical)):
            super()._check_links(profiles)

    def _request(self) -> Request:
        """A column that an option names is a variable, whatever it looks like."""
        named = [*as_names(self.ordinal), *as_names(self.numerical), *as_names(self.exclude)]
        variables = named + [name[0] for name in named if isinstance(name, tuple)]
        return Request(
            ["categories"], variables=variables, missing_is_level=self.missing == "level"
        )

    def _fit(self, profiles: Profiles | SummedProfiles) -> None:
        table = profiles.table
        variables = table.variables or []
        numbers = {variable: v for v, variable in enumerate(variables)}
        owners = np.array([numbers[variable] for variable, _ in table.column_labels])
        active = profiles.filled.copy()
        for name in ("exclude", "numerical"):
            if isinstance(getattr(self, name), Mapping):
                raise TypeError(f"{name} must be a list, not a mapping")
        if self.exclude is not None and (not isinstance(self.exclude, Sized) or len(self.exclude)):
            active[named_columns(table, self.exclude)] = False
        if self._still_rare:
            active[named_columns(table, self._still_rare)] = False
        if not active.any():
            raise ValueError(
                f"{'min_frequency' if self._still_rare else 'exclude'} leaves no category"
            )
        restricted = restrictions(table, profiles.filled, self.ordinal, self.numerical)
        is_subset = not np.array_equal(active, profiles.filled)
        if restricted and (is_subset or self.correction is not None):
            raise ValueError(
                "use only one of ordinal or numerical levels, and a correction or excluded levels"
            )

        quantifications: dict[Any, dict[Any, float]] = {}
        # Each variable that every row answers in the active columns costs one dimension.
        n_dimensions = int(active.sum()) - profiles.n_answered_by_all(active, owners)
        n_dimensions -= sum(len(line.columns) - 2 for line in restricted)
        possible = min(n_dimensions, profiles.n_with_mass - 1)
        wanted = min(self.n_components or possible, possible)
        total = None
        if restricted:
            assert isinstance(profiles, Profiles)
            spectrum, quantifications = restricted_axes(profiles, restricted, wanted)
            total = float(spectrum.values.sum())
        else:
            count = wanted if self.correction is None else possible
            spectrum = principal_axes(profiles, active, max(count, 1), may_densify=False)
        eigenvalues = spectrum.values
        if self.correction is not None:
            eigenvalues, total = self._corrected(profiles, eigenvalues, active, owners)
        what = "inertia" if self.correction is None else "inertia left after the correction"
        count = count_axes(self.n_components, possible, len(eigenvalues), what)
        self._store(profiles, active, spectrum, eigenvalues[:count], total)
        self.all_eigenvalues_ = eigenvalues[:possible] if spectrum.is_whole or restricted else None

        shares = profiles.column_masses[:, None] * spectrum.standard[:, :count] ** 2
        measures = np.zeros((len(variables), count))
        np.add.at(measures, owners, shares * spectrum.values[:count])
        answered = np.bincount(owners, profiles.column_masses, len(variables))
        self.discrimination_ = label_like(
            table._rows, divide(measures, answered[:, None]), variables
        )
        self.quantifications_, self.variables_ = quantifications, variables
        rotate_mca(self)

    def _corrected(
        self, profiles: Profiles | SummedProfiles, values: Floats, active: Bools, owners: Ints
    ) -> tuple[Floats, float]:
        check_choice("correction", self.correction, CORRECTIONS)
        table = profiles.table
        q = len(table.variables or [])
        if q < 2:
            raise ValueError("a correction needs at least two variables")
        if not profiles.is_complete:
            raise ValueError('a correction needs complete rows; use missing="level" or "impute"')
        corrected = corrected_eigenvalues(values, q)
        if self.correction == "benzecri":
            return corrected, float(corrected.sum())
        # The inertia of the Burt table, less that of each variable with itself.
        shares = np.bincount(owners, q * profiles.column_masses * active)
        own = (active.sum() + (shares * (shares - 2)).sum()) / q**2
        return corrected, max(q / (q - 1) * float((values**2).sum() - own), 0)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _title(self) -> str:
        return self._titled("Multiple correspondence analysis")


def corrected_eigenvalues(values: Floats, q: int) -> Floats:
    """Benzécri's, for q variables. Those up to the average, 1 / q, are left out."""
    return (q / (q - 1) * (values[values > 1 / q + CROSS_PRODUCT_NOISE] - 1 / q)) ** 2


def _warn_of_measurements(frame: Frame, table: Table) -> None:
    n_levels = Counter(variable for variable, _ in table.column_labels)
    most = min(max(len(frame.rows) // 2, 3), MAX_CODES)
    names = [
        name
        for name, column in zip(frame.names, frame.columns, strict=True)
        if column.dtype.kind in "iuf" and n_levels[name] > most
    ]
    if names:
        warn(
            f"each number in {format_labels(names)} is placed as a category; for a measurement, "
            "use supplementary, which gives its correlations"
        )
