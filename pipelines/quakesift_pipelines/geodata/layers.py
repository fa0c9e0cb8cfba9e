"""This module opens a hazard or ground layer, whatever its format."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.sampling import Sampler, vector_sampler
from quakesift_pipelines.geodata.shakemap import read_shakemap
from quakesift_pipelines.geodata.vector import Vector, read_vector
from quakesift_pipelines.readers.formats import first_bytes
from quakesift_rules.analysis import Floats
from quakesift_rules.spectra.site import DESIGN_FIELDS, MAPPED_FIELDS
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.warehouse import GROUND_FIELDS

HAZARD_FIELDS = (*MAPPED_FIELDS, *DESIGN_FIELDS)
TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
OPENQUAKE_MEASURES = {"PGA": "pga_g", "SA(0.2)": "ss_g", "SA(1.0)": "s1_g"}
OPENQUAKE_HEADER = re.compile(r"(PGA|SA\(\d+\.\d+\)|AvgSA)-([\d.eE-]+)")
SAME_PROBABILITY = 0.02
AFAD_HEADER = re.compile(r"(?i)(pga|ss|s1)(?:[\W_]*g)?(?:[\W_]*dd[\W_]?([1-4])|[\W_]+(2|10|50|68))\W*")
AFAD_LEVELS_PCT = {"1": 2, "2": 10, "3": 50, "4": 68}
"""These are the chances in 50 years of DD-1 to DD-4. TBDY 2018, section 2.2."""
LEVEL_MARK = " in 50 years: "


def open_hazard(layer: Layer, needed: Sequence[str], exceedance_pct: float) -> Sampler:
    label, start = layer.file.name, first_bytes(layer.file, str(layer.file))
    _require_own_fields(layer, HAZARD_FIELDS, "hazard")
    if b"<shakemap_grid" in start:
        return replace(_hazard_sampler(read_shakemap(layer), layer), is_scenario=True)

    def aliases(headers: Sequence[str]) -> Mapping[str, Sequence[str]]:
        spellings = {name: [f"{name} %{exceedance_pct:g}"] for name in MAPPED_FIELDS}
        # A mapping that converts this level's values says nothing of the others.
        reads_others = not any(source.converts(name) for name, source in layer.columns.items())
        for name, pct, header in [*_afad_columns(headers), *_openquake_columns(headers, start, label)]:
            if math.isclose(pct, exceedance_pct, rel_tol=SAME_PROBABILITY):
                spellings[name].append(header)
            elif reads_others and 0 < pct < 100:
                spellings[f"{pct:.4g}{LEVEL_MARK}{name}"] = [header]
        return spellings

    def require_hazard(columns: Sequence[str], headers: Sequence[str]) -> None:
        if "sds_g" not in columns and (absent := [name for name in needed if name not in columns]):
            raise InputError(
                f"{label}: there is no {absent[0]} column. A hazard layer needs {' and '.join(needed)} at "
                f"{exceedance_pct:g}% in 50 years (in an OpenQuake map, SA(0.2) and SA(1.0)), or sds_g. "
                f"It has {some(headers)}. Other headers can be named in the config's layers.hazard.columns."
            )

    if start.startswith(TIFF):
        sampler = _raster(layer, HAZARD_FIELDS)
        require_hazard(list(sampler.columns), list(sampler.columns.values()))
        return sampler
    vector = read_vector(layer, HAZARD_FIELDS, aliases)
    require_hazard(vector.values.columns, vector.headers)
    others = [name for name in vector.values.columns if LEVEL_MARK in name]

    sampler = _hazard_sampler(replace(vector, values=vector.values.drop(others)), layer)
    if not others:
        return sampler
    levels = replace(vector, values=vector.values.select(pl.col(others).replace(0, None)))
    return replace(sampler, other_levels=vector_sampler(levels, layer, interpolates=True))


def _hazard_sampler(vector: Vector, layer: Layer) -> Sampler:
    """A 0 means no data. It is given as 0 wherever it counts at all, not blended into a plausible value."""
    sampler = vector_sampler(vector, layer, interpolates=True)
    if not vector.values.select(pl.any_horizontal(pl.all() == 0).any()).item():
        return sampler
    sound = vector_sampler(
        replace(vector, values=vector.values.select(pl.all().replace(0, None))), layer, interpolates=True
    )

    def sample(x: Floats, y: Floats) -> pl.DataFrame:
        blended = sampler.sample(x, y)
        return sound.sample(x, y).select(pl.col(each.name).fill_null(each * 0) for each in blended)

    return replace(sampler, sample=sample)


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


def _afad_columns(headers: Sequence[str]) -> Iterator[tuple[str, float, str]]:
    """Yield the field, the chance in 50 years and the header of columns such as Ss-DD2 and ss-10."""
    for header in headers:
        if match := AFAD_HEADER.fullmatch(header.strip()):
            yield f"{match[1].lower()}_g", AFAD_LEVELS_PCT[match[2]] if match[2] else int(match[3]), header


def _openquake_columns(headers: Sequence[str], start: bytes, label: str) -> Iterator[tuple[str, float, str]]:
    """A header's probability is for the map's own investigation time."""
    for header in headers:
        if match := OPENQUAKE_HEADER.fullmatch(header.strip()):
            years = investigation_years(start, label)
            if match[1] in OPENQUAKE_MEASURES and (probability := float(match[2])) < 1:
                yield OPENQUAKE_MEASURES[match[1]], 100 * (1 - (1 - probability) ** (50 / years)), header


def investigation_years(start: bytes, label: str) -> float:
    if not (years := re.search(rb"investigation_time=(\d+\.?\d*)", start)) or not float(years[1]):
        raise InputError(
            f"{label}: an OpenQuake file needs its first line, which gives its investigation_time."
        )
    return float(years[1])
