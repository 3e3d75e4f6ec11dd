"""A fit as plain JSON and back, to the last digit, for the journal of a long run."""

import base64
import io
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np


def encoded(value: Any) -> Any:
    """Return dataclasses, enumerations, tuples and arrays as JSON."""
    if isinstance(value, np.ndarray):
        np.save(file := io.BytesIO(), value)
        return {"array": base64.b64encode(file.getvalue()).decode()}
    if isinstance(value, Enum):
        return {"class": type(value).__name__, "fields": {"value": value.value}}
    if is_dataclass(value):
        parts = {item.name: encoded(getattr(value, item.name)) for item in fields(value)}
        return {"class": type(value).__name__, "fields": parts}
    if isinstance(value, tuple):
        return [encoded(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def decoded(data: Any, classes: Mapping[str, type]) -> Any:
    """Return what was encoded. Only the classes that are named can be made."""
    if isinstance(data, list):
        return tuple(decoded(item, classes) for item in data)
    if not isinstance(data, dict):
        return data
    if "array" in data:
        return np.load(io.BytesIO(base64.b64decode(data["array"])))
    parts = {name: decoded(part, classes) for name, part in data["fields"].items()}
    return classes[data["class"]](**parts)
