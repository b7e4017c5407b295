"""What was built, and the vector target it runs on."""

import os
from typing import Any

from .. import _core

__version__ = _core.version

if os.environ.get("ROBUSTCA_TARGET"):
    _core.set_target(os.environ["ROBUSTCA_TARGET"])


def build_info() -> dict[str, Any]:
    """Describe this build of the library, for a bug report or a benchmark.

    Returns
    -------
    dict
        ``version``, ``compiler``, ``eigen`` (its version), ``target`` (the vector target in use)
        and ``targets`` (those that the variable ``ROBUSTCA_TARGET`` may name on this machine).

    Examples
    --------
    >>> sorted(rca.build_info())
    ['compiler', 'eigen', 'target', 'targets', 'version']
    """
    return {
        "version": _core.version,
        "compiler": _core.compiler,
        "eigen": _core.eigen_version,
        "target": _core.active_target(),
        "targets": _core.available_targets(),
    }
