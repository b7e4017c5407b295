"""Optional packages."""

import importlib
import sys
from typing import Any


def import_extra(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f'{purpose} needs {module}: pip install "robustca[{extra}]"') from error


def import_plain(module: str) -> Any:
    """A module of a package that no extra is named for."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"this output needs {package}: pip install {package}") from error


def is_instance_of(value: object, module: str, name: str) -> bool:
    """Test for a class of an optional package; one never imported cannot have made the value."""
    package = sys.modules.get(module)
    return package is not None and isinstance(value, getattr(package, name))
