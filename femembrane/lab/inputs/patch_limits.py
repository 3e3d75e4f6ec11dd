"""The heights at which a patch's pole can be held."""

from femembrane.errors import InputError
from femembrane.lab.inputs.patch import ADD_A_FRAME, Patch
from femembrane.lab.inputs.values import Value
from femembrane.units.numerals import shown
from femembrane.units.quantities import check_limits, parse_parameter


def held_height_nm(patch: Patch, height: Value, name: str = "height") -> float:
    """Return a height at which this patch's pole can be held, or refuse it under `name`."""
    number = parse_parameter("height", height, patch.temperature_K, name)
    check_limits("height", height, number, name)
    held = f"{name} = {shown(height)}"
    if patch.unbounded:
        raise InputError(
            f"{held} cannot be held on an unbounded membrane, which would follow the pole at no "
            f"cost. {ADD_A_FRAME}."
        )
    if patch.force_pN:
        raise InputError(
            f"{held} and force = {shown(patch.force)} both act on the pole, and either sets the "
            'other. Give force = "0 pN" to hold the height.'
        )
    if patch.support == "wall" and number < 0:
        raise InputError(f"{held} puts the pole inside the wall. Give 0 or more.")
    return number
