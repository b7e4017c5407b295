"""Imports a public name when it is first used, and names it after its public package.

A pickle then says ``robustca.CA``, which stays true wherever the class moves.
"""

import sys
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

# For each private module that has not been imported: the packages that export its names.
_waiting: dict[str, list[tuple[str, Iterable[str]]]] = {}


def export_lazily(
    package: str, homes: Mapping[str, Iterable[str]], subpackages: Iterable[str] = ()
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's ``__getattr__`` and ``__dir__``. `homes` has each module's exported names."""
    home_of = {name: f"robustca.{home}" for home, names in homes.items() for name in names}
    for home, names in homes.items():
        _waiting.setdefault(f"robustca.{home}", []).append((package, names))
    publish_imported()

    def find(name: str) -> Any:
        if name in subpackages:
            return load(f"{package}.{name}")
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(load(home_of[name]), name)

    def listing() -> list[str]:
        return sorted({*vars(sys.modules[package]), *home_of, *subpackages})

    return find, listing


def export_now(package: str) -> None:
    """For a package that has imported all the names of its ``__all__``."""
    module = sys.modules[package]
    _publish(module, package, module.__all__)
    publish_imported()


def load(name: str) -> ModuleType:
    module = import_module(name)
    publish_imported()
    return module


def publish_imported() -> None:
    """A module brings others with it, whose classes a user may meet without ever naming them."""
    for home in list(_waiting):
        module = sys.modules.get(home)
        if module is not None and not getattr(module.__spec__, "_initializing", False):
            for package, names in _waiting.pop(home, ()):
                _publish(module, package, names)


def _publish(home: ModuleType, package: str, names: Iterable[str]) -> None:
    for name in names:
        exported = getattr(home, name)
        if callable(exported):
            exported.__module__ = package
        setattr(sys.modules[package], name, exported)
