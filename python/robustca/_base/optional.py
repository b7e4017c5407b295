"""Optional packages."""

import importlib
import sys
from typing import Any


def import_extra(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f'{purpose} needs {module}: pip install "robustca[{extra}]"') from error


def import_frames(package: str) -> Any:
    """pandas or polars."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(f"this output needs {package}: pip install {package}") from error


def is_instance_of(value: object, module: str, name: str) -> bool:
    """Test for a class of an optional package; one never imported cannot have made the value."""
    package = sys.modules.get(module)
    return package is not None and isinstance(value, getattr(package, name))
