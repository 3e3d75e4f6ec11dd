"""The one result that the adaptive solver returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from femembrane.arrays import Flags, Floats, Indices
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.assessment import Assessment


@dataclass(frozen=True)
class Solution:
    """Membranes that have met their tolerance, in the order asked. Fields are as in `Shape`.

    They may lie on meshes of different sizes. Each is one column of one batch.
    """

    energy: Floats
    energy_slope: Floats
    bending_energy: Floats
    tension_energy: Floats
    rim_curvature: Floats
    error_estimate: Floats
    neck_place: Floats
    batch: NDArray[np.object_]
    column: Indices

    @classmethod
    def of(cls, found: Assessment) -> Self:
        """Return what is kept of an assessed batch."""
        count = len(found.energy)
        batch = np.empty(count, dtype=object)
        batch.fill(found.annulus.uncached())
        return cls(
            energy=found.energy,
            energy_slope=found.energy_slope,
            bending_energy=found.bending_energy,
            tension_energy=found.tension_energy,
            rim_curvature=found.rim_curvature,
            error_estimate=found.mesh_error + found.truncation_error,
            neck_place=found.annulus.neck_place,
            batch=batch,
            column=np.arange(count),
        )

    @classmethod
    def gathered(cls, count: int, parts: Iterable[tuple[Indices, Self]]) -> Self:
        """Return parts as one, each put in its places. A later part replaces an earlier one."""
        kinds = {"batch": object, "column": np.intp}
        fields: dict[str, Any] = {
            name: np.zeros(count, kinds.get(name, float)) for name in cls.__dataclass_fields__
        }
        for places, part in parts:
            for name, values in vars(part).items():
                fields[name][places] = values
        return cls(**fields)

    def __getitem__(self, which: Indices | Flags | slice) -> Self:
        return type(self)(**{name: values[which] for name, values in vars(self).items()})

    def annulus(self, place: int) -> Annulus:
        """Return one of the discrete membranes."""
        return self.batch[place][[self.column[place]]]
