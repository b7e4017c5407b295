"""Checks of the options that many functions share."""

import math
import numbers
import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from types import FrameType
from typing import Any, TypeAlias

import numpy as np

from .machine import default_threads
from .optional import import_extra

ProgressCallback: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = ProgressCallback | bool | None
Seed: TypeAlias = "int | np.random.Generator | np.random.RandomState | None"
_WARNS = ContextVar("warns", default=True)
_process_threads: int | None = None
# No kernel shares out so few values, and asking for the number of CPUs would take longer than it.
_MAX_SERIAL_SIZE = 2500
_NO_PROGRESS = nullcontext()


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_count(name: str, value: Any, least: int = 1) -> int:
    if type(value) is int and least <= value < 2**31:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= int(value) < 2**31:
        raise ValueError(f"{name} must be at least {least} and below 2**31, not {value}")
    return int(value)


def check_number(name: str, value: Any, *, zero: bool = False, infinite: bool = False) -> float:
    """Check for a positive finite number, or also zero or infinity."""
    if type(value) is float and 0 < value < math.inf:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not (number > 0 or (zero and number == 0)):
        raise ValueError(f"{name} must be {'zero or more' if zero else 'positive'}, not {value}")
    if math.isinf(number) and not infinite:
        raise ValueError(f"{name} must be finite")
    return number


def seconds_allowed(time_limit: float | None) -> float:
    if time_limit is None:
        return math.inf
    return check_number("time_limit", time_limit, zero=True, infinite=True)


def given_weights(sample_weight: Any, weights: Any, older_name: str = "weights") -> Any:
    """The rows' weights, under their name or under the older one."""
    if sample_weight is not None and weights is not None:
        raise TypeError(f"{older_name} is another name for sample_weight; give only one of them")
    return weights if sample_weight is None else sample_weight


def check_dims(dims: Any, n_axes: int) -> list[int]:
    """A map with one axis is drawn on a line."""
    if n_axes == 0:
        raise ValueError("the map has no axes to draw")
    chosen = [check_count("dims", d, 0) for d in dims] if np.iterable(dims) else []
    if len(chosen) != 2:
        raise ValueError(f"dims must be two axes, counted from 0, not {dims!r}")
    if n_axes == 1 and chosen == [0, 1]:
        return [0]
    if max(chosen) >= n_axes:
        raise ValueError(f"dims is {dims!r}, but the axes run from 0 to {n_axes - 1}")
    return chosen


def set_threads(n_threads: int | None) -> None:
    """Set the threads of every call in this process that is not given `n_threads`.

    Parameters
    ----------
    n_threads : int or None
        The number of threads. None restores the default: the CPUs that the process may use, but no
        more than a container's quota or ``OMP_NUM_THREADS`` allows, and one in a joblib worker that
        lacks that variable.

    Examples
    --------
    >>> rca.set_threads(1)
    >>> rca.get_threads()
    1
    >>> rca.set_threads(None)
    """
    global _process_threads
    _process_threads = None if n_threads is None else check_count("n_threads", n_threads)


def get_threads() -> int:
    """Return the number of threads that a call without `n_threads` would use here.

    Returns
    -------
    int
        What `set_threads` was given. By default the CPUs that the process may use, within a
        container's quota and ``OMP_NUM_THREADS``.

    Examples
    --------
    >>> rca.get_threads() >= 1
    True
    """
    return _process_threads or default_threads()


def thread_count(n_threads: int | None, size: float = math.inf) -> int:
    """`size` is about the number of values that the call visits."""
    if n_threads is not None:
        return check_count("n_threads", n_threads)
    return 1 if size <= _MAX_SERIAL_SIZE else get_threads()


def seed_from(random_state: Seed) -> int:
    """The seed of a kernel's generator. None draws a fresh one."""
    if type(random_state) is int and random_state >= 0:
        return random_state % 2**64
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**63))
    if not isinstance(random_state, numbers.Integral):
        raise TypeError(f"random_state must be an integer or a generator, not {random_state!r}")
    if random_state < 0:
        raise ValueError(f"random_state must not be negative, not {random_state}")
    return int(random_state) % 2**64


def progress_callback(progress: Progress) -> AbstractContextManager[ProgressCallback | None]:
    """Yield the user's callback, or one that draws a bar if `progress` is True."""
    if progress is None or progress is False:
        return _NO_PROGRESS
    if progress is True:
        return _progress_bar()
    if callable(progress):
        return nullcontext(progress)
    raise TypeError(f"progress must be True or a function of (done, total), not {progress!r}")


@contextmanager
def _progress_bar() -> Iterator[ProgressCallback]:
    tqdm = import_extra("tqdm", "cli", "A progress bar").tqdm
    with tqdm(unit="", unit_scale=True, leave=False, delay=0.3) as bar:

        def draw(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield draw


@contextmanager
def without_warnings() -> Iterator[None]:
    """For the many fits behind one result, whose caller reports on them itself."""
    token = _WARNS.set(False)
    try:
        yield
    finally:
        _WARNS.reset(token)


def warn(message: str) -> None:
    """Warn at the first caller outside this package."""
    if not _WARNS.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "robustca":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
