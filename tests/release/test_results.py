"""Results are frozen all the way down, and `help()` says what each public thing takes."""

import dataclasses
import inspect
import pickle
import re

import numpy as np
import pytest
from release.offer import public
from samples import results


def changeable(value, path):
    """Yield the public parts of a result that could be changed in place."""
    if dataclasses.is_dataclass(value):
        if not value.__dataclass_params__.frozen:
            yield path
        for name, part in vars(value).items():
            yield from () if name.startswith("_") else changeable(part, f"{path}.{name}")
    elif isinstance(value, tuple):
        for part in value:
            yield from changeable(part, f"{path}[]")
    elif type(value) in (list, dict, set) or (
        isinstance(value, np.ndarray) and value.flags.writeable
    ):
        yield path


def test_nothing_in_a_result_can_be_changed_even_after_pickling():
    found = {
        path
        for name, result in results().items()
        for copy in (result, pickle.loads(pickle.dumps(result)))
        for path in changeable(copy, name)
    }
    assert sorted(found) == []


def documented():
    for name, value in public():
        if inspect.isfunction(value):
            yield name, value, inspect.signature(value).parameters
        elif dataclasses.is_dataclass(value):
            yield name, value, [item.name for item in dataclasses.fields(value)]
            for key, method in vars(value).items():
                if inspect.isfunction(method) and not key.startswith("_"):
                    yield f"{name}.{key}", method, inspect.signature(method).parameters


@pytest.mark.parametrize(
    ("name", "value", "parameters"), list(documented()), ids=[d[0] for d in documented()]
)
def test_every_parameter_is_documented(name, value, parameters):
    text = "".join(inspect.getdoc(one) or "" for one in getattr(value, "__mro__", [value]))
    wanted = (key for key in parameters if key != "self" and not key.startswith("_"))
    assert [key for key in wanted if not re.search(rf"\b{key}\b", text)] == []
