"""Patches that differ by one parameter, scaled so that a step of 1 is a large change."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from femembrane.arrays import Floats
from femembrane.patch.discrete.fields import GROWTH, PARAMETER
from femembrane.patch.model import Model


class Family(NamedTuple):
    """`at` gives the patch at a parameter. With a `neck`, that radius is held and the area free."""

    at: Callable[[float], Model]
    neck: float | None = None

    def member(self, unknowns: Floats, nudge: float = 0.0) -> Model:
        """Return the patch that some unknowns belong to, or one a little further on."""
        model = self.at(float(unknowns[PARAMETER]) + nudge)
        return model._replace(area=model.area * math.exp(unknowns[GROWTH])) if self.neck else model


def alone(model: Model) -> Family:
    """Return the family of one patch."""
    return Family(lambda _: model)


def growing(model: Model) -> Family:
    """Return the family whose parameter is the logarithm of the coat's area."""
    return Family(lambda parameter: model._replace(area=math.exp(parameter)))


def lifting(model: Model) -> Family:
    """Return the family of held heights, whose parameter is `lift`."""
    unit = low_height(model)
    return Family(lambda parameter: model._replace(height=unit * math.sinh(parameter)))


def lift(model: Model, height: float) -> float:
    """Return the parameter of `lifting` at a height."""
    return math.asinh(height / low_height(model))


def between(start: Model, end: Model, least_span: float = 1.0) -> tuple[Family, float]:
    """Return the family that leads from one patch at 0 to another, and its parameter there."""
    firsts, lasts = start._asdict(), end._asdict()
    changes = {name: (firsts[name], lasts[name]) for name in firsts if firsts[name] != lasts[name]}
    ratios = [abs(math.log(b / a)) for a, b in changes.values() if a * b > 0]
    span = max([least_span, *ratios])

    def at(parameter: float) -> Model:
        blended: dict[str, Any] = {
            name: blend(a, b, parameter / span) for name, (a, b) in changes.items()
        }
        return start._replace(**blended)

    return Family(at), span


def blend(first: float, last: float, share: float) -> float:
    """Return a value part of the way to another: by ratios if it can be, or else by steps."""
    if share == 1:
        return last
    return first * (last / first) ** share if first * last > 0 else first + share * (last - first)


def low_height(model: Model) -> float:
    """Return the height under which steps are even, and above which they grow with it.

    On a wall it is that at which, by linear theory, half the membrane's own length lifts off.
    """
    length = model.membrane_length
    return model.pressure * (length / 2) ** 4 / (64 * model.kappa) if model.on_wall else 2 * length
