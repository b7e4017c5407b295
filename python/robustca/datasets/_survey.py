"""Synthetic categorical data."""

import numpy as np

from .._base.options import Seed, check_count, seed_from
from .._tables.indicator import indicator
from .._tables.table import Table


def survey(
    n_objects: int, *, n_variables: int = 6, n_levels: int = 4, random_state: Seed = 0
) -> Table:
    """Simulate answers that follow one hidden trait, with noise, and code them by `indicator`."""
    shape = check_count("n_objects", n_objects), check_count("n_variables", n_variables)
    thresholds = np.linspace(-2, 2, check_count("n_levels", n_levels) + 1)[1:-1]
    random = np.random.default_rng(seed_from(random_state))
    answers = np.digitize(
        random.normal(size=(n_objects, 1)) + random.normal(size=shape), thresholds
    )
    return indicator({f"q{k + 1}": column + 1 for k, column in enumerate(answers.T)})
