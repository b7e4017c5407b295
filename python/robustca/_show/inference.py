"""The tables of a permutation test and of a bootstrap."""

from collections.abc import Iterator

import numpy as np

from .._base.text import format_number
from .._stability.inference import STATISTICS, Bootstrap, PermutationTest
from .blocks import Block, Column, Grid, four_decimals
from .maps import side_labels


def permutation(test: PermutationTest) -> Iterator[Block]:
    yield (
        f"Permutation test of axis {test.axis + 1}: {STATISTICS[test.method].lower()} "
        f"{format_number(test.statistic)}, p = {test.p_value:.4g} against "
        f"{len(test.null_distribution):,} random tables."
    )


def ellipses(samples: Bootstrap) -> Iterator[Block]:
    yield f"Ellipses that hold 95% of {len(samples.row_samples):,} resamples, in the first plane:"
    for side in ("row", "column"):
        found = samples.ellipses(f"{side}s")
        numbers = np.hstack([found.centers, found.semi_axes]).T
        headings = "Centre 1", "Centre 2", "Long radius", "Short radius"
        columns = [Column(*column, four_decimals) for column in zip(headings, numbers, strict=True)]
        angles = Column("Degrees", np.degrees(found.angles), "{:.0f}".format)
        yield Grid(f"{side}_ellipses", [side_labels(samples, side, found.angles), *columns, angles])
