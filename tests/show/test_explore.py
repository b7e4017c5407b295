"""The interactive map, in a real browser."""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import robustca as rca
from robustca.cli import main
from support import HAIR_BY_EYE, IS_SANITIZED, mixed_frame

MARKUP = '</script><img src=x onerror="document.title=1"><b>&amp;'
TABLE = HAIR_BY_EYE.rename(index={"Red": MARKUP})
MODEL = rca.CA(3).fit(TABLE)
PIXELS = """([layer, point]) => {
  const map = document.getElementById("map"), { xaxis, yaxis } = map._fullLayout;
  const box = map.getBoundingClientRect(), trace = map.data[layer];
  return [box.x + xaxis._offset + xaxis.l2p(trace.x[point]),
    box.y + yaxis._offset + yaxis.l2p(trace.y[point])];
}"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None or IS_SANITIZED:
        pytest.skip("needs Chromium, and no sanitizer")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--enable-unsafe-swiftshader", "--host-resolver-rules=MAP * ~NOTFOUND"]
        running = playwright.chromium.launch(executable_path=program, args=flags)
        yield running
        running.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens page.html, and fails the test if that gives an error or asks for anything."""
    page, faults = browser.new_page(viewport={"width": 1200, "height": 1000}), []
    address = (tmp_path / "page.html").as_uri()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url != address and faults.append(request.url))

    def open_page(explorer=None, is_ready="#map[data-ready]"):
        if explorer is not None:
            explorer.save(tmp_path / "page.html")
        page.goto(address)
        page.wait_for_selector(is_ready, timeout=90_000)
        return page

    yield open_page
    page.close()
    assert faults == []


def hover(page, layer, point):
    place = page.evaluate(PIXELS, [layer, point])
    page.mouse.move(place[0] + 1, place[1])
    page.mouse.move(*place)
    page.wait_for_selector("#tip:visible")
    return place, page.text_content("#tip").split("\n")


def listed(page):
    return page.locator("#points tbody th").all_text_contents()


def test_a_hover_names_the_point_and_other_axes_move_it(visit):
    page = visit(MODEL.explore())
    before, (label, *lines) = hover(page, 0, 3)
    assert label == MARKUP
    expected = [
        *MODEL.row_coordinates_.iloc[3, :2],
        100 * MODEL.row_masses_.iloc[3],
        *(100 * MODEL.row_contributions_.iloc[3, :2]),
        MODEL.row_cos2_.iloc[3, :2].sum(),
    ]
    assert_allclose([float(line.split(": ")[1].strip("%")) for line in lines], expected, rtol=6e-3)
    page.select_option("#up", "2")
    page.mouse.move(0, 0)
    after, (label, _, up, *_) = hover(page, 0, 3)
    assert np.hypot(*np.subtract(before, after)) > 20
    assert (label, up) == (MARKUP, f"Dim 3: {MODEL.row_coordinates_.iloc[3, 2]:.4g}")
    assert page.locator("img, #map b").count() == 0
    assert page.locator("#map text", has_text="</script><img").count() == 1


def test_zoom_search_switches_and_sorting(visit):
    page = visit(MODEL.explore())
    span = "(([low, high]) => high - low)(document.getElementById('map')._fullLayout.xaxis.range)"
    wide = page.evaluate(span)
    page.click("#map [data-title='Zoom in']", force=True)
    page.wait_for_function(f"() => {span} < {0.7 * wide}")
    page.dblclick("#map", position={"x": 600, "y": 60})
    page.wait_for_function(f"() => {span} > {0.99 * wide}")
    page.fill("#search", "BL")
    page.wait_for_selector("#found:has-text('3 found')")
    page.click("#listing summary")
    page.click("#points button:has-text('Point')")
    assert listed(page) == ["Black", "Blond", "Blue"]
    page.click("#points button:has-text('Mass')")
    assert listed(page) == ["Black", "Blond", "Blue"]
    page.click("#points button:has-text('Mass')")
    opacities = page.evaluate("document.getElementById('map').data[0].marker.opacity")
    assert [value == 1 for value in opacities] == [
        name in ("Black", "Blond") for name in TABLE.index
    ]
    assert min(opacities) < 0.2
    page.get_by_label("Columns").uncheck()
    assert listed(page) == ["Blond", "Black"]
    assert page.evaluate("document.getElementById('map').data[1].visible") is False


