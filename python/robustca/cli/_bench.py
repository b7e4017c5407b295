"""``robustca bench``."""

import argparse
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.build_info import build_info
from .._base.limits import MAX_ENUMERATED
from .._base.options import thread_count
from .._base.text import format_count
from .._show.blocks import Column, Grid, labels
from .._tables.weights import as_weights
from ._arguments import add_command
from ._enumeration import show_estimates
from ._kernel_timings import Timing, time_kernels
from ._output import Output
from ._time_estimates import Estimate, allocation_estimate, sign_norm_estimate

_MAX_CELLS = 10**7


def register(commands: Any) -> None:
    summary = "Time the kernels against their NumPy twins on this machine"
    parser = add_command(commands, "bench", summary, _run)
    parser.add_argument(
        "--estimate",
        nargs="+",
        metavar="SIZE",
        help="instead, predict the exact searches of a random table of this size, such as 40x30",
    )


def _run(arguments: argparse.Namespace, output: Output) -> None:
    threads, build = thread_count(arguments.threads), build_info()
    shape = arguments.estimate and _shape(" ".join(arguments.estimate))
    output.fields |= {"build": build, "n_threads": threads}
    output.show(["robustca {version}, {compiler}, target {target}.".format(**build)])
    if shape:
        show_estimates(_estimates(*shape, threads), output)
        return
    show_timings(list(time_kernels(threads)), threads, output)


def show_timings(timings: list[Timing], threads: int, output: Output) -> None:
    output.fields["timings"] = timings
    columns = [
        labels("Kernel", [timing.kernel for timing in timings]),
        labels("Input", [timing.size for timing in timings]),
        Column("robustca (ms)", [1e3 * timing.seconds for timing in timings], "{:,.3f}".format),
        Column("Twin (ms)", [1e3 * timing.twin_seconds for timing in timings], "{:,.1f}".format),
        Column("Ratio", [timing.ratio for timing in timings], "{:,.1f}×".format),
    ]
    remark = (
        f"Best times on up to {format_count(threads, 'thread')}; the answers agree. The twins "
        "are plain NumPy, written to be read, so tuned code would come closer."
    )
    output.show([Grid("timings", columns), remark])


def _shape(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)(?:\s*[x×, ]\s*(\d+))?", text.strip())
    n, m = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
    if n < 2 or m < 1 or n * m > _MAX_CELLS:
        raise ValueError(
            f"--estimate takes a size such as 40x30, of two rows or more and up to {_MAX_CELLS:,} "
            f"cells, not {text!r}; for a file, give --estimate to the commands weber and taxicab"
        )
    return n, m


def _estimates(n: int, m: int, threads: int) -> Iterator[Estimate]:
    random, size = np.random.default_rng(0), f"{n:,} × {m:,}"
    small, real = random.integers(-1, 2, (n, m)), random.normal(size=(n, m))
    yield sign_norm_estimate(small, threads, f"max_sign_norm, {size} small integers")
    yield sign_norm_estimate(real, threads, f"max_sign_norm, {size} reals")
    if n <= MAX_ENUMERATED:
        table = as_weights(small > 0)
        yield allocation_estimate(table, threads, f"allocation_table, {size} zeros and ones")
