"""Synthetic categorical data."""

import numpy as np

from .._base.options import Seed, check_count, seed_from
from .._tables.indicator import indicator
from .._tables.table import Table


def survey(
    n_objects: int, *, n_variables: int = 6, n_levels: int = 4, random_state: Seed = 0
) -> Table:
    """Simulate answers that follow one hidden trait, with noise, and code them by `indicator`.

    Parameters
    ----------
    n_objects : int
        The number of respondents.
    n_variables : int, default 6
        The number of questions, named "q1", "q2" and so on.
    n_levels : int, default 4
        The number of possible answers to each, counted from 1.
    random_state : int, generator or None, default 0
        The seed of the answers. None draws a fresh one.

    Returns
    -------
    Table
        Zeros and ones, with a row for each respondent and a column for each answer that occurs.

    Examples
    --------
    >>> rca.datasets.survey(200, n_variables=3).shape
    (200, 12)
    """
    shape = check_count("n_objects", n_objects), check_count("n_variables", n_variables)
    thresholds = np.linspace(-2, 2, check_count("n_levels", n_levels) + 1)[1:-1]
    random = np.random.default_rng(seed_from(random_state))
    answers = np.digitize(
        random.normal(size=(n_objects, 1)) + random.normal(size=shape), thresholds
    )
    return indicator({f"q{k + 1}": column + 1 for k, column in enumerate(answers.T)})
