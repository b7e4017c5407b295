"""Permutation tests of the predictors together, and of each one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback
from .._base.text import format_number
from .._base.types import IntVector, Vector
from .._tables.table import label_like
from .design import Design
from .response import Response

PERMUTED, TERM_TESTS = ("predictors", "residuals"), ("sequential", "marginal")
# Statistics this close are ties that rounding has parted.
_TIE_TOLERANCE = 1e-8
# A smaller share of an inertia, or of a column's squared length, is rounding.
NOISE = 1e-12
_BATCH_COLUMNS, _BATCH_CELLS, _MAX_CELLS = 256, 2**21, 10**8


@dataclass(frozen=True, eq=False, repr=False)
class CanonicalTest:
    """The `test_` of a `CCA` or an `RDA` that was fitted with `n_permutations`.

    Attributes
    ----------
    statistic : float
        The pseudo-F of all the predictors together.
    p_value : float
        The share of permutations, the given order included, whose statistic is as large.
    null_distribution : ndarray of shape (n_permutations,)
        The statistic of each permutation.
    terms : list of length t
        The predictors, without the conditions and those that were left out.
    term_df, term_inertias, term_statistics, term_p_values : array or Series of shape (t,)
        Each one's degrees of freedom, the inertia that it adds, its pseudo-F and its p-value.
    term_tests : {"sequential", "marginal"}
        Whether that is what it adds to the earlier predictors, or to all the others.
    """

    statistic: float
    p_value: float
    null_distribution: Floats
    terms: list[object]
    term_df: IntVector
    term_inertias: Vector
    term_statistics: Vector
    term_p_values: Vector
    term_tests: str

    def __repr__(self) -> str:
        return (
            f"CanonicalTest(statistic={format_number(self.statistic)}, p_value={self.p_value:.4g}, "
            f"{len(self.terms)} terms, {len(self.null_distribution):,} permutations)"
        )


def random_orders(seed: int, size: int) -> Iterator[Ints]:
    random = np.random.default_rng(seed)
    while True:
        yield random.permutation(size)


class Permutations:
    """The statistics of a model whose rows are put in other orders.

    Only the few columns of the basis move, so a batch of orders takes one product with the table.
    A row of frequency f is f observations, which move one by one.
    """

    def __init__(
        self,
        response: Response,
        design: Design,
        basis: Floats,
        frequencies: Floats,
        *,
        permute: str,
        term_tests: str,
    ) -> None:
        if frequencies.sum() * basis.shape[1] > _MAX_CELLS:
            raise WorkLimitError(
                "a permutation test repeats each row by its frequency, which gives too many: "
                f"{frequencies.sum():,.0f}"
            )
        self.response, self.permute, self.term_tests = response, permute, term_tests
        self.counts = frequencies.astype(np.int64)
        rows = np.repeat(np.arange(len(basis)), self.counts)
        shrink = frequencies[rows, None] ** -0.5
        self.basis, self.roots = basis[rows] * shrink, response.roots[rows, None] * shrink
        first = self.first = design.condition_rank
        self.conditioned = response.effects(basis[:, :first]) if first else np.empty((0, 0))
        self.remaining = response.total - float(np.square(self.conditioned).sum())
        self.df_residual = len(rows) - 1 - basis.shape[1]
        owners, self.starts, df = np.unique(
            design.owners[first:], return_index=True, return_counts=True
        )
        if term_tests == "marginal":
            self.directions = [design.own_directions(owner) for owner in owners]
            df = np.array([len(rows) for rows in self.directions])
        self.df = np.append(design.rank, df)
        self.terms = [design.variables[owner].name for owner in owners]

    def null_statistics(self, count: int, seed: int, callback: ProgressCallback | None) -> Floats:
        size, width = self.basis.shape
        columns = min(_BATCH_COLUMNS, _BATCH_CELLS // max(size, self.response.shape[1]))
        step, orders = max(columns // width, 1), random_orders(seed, size)
        found = []
        for done in range(0, count, step):
            batch = np.column_stack([next(orders) for _ in range(min(step, count - done))])
            found.append(self.measure(batch)[1])
            if callback:
                callback(min(done + step, count), count)
        return np.vstack(found)

    def result(self, null: Floats, factor: float, rows: Sequence[object]) -> CanonicalTest:
        """The given order against the `null` statistics. `factor` gives inertias their unit."""
        inertias, statistics = map(np.ravel, self.measure(np.arange(len(self.basis))[:, None]))
        as_large = null >= statistics - _TIE_TOLERANCE * np.maximum(statistics, 1)
        p = np.where(self.df, (as_large.sum(axis=0) + 1) / (len(null) + 1), np.nan)
        return CanonicalTest(
            statistic=float(statistics[0]),
            p_value=float(p[0]),
            null_distribution=null[:, 0].copy(),
            terms=self.terms,
            term_df=label_like(rows, self.df[1:], self.terms),
            term_inertias=label_like(rows, inertias[1:] * factor, self.terms),
            term_statistics=label_like(rows, statistics[1:], self.terms),
            term_p_values=label_like(rows, p[1:], self.terms),
            term_tests=self.term_tests,
        )

    def measure(self, orders: Ints) -> tuple[Floats, Floats]:
        """For each column of `orders`: the inertia and F of the model, and then of each term."""
        move = self._move_predictors if self.permute == "predictors" else self._move_residuals
        crossed, whitening, explained = move(orders)
        own = np.einsum("kii->ki", crossed)
        if self.term_tests == "sequential":
            terms = np.add.reduceat(own, self.starts, axis=1)
        else:
            parts = (np.linalg.qr(whitening @ rows.T)[0] for rows in self.directions)
            terms = np.column_stack([(crossed @ part * part).sum(axis=(1, 2)) for part in parts])
        inertias = np.column_stack([own.sum(axis=1), terms])
        residual = np.maximum(self.remaining - explained, NOISE * self.response.total)
        per_df = inertias / np.where(self.df, self.df, np.nan)
        return inertias, per_df / (residual / self.df_residual)[:, None]

    def _move_predictors(self, orders: Ints) -> tuple[Floats, Floats, Floats]:
        """Rows keep their masses, so the moved columns must be made orthonormal again.

        Returns the cross-products of their effects, the matrices that made them orthonormal, and
        the inertia that the moved model explains.
        """
        moved = (self.basis[:, self.first :] / self.roots).take(orders, axis=0)
        flat = moved.reshape(len(moved), -1)
        flat *= self.roots
        fixed = np.hstack([self.roots, self.basis[:, : self.first]])
        flat -= fixed @ (fixed.T @ flat)
        gram = moved.transpose(1, 2, 0) @ moved.transpose(1, 0, 2)
        # By chance a moved column can equal a condition. It then explains nothing.
        ridge = NOISE * np.maximum(np.einsum("kii->ki", gram), 1)
        whitening = np.linalg.inv(np.linalg.cholesky(gram + ridge[:, None] * np.eye(len(gram.T))))
        effects = self._effects(flat).reshape(*moved.shape[1:], -1)
        crossed = whitening @ (effects @ effects.swapaxes(1, 2)) @ whitening.swapaxes(1, 2)
        return crossed, whitening, np.einsum("kii->k", crossed)

    def _move_residuals(self, orders: Ints) -> tuple[Floats, Floats, Floats]:
        """Moving the whole basis one way is moving the weighted residuals the other way."""
        flat = self.basis.take(orders, axis=0).reshape(len(orders), -1)
        effects = self._effects(flat)
        if self.first:
            effects -= flat.T @ self.basis[:, : self.first] @ self.conditioned
        effects = effects.reshape(orders.shape[1], self.basis.shape[1], -1)
        crossed = effects @ effects.swapaxes(1, 2)
        tested = crossed[:, self.first :, self.first :]
        return tested, np.eye(self.df[0]), np.einsum("kii->k", crossed)

    def _effects(self, by_observation: Floats) -> Floats:
        if (self.counts == 1).all():
            return self.response.effects(by_observation)
        counts = self.counts[self.counts > 0]
        sums = np.add.reduceat(by_observation, counts.cumsum() - counts)
        by_row = np.zeros((len(self.counts), sums.shape[1]))
        by_row[self.counts > 0] = sums / np.sqrt(counts)[:, None]
        return self.response.effects(by_row)
