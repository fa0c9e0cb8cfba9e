"""This module turns the survey's fields into questions, in their order and groups."""

from quakesift_pipelines.readers.units import own_unit
from quakesift_rules.catalogue import STREET_METHODS, select_rules
from quakesift_schemas.contracts import Contract, contracts
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.vocabulary import GROUP_LABELS, Language, choice_label, choices_of, field_label

FIELDS = contracts(BuildingRecord)
BUILDING = (
    "building_id",
    "survey_date",
    "longitude",
    "latitude",
    "district",
    "storeys",
    "year_built",
    "occupants",
    "use",
    "notes",
)
SECTIONS = (
    "height_m",
    "total_floor_area_m2",
    "column_area_m2",
    "wall_area_x_m2",
    "wall_area_y_m2",
    "infill_area_x_m2",
    "infill_area_y_m2",
)


def groups() -> dict[str, list[Contract]]:
    rules = select_rules()
    street = {name for method in STREET_METHODS for name in rules.method(method).calculation().fields}
    grouped: dict[str, list[Contract]] = {name: [] for name in GROUP_LABELS}
    for name, field in FIELDS.items():
        is_seen = name in street and bool(choices_of(field))
        grouped[
            "building"
            if name in BUILDING
            else "sections"
            if name in SECTIONS
            else "street"
            if is_seen
            else "details"
        ].append(field)
    return grouped


def question(field: Contract, language: Language) -> str:
    unit = own_unit(field.name)
    return field_label(field.name, language) + (f" ({unit})" if unit and unit != "fraction" else "")


def answers(field: Contract, language: Language) -> dict[str, str]:
    """Return each choice and its label. The site classes are those of the default spectrum."""
    choices = select_rules().spectrum.site_classes if field.name == "site_class" else choices_of(field)
    return {choice: choice_label(choice, language) for choice in choices}
