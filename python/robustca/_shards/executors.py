"""Hands tasks to an executor or a Dask client, and yields their results as they come."""

import math
import queue
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future
from typing import Any

from .._base.build_info import __version__
from .._base.optional import is_instance_of
from .._base.options import warn

_POLL_SECONDS = 0.05
_LEAST_WINDOW, _TASKS_PER_THREAD, _RECOUNT_SECONDS = 128, 8, 2


def check_executor(executor: Any) -> None:
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )
    if is_instance_of(executor, "distributed", "Client"):
        if executor.asynchronous or executor.status != "running":
            raise ValueError("the Dask client must be running, and not asynchronous")
        if not executor.nthreads():
            warn("the Dask cluster has no workers yet; waiting for some")


class _Brake:
    """As a progress callback, stops the tasks that run in this process. A copy does nothing."""

    is_on = False

    def __call__(self, done: int, total: int) -> None:
        if self.is_on:
            raise CancelledError

    def __reduce__(self) -> tuple[Any, ...]:
        return _Brake, ()


class _Window:
    """How many tasks may wait. A scheduler handles each of them before it sees a cancellation."""

    def __init__(self, client: Any, most: int) -> None:
        self._client, self._most, self._size, self._counted = client, most, most, -math.inf

    def size(self) -> int:
        # Workers come and go.
        if self._client is not None and time.monotonic() > self._counted + _RECOUNT_SECONDS:
            wanted = _TASKS_PER_THREAD * sum(self._client.nthreads().values())
            self._size, self._counted = (
                min(max(wanted, _LEAST_WINDOW), self._most),
                time.monotonic(),
            )
        return self._size


def _run_task(
    kernel: Callable[..., Any], task: Any, threads: int, brake: _Brake, version: str
) -> Any:
    if version != __version__:
        raise ImportError(f"a worker has robustca {__version__}, but the caller has {version}")
    return kernel(task, threads, brake)


def _itself(value: Any) -> Any:
    return value


def completions(
    executor: Any,
    kernel: Callable[..., Any],
    tasks: Iterable[tuple[int, Any]],
    threads: int,
    max_pending: int,
) -> Generator[tuple[int, Any] | None, None, None]:
    """Yield each task's number and ``kernel(task, threads, progress)``, or None while waiting.

    Closing the generator cancels the rest.
    """
    shared: Any = kernel
    is_dask = is_instance_of(executor, "distributed", "Client")
    window = _Window(executor if is_dask else None, max_pending)
    if is_dask:
        # The input travels once per worker and, unlike scattered data, survives a worker's death.
        shared = executor.submit(_itself, kernel, pure=False)
        executor = executor.get_executor(pure=False)
    brake, waiting = _Brake(), iter(tasks)
    pending: dict[Future[Any], int] = {}
    done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    try:
        while True:
            task = next(waiting, None) if len(pending) < window.size() else None
            if task:
                number, shard = task
                future = executor.submit(_run_task, shared, shard, threads, brake, __version__)
                pending[future] = number
                future.add_done_callback(done.put)
            if not pending:
                return
            try:
                future = done.get(block=not task, timeout=_POLL_SECONDS)
            except queue.Empty:
                if not task:
                    yield None
                continue
            if future.cancelled():
                raise RuntimeError("the executor cancelled a shard: it has shut down or is lost")
            yield pending.pop(future), future.result()
    finally:
        brake.is_on = True
        if is_dask:
            # This view of the client holds only our tasks, and cancels them in one message.
            executor.shutdown(wait=False)
        else:
            for future in pending:
                future.cancel()
