import io
import pickle
import re
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from matplotlib.figure import Figure
from matplotlib.path import Path
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial import ConvexHull

import robustca as rca
from robustca import cluster, plot
from robustca.plot._outlines import hull
from support import ROOT, blobs, clouds, dataset, diet, needs_numpy_2_pickles

GROUPS, HEART = dataset("guttman_bell"), dataset("heart_defects")
RESULTS = {
    "CA": lambda: rca.CA().fit(GROUPS),
    "one axis": lambda: rca.MCA(1).fit(GROUPS),
    "TaxicabCA": lambda: rca.TaxicabCA().fit(GROUPS),
    "WeberCA": lambda: rca.WeberCA().fit(GROUPS),
    "TreeHomogeneity": lambda: rca.TreeHomogeneity().fit(GROUPS),
    "PCA": lambda: rca.PCA().fit(diet()),
    "CentroidPCA": lambda: rca.CentroidPCA().fit(diet()),
    "split": lambda: rca.weber_split(GROUPS),
    "tree": lambda: rca.weber_tree(GROUPS),
    "allocation": lambda: rca.allocation_table(GROUPS),
    "tutte": lambda: rca.tutte_layout(GROUPS, "circle"),
    "path": lambda: rca.loss_path(GROUPS, [2, 1]),
    "graph": lambda: rca.graph.graph_map(HEART),
    "bisection": lambda: rca.graph.bisect(HEART),
    "mds": lambda: rca.classical_mds(dataset("city_distances")),
    "regression": lambda: rca.least_squares(diet().gdp, diet().fat),
    "kmeans": lambda: cluster.kmeans(diet(), 3),
    "pam": lambda: cluster.pam(diet(), 3),
    "silhouette": lambda: cluster.silhouette(diet(), diet().gdp > 2),
}


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


def shown(ax, **options):
    """The labels that are drawn."""
    ax.figure.savefig(io.BytesIO(), **{"format": "png"} | options)
    return [text for text in ax.texts if text.get_visible() and text.get_text()]


def segments(line):
    return line.get_xydata().reshape(-1, 3, 2)[:, :2]


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_draws_on_given_axes_and_shows_in_a_notebook(name, ax):
    result = RESULTS[name]()
    assert result.plot(ax=ax) is ax
    shown(ax, dpi=40)
    assert ax.has_data()
    assert re.search(r"\d\.\d{4}", result._repr_html_())


@needs_numpy_2_pickles
def test_estimators_that_are_not_fitted_or_come_from_an_older_release(ax):
    assert rca.CA()._repr_html_() is None
    with pytest.raises(rca.NotFittedError):
        rca.CA().plot()
    for model in pickle.loads((ROOT / "tests/stored/estimators-0.1.pickle").read_bytes()):
        assert model.plot(ax=ax) is ax
        assert "<table>" in model._repr_html_()


def test_a_map_has_equal_scales_shares_and_the_fitted_points():
    model = rca.CA(3).fit(dataset("boston_health"))
    ax = model.plot(dims=(0, 2))
    plt.close(ax.figure)
    assert ax.get_aspect() == 1
    assert ax.get_ylabel() == f"Dim 3 ({model.explained_inertia_[2]:.1%})"
    drawn = ax.collections[-1].get_offsets()
    assert_allclose(sorted(drawn.tolist()), sorted(model.row_coordinates_[:, [0, 2]].tolist()))


def test_coincident_points_are_merged_and_counted(ax):
    RESULTS["WeberCA"]().plot(ax=ax)
    assert len(ax.collections[-1].get_offsets()) == 3
    assert "Mob\nPrimary Group\n×2" in [text.get_text() for text in shown(ax)]


@pytest.mark.parametrize("size", [(8, 6), (3, 2.5)])
def test_labels_never_overlap_and_those_left_out_are_counted(size, ax):
    plot.scatter(blobs(120, 2), labels=[f"object {i}" for i in range(120)], ax=ax)
    shown(ax, format="pdf")
    ax.figure.set_size_inches(size)
    texts = shown(ax)
    boxes = [text.get_window_extent() for text in texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes)
    notes = [int(text.get_text().split()[0]) for text in texts if "left out" in text.get_text()]
    assert len(texts) - len(notes) + sum(notes) == 120
    assert notes or size == (8, 6)


def test_very_many_points_make_a_small_file(ax):
    points = blobs(200_000, 2)
    plot.scatter(points, ax=ax).figure.savefig(file := io.BytesIO(), format="svg")
    assert len(file.getvalue()) < 300_000
    assert ax.viewLim.contains(*points.min(axis=0))
    assert ax.viewLim.contains(*points.max(axis=0))


