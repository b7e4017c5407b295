"""Checks the flags that several commands share, before any file is read."""

import argparse

from .._base.options import check_count, check_number
from ._wording import flag_of

_DEFAULT_DIMS = 2
_COUNTS = ("dims", "n_components", "n_init", "max_iter", "max_refits", "k", "bootstrap")
_COUNTS_FROM_ZERO = ("top", "max_depth", "reconstitution_rank", "permutations")
_LIMITS = ("time_limit", "max_work", "min_frequency")
# The first flag means nothing without the second.
_COMPANIONS = {"consolidate": "clusters", "predict": "clusters"}
_WITH_BIPLOTS = ("ca", "mca", "robust", "taxicab")


def check_flags(arguments: argparse.Namespace) -> None:
    """Also settles the number of axes."""
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    for name, value in given.items():
        if name in _COUNTS or name in _COUNTS_FROM_ZERO:
            check_count(flag_of(name), value, least=1 if name in _COUNTS else 0)
        elif name in _LIMITS:
            check_number(flag_of(name), value, zero=True, infinite=True)
    if given.get("seed", 0) < 0:
        raise ValueError(f"--seed must be at least 0, not {given['seed']}")
    if given.get("predict") and given.get("conditions"):
        raise ValueError("--predict does not go with --conditions, which the new rows would lack")
    if not 1 <= given.get("power", 1) <= 2:
        raise ValueError(f"--power must be from 1 to 2, not {given['power']:g}")
    if not given.get("norm", 1) >= 1:
        raise ValueError(f"--norm must be from 1 to inf, not {given['norm']:g}")
    for name, companion in _COMPANIONS.items():
        if given.get(name) and companion not in given:
            raise ValueError(f"--{name} goes with --{companion}")
    if "scaling" in given and arguments.command not in _WITH_BIPLOTS:
        raise ValueError("--scaling goes with ca, mca, robust and taxicab")
    if "scaling" in given and ("show" in given or "color" in given):
        raise ValueError("--scaling draws a biplot, which takes neither --show nor --color")
    _settle_dims(arguments)


def _settle_dims(arguments: argparse.Namespace) -> None:
    """Without --dims, as many axes are fitted as --axes needs."""
    name = "dims" if "dims" in arguments else "n_components"
    dims, axes = getattr(arguments, name, None), getattr(arguments, "axes", None)
    needed = max(axes) + 1 if axes else 0
    if dims is not None and dims < needed:
        raise ValueError(f"--axes names axis {needed}, but --dims is {dims}; leave --dims out")
    if dims is None and (axes or name == "dims"):
        setattr(arguments, name, max(needed, _DEFAULT_DIMS))
