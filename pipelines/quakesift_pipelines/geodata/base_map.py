"""A base map is read from a local PMTiles file, tile by tile."""

import gzip
import math
import re
import zlib
from collections.abc import Sequence
from html import unescape
from itertools import product
from pathlib import Path
from typing import Any

from pmtiles.reader import MmapSource, Reader
from pmtiles.tile import Compression, MagicNumberNotFound, SpecVersionUnsupported

from quakesift_schemas.errors import InputError

MEDIA_TYPES = {
    "MVT": "application/vnd.mapbox-vector-tile",
    "PNG": "image/png",
    "JPEG": "image/jpeg",
    "WEBP": "image/webp",
    "AVIF": "image/avif",
}
DAMAGE = (OSError, ValueError, EOFError, LookupError, TypeError, AttributeError, zlib.error)
MAX_TILES_A_ZOOM, MERCATOR_LIMIT_DEGREES = 1_000, 85.05


class BaseMap:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as stream:
                self._reader = Reader(MmapSource(stream))
            header, metadata = self._reader.header(), self._reader.metadata()
            self.media_type = MEDIA_TYPES[header["tile_type"].name]
            layers = [str(layer["id"]) for layer in metadata.get("vector_layers", ())]
        except (*DAMAGE, MagicNumberNotFound, SpecVersionUnsupported) as error:
            raise InputError(
                f"{path}: the base map cannot be read as a PMTiles file of version 3."
            ) from error
        if header["tile_compression"] in (Compression.BROTLI, Compression.ZSTD):
            raise InputError(f"{path}: the base map's tiles must be plain, or compressed with gzip.")
        self.description: dict[str, Any] = {
            "type": "raster" if self.media_type.startswith("image") else "vector",
            "min_zoom": header["min_zoom"],
            "max_zoom": header["max_zoom"],
            "layers": layers,
            "credit": unescape(re.sub("<[^>]*>", "", str(metadata.get("attribution", "")))),
        }

    def tile(self, z: int, x: int, y: int) -> bytes:
        """Return no bytes where the file has no tile."""
        try:
            content: bytes = self._reader.get(z, x, y) or b""
            return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
        except DAMAGE as error:
            raise InputError(f"{self._path}: a tile of the base map is damaged.") from error

    def extract(self, box: Sequence[float], max_bytes: int) -> tuple[dict[str, bytes], int]:
        """Return the tiles around a box, by z/x/y, and the last zoom that fits in `max_bytes` whole."""
        tiles: dict[str, bytes] = {}
        last = self.description["min_zoom"]
        for z in range(last, self.description["max_zoom"] + 1):
            (left, bottom), (right, top) = _tile_at(z, *box[:2]), _tile_at(z, *box[2:])
            xs, ys = (
                range(max(low - 1, 0), min(high + 2, 2**z)) for low, high in [(left, right), (top, bottom)]
            )
            if len(xs) * len(ys) > MAX_TILES_A_ZOOM:
                break
            more = tiles | {f"{z}/{x}/{y}": tile for x, y in product(xs, ys) if (tile := self.tile(z, x, y))}
            if sum(map(len, more.values())) > max_bytes:
                break
            tiles, last = more, z
        return tiles, last


def _tile_at(z: int, longitude: float, latitude: float) -> tuple[int, int]:
    north = math.radians(max(min(latitude, MERCATOR_LIMIT_DEGREES), -MERCATOR_LIMIT_DEGREES))
    return int((longitude / 360 + 0.5) * 2**z), int((0.5 - math.asinh(math.tan(north)) / math.tau) * 2**z)
