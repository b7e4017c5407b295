"""Canonical analysis against scikit-bio and R's vegan. A peer that is not installed is skipped."""

import importlib
import importlib.util
import shutil
import subprocess
import tempfile
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import robustca as rca
from harness import Comparison, Rows, timed, timed_in_turn
from robustca._canonical.permutations import random_orders

SIZE, N_PERMUTATIONS = "2,000 × 500 with 10 predictors", 999
# One fit and one test, with our permutations, so that every statistic can be compared.
VEGAN = """
suppressMessages(library(vegan))
counts <- as.matrix(read.csv("counts.csv")); sites <- read.csv("sites.csv")
orders <- as.matrix(read.table("orders.txt"))
model <- cca(counts ~ ., sites)
seconds <- system.time(test <- permutest(model, permutations = orders))[["elapsed"]]
writeLines(format(c(seconds, test$F.0, test$F.perm), digits = 17))
"""


def community(n: int = 2000, m: int = 500) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Species with optima on four gradients, three of which are among the ten predictors."""
    random = np.random.default_rng(0)
    sites = random.normal(size=(n, 11))
    gradients, optima = sites[:, [0, 1, 2, 10]] * [1, 0.8, 0.5, 0.4], random.normal(size=(m, 4))
    distances = np.square(gradients[:, None] - optima).sum(axis=2)
    counts = random.poisson(6 * np.exp(-distances / 3) * random.lognormal(0, 0.5, (n, 1)))
    return pd.DataFrame(counts).add_prefix("s"), pd.DataFrame(sites[:, :10]).add_prefix("x")


def against_scikit_bio(counts: pd.DataFrame, sites: pd.DataFrame) -> Rows:
    if importlib.util.find_spec("skbio") is None:
        yield "Skipped scikit-bio: it is not installed."
        return
    ordination = importlib.import_module("skbio.stats.ordination")
    for kind, peer in [(rca.CCA, ordination.cca), (rca.RDA, ordination.rda)]:
        ours, theirs = partial(kind().fit, counts, sites), partial(peer, counts, sites)
        model, found = ours(), theirs()
        values = np.append(model.all_eigenvalues_, model.unconstrained_eigenvalues_)
        # scikit-bio's RDA reports singular values as its eigenvalues.
        squares = found.eigvals.to_numpy() ** (2 if kind is rca.RDA else 1)
        assert_allclose(values / model.total_inertia_, squares[:12] / squares.sum(), rtol=1e-8)
        for own, other in zip(
            model.row_coordinates_.T.values, found.samples.T.values, strict=False
        ):
            assert_allclose(abs(np.corrcoef(own, other)[0, 1]), 1, rtol=1e-10)
        seconds, baseline = timed_in_turn(ours, theirs)
        yield Comparison(f"{kind.__name__}, {SIZE}", "scikit-bio", seconds, baseline, 10)


def run_r(script: str, folder: str | None = None) -> subprocess.CompletedProcess[str]:
    command = ["R", "--no-echo", "--no-save"]
    return subprocess.run(command, input=script, cwd=folder, capture_output=True, text=True)


def against_vegan(counts: pd.DataFrame, sites: pd.DataFrame) -> Rows:
    if shutil.which("R") is None or run_r("library(vegan)").returncode:
        yield "Skipped vegan: R or the package is not installed."
        return
    with tempfile.TemporaryDirectory() as folder:
        counts.to_csv(Path(folder, "counts.csv"), index=False)
        sites.to_csv(Path(folder, "sites.csv"), index=False)
        # vegan moves the table where we move the predictors.
        orders = np.argsort(list(islice(random_orders(0, len(sites)), N_PERMUTATIONS))) + 1
        np.savetxt(Path(folder, "orders.txt"), orders, fmt="%d")
        finished = run_r(VEGAN, folder)
    finished.check_returncode()
    baseline, statistic, *null = map(float, finished.stdout.split())
    for permute in ("residuals", "predictors"):
        model = rca.CCA(n_permutations=N_PERMUTATIONS, permute=permute)
        seconds, _ = timed(partial(model.fit, counts, sites))
        assert model.test_ is not None
        assert_allclose(model.test_.statistic, statistic, rtol=1e-9)
        if permute == "residuals" and not np.allclose(model.test_.null_distribution, null, 1e-9, 0):
            raise AssertionError("the permutations differ from vegan's; is it later than 2.6-4?")
        work = f"CCA, {SIZE}: the fit and {N_PERMUTATIONS} permutations of the {permute}"
        yield Comparison(work, "vegan's permutations alone", seconds, baseline, 20)


def compare() -> Rows:
    counts, sites = community()
    yield from against_scikit_bio(counts, sites)
    yield from against_vegan(counts, sites)
