"""An object of every class that a pickle can name, and the values that a user can read from it.

``python tests/stored/examples.py NAME`` stores the installed release's, and overwrites nothing.
"""

import dataclasses
import json
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import robustca as rca
from robustca import cluster, graph, kernels, reference
from robustca.compat import prince

STORED = Path(__file__).parent
PACKAGES = rca, cluster, rca.datasets, graph, kernels, rca.plot, reference

GROUPS, HEALTH, HEARTS = map(rca.datasets.load, ["guttman_bell", "boston_health", "heart_defects"])
DIET, CITIES = (rca.datasets.load(name).toarray() for name in ["european_diet", "city_distances"])
NEW_COUNTS, NEW_DIETS = HEALTH.toarray()[:3, ::-1] + 1, DIET[:3] * 1.5
REGRESSORS = {"fat": DIET[:, 1], "half": ["first"] * 18 + ["second"] * 19}
WILD_COUNTS = HEALTH.toarray() * np.where(np.arange(16 * 12).reshape(16, 12) == 40, 30, 1)
WEIGHTS = np.arange(37) % 3 + 1
COUNTS, ANSWERS, DIETS = (
    rca.datasets.load(name, as_frame=True)
    for name in ["boston_health", "guttman_bell", "european_diet"]
)
MIXED = DIETS.assign(half=REGRESSORS["half"])

# What these objects compute from their private state, which their fields do not show.
USES = {
    "CA": lambda model: [model.transform(NEW_COUNTS), model.row_cos2(NEW_COUNTS)],
    "MCA": lambda model: [model.transform(GROUPS), model.transform_columns(GROUPS)],
    "TaxicabCA": lambda model: [model.transform(NEW_COUNTS), model.reconstruct()],
    "WeberCA": lambda model: model.transform(GROUPS.toarray()[:, ::-1]),
    "custom loss": lambda model: model.transform(GROUPS.toarray()),
    "TreeHomogeneity": lambda model: model.transform(GROUPS.toarray()[:, ::-1]),
    "PCA": lambda model: model.inverse_transform(model.transform(NEW_DIETS)),
    "TaxicabPCA": lambda model: model.inverse_transform(model.transform(NEW_DIETS)),
    "CentroidPCA": lambda model: model.inverse_transform(model.transform(NEW_DIETS)),
    "Scaling": lambda found: found.transform(CITIES[:2] + 10),
    "Regression": lambda fit: fit.predict({"fat": [1, 2], "half": ["second", "first"]}),
    "Bootstrap": lambda samples: samples.ellipses("rows").centers,
    "Table": lambda table: [table.row_labels, table.column_labels, table.toarray()],
    "Reading": lambda table: [table.row_labels, table.column_labels, table.toarray()],
    "RobustCA": lambda model: model.transform(NEW_COUNTS),
    "RobustCA with outliers": lambda model: model.transform(WILD_COUNTS),
    "FAMD": lambda model: [model.transform(REGRESSORS), model.supplementary({"x": DIET[:, 0]})],
    "MFA": lambda model: [model.transform(NEW_DIETS), model.supplementary(REGRESSORS)],
    "CCA": lambda model: [
        model.transform(DIET, REGRESSORS),
        model.transform_predictors(REGRESSORS),
    ],
    "RDA": lambda model: [model.transform(NEW_DIETS), model.transform_predictors(REGRESSORS)],
    "weighted PCA": lambda model: model.supplementary(REGRESSORS),
    "CA of a frame": lambda model: model.transform(COUNTS.iloc[:3, ::-1]),
    "MCA of a frame": lambda model: model.transform(ANSWERS.iloc[:3, ::-1]),
    "FAMD of a frame": lambda model: model.transform(MIXED.iloc[:3, ::-1]),
    "prince.CA": lambda model: model.row_coordinates(COUNTS),
    "prince.MCA": lambda model: model.row_coordinates(ANSWERS),
    "prince.PCA": lambda model: model.row_coordinates(DIETS),
    "prince.FAMD": lambda model: model.row_coordinates(MIXED),
    "prince.MFA": lambda model: model.row_coordinates(DIETS),
}


