"""Kept until its last importer has moved to `parameters`."""

from femembrane.units.parameters import PATCH, QUANTITIES, attribute, kinds_of

PATCH_QUANTITIES = {key: (QUANTITIES[key], attribute(key)) for key in (*kinds_of(PATCH), "height")}
