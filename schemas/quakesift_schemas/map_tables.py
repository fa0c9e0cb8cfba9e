"""These tables hold the shapes that a map draws, as well-known binary in WGS 84."""

from quakesift_schemas.tables import Column, Table, text
from quakesift_schemas.warehouse import BUILDING_ID

GEOMETRY = Column("geometry", "BLOB", "The shape as well-known binary, in WGS 84 longitude and latitude.")
FOOTPRINTS = Table(
    "footprints",
    "The outline of each building that has one of its own in the footprint layer.",
    [BUILDING_ID, GEOMETRY],
)
NEIGHBOURHOODS = Table(
    "neighbourhood_outlines",
    "The boundaries in the neighbourhood layer. Empty with no such layer.",
    [
        text("district", "The district, spelt as in the list. Null where no building tells it."),
        text("neighbourhood", "The neighbourhood, spelt as in the list."),
        GEOMETRY,
    ],
)
ROADS = Table(
    "roads",
    "The lines of the road layer, for the base map. Empty with no such layer.",
    [text("name", "The road's name, if it has one."), text("kind", "main or minor."), GEOMETRY],
)
