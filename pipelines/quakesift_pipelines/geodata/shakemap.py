"""A USGS ShakeMap grid gives the shaking at the surface in one earthquake."""

import io
import re

import numpy as np
import polars as pl

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.vector import Vector
from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.crs import WGS84
from quakesift_schemas.errors import InputError

FIELDS = {"sds_g": "PSA03", "sd1_g": "PSA10", "pga_g": "PGA"}
UNITS_G = {"pctg": 0.01, "%g": 0.01, "g": 1.0}
MAX_PGA_G = 5
ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)["']""")


def read_shakemap(layer: Layer) -> Vector:
    """The layout is fixed and flat, so no XML parser is needed, and no entity is ever expanded."""
    label = layer.file.name
    limits.require_at_most(label, layer.file.stat().st_size, limits.MAX_WHOLE_BYTES, "bytes")
    head, _, rest = layer.file.read_text(encoding="utf-8", errors="replace").partition("<grid_data>")
    data, is_closed, _ = rest.partition("</grid_data>")
    tags = [dict(ATTRIBUTE.findall(tag)) for tag in re.findall(r"<grid_field\b[^>]*>", head)]
    by_name = {tag.get("name", "").upper(): tag for tag in tags}
    try:
        if not is_closed or not data.strip():
            raise ValueError("its grid_data is missing or cut short")
        grid = np.loadtxt(io.StringIO(data), ndmin=2)
        columns = {
            name: grid[:, int(by_name[name]["index"]) - 1] for name in ("LON", "LAT", *FIELDS.values())
        }
    except (ValueError, IndexError) as error:
        raise InputError(f"{label}: it is not a whole ShakeMap grid: {error}.") from error
    except KeyError as error:
        raise InputError(
            f"{label}: a ShakeMap needs LON, LAT, PGA, PSA03 and PSA10, and it lacks {error}."
        ) from error
    values, notes = {}, []
    for field, name in FIELDS.items():
        units = by_name[name].get("units", "").strip().lower()
        # The format's unit is per cent of g, but values that small could as well be in g.
        if not units and not columns["PGA"].max() > MAX_PGA_G:
            raise InputError(
                f"{label}: the units attribute of {name} is empty, and its values could be in g or in per "
                'cent of g. Set units="pctg" or units="g" in its grid_field.'
            )
        if units and units not in UNITS_G:
            raise InputError(
                f"{label}: a ShakeMap needs {name} in per cent of g or in g, and it is in '{units}'."
            )
        values[field] = columns[name] * UNITS_G[units or "pctg"]
        if not units:
            notes.append(f"The units of {name} are empty, and were taken as per cent of g.")
    points = np.column_stack([columns["LON"], columns["LAT"]])
    return Vector(pl.DataFrame(values), FIELDS, list(by_name), WGS84, points=points, notes=notes)
