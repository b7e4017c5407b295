"""Every function that takes distances checks them alike."""

from functools import partial

import numpy as np
import pytest

import robustca as rca
from robustca import cluster

LINE = np.abs(np.arange(70.0) - np.arange(70)[:, None])
OF_OBJECTS = [
    partial(cluster.pam, k=2),
    partial(cluster.silhouette, labels=np.arange(70) % 2),
    partial(cluster.linkage, method="single"),
    partial(cluster.linkage, method="ward"),
]
OF_DISTANCES = [
    *(partial(function, metric="precomputed") for function in OF_OBJECTS),
    cluster.is_ultrametric,
    partial(rca.classical_mds, n_components=1),
]


@pytest.mark.parametrize("function", OF_DISTANCES)
@pytest.mark.parametrize(
    ("cells", "value", "message"),
    [
        ((68, 2), np.nan, "NaN .* row 68, column 2"),
        (([2, 68], [68, 2]), np.inf, "infinite value at row 2, column 68"),
        (([2, 68], [68, 2]), -1, "negative distance, -1.0, at row 2, column 68"),
        ((69, 69), 1, "diagonal, but has 1.0 at row 69, column 69"),
        ((68, 2), 5, "row 2, column 68 has 66.0, but row 68, column 2 has 5.0"),
    ],
)
def test_a_fault_is_located(function, cells, value, message):
    D = LINE.copy()
    D[cells] = value
    with pytest.raises(ValueError, match=message):
        function(D)


@pytest.mark.parametrize("function", OF_DISTANCES)
def test_rounding_is_no_fault_but_a_wrong_shape_is(function):
    D = LINE + 1e-14 * np.tri(70)
    function(D)
    assert D[0, 0] == 1e-14
    with pytest.raises(ValueError, match="70 × 69"):
        function(LINE[:, 1:])
    with pytest.raises(ValueError, match="for no n"):
        function([1, 2])


@pytest.mark.parametrize("function", OF_OBJECTS)
def test_distances_passed_as_points_warn(function):
    with pytest.warns(UserWarning, match='metric="precomputed"'):
        function(LINE)
