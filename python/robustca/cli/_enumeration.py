"""The flags of the commands that may run a long enumeration."""

import argparse
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._base.optional import import_extra
from ._output import Output
from ._time_estimates import Estimate

_CONNECT_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a long enumeration")
    group.add_argument("--estimate", action="store_true", help="predict its time here, and stop")
    group.add_argument(
        "--checkpoint", type=Path, metavar="FILE", help="record its progress, or resume from there"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run it on this Dask cluster")


def is_wanted(arguments: argparse.Namespace) -> bool:
    return arguments.estimate or arguments.checkpoint or arguments.scheduler is not None


@contextmanager
def sharding_options(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The `executor` and `checkpoint` that the flags ask for."""
    options, address = {"checkpoint": arguments.checkpoint}, arguments.scheduler
    if address is None:
        yield options
        return
    with client_at(address) as client:
        yield options | {"executor": client}


@contextmanager
def client_at(address: str) -> Iterator[Any]:
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://HOST:8786")
    distributed = import_extra("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"no Dask scheduler answers at {address}: {error}") from None
    # Dask logs tracebacks for a failure that one line reports here.
    logging.disable(logging.ERROR)
    try:
        with client:
            yield client
    except (distributed.KilledWorker, RuntimeError) as error:
        raise OSError(f"the Dask cluster at {address} failed: {error}") from None
    finally:
        logging.disable(logging.NOTSET)


def show_estimates(estimates: Iterable[Estimate], output: Output) -> None:
    for estimate in estimates:
        output.show([str(estimate)])
        output.fields.setdefault("estimates", []).append(estimate)
