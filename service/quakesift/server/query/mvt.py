"""This module writes Mapbox vector tiles, whole columns at a time.

A library takes a call for each feature, which is some fifty times too slow here. Every integer of a column
is padded to one width, as protobuf allows, so that all features have the same length.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

EXTENT = 4096
MEDIA_TYPE = "application/vnd.mapbox-vector-tile"
POINT, POLYGON = 1, 3
MOVE_TO_ONE, LINE_TO_THREE, CLOSE = 9, 26, 15
Integers = NDArray[np.int64]
Part = bytes | NDArray[np.uint8]
"""A part is the same bytes for each feature, or a row of them for each."""


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _varint(value >> 7)


def _varints(values: Integers) -> NDArray[np.uint8]:
    width = len(_varint(int(values.max())))
    columns = np.empty((width, len(values)), dtype=np.uint8)
    for place in range(width):
        columns[place] = values >> 7 * place
    columns[:-1] |= 0x80
    return columns.T


def _number(field: int, value: Part) -> list[Part]:
    return [_varint(field << 3), value]


def _nested(field: int, parts: Sequence[Part]) -> list[Part]:
    size = sum(len(part) if isinstance(part, bytes) else part.shape[1] for part in parts)
    return [_varint(field << 3 | 2) + _varint(size), *parts]


def _text(field: int, content: bytes) -> bytes:
    return _varint(field << 3 | 2) + _varint(len(content)) + content


def _rows(parts: Sequence[Part], count: int) -> bytes:
    arrays = [np.frombuffer(part, np.uint8) if isinstance(part, bytes) else part for part in parts]
    return np.hstack([np.broadcast_to(array, (count, array.shape[-1])) for array in arrays]).tobytes()


def _string_values(texts: Sequence[str]) -> bytes:
    encoded = [text.encode() for text in texts]
    heads = {size: _text(4, _text(1, bytes(size)))[: -size or None] for size in set(map(len, encoded))}
    return b"".join([heads[len(text)] + text for text in encoded])


def layer(
    name: str,
    corners: tuple[Integers, Integers],
    numbers: Mapping[str, Integers],
    texts: Mapping[str, tuple[Sequence[str], Integers]],
    side: int = 0,
) -> bytes:
    """Encode points, or squares with this `side`. A text column is its words and each feature's index."""
    x, y = corners
    if not (count := len(x)):
        return b""
    distinct, places = np.unique(np.concatenate(list(numbers.values())), return_inverse=True)
    values, used = [_rows(_nested(4, _number(5, _varints(distinct))), len(distinct))], len(distinct)
    indices = list(places.reshape(len(numbers), count))
    for words, chosen in texts.values():
        values.append(_string_values(words))
        indices.append(chosen + used)
        used += len(words)
    tags: list[Part] = [part for key, own in enumerate(indices) for part in (_varint(key), _varints(own))]
    geometry: list[Part] = [_varint(MOVE_TO_ONE), _varints(2 * x), _varints(2 * y)]
    if side:
        # Steps are zigzag-coded: 2n forwards, and 2n - 1 back.
        geometry.append(
            b"".join(map(_varint, [LINE_TO_THREE, 2 * side, 0, 0, 2 * side, 2 * side - 1, 0, CLOSE]))
        )
    feature = [*_nested(2, tags), *_number(3, _varint(POLYGON if side else POINT)), *_nested(4, geometry)]
    version, extent = _varint(15 << 3) + _varint(2), _varint(5 << 3) + _varint(EXTENT)
    keys = [_text(3, key.encode()) for key in (*numbers, *texts)]
    parts = [_text(1, name.encode()), _rows(_nested(2, feature), count), *keys, *values, extent, version]
    return _text(3, b"".join(parts))
