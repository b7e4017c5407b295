"""Shows our threads to threadpoolctl, whether a program imports it before us or after."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any


def join_threadpoolctl() -> None:
    if "threadpoolctl" in sys.modules:
        _register(sys.modules["threadpoolctl"])
    else:
        # A limit is set before the call that it is for, so that call is too late to register.
        sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "threadpoolctl" else None
        if spec is None or type(spec.loader) is not SourceFileLoader:
            return None
        spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _register(module)


def _register(threadpoolctl: Any) -> None:
    # Before 3.2 it took no other libraries.
    if not hasattr(threadpoolctl, "register"):
        return
    core: Any = import_module("robustca._core")

    class Controller(threadpoolctl.LibController):  # type: ignore[misc]
        user_api = internal_api = "robustca"
        filename_prefixes = (os.path.basename(os.path.realpath(core.__file__)).lower(),)
        check_symbols = ("is_robustca",)

        def set_additional_attributes(self) -> None:
            # Other packages have a _core too, which exports the same symbol as ours.
            if os.path.samefile(self.filepath, core.__file__):
                self.dynlib.is_robustca = True

        def get_num_threads(self) -> int:
            return import_module("robustca._base.options").get_threads()

        def set_num_threads(self, num_threads: int) -> None:
            options = import_module("robustca._base.options")
            # The end of a limit must leave the default free to follow the process's CPUs.
            is_default = num_threads < 1 or num_threads == options.default_threads()
            options.set_threads(None if is_default else num_threads)

        def get_version(self) -> str:
            return core.version

    threadpoolctl.register(Controller)
