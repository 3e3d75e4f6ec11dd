"""The one result that the adaptive solver returns."""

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
        # A lone membrane keeps its assessment, which is small and is often asked for again.
        batch.fill(found if count == 1 else found.annulus.uncached())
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
    def gathered(cls, count: int, parts: list[tuple[Indices, Self]]) -> Self:
        """Return parts as one, each put in its places. A later part replaces an earlier one."""
        if len(parts) == 1 and (parts[0][0] == np.arange(count)).all():
            return parts[0][1]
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
        kept = self.batch[place]
        return kept.annulus if isinstance(kept, Assessment) else kept[[self.column[place]]]

    def assessment(self, place: int) -> Assessment:
        """Return all that one of the membranes yields."""
        kept = self.batch[place]
        return kept if isinstance(kept, Assessment) else Assessment(self.annulus(place))
