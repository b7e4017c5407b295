import numpy as np
import pytest
from scipy.spatial import procrustes

import robustca as rca
from robustca._stability import refits
from support import gradient_table


@pytest.fixture(autouse=True)
def every_table_is_large(monkeypatch):
    monkeypatch.setattr(refits, "_MANY_CELLS", 0)


def refits_of(W, method, power=1.5):
    table, _, _ = refits.filled_part(rca._roles.memory.as_table(W), 2)
    return refits.Refits(table, method, n_axes=2, power=power, seed=0, threads=1)


def distance(first, second):
    return procrustes(first, second)[2] ** 0.5


def test_a_smooth_map_moves_as_far_as_under_a_full_refit():
    W, fit = gradient_table(30, 8) + 1, rca.WeberCA(loss="power", power=1.9).fit_transform
    quick, whole = refits_of(W, "power", 1.9), fit(W)
    for column in range(3):
        expected = distance(whole, fit(np.delete(W, column, 1)))
        assert quick.without(1, column) == pytest.approx(expected, abs=0.02)
    assert quick.with_other_starts() < 0.01


def test_a_collapsed_map_still_jumps_to_the_rows_that_have_become_lightest():
    W = np.full((12, 5), 4)
    W[:2] = 3
    W[5:7] = 1, 1, 1, 1, 30
    fit = rca.WeberCA().fit_transform
    expected = distance(fit(W), fit(W[:, :-1]))
    assert expected > 0.9
    assert refits_of(W, "weber").without(1, 4) == pytest.approx(expected, abs=0.01)


def test_a_row_that_holds_up_an_axis_is_refitted_from_the_usual_starts():
    W = gradient_table(12, 5) + np.arange(1, 13)[:, None] * 10
    fit = rca.WeberCA().fit_transform
    whole = fit(W)
    lone = int(np.linalg.norm(whole, axis=1).argmax())
    expected = distance(np.delete(whole, lone, 0), fit(np.delete(W, lone, 0)))
    assert refits_of(W, "weber").without(0, lone) == pytest.approx(expected, abs=0.01)


def test_other_starts_move_a_tree_map_as_another_seed_does():
    W = np.random.default_rng(0).random((25, 8)) < 0.5
    first, second = (
        rca.TreeHomogeneity(squared=True, random_state=seed).fit_transform(W) for seed in (0, 1)
    )
    moved = refits_of(W, "tree").with_other_starts()
    assert moved == pytest.approx(distance(first, second), abs=0.05)


def test_a_wide_taxicab_map_is_refitted_without_a_proof_or_a_warning():
    W, fit = gradient_table(70, 50), rca.TaxicabCA().fit_transform
    expected = distance(fit(W), fit(W[:, 1:]))
    assert refits_of(W, "taxicab").without(1, 0) == pytest.approx(expected, abs=1e-6)


def test_refits_side_by_side_equal_those_in_turn():
    W, methods = gradient_table(14, 8) + 1, ["ca", "power", "robust"]
    alone, together = (rca.compare(W, methods=methods, n_threads=n) for n in (1, 3))
    for field in ("row_movement", "influential_column_movement", "seed_movement"):
        assert getattr(together, field) == getattr(alone, field)
    assert together.influences["robust"].rows.tolist() == alone.influences["robust"].rows.tolist()
