"""Rotation follows a fit from sums, and imputation needs the rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from support import banded_diet, diet, with_gaps

dd = pytest.importorskip("dask.dataframe")
pytestmark = pytest.mark.parametrize(
    ("kind", "frame"),
    [(rca.PCA, diet()), (rca.MCA, banded_diet().iloc[:, 3:]), (rca.FAMD, banded_diet())],
)


def test_rotation_is_that_of_a_fit_in_memory(kind, frame):
    frame, weights = frame.reset_index(drop=True), np.arange(37) % 4 * 0.7
    expected = kind(3, rotation="varimax").fit(frame, sample_weight=weights)
    model = kind(3, rotation="varimax").fit(dd.from_pandas(frame, 2), sample_weight=weights)
    fields = [name for name in vars(expected) if hasattr(getattr(expected, name), "index")]
    for name in [*fields, "rotation_matrix_", "effective_sizes_"]:
        if name.endswith("_") and hasattr(getattr(expected, name), "shape"):
            assert_allclose(getattr(model, name), getattr(expected, name), atol=1e-8, err_msg=name)
    assert_allclose(model.transform(frame), expected.row_coordinates_, atol=1e-8)


def test_imputation_needs_the_rows(kind, frame):
    frame = with_gaps(frame).reset_index(drop=True)
    with pytest.raises(ValueError, match="needs all the rows at once"):
        kind(missing="impute").partial_fit(frame)
    with pytest.warns(UserWarning, match="collected"):
        model = kind(missing="impute").fit(dd.from_pandas(frame, 2))
    assert_allclose(model.row_coordinates_, kind(missing="impute").fit(frame).row_coordinates_)
