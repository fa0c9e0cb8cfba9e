"""A design brief is a building file with a `[design]` table. Its member sizes may be left out."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.building_parts import AreaLoad
from quakesift_schemas.documents import Strict, validate_document
from quakesift_schemas.errors import InputError

Part = Literal["columns", "beams", "walls"]
System = Literal["frame", "wall-frame"]
UNSIZED_M = 0.3


class DesignOptions(Strict):
    keep: tuple[Part, ...] = ()
    """These parts keep the sizes that the file gives, and are only checked."""
    rules: tuple[str, ...] = ()
    adds_self_weight: bool = False
    roof_dead_kn_m2: AreaLoad | None = None
    roof_live_kn_m2: AreaLoad | None = None
    live_kn_m: Annotated[float, Field(ge=0, le=500)] | None = None
    """This live load acts on the beams of a plane frame."""
    system: System | None = None
    allowed_drift_pct: Annotated[float, Field(ge=0.1, le=4)] | None = None
    option: Literal[1, 2, 3, 4] = 4
    mass_ratio: Annotated[float, Field(ge=0.5, lt=1)] = 0.9
    vertical_earthquake: bool = True


@dataclass(frozen=True)
class Brief:
    building: BuildingFile
    options: DesignOptions
    unsized: frozenset[Part]

    def require_sizes(self, *parts: Part, why: str) -> None:
        if missing := [part for part in parts if part in self.unsized]:
            raise InputError(f"The file gives no sizes for its {' and '.join(missing)}, which {why}.")


def read_brief(document: dict[str, Any], origin: str) -> Brief:
    document = dict(document)
    options = validate_document(DesignOptions, document.pop("design", {}), f"{origin}, [design]")
    unsized: set[Part] = {part for part in ("columns", "beams") if part not in document}
    document.setdefault("columns", dict.fromkeys(("size_x_m", "size_y_m"), UNSIZED_M))
    document.setdefault("beams", dict.fromkeys(("width_m", "depth_m"), UNSIZED_M))
    walls = document.get("walls")
    if isinstance(walls, list) and all(isinstance(wall, dict) for wall in walls):
        unsized.update("walls" for wall in walls if "thickness_m" not in wall)
        document["walls"] = [{"thickness_m": UNSIZED_M} | wall for wall in walls]
    return Brief(validate_document(BuildingFile, document, origin), options, frozenset(unsized))
