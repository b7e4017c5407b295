"""Rotation follows a fit from sums, and imputation needs the rows."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from robustca.cli import main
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


def test_a_refused_chunk_leaves_the_steps_alone(kind, frame):
    rotated = kind(3, rotation="varimax").partial_fit(frame)
    matrix, gapped = rotated.rotation_matrix_, with_gaps(frame)
    with pytest.raises(ValueError, match="other columns"):
        rotated.partial_fit(frame.iloc[:, 1:])
    assert_allclose(rotated.partial_fit(frame[:0]).rotation_matrix_, matrix)
    imputing = kind(missing="impute").fit(gapped)
    with pytest.raises(ValueError, match="needs all the rows"):
        imputing.partial_fit(frame)
    assert_allclose(imputing.transform(gapped), imputing.row_coordinates_, atol=1e-9)


def test_a_blank_row_is_placed_alike_in_any_company(kind, frame):
    frame = frame.reset_index(drop=True)
    model, longer = kind(missing="impute").fit(frame), frame.reindex(range(38))
    expected = model.transform(longer)
    assert_allclose(model.transform(longer[37:]), expected[37:], atol=1e-9)
    assert_allclose(model.transform(dd.from_pandas(longer, chunksize=37)), expected, atol=1e-9)


def test_the_command_rotates_a_folder_as_it_does_a_file(kind, frame, tmp_path, capsys):
    (tmp_path / "parts").mkdir()
    frame.reset_index(drop=True).to_parquet(tmp_path / "parts" / "a.parquet")
    found = []
    for source in ("parts", "parts/a.parquet"):
        assert main([kind.__name__.lower(), str(tmp_path / source), "--rotate", "--json"]) == 0
        found.append(json.loads(capsys.readouterr().out))
    for name in ("rotation_matrix", "eigenvalues", "column_coordinates"):
        assert_allclose(found[0][name], found[1][name], atol=1e-8)
