"""Array types shared by every layer, and what keeps a result frozen all the way down."""

from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

Key = TypeVar("Key")
Item = TypeVar("Item")


class Frozen:
    """A base for frozen dataclasses. Their arrays and dictionaries are read-only too.

    That holds for a new result, a copy and an unpickled one. NumPy alone forgets the flag.
    """

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _read_only(value) for name, value in state.items()})


class FrozenDict(dict[Key, Item]):
    """A dictionary that cannot be changed. Unlike `MappingProxyType`, it pickles and is JSON."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Make a copy with dict(...), and change that.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[Key, Item]]]:
        return type(self), (dict(self),)


def _read_only(value: Any) -> Any:
    if isinstance(value, np.ndarray) and (value.flags.writeable or value.base is not None):
        value = value.copy()
        value.flags.writeable = False
    elif isinstance(value, dict):
        value = FrozenDict({key: _read_only(item) for key, item in value.items()})
    return value
