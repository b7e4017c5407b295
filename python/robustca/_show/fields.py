"""A result's public fields, as JSON holds them."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._base.estimator import Estimator
from .._base.text import format_label
from .._splits.tree import WeberNode


def fields_of(result: Any) -> dict[str, Any]:
    """Attributes and properties under their own names, less an estimator's last underscore."""
    ending = "_" if isinstance(result, Estimator) else ""
    kind = type(result)
    properties = [name for name in dir(kind) if isinstance(getattr(kind, name), property)]
    repeats = getattr(result, "_repeating_input", ())  # Fields that would give the table again.
    found = {}
    for name in [*vars(result), *properties]:
        if not name.startswith("_") and name.endswith(ending) and name not in repeats:
            # Reading a taxicab map's could start a long search, and a robust map may withhold them.
            is_share = name in ("explained_inertia_", "explained_variation_")
            found[name.removesuffix(ending)] = (
                result._axis_shares() if is_share else getattr(result, name)
            )
    return found


def plain_data(value: Any) -> Any:
    """Lists, dicts, text and finite numbers. Any other number becomes None."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, WeberNode):
        return _nodes(value)
    if isinstance(value, Estimator) or dataclasses.is_dataclass(value):
        return plain_data(fields_of(value))
    if isinstance(value, Mapping):
        return {format_label(key): plain_data(item) for key, item in value.items()}
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.names:
            return [
                plain_data(dict(zip(array.dtype.names, line, strict=True)))
                for line in array.tolist()
            ]
        is_plain = array.dtype.kind in "biuf" and np.isfinite(array).all()
        return array.tolist() if is_plain else plain_data(array.tolist())
    return list(map(plain_data, value)) if isinstance(value, Iterable) else str(value)


def _nodes(root: WeberNode) -> list[Any]:
    """Flat, with children as positions: a tree can be deeper than JSON readers allow."""
    nodes = list(root.walk())
    places = {node._number: place for place, node in enumerate(nodes)}
    return [
        plain_data(fields_of(node) | {"children": [places[x._number] for x in node.children]})
        for node in nodes
    ]
