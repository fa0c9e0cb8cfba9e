"""A building's storeys and floor area, from whichever of its dimensions the survey gives."""

from dataclasses import dataclass

import numpy as np
from pydantic import PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import Flags, Rows, first_known, numbers
from quakesift_schemas.documents import Strict

SIZE_FIELDS = (
    *("storeys", "height_m", "total_floor_area_m2"),
    *("floor_area_m2", "plan_length_x_m", "plan_length_y_m"),
)


@dataclass(frozen=True)
class Size:
    storeys: Floats
    total_floor_area_m2: Floats
    lacks_storeys: Flags
    lacks_floor_area: Flags


class TypicalBuilding(Strict):
    storeys: PositiveFloat
    storey_height_m: PositiveFloat
    floor_area_m2: PositiveFloat

    def size_of(self, buildings: Rows) -> Size:
        """Return the surveyed size, or else what other fields imply, or else the typical building's."""
        surveyed, height_m, total_m2, floor_m2, x_m, y_m = (numbers(buildings, name) for name in SIZE_FIELDS)
        implied = np.maximum(first_known(height_m / self.storey_height_m, total_m2 / floor_m2).round(), 1)
        storeys, floor_m2 = first_known(surveyed, implied, self.storeys), first_known(floor_m2, x_m * y_m)
        return Size(
            storeys,
            first_known(total_m2, storeys * first_known(floor_m2, self.floor_area_m2)),
            lacks_storeys=np.isnan(surveyed) & np.isnan(implied),
            lacks_floor_area=np.isnan(total_m2) & np.isnan(floor_m2),
        )