def test_labels_do_not_cover_each_other_and_zoom_shows_more(visit):
    points = np.random.default_rng(0).normal(size=(38, 2)) * 0.01
    names = [f"a point named {k}" for k in range(40)]
    page = visit(rca.PCA().fit(pd.DataFrame([*points, (1, 0), (0, 1)], names)).explore())

    def boxes():
        texts = page.locator("#map .textpoint text", has_text="a point").all()
        return [
            [box[key] for key in ("x", "y", "width")] for box in (t.bounding_box() for t in texts)
        ]

    crowded = boxes()
    for (x, y, width), (u, v, other) in itertools.combinations(crowded, 2):
        assert abs(y - v) > 10 or x + width < u or u + other < x
    x, y = page.evaluate("(({x, y}) => [x[0], y[0]])(document.getElementById('map').data[0])")
    view = {"xaxis.range": [x - 0.1, x + 0.1], "yaxis.range": [y - 0.1, y + 0.1]}
    page.evaluate("(view) => Plotly.relayout('map', view).then(() => null)", view)
    labels = "document.getElementById('map').data.at(-1).text.filter(Boolean)"
    page.wait_for_function(f"() => {labels}.length > {len(crowded)}")
    assert 2 < len(crowded) < len(boxes())


def test_a_label_is_nearest_its_point_or_has_a_leader(visit):
    model = rca.CA().fit(rca.datasets.load("boston_health", as_frame=True))
    rows, columns, *_, leaders, names = visit(model.explore()).evaluate(
        "document.getElementById('map').data.map(({x, y, text}) => ({x, y, text}))"
    )
    points = np.column_stack([rows["x"] + columns["x"], rows["y"] + columns["y"]])
    labels = [*model.row_coordinates_.index, *model.column_coordinates_.index]
    starts = np.column_stack([leaders["x"][::3], leaders["y"][::3]])
    led = {labels[k] for k in cdist(starts, points).argmin(axis=1)}
    nearest = cdist(np.column_stack([names["x"], names["y"]]), points).argmin(axis=1)
    assert sorted(names["text"]) == sorted(labels)
    assert {
        name for name, k in zip(names["text"], nearest, strict=True) if labels[k] != name
    } <= led


def test_a_notebook_shows_it_in_a_frame(visit, tmp_path):
    (tmp_path / "page.html").write_text(
        f"<meta charset=utf-8>{rca.CA(1).fit(TABLE).explore()._repr_html_()}", "utf-8"
    )
    frame = visit(is_ready="iframe").frame_locator("iframe")
    frame.locator("#map[data-ready]").wait_for()
    assert frame.locator("#points tbody tr").count() == 8


def test_a_hundred_thousand_points(visit):
    points = np.random.default_rng(0).normal(size=(100_000, 2))
    points[77_777] = 9, 5
    page = visit(rca.PCA().fit(points).explore())
    assert hover(page, 0, 77_777)[1][0] == "77777"
    page.fill("#search", "77777")
    page.wait_for_selector("#found:has-text('1 found')")


def test_the_interactive_report_and_the_plain_one(visit, tmp_path, capsys):
    mixed_frame().to_csv(tmp_path / "people.csv", index_label="id")
    command = ["famd", str(tmp_path / "people.csv"), "--report", str(tmp_path / "page.html")]
    assert main([*command, "--supplementary", "pet", "--interactive"]) == 0
    page = visit()
    switches = page.locator("#explorer-side label").all_inner_texts()
    assert [name.strip() for name in switches] == [
        "Rows",
        "Measurements",
        "home",
        "pet (supplementary)",
    ]
    assert page.locator("#explorer-side label svg path").count() == 4
    # Two axes were asked for, and the table has four.
    wide = rca.FAMD(4).fit(mixed_frame().drop(columns="pet"))
    assert page.locator("#up option").count() == 4
    page.select_option("#up", "3")
    tips = page.evaluate("document.getElementById('circle').data[0].y")
    assert_allclose(tips, wide.correlations_[3], atol=1e-5)
    table = page.locator("#tables details:has(summary:has-text('Categories'))").first
    table.locator("summary").click()
    table.get_by_role("button", name="Dim 1").click()
    values = list(map(float, table.locator("tbody td:nth-child(2)").all_text_contents()))
    assert (values, len(values)) == (sorted(values), 3)
    assert main(command) == 0
    page = visit(is_ready="footer")
    assert page.locator("script").count() == 0
    assert page.locator("#main img").bounding_box()["width"] > 1100
