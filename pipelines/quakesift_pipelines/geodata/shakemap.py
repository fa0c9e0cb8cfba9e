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


def read_shakemap(layer: Layer) -> Vector:
    """The layout is fixed and flat, so no XML parser is needed, and no entity is ever expanded."""
    label = layer.file.name
    limits.require_at_most(label, layer.file.stat().st_size, limits.MAX_WHOLE_BYTES, "bytes")
    head, _, rest = layer.file.read_text(encoding="utf-8", errors="replace").partition("<grid_data>")
    data, is_closed, _ = rest.partition("</grid_data>")
    tags = [dict(re.findall(r'(\w+)="([^"]*)"', tag)) for tag in re.findall(r"<grid_field\b[^>]*>", head)]
    by_name = {tag.get("name", "").upper(): tag for tag in tags}
    try:
        if not is_closed or not data.strip():
            raise ValueError("its grid_data is missing or cut short")
        grid = np.loadtxt(io.StringIO(data), ndmin=2)
        columns = {
            name: grid[:, int(by_name[name]["index"]) - 1] for name in ("LON", "LAT", *FIELDS.values())
        }
        values = pl.DataFrame(
            {field: columns[name] * UNITS_G[by_name[name]["units"]] for field, name in FIELDS.items()}
        )
    except (ValueError, IndexError) as error:
        raise InputError(f"{label}: it is not a whole ShakeMap grid: {error}.") from error
    except KeyError as error:
        raise InputError(
            f"{label}: a ShakeMap needs PGA, PSA03 and PSA10 in per cent of g; {error} does not fit."
        ) from error
    return Vector(
        values, FIELDS, list(by_name), WGS84, points=np.column_stack([columns["LON"], columns["LAT"]])
    )
