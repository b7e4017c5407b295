"""Ways to spoil a table of counts. Each keeps the table's own rows and columns first."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[Any]


def rare_rows(W: Counts, random: np.random.Generator) -> Counts:
    spoiled = np.pad(W, (0, 2))
    spoiled[[-1, -2], [-1, -2]] = max(round(0.003 * W.sum()), 2)
    spoiled[[-1, -2], random.integers(W.shape[1], size=2)] = 1
    return spoiled


def wild_cells(W: Counts, random: np.random.Generator) -> Counts:
    spoiled = W.copy()
    spoiled.flat[random.choice(W.size, 2, replace=False)] += round(0.05 * W.sum())
    return spoiled


def extra_digits(W: Counts, random: np.random.Generator) -> Counts:
    spoiled, cells = W.copy(), np.flatnonzero(W)
    spoiled.flat[random.choice(cells, max(len(cells) // 20, 1), replace=False)] *= 10
    return spoiled


def lost_peaks(W: Counts, random: np.random.Generator) -> Counts:
    spoiled, rows = W.copy(), np.flatnonzero(np.count_nonzero(W, axis=1) > 1)
    rows = random.choice(rows, max(len(W) // 20, 1), replace=False)
    spoiled[rows, W[rows].argmax(axis=1)] = 0
    return spoiled


def stray_rows(W: Counts, random: np.random.Generator) -> Counts:
    profiles = random.dirichlet(np.full(W.shape[1], 0.2), max(len(W) // 10, 1))
    return np.vstack([W, random.multinomial(W.sum() // len(W), profiles)])


def stray_columns(W: Counts, random: np.random.Generator) -> Counts:
    return stray_rows(W.T, random).T


def counted_again(W: Counts, random: np.random.Generator) -> Counts:
    again = random.poisson(W)
    return np.where(again.any(axis=1, keepdims=True), again, W)


SPOILERS = rare_rows, wild_cells, extra_digits, lost_peaks, stray_rows, stray_columns, counted_again
