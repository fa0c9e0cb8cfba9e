"""This module reads district boundaries, in WGS 84."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import polars as pl
import shapely

from quakesift_pipelines.config.layers import Layer, Layers
from quakesift_pipelines.geodata.polygons import holding
from quakesift_pipelines.geodata.vector import likeliest, read_vector
from quakesift_rules.analysis import Floats
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.vocabulary import plain

NAME_HEADERS = ("district", "ilce", "ilceadi", "name", "ad", "adi", "shapename", "name2", "displayname")
PROVINCE_HEADERS = ("province", "il", "iladi", "name1")
EDGE_DEGREES = 0.001
"""This is about 100 m, for the error of a boundary and of a phone's position."""


class Districts:
    """Polygons that share a name and a province, however spelt, are one district, in order of name."""

    def __init__(self, layer: Layer) -> None:
        self.source = layer.file.name
        aliases = likeliest({"district": NAME_HEADERS, "province": PROVINCE_HEADERS})
        vector = read_vector(layer, ["district", "province"], aliases)
        if vector.polygons is None or "district" not in vector.values:
            raise InputError(
                f"{self.source}: districts must be polygons with a name. Say which of its columns "
                f'({some(vector.headers)}) has it, as in columns = {{ district = "NAME" }}.'
            )
        names = vector.values["district"]
        if names.has_nulls():
            raise InputError(f"{self.source}: {names.null_count()} of its districts have no name.")
        if vector.columns.get("district") == "display_name":  # OpenStreetMap's goes on to the province
            names = names.str.split(",").list.first()
        if "province" in vector.values:
            pairs = list(zip(names, vector.values["province"], strict=True))
            shared = shared_names(pairs)
            names = pl.Series(
                [with_province(*pair) if plain(pair[0]) in shared else pair[0] for pair in pairs]
            )
        spellings = {plain(name): name for name in names.reverse()}
        parts = vector.polygons.to_crs("EPSG:4326").to_frame("geometry")
        self.boundaries = parts.assign(district=[spellings[plain(name)] for name in names]).dissolve(
            "district", as_index=False
        )
        self.names = pl.Series("district", self.boundaries["district"].to_list())
        self.polygons = self.boundaries.geometry.to_numpy()
        self.by_plain_name = {plain(name): index for index, name in enumerate(self.names)}

    def at(self, longitudes: Floats, latitudes: Floats) -> pl.Series:
        """Return each point's district. On a shared edge it is the name that sorts first."""
        points, polygons = holding(self.polygons, longitudes, latitudes)
        chosen = np.full(len(longitudes), len(self.polygons))
        np.minimum.at(chosen, points, polygons)
        return self.names.extend_constant(None, 1).gather(chosen)

    def find(self, name: str) -> int | None:
        """Return a district's place in `names`. A layer with no provinces knows it by its bare name."""
        return self.by_plain_name.get(plain(name), self.by_plain_name.get(plain(name.rpartition(" (")[0])))

    def holds(self, index: int, longitudes: Floats, latitudes: Floats) -> np.ndarray:
        polygon = self.polygons[index]
        shapely.prepare(polygon)
        is_inside: np.ndarray = shapely.intersects_xy(polygon, longitudes, latitudes)
        others = shapely.points(longitudes[~is_inside], latitudes[~is_inside])
        is_inside[~is_inside] = shapely.dwithin(polygon, others, EDGE_DEGREES)
        return is_inside

    def own_spelling(self, name: str) -> str:
        index = self.by_plain_name.get(plain(name))
        return name if index is None else str(self.names[index])


def read_districts(layers: Layers) -> Districts | None:
    return Districts(layers.districts) if layers.districts else None


def with_province(district: str, province: str | None) -> str:
    return f"{district} ({province})" if province else district


def shared_names(pairs: Iterable[tuple[str, str | None]]) -> set[str]:
    """Return the plain names that districts of several provinces bear, as Merkez is."""
    distinct = {(plain(district), plain(province)) for district, province in pairs if province}
    return {name for name, count in Counter(name for name, _ in distinct).items() if count > 1}
