"""This module fills a building file's gaps from the defaults of its era, and lists each assumed value."""

from typing import Any, NamedTuple

from quakesift_rules.analysis.eras import Eras
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import Strict
from quakesift_schemas.reinforcement import REPLACES


class Assumption(NamedTuple):
    name: str
    value: Any
    basis: str

    @property
    def shown(self) -> str:
        if isinstance(self.value, bool):
            return "yes" if self.value else "no"
        return f"{self.value:.4g}" if isinstance(self.value, float) else str(self.value)


def era_basis(year_built: int | None, eras: Eras) -> str:
    if year_built is None:
        return f"the oldest era of {eras.identity}, as the year built is not given"
    return f"usual in {year_built}, by {eras.identity}"


def _gives(table: Strict, key: str) -> bool:
    names = [key, *(drawn for drawn, replaced in REPLACES.items() if key in replaced)]
    return any(getattr(table, name, None) is not None for name in names)


def _is_used(building: BuildingFile, table: str, key: str) -> bool:
    """Return whether some member may take this default. In a free plan, each may have its own value."""
    if not (plan := building.plan) or table == "detailing":
        return True
    piers = {column.id for column in plan.columns if column.is_wall}
    members: dict[str, list[Any]] = {
        "columns": [column for column in plan.columns if column.id not in piers],
        "beams": [*plan.beams],
        "wall_steel": [*plan.walls, *(column for column in plan.columns if column.id in piers)],
    }
    return not all(_gives(member, key) for member in members[table])


def with_defaults(building: BuildingFile, eras: Eras) -> tuple[BuildingFile, list[Assumption]]:
    era = eras.era(building.year_built)
    defaults: dict[str, dict[str, Any]] = {
        "columns": {
            "steel_ratio": era.column_steel_ratio,
            "tie_ratio": era.column_tie_ratio,
            "tie_spacing_m": era.tie_spacing_m,
        },
        "beams": {
            "top_steel_ratio": era.beam_top_steel_ratio,
            "bottom_steel_ratio": era.beam_bottom_steel_ratio,
            "tie_ratio": era.beam_tie_ratio,
            "tie_spacing_m": era.tie_spacing_m,
        },
        "detailing": {
            "cover_m": eras.typical.cover_m,
            "seismic_hooks": era.seismic_hooks,
            "lap_ratio": era.lap_ratio,
            "joint_hoops": era.joint_hoops,
        },
    }
    if building.has_walls:
        defaults["detailing"]["confined_wall_ends"] = era.confined_wall_ends
        defaults["wall_steel"] = {
            "steel_ratio": era.wall_steel_ratio,
            "end_steel_ratio": era.wall_end_steel_ratio,
            "tie_ratio": era.wall_tie_ratio,
        }
    assumed, tables, basis = [], {}, era_basis(building.year_built, eras)
    for name, values in defaults.items():
        table = getattr(building, name)
        missing = {key: value for key, value in values.items() if not _gives(table, key)}
        assumed += [
            Assumption(f"{name}.{key}", value, basis)
            for key, value in missing.items()
            if _is_used(building, name, key)
        ]
        tables[name] = table.model_copy(update=missing)
    return building.model_copy(update=tables), assumed