def examples():
    stack = np.stack([HEALTH.toarray()[:6, :5], HEALTH.toarray()[6:12, 5:10]])
    samples = rca.bootstrap(HEALTH, n_resamples=5)
    allocation = rca.allocation_table(GROUPS, histogram=True)
    trees = kernels.euclidean_msts(DIET[:7], GROUPS)
    objects = [
        rca.CA().fit(HEALTH),
        rca.MCA(correction="benzecri").fit(GROUPS),
        rca.TaxicabCA().fit(HEALTH),
        rca.WeberCA(loss="power").fit(GROUPS),
        rca.RobustCA().fit(HEALTH),
        rca.influence(HEALTH),
        rca.FAMD().fit(REGRESSORS),
        rca.CCA(1, conditions="half").fit(DIET, REGRESSORS),
        rca.RDA().fit(DIET, REGRESSORS),
        rca.RDA(n_permutations=5).fit(DIET, REGRESSORS).test_,
        rca.MFA(groups={"food": [0, 1], "wealth": [2]}).fit(DIET),
        rca.CA().fit(HEALTH).chi_square_,
        # A real page holds all of Plotly, which is not ours to store.
        dataclasses.replace(rca.CA().fit(HEALTH).explore(), html="<title>Explorer</title>"),
        rca.PCA().fit(DIET).supplementary(REGRESSORS),
        rca.PCA().fit(DIET).describe_axis(REGRESSORS),
        rca.describe_groups(REGRESSORS, "half"),
        cluster.on_map(rca.CA().fit(HEALTH), data=HEALTH),
        rca.TreeHomogeneity(squared=True, n_init=4).fit(GROUPS),
        rca.PCA(scale=True).fit(DIET),
        rca.TaxicabPCA().fit(DIET),
        rca.CentroidPCA().fit(DIET),
        rca.PCA().fit(DIET).biplot(0.5),
        rca.classical_mds(CITIES),
        rca.least_squares(REGRESSORS, DIET[:, 0]),
        rca.compare(HEALTH, methods=["ca", "taxicab"]),
        rca.permutation_test(HEALTH, n_permutations=5),
        samples,
        samples.ellipses(),
        allocation,
        allocation.histogram[1],
        rca.weber_split(GROUPS, ties=True),
        rca.weber_tree(GROUPS),
        rca.weber_splits(stack),
        rca.taxicab_maps(stack),
        rca.loss_path(GROUPS, [2, 1.5, 1]),
        rca.tutte_layout(GROUPS, "circle"),
        rca.indicator({"price": [1, 2, 1], "fibre": ["down", None, "wool"]}),
        HEALTH,
        rca.CheckpointError("a message"),
        rca.NotFittedError("a message"),
        rca.WorkLimitError("a message"),
        cluster.kmeans(DIET, 3),
        cluster.pam(DIET, 3),
        cluster.silhouette(DIET, DIET[:, 0] > DIET[:, 0].mean()),
        graph.bisect(HEARTS),
        graph.graph_map(HEARTS),
        graph.max_cut(HEARTS),
        kernels.geometric_median(DIET),
        kernels.geometric_medians(DIET[:7], GROUPS),
        kernels.majorization_matrix(DIET[:3], [[0, 1], [1, 2]]),
        kernels.max_quadratic_form([[0, -2], [1, 3]], [1, -1]),
        kernels.max_sign_norm(stack[0] - 40),
        kernels.max_sign_norms(stack - 40),
        kernels.euclidean_mst(DIET),
        trees,
        trees[1],
        reference.correspondence(HEALTH),
        reference.best_assignment(GROUPS, 1),
        reference.kmeans(DIET, DIET[:3]),
    ]
    return {type(found).__name__: found for found in objects} | {
        "custom loss": rca.WeberCA(loss=(np.abs, np.reciprocal), n_init=2).fit(GROUPS),
        "RobustCA with outliers": rca.RobustCA().fit(WILD_COUNTS),
        "weighted PCA": rca.PCA().fit(DIET, sample_weight=WEIGHTS),
    }


def frame_examples():
    """These hold objects of pandas, so they are stored apart."""
    groups = {"first": list(DIETS.columns[:2]), "second": list(DIETS.columns[2:])}
    return {
        "CA of a frame": rca.CA().fit(COUNTS),
        "MCA of a frame": rca.MCA().fit(ANSWERS),
        "FAMD of a frame": rca.FAMD().fit(MIXED),
        "prince.CA": prince.CA().fit(COUNTS),
        "prince.MCA": prince.MCA().fit(ANSWERS),
        "prince.PCA": prince.PCA().fit(DIETS),
        "prince.FAMD": prince.FAMD().fit(MIXED),
        "prince.MFA": prince.MFA().fit(DIETS, groups=groups),
    }


def exported():
    """Every public function and class. A pickle holds only its name and module."""
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in PACKAGES
        for name in package.__all__
        if callable(getattr(package, name))
    }


def values_of(value):
    """Public fields, properties and parameters, as JSON holds them."""
    if isinstance(value, np.ndarray | np.generic):
        return values_of(value.tolist())
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Exception):
        return str(value)
    if isinstance(value, np.ufunc):
        return value.__name__
    if isinstance(value, pd.DataFrame | pd.Series):
        return values_of([*map(list, value.axes), value.to_numpy()])
    if isinstance(value, Mapping):
        return {str(key): values_of(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value) or hasattr(value, "get_params"):
        kind = type(value)
        properties = [name for name in dir(kind) if isinstance(getattr(kind, name), property)]
        public = [name for name in [*vars(value), *properties] if not name.startswith("_")]
        return {name: values_of(getattr(value, name)) for name in public}
    return [values_of(item) for item in value]


def observed(name, found):
    return {"fields": values_of(found), "use": values_of(USES.get(name, lambda _: None)(found))}


def store(objects, name):
    # Before anything is read from them, since reading fills caches.
    with open(STORED / f"{name}.pickle", "xb") as stream:
        pickle.dump({"objects": objects, "exported": exported()}, stream, protocol=4)
    with open(STORED / f"{name}.json", "x", encoding="utf-8") as stream:
        json.dump({key: observed(key, found) for key, found in objects.items()}, stream)


if __name__ == "__main__":
    store(examples(), f"classes-{sys.argv[1]}")
    store(frame_examples(), f"frames-{sys.argv[1]}")
