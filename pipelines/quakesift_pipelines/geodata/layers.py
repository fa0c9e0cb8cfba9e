"""This module opens a hazard or ground layer, whatever its format."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.sampling import Sampler, vector_sampler
from quakesift_pipelines.geodata.shakemap import read_shakemap
from quakesift_pipelines.geodata.vector import read_vector
from quakesift_pipelines.readers.formats import first_bytes
from quakesift_rules.spectra.site import DESIGN_FIELDS, MAPPED_FIELDS
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.warehouse import GROUND_FIELDS

HAZARD_FIELDS = (*MAPPED_FIELDS, *DESIGN_FIELDS)
TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
OPENQUAKE_MEASURES = {"PGA": "pga_g", "SA(0.2)": "ss_g", "SA(1.0)": "s1_g"}
OPENQUAKE_HEADER = re.compile(r"(PGA|SA\(\d+\.\d+\)|AvgSA)-([\d.eE-]+)")
SAME_PROBABILITY = 0.02


def open_hazard(layer: Layer, needed: Sequence[str], exceedance_pct: float) -> Sampler:
    label, start = layer.file.name, first_bytes(layer.file, str(layer.file))
    _require_own_fields(layer, HAZARD_FIELDS, "hazard")
    if b"<shakemap_grid" in start:
        return replace(vector_sampler(read_shakemap(layer), layer, interpolates=True), is_scenario=True)

    def aliases(headers: Sequence[str]) -> Mapping[str, Sequence[str]]:
        afad = {name: [f"{name} %{exceedance_pct:g}"] for name in MAPPED_FIELDS}
        return afad | _openquake_columns(headers, start, label, exceedance_pct)

    def require_hazard(columns: Sequence[str], headers: Sequence[str]) -> None:
        if "sds_g" not in columns and (absent := [name for name in needed if name not in columns]):
            raise InputError(
                f"{label}: there is no {absent[0]} column. A hazard layer needs {' and '.join(needed)} at "
                f"{exceedance_pct:g}% in 50 years (in an OpenQuake map, SA(0.2) and SA(1.0)), or sds_g. "
                f"It has {some(headers)}."
            )

    if start.startswith(TIFF):
        sampler = _raster(layer, HAZARD_FIELDS)
        require_hazard(list(sampler.columns), list(sampler.columns.values()))
        return sampler
    vector = read_vector(layer, HAZARD_FIELDS, aliases)
    require_hazard(vector.values.columns, vector.headers)
    return vector_sampler(vector, layer, interpolates=True)


def open_ground(layer: Layer) -> Sampler:
    _require_own_fields(layer, GROUND_FIELDS, "ground")
    if first_bytes(layer.file, str(layer.file)).startswith(TIFF):
        return _raster(layer, GROUND_FIELDS)
    vector = read_vector(layer, GROUND_FIELDS)
    if not vector.values.width:
        raise InputError(
            f"{layer.file.name}: none of its columns ({some(vector.headers)}) is {', '.join(GROUND_FIELDS)}. "
            "Name one in its layer's columns, or give the whole layer one value in constants."
        )
    return vector_sampler(vector, layer, interpolates=False)


def _raster(layer: Layer, names: Sequence[str]) -> Sampler:
    from quakesift_pipelines.geodata.raster import raster_sampler  # slow to import

    return raster_sampler(layer, names)


def _require_own_fields(layer: Layer, names: Sequence[str], role: str) -> None:
    for name in {*layer.columns, *layer.constants, *layer.outside} - {*names, "longitude", "latitude"}:
        raise InputError(
            f"{layer.file.name}: a {role} layer cannot give {name}. It may give {', '.join(names)}."
        )


def _openquake_columns(
    headers: Sequence[str], start: bytes, label: str, exceedance_pct: float
) -> dict[str, list[str]]:
    """A header's probability is for the map's own investigation time, which its first line gives."""
    matches = [match for header in headers if (match := OPENQUAKE_HEADER.fullmatch(header.strip()))]
    if not matches:
        return {}
    if not (years := re.search(rb"investigation_time=(\d+\.?\d*)", start)):
        raise InputError(
            f"{label}: an OpenQuake map needs its first line, which gives its investigation_time."
        )
    wanted = 1 - (1 - exceedance_pct / 100) ** (float(years[1]) / 50)
    return {
        OPENQUAKE_MEASURES[match[1]]: [match[0]]
        for match in matches
        if match[1] in OPENQUAKE_MEASURES and math.isclose(float(match[2]), wanted, rel_tol=SAME_PROBABILITY)
    }
