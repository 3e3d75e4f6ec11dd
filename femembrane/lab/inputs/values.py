"""What a case and a patch share: named values that carry their units."""

import dataclasses
import difflib
import functools
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from femembrane.errors import InputError
from femembrane.units.numerals import shown
from femembrane.units.quantities import Kind, parse_quantity, quantity_text, thermal_energy

if TYPE_CHECKING:
    import pint

Value: TypeAlias = "str | pint.Quantity[Any]"

TEMPERATURE_RANGE_K = (1.0, 1000.0)


class Values:
    """The base of a frozen dataclass that keeps each quantity as text, and beside it as a float."""

    name: str
    temperature_K: float
    kappa_kT: float

    @property
    def kT_pN_nm(self) -> float:
        """The thermal energy in pN·nm."""
        return thermal_energy(self.temperature_K)

    @property
    def kappa_pN_nm(self) -> float:
        """The bending modulus in pN·nm."""
        return self.kappa_kT * self.kT_pN_nm

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some values changed.

        Parameters
        ----------
        **changes
            New values, with their units, under the names that the class takes.
        """
        check_keys(type(self), changes)
        return type(self)(**self.to_dict() | changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the values that were given, ready for JSON. They make an equal object again."""
        values = {key: getattr(self, key) for key in keys_of(type(self))}
        return {key: value for key, value in values.items() if value is not None}

    def __repr__(self) -> str:
        kind = type(self)
        changed = (item for item in self.to_dict().items() if item[1] != getattr(kind, item[0], ""))
        return f"{kind.__name__}({', '.join(f'{key}={value!r}' for key, value in changed)})"

    def _read(
        self,
        quantities: Mapping[str, tuple[Kind, str]],
        *,
        may_be_zero: Collection[str],
        signed: Collection[str],
    ) -> None:
        """Check the name and each quantity, and store its float. Temperature must come first."""
        if not isinstance(self.name, str):
            raise InputError(f"name = {shown(self.name)} is not text. Put it in quotes.")
        state = vars(self)
        for key, (kind, attribute) in quantities.items():
            given = state[key]
            if given is None and getattr(type(self), key, "") is None:
                state[attribute] = None
                continue
            number = parse_quantity(key, given, kind, state.get("temperature_K", 1.0))
            state[key], state[attribute] = quantity_text(key, given, kind), number
            if key not in signed:
                _check_sign(key, state[key], number, may_be_zero=key in may_be_zero)


def keys_of(kind: Any) -> tuple[str, ...]:
    """Return the names of the values that `Case` or `Patch` takes."""
    return _keys(kind)


@functools.cache
def _keys(kind: Any) -> tuple[str, ...]:
    return tuple(item.name for item in dataclasses.fields(kind) if item.init)


def check_keys(kind: type[Values], keys: Iterable[str]) -> None:
    """Refuse a name that is not one of this kind's values, and suggest the nearest."""
    for key in keys:
        if key not in keys_of(kind):
            near = difflib.get_close_matches(key[:100].lower(), keys_of(kind), n=1)
            raise unknown_key(kind, key, near[0] if near else None)


def unknown_key(kind: type[Values], key: str, nearest: str | None) -> InputError:
    """Return the error for a name that is not one of this kind's values."""
    guess = f"Did you mean '{nearest}'? " if nearest else ""
    return InputError(
        f"{shown(key)} is not a key of a {kind.__name__.lower()}. {guess}"
        f"The keys are {', '.join(keys_of(kind))}."
    )


def _check_sign(key: str, text: str, number: float, *, may_be_zero: bool) -> None:
    low, high = TEMPERATURE_RANGE_K
    if key == "temperature" and not low <= number <= high:
        raise InputError(f"{key} = {shown(text)} is out of range. Give {low:g} to {high:g} K.")
    if may_be_zero and number < 0:
        raise InputError(f"{key} = {shown(text)} is negative. Give 0 or more.")
    if not may_be_zero and number <= 0:
        raise InputError(f"{key} = {shown(text)} is not positive. Give a value above 0.")
