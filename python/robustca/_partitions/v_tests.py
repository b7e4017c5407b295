"""The v-tests of categories, from sums."""

import numpy as np

from .._base.arrays import Floats, divide
from .._describe.association import _MATERIAL, CategoryTests
from .sums import Sums


class SummedTests(CategoryTests):
    """A row's vector times `axes` is its point times its mass, over its weight and total count."""

    def __init__(self, sums: Sums, axes: Floats, is_sample: bool) -> None:
        tally = sums.tally
        self.total = tally.weight**2 / tally.squared_weight if is_sample else tally.weight
        scale = self.total / tally.weight
        # For each place in a row's vector, over the rows that have a 1 there.
        self.pulls, self.counts = sums.plain @ axes, scale * sums.plain[0]
        squares = np.maximum((axes * self.pulls).sum(axis=0), 0) / scale
        self.spread = np.sqrt(squares / self.total)
        self.effective_sizes: Floats | None = None
        if is_sample:
            shares = divide(squares, (axes * (sums.squared @ axes)).sum(axis=0))
            losses = np.where((shares > 0) & (shares < _MATERIAL), shares, 1)
            self.effective_sizes = self.total * losses
            self.spread /= np.sqrt(losses)