@given(clouds(max_points=30, dimensions=[2]))
def test_hulls_match_scipy(points):
    x, y = hull(points - points.mean(axis=0)).T
    area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    expected = (
        ConvexHull(np.vstack([points] * 3), qhull_options="QJ").volume
        if np.ptp(points, axis=0).all()
        else 0
    )
    assert_allclose(area, expected, atol=1e-6 * np.ptp(points) ** 2 + 1e-9)


def test_an_ellipse_holds_95_percent_of_its_group(ax):
    points = blobs(8000, 2, k=1) @ [[1, 2], [0, 1]]
    plot.scatter(points, groups=np.arange(8000) % 2, outline="ellipse", ax=ax)
    inside = Path(ax.patches[0].get_xy()).contains_points(points[::2])
    assert inside.mean() == pytest.approx(0.95, abs=0.01)


def test_stars_and_trees_have_the_loss_as_their_length(ax):
    weber, tree = RESULTS["WeberCA"](), RESULTS["TreeHomogeneity"]()
    for draw, model in [
        (lambda: plot.stars(weber, GROUPS, ax=ax), weber),
        (lambda: tree.plot("category_trees", ax=ax), tree),
    ]:
        ax.clear()
        lines = np.vstack([segments(line) for line in draw().lines[2:]])
        assert_allclose(np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1).sum(), model.loss_)


def test_the_graph_has_nine_edge_clusters(ax):
    assert len(RESULTS["graph"]().plot(ax=ax).collections[-1].get_offsets()) == 9


def test_a_dendrogram_has_scipys_order_and_a_line_at_its_cut(ax):
    Z = cluster.linkage(blobs(12, 2), "ward")
    plot.dendrogram(Z, 3, ax=ax)
    assert [int(tick.get_text()) for tick in ax.get_yticklabels()] == list(hierarchy.leaves_list(Z))
    assert Z[-3, 2] < ax.lines[-1].get_xdata()[0] < Z[-2, 2]


def test_intervals_are_students(ax):
    fit = RESULTS["regression"]()
    (((low, _), (high, _)),) = fit.plot(ax=ax).collections[0].get_segments()
    slope, error = fit.coefficients.item(), fit.standard_errors.item()
    assert_allclose([low, high], scipy.stats.t.interval(0.95, 35, slope, error))


def test_charts_show_their_numbers(ax):
    bars = plot.scree(found := RESULTS["mds"](), ax=ax).patches
    assert_allclose([bar.get_height() for bar in bars], found.eigenvalues)
    ax.clear()
    model = RESULTS["WeberCA"]()
    assert_allclose(plot.loss_history(model, ax=ax).lines[0].get_ydata(), model.loss_history_)
    ax.clear()
    model = rca.MCA().fit(GROUPS)
    assert_allclose(
        sorted(plot.discrimination(model, ax=ax).collections[0].get_offsets().tolist()),
        sorted(model.discrimination_.tolist()),
    )


def test_panels_take_the_place_of_the_axes(ax):
    figure = ax.figure
    panels = plot.pairs(diet(), groups=diet().gdp > 2, ax=ax)
    assert figure.axes == list(panels.flat)
    assert sum(step.get_data().values.sum() for step in panels[1, 1].patches) == 37
    found = rca.compare(GROUPS, methods=["ca"])
    assert found.plot(ax=panels[0, :2])[0, 1].get_title() == "Movement"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda ax: RESULTS["CA"]().plot(dims=(0, 2), ax=ax), "run from 0 to 1"),
        (lambda ax: RESULTS["CA"]().plot(groups=[1], ax=ax), "each of 7 rows"),
        (lambda ax: RESULTS["CA"]().plot("pie", ax=ax), "kind must be"),
        (lambda ax: plot.stars(RESULTS["CA"](), GROUPS, "size", ax=ax), "no column or variable"),
        (lambda ax: plot.loss_history(RESULTS["CA"](), ax=ax), "needs a WeberCA"),
    ],
)
def test_errors(draw, message, ax):
    with pytest.raises((ValueError, TypeError), match=message):
        draw(ax)


def test_many_categories_share_one_line():
    table = rca.indicator(np.random.default_rng(0).integers(300, size=(2000, 3)))
    ax = rca.plot.stars(rca.MCA().fit(table), table)
    assert len(ax.get_children()) < 150
    assert max(len(line.get_xdata()) for line in ax.lines) == 3 * table.nnz
