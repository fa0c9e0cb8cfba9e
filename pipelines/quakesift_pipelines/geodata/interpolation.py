"""This module interpolates within a grid, and gives NaN anywhere that they do not surround."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from quakesift_rules.analysis import Floats

Interpolator = Callable[[Floats, Floats], Floats]

COORDINATE_DECIMALS = 6
LATTICE_TOLERANCE = 0.02
LONGEST_EDGE_IN_SPACINGS = 3.0
MAX_NODES_PER_POINT = 50


def interpolator(longitudes: Floats, latitudes: Floats, values: Floats, *, in_degrees: bool) -> Interpolator:
    """Interpolate bilinearly on a regular lattice, and linearly on small triangles otherwise.

    In a projected system the two are eastings and northings.
    Raises ValueError if the points do not span an area.
    """
    xs, ys = (np.unique(axis.round(COORDINATE_DECIMALS)) for axis in (longitudes, latitudes))
    if min(len(xs), len(ys)) < 2:
        raise ValueError("its points do not span an area")
    if _is_regular(xs) and _is_regular(ys) and len(xs) * len(ys) <= MAX_NODES_PER_POINT * len(values):
        nodes = np.full((len(xs), len(ys), values.shape[1]), np.nan)
        columns = np.searchsorted(xs, longitudes.round(COORDINATE_DECIMALS))
        nodes[columns, np.searchsorted(ys, latitudes.round(COORDINATE_DECIMALS))] = values
        filled = ~np.isnan(nodes[..., 0])
        if (filled[:-1, :-1] & filled[1:, :-1] & filled[:-1, 1:] & filled[1:, 1:]).any():
            return lambda x, y: _bilinear(xs, ys, nodes, x, y)
    return _on_triangles(
        longitudes, latitudes, values, np.cos(np.radians(latitudes.mean())) if in_degrees else 1
    )


def _is_regular(axis: Floats) -> bool:
    """Say whether the lines are evenly spaced, though whole lines may be missing."""
    steps = np.diff(axis)
    spacing = steps.min()
    is_single = steps < spacing * (1 + LATTICE_TOLERANCE)
    return bool(is_single.mean() > 0.5 and (is_single | (steps > 1.9 * spacing)).all())


def _cell(axis: Floats, position: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Return the line below each position, and the share of the way to the next, or NaN off the grid."""
    index = np.clip(np.searchsorted(axis, position, side="right") - 1, 0, len(axis) - 2)
    width = axis[index + 1] - axis[index]
    share = ((position - axis[index]) / width).round(9)
    in_gap = (width > 1.5 * np.diff(axis).min()) & (share > 0) & (share < 1)
    return index, np.where((share < 0) | (share > 1) | in_gap, np.nan, share)


def _bilinear(xs: Floats, ys: Floats, nodes: Floats, x: Floats, y: Floats) -> Floats:
    (i, u), (j, v) = _cell(xs, x), _cell(ys, y)
    result = np.zeros((len(x), nodes.shape[2]))
    for di, dj, weight in [
        (0, 0, (1 - u) * (1 - v)),
        (1, 0, u * (1 - v)),
        (0, 1, (1 - u) * v),
        (1, 1, u * v),
    ]:
        # A missing corner matters only if it has weight.
        result += np.where(weight[:, None] == 0, 0, weight[:, None] * nodes[i + di, j + dj])
    return result


def _on_triangles(longitudes: Floats, latitudes: Floats, values: Floats, east_scale: float) -> Interpolator:
    from scipy.interpolate import LinearNDInterpolator  # slow to import, and a lattice never needs it
    from scipy.spatial import Delaunay, KDTree, QhullError

    points = np.column_stack([longitudes * east_scale, latitudes])
    try:
        mesh = Delaunay(points)
    except QhullError as error:
        raise ValueError("its points do not span an area") from error
    spacing = np.median(KDTree(points).query(points, k=3)[0][:, 2])
    corners = points[mesh.simplices]
    longest_edge = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    # The last entry answers find_simplex's -1, which means outside.
    is_usable = np.append(longest_edge <= LONGEST_EDGE_IN_SPACINGS * spacing, False)
    linear = LinearNDInterpolator(mesh, values)

    def interpolate(x: Floats, y: Floats) -> Floats:
        wanted = np.column_stack([x * east_scale, y])
        return np.where(is_usable[mesh.find_simplex(wanted)][:, None], linear(wanted), np.nan)

    return interpolate
