"""This module writes the designed steel into a building file."""

from typing import Any

from quakesift_engine.design.actions import Actions
from quakesift_engine.design.beams import design_beams
from quakesift_engine.design.columns import ColumnDesign
from quakesift_engine.design.quantities import quantities
from quakesift_engine.design.sheet import Sheet, revised
from quakesift_engine.frame import Steel
from quakesift_engine.sections import SectionSolver
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.design.concrete import Concrete, ConcreteCode
from quakesift_schemas.building_file import BuildingFile


def seismic_detailing(building: BuildingFile, code: ConcreteCode) -> dict[str, Any]:
    detailing = {"seismic_hooks": True, "lap_ratio": 1, "joint_hoops": True}
    detailing |= {"confined_wall_ends": True} if building.has_walls else {}
    return {"cover_m": building.detailing.cover_m or code.cover_m, **detailing}


def with_steel(building: BuildingFile, **steel: dict[str, Any]) -> BuildingFile:
    """Return the building with the designed steel, dropping the brief's, which would override it."""

    def bare(table: dict[str, Any]) -> dict[str, Any]:
        if table.get("is_wall"):
            return table
        members = {"members": [bare(member) for member in table["members"]]} if table.get("members") else {}
        return {key: value for key, value in table.items() if key not in Steel._fields} | members

    old = building.model_dump(by_alias=True, exclude_unset=True)
    return revised(building, **{name: bare(old[name]) | keys for name, keys in steel.items()})


def reinforced(
    building: BuildingFile, actions: Actions, code: ConcreteCode, standards: Standards, sheet: Sheet
) -> BuildingFile:
    concrete, detailing = Concrete(code, building.materials), seismic_detailing(building, code)
    solver = SectionSolver(
        concrete.fcd_mpa, concrete.fyd_mpa, detailing["cover_m"], standards.strength.flexure
    )
    beams = design_beams(actions, concrete, solver, sheet)
    columns = ColumnDesign(actions, concrete, solver, beams).design(sheet)
    sheet.results |= {"beam_steel": beams.table, "column_steel": columns}
    return with_steel(revised(building, detailing=detailing), beams=beams.table, columns=columns)


def show_quantities(building: BuildingFile, standards: Standards, sheet: Sheet) -> None:
    sheet.section = "Quantities, without slabs, foundations or laps"
    amounts = quantities(building, standards.stiffness)
    for name, unit, key in [("Concrete", "m3", "concrete_m3"), ("Steel", "t", "steel_t")]:
        for part, amount in amounts[key].items():
            if amount:
                sheet.show(f"{name}, {part}", amount, unit)
    sheet.results |= amounts
