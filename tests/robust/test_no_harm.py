"""RobustCA leaves sound tables alone, and says so."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from support import gradient_table, movement, outside_counts, planted_plane

# Stuart (1953): the grades of the right and the left eye of 7,477 women.
EYES = [[1520, 266, 124, 66], [234, 1512, 432, 78], [117, 362, 1772, 205], [36, 82, 179, 492]]
HEALTH = rca.datasets.load("boston_health").toarray()


def assert_is_plain(model, W):
    W = np.asarray(W)
    masses, roots = W.sum(axis=1) / W.sum(), 2 * np.sqrt(W / W.sum(axis=1, keepdims=True))
    roots -= masses @ roots
    _, sizes, axes = np.linalg.svd(np.sqrt(masses)[:, None] * roots)
    rows = roots @ axes[:2].T
    assert_allclose(model.eigenvalues_, sizes[:2] ** 2)
    assert_allclose(model.total_inertia_, sizes @ sizes)
    assert_allclose(np.abs(model.row_coordinates_), np.abs(rows), atol=1e-9)
    assert_allclose(model.row_cos2_, rows**2 / (roots**2).sum(axis=1)[:, None], atol=1e-9)
    columns = (W / W.sum(axis=0)).T @ rows / sizes[:2]
    assert_allclose(np.abs(model.column_coordinates_), np.abs(columns), atol=1e-9)
    distances = (W / W.sum(axis=0) - masses[:, None]).T ** 2 @ (1 / masses)
    assert_allclose(model.column_cos2_, columns**2 / distances[:, None], atol=1e-9)
    assert not has_flags(model)
    assert_allclose(model.cleaned_table_, W)


def has_flags(model):
    return model.outlying_rows_.any() or model.outlying_columns_.any() or len(model.cell_fits_)


def noise_table(shape, random):
    margins = [random.dirichlet(np.full(size, 8)) for size in shape]
    return random.poisson(5000 * np.outer(*margins))


@pytest.mark.parametrize("W", [EYES, HEALTH[:6], np.vstack([EYES, np.eye(4, dtype=int)])])
def test_too_few_rows_get_the_plain_map(W):
    model = rca.RobustCA().fit(W)
    assert_is_plain(model, W)
    assert "too few rows" in model._repr_html_()


def test_more_axes_need_more_rows():
    assert [rca.RobustCA(p).fit(HEALTH[:9]).n_iter_ for p in (1, 3, 4)] == [4, 4, 0]


def test_counting_noise_gets_the_plain_map():
    W = noise_table((12, 8), np.random.default_rng(0))
    model = rca.RobustCA().fit(W)
    assert_is_plain(model, W)
    assert "counting noise" in model._repr_html_()


@pytest.mark.parametrize("weighted", [False, True])
def test_tables_of_noise_are_hardly_ever_flagged(weighted):
    random = np.random.default_rng(1)
    tables = [noise_table(shape, random) for shape in [(7, 7), (10, 4), (25, 12)] * 30]
    if weighted:
        tables = [W + random.random(W.shape) for W in tables]
    assert sum(bool(has_flags(rca.RobustCA().fit(W))) for W in tables) <= 3


def clean_tables(seed):
    random = np.random.default_rng(seed)
    margins = np.outer(random.lognormal(0, 1.2, 80), random.lognormal(0, 1.2, 30))
    groups = random.dirichlet(np.ones(20), 3)[np.repeat([0, 1, 2], [9, 20, 31])]
    yield planted_plane(seed)[0]
    yield gradient_table(100, 40, seed)
    yield rca.datasets.survey(300, n_variables=10, random_state=seed).toarray()
    for total in (3e3, 1e5, 1e8):
        yield random.poisson(margins / margins.sum() * total)
        yield random.poisson(groups / 60 * total)


@pytest.mark.filterwarnings("ignore:.* with no weight")
def test_clean_tables_have_next_to_no_outliers():
    tables = [W for seed in range(6) for W in clean_tables(seed)]
    models = [rca.RobustCA().fit(W) for W in tables]
    assert np.concatenate([model.outlying_rows_ for model in models]).mean() < 0.002
    assert np.concatenate([model.outlying_columns_ for model in models]).mean() < 0.002
    n_cells = sum(len(model.outlying_cells_) for model in models)
    assert n_cells < 0.0005 * sum(map(np.count_nonzero, tables))


def test_near_independence_it_is_ca():
    random = np.random.default_rng(0)
    x, y = random.uniform(-1, 1, (40, 2)) * [1, 0.5], random.uniform(-1, 1, (12, 2))
    W = np.round(1e6 * (1 + 0.01 * x @ y.T))
    robust, plain = rca.RobustCA().fit(W), rca.CA().fit(W)
    for field in ("eigenvalues_", "total_inertia_", "row_coordinates_", "column_coordinates_"):
        expected = getattr(plain, field)
        assert_allclose(getattr(robust, field), expected, atol=0.02 * np.abs(expected).max())
    for field in ("column_contributions_", "row_cos2_", "column_cos2_"):
        assert_allclose(getattr(robust, field), getattr(plain, field), atol=0.02)


def test_a_cell_fades_out_as_it_grows():
    def fit(extra):
        W = HEALTH.copy()
        W[8, 8] += extra
        return rca.RobustCA().fit(W)

    models = [fit(extra) for extra in range(0, 900, 5)]
    assert (len(models[0].cell_fits_), len(models[-1].cell_fits_)) == (0, 1)
    maps = [model.row_coordinates_ for model in models]
    assert max(map(movement, maps, maps[1:])) < 0.01


@pytest.mark.parametrize("factor", [1, 10])
@pytest.mark.parametrize("extra", [0.37, 1])
def test_one_odd_cell_leaves_the_noise_of_counting_as_it_is(factor, extra):
    W = factor * np.random.default_rng(2).poisson(0.7, (40, 12)) + factor * np.eye(40, 12)
    W[:, 0] += factor
    odd = W.copy()
    odd[5, 0] += extra
    found, expected = rca.RobustCA().fit(odd), rca.RobustCA().fit(W)
    assert_allclose(found.row_outlyingness_[6:], expected.row_outlyingness_[6:], atol=0.03)


@pytest.mark.parametrize("name", ["haireye", "hauser79", "yamaguchi87", "children", "housetasks"])
def test_classic_tables_have_no_outliers(name):
    assert not has_flags(rca.RobustCA().fit(outside_counts(f"counts/{name}")))


@pytest.mark.parametrize("scale", [1, 100])
def test_weighted_counts_keep_their_noise_when_rounded_or_grossed_up(scale):
    random = np.random.default_rng(0)
    W = (gradient_table(60, 20) + np.eye(60, 20)) * random.uniform(0.9, 1.1, (60, 20))
    found, expected = rca.RobustCA().fit(np.round(scale * W, 2)), rca.RobustCA().fit(W)
    assert_allclose(found.row_outlyingness_, expected.row_outlyingness_, atol=0.02)


def test_supplementary_rows_raise_no_doubt():
    strays = HEALTH[:, ::-1]
    model = rca.RobustCA().fit(np.vstack([HEALTH, strays]), sample_weight=np.repeat([1, 0], 16))
    assert model.outlying_rows_[16:].sum() > 5
