import numpy as np
import pytest

from robustca import datasets

SHAPES = {
    "boston_health": (16, 12),
    "city_distances": (5, 5),
    "european_diet": (37, 4),
    "guttman_bell": (7, 17),
    "heart_defects": (13, 13),
}


@pytest.mark.parametrize("name", datasets.names())
def test_each_data_set_loads_with_its_credit(name):
    table, frame = datasets.load(name), datasets.load(name, as_frame=True)
    assert table.shape == SHAPES[name]
    assert table.row_labels == list(frame.index)
    assert table.variables or np.array_equal(table, frame)
    assert any(author in datasets.credit(name) for author in ("Simovici", "Guttman", "Fraser"))


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="guttman_bell"):
        datasets.load("iris")


def test_a_survey_follows_its_seed():
    first, again, other = (datasets.survey(200, n_levels=3, random_state=k) for k in (1, 1, 2))
    assert first.shape == (200, 18)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
