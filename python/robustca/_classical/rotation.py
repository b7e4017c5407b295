"""Rotates the axes of a fitted PCA, MCA or FAMD, and every field that depends on them.

The rotation is found from the columns alone. Each field is then a small product of its old self.
"""

from typing import Any

import numpy as np

from .._base.arrays import Floats, divide
from .._base.options import check_choice
from .._describe.association import CategoryTests
from .varimax import Rotation

ROTATIONS = ("varimax",)
# A column with a smaller share on the map has no direction there.
_UNSEEN = 1e-20


class Rotating:
    """Gives an estimator `rotation`: a step after its fit."""

    rotation: str | None
    _rotation: Rotation | None = None

    @property
    def rotation_matrix_(self) -> Floats | None:
        """The unrotated loadings times this orthogonal matrix are the rotated ones."""
        return None if self._rotation is None else self._rotation.matrix

    def _check_rotation(self) -> None:
        """Starts a fit, and so forgets the last one's rotation."""
        self._rotation = None
        if self.rotation is not None:
            check_choice("rotation", self.rotation, ROTATIONS)
            if getattr(self, "correction", None) is not None:
                raise ValueError(
                    "rotation does not go with correction, whose formula is for unrotated axes"
                )

    def _at_true_length(self, points: Floats) -> Floats:
        return points if self._rotation is None else self._rotation.at_true_length(points)

    def _titled(self, title: str) -> str:
        return title if self._rotation is None else f"{title}, rotated"


def rotate_pca(model: Any) -> None:
    """Each column counts equally, however well the map shows it (Kaiser's normalisation)."""
    if model.rotation is None or not len(model.explained_variance_):
        return
    loadings = np.asarray(model.column_coordinates_)
    seen = loadings[np.asarray(model.column_cos2_).sum(axis=1) > _UNSEEN]
    directions = seen / np.hypot.reduce(seen, axis=1, initial=0)[:, None]
    rotation = Rotation.varimax(directions, np.arange(len(seen)), model.explained_variance_)
    rotation = rotation.facing(loadings @ rotation.matrix)
    loadings = loadings @ rotation.matrix
    units = loadings / np.sqrt(rotation.variances)
    model._axes, model.components_ = model._axes @ rotation.of_scores, units.T
    model.singular_values_ = model.singular_values_ * np.sqrt(
        rotation.variances / rotation.old_variances
    )
    _set(model, "loadings_", loadings.copy())
    _set(model, "column_coordinates_", loadings)
    _set(model, "column_contributions_", units**2)
    _share_out(model, "column_cos2_", loadings**2)
    _rotate_sizes(model, rotation, "explained_variance_", "explained_variance_ratio_")
    model._name_the_sizes()
    _rotate_rows(model, rotation)


def rotate_mca(model: Any) -> None:
    if model.rotation is None or not len(model.eigenvalues_):
        return
    points, masses = np.asarray(model.column_coordinates_), np.asarray(model.column_masses_)
    numbers = {variable: v for v, variable in enumerate(model.variables_)}
    owners = np.array([numbers[variable] for variable, _ in model.column_labels_])
    rotation = Rotation.varimax(points * np.sqrt(masses)[:, None], owners, model.eigenvalues_)
    rotation = rotation.facing(points @ rotation.matrix)
    points = points @ rotation.matrix
    inertias = masses[:, None] * points**2
    model._column_axes = model._column_axes @ rotation.of_scores
    _set(model, "column_coordinates_", points)
    _set(model, "column_standard_coordinates_", points / np.sqrt(rotation.variances))
    _set(model, "column_contributions_", inertias / rotation.variances)
    _share_out(model, "column_cos2_", points**2)
    _share_out(model, "discrimination_", _sums(inertias, owners, len(numbers)))
    _rotate_sizes(model, rotation, "eigenvalues_", "explained_inertia_")
    _rotate_rows(model, rotation, "column_v_tests_")
    if _has_rows(model):
        model._row_axes = model._row_axes @ rotation.matrix
        _set(model, "row_standard_coordinates_", model._row_axes.copy())


def rotate_famd(model: Any) -> None:
    if model.rotation is None or not len(model.eigenvalues_):
        return
    coding, loadings = model._coding, model._axes * np.sqrt(model.eigenvalues_)
    numbers = {variable: v for v, variable in enumerate(model.variables_)}
    owners, varies = np.array([numbers[name] for name in coding.owners]), coding.scales > 0
    rotation = Rotation.varimax(loadings[varies], owners[varies], model.eigenvalues_)

    def columns(by: Rotation) -> tuple[Floats, Floats]:
        correlations = np.clip(np.asarray(model.correlations_) @ by.matrix, -1, 1)
        return correlations, np.asarray(model.category_coordinates_) @ by.of_scores

    rotation = rotation.facing(np.vstack(columns(rotation)))
    correlations, centroids = columns(rotation)
    ratios = coding.shares[:, None] * centroids**2 / rotation.variances
    model._axes = model._axes @ rotation.of_scores
    _set(model, "correlations_", correlations)
    _set(model, "category_coordinates_", centroids)
    _set(model, "column_coordinates_", np.vstack([correlations, centroids]))
    _set(model, "column_contributions_", (loadings @ rotation.matrix) ** 2 / rotation.variances)
    explained = _sums(np.vstack([correlations**2, ratios]), owners, len(numbers))
    _share_out(model, "discrimination_", explained)
    _rotate_sizes(model, rotation, "eigenvalues_", "explained_inertia_")
    _rotate_rows(model, rotation, "category_v_tests_")


def _rotate_sizes(model: Any, rotation: Rotation, variances: str, shares: str) -> None:
    model._rotation = rotation
    setattr(model, variances, rotation.variances)
    setattr(model, shares, getattr(model, shares) @ rotation.matrix**2)
    if model.all_eigenvalues_ is not None:
        later = model.all_eigenvalues_[len(rotation.matrix) :]
        model.all_eigenvalues_ = np.append(rotation.variances, later)


def _has_rows(model: Any) -> bool:
    return "row_coordinates_" in vars(model)


def _rotate_rows(model: Any, rotation: Rotation, v_tests: str | None = None) -> None:
    """The only step that needs the rows. `v_tests` names the categories' tests, if any."""
    if not _has_rows(model):
        return
    old, weights = np.asarray(model.row_coordinates_), model._row_weighting()
    points = old @ rotation.of_scores
    shares = weights.masses[:, None] * (points / np.sqrt(rotation.variances)) ** 2
    _set(model, "row_coordinates_", points)
    _set(model, "row_contributions_", shares / shares.sum(axis=0))
    # A point's cos² on the whole map stays, and goes to the axes as its squared coordinates do.
    _share_out(model, "row_cos2_", points**2)
    if v_tests is not None:
        means = np.asarray(getattr(model, v_tests)) * CategoryTests(old, weights).spread
        _set(model, v_tests, means @ rotation.of_scores / CategoryTests(points, weights).spread)


def _set(model: Any, field: str, values: Floats) -> None:
    """Under the field's old labels."""
    old = getattr(model, field)
    setattr(model, field, values if isinstance(old, np.ndarray) else type(old)(values, old.index))


def _share_out(model: Any, field: str, parts: Floats) -> None:
    """Each line of the field keeps its sum over the axes, and splits it as `parts` is split."""
    totals = np.asarray(getattr(model, field)).sum(axis=1, keepdims=True)
    _set(model, field, totals * divide(parts, parts.sum(axis=1, keepdims=True)))


def _sums(values: Floats, owners: Any, count: int) -> Floats:
    return np.column_stack([np.bincount(owners, column, count) for column in values.T])
