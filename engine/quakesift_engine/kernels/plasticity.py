"""Return mapping gives one member's forces, plastic flow and consistent tangent on its yield surface.

A member has eight hinges. The first six match its six deformations, and the last two slip in
shear, which turns both ends of a plane alike. `limits` holds each hinge's strength, as a positive
number, against negative and then positive force. A shear hinge's force is the sum of the end moments.
"""

import math

from quakesift_engine.frame import Floats
from quakesift_engine.kernels import inlined, kernel

AXIAL, Z_START, Z_END, Y_START, Y_END, TWIST, Z_SHEAR, Y_SHEAR = range(8)
HINGES = 8
NEGATIVE, POSITIVE = 0, 1
ON_SURFACE = 1e-10
MAX_ITERATIONS = 60

Four = tuple[float, float, float, float]
Six = tuple[float, float, float, float, float, float]


@kernel
def hinge_force(forces: Floats, hinge: int) -> float:
    if hinge < Z_SHEAR:
        return float(forces[hinge])
    start = Z_START if hinge == Z_SHEAR else Y_START
    return float(forces[start] + forces[start + 1])


@kernel
def overshoot(force: float, limits: Floats, hinge: int) -> float:
    return float(force - min(max(force, -limits[hinge, NEGATIVE]), limits[hinge, POSITIVE]))


@kernel
def beam_yields(forces: Floats, limits: Floats) -> bool:
    start, end = forces[Y_START], forces[Y_END]
    return bool(
        overshoot(start, limits, Y_START)
        or overshoot(end, limits, Y_END)
        or overshoot(start + end, limits, Y_SHEAR)
    )


@kernel
def return_beam(forces: Floats, limits: Floats, plastic: Floats, tangent: Floats) -> None:
    """Project a beam's end moments onto its yield polygon, on a side that the trial moments cross."""
    at_start, at_end, cross = tangent[Y_START, Y_START], tangent[Y_END, Y_END], tangent[Y_START, Y_END]
    in_shear = at_start + at_end + 2 * cross
    trial = forces[Y_START], forces[Y_END]
    least, side, corner, start, end = math.inf, -1, -1, 0.0, 0.0
    for hinge in (Y_START, Y_END, Y_SHEAR):
        force = hinge_force(forces, hinge)
        excess = overshoot(force, limits, hinge)
        if excess == 0:
            continue
        held = force - excess
        # One moment is free along the side, until either of the two other hinges stops it.
        if hinge == Y_SHEAR:
            free, near, far = trial[0] - excess * (at_start + cross) / in_shear, Y_START, Y_END
            far_low, far_high = held - limits[far, POSITIVE], held + limits[far, NEGATIVE]
        else:
            near, far = Y_START + Y_END - hinge, Y_SHEAR
            free = forces[near] - excess * cross / tangent[hinge, hinge]
            far_low, far_high = -limits[far, NEGATIVE] - held, limits[far, POSITIVE] - held
        low, high = max(-limits[near, NEGATIVE], far_low), min(limits[near, POSITIVE], far_high)
        if low > high:
            continue
        moved = min(max(free, low), high)
        a, b = (held, moved) if hinge == Y_START else (moved, held - moved if hinge == Y_SHEAR else held)
        da, db = trial[0] - a, trial[1] - b
        distance = at_end * da * da + at_start * db * db - 2 * cross * da * db
        if distance < least:
            least, side, start, end = distance, hinge, a, b
            corner = -1 if moved == free else far if moved == far_low or moved == far_high else near  # noqa: SIM109

    da, db, determinant = trial[0] - start, trial[1] - end, at_start * at_end - cross * cross
    flow_start = (at_end * da - cross * db) / determinant
    flow_end = (at_start * db - cross * da) / determinant
    turns_start, turns_end = side == Y_START or corner == Y_START, side == Y_END or corner == Y_END
    slip = 0.0
    if side == Y_SHEAR or corner == Y_SHEAR:
        slip = flow_end if turns_start else flow_start
    plastic[Y_SHEAR] += slip
    plastic[Y_START] += (flow_start - slip) * turns_start
    plastic[Y_END] += (flow_end - slip) * turns_end
    forces[Y_START], forces[Y_END] = start, end
    left = 0.0 if corner >= 0 else determinant / (in_shear if side == Y_SHEAR else tangent[side, side])
    tangent[Y_START, Y_START], tangent[Y_END, Y_END] = left * (side != Y_START), left * (side != Y_END)
    tangent[Y_START, Y_END] = tangent[Y_END, Y_START] = -left * (side == Y_SHEAR)


@kernel
def column_weights(limits: Floats) -> Six:
    """Return one over the squared strength of a column's four moment hinges, then of its two shear hinges."""
    return (
        1 / limits[Z_START, 0] ** 2,
        1 / limits[Z_END, 0] ** 2,
        1 / limits[Y_START, 0] ** 2,
        1 / limits[Y_END, 0] ** 2,
        1 / limits[Z_SHEAR, 0] ** 2,
        1 / limits[Y_SHEAR, 0] ** 2,
    )


@kernel
def column_usage(moments: Four, weights: Six) -> Four:
    """Return the squared demand over strength for each end's moment ellipse, then for the two shears."""
    z0, z1, y0, y1 = moments
    return (
        z0 * z0 * weights[0] + y0 * y0 * weights[2],
        z1 * z1 * weights[1] + y1 * y1 * weights[3],
        (z0 + z1) ** 2 * weights[4],
        (y0 + y1) ** 2 * weights[5],
    )


@inlined
def column_yields(moments: Four, limits: Floats) -> bool:
    return max(column_usage(moments, column_weights(limits))) > 1


@inlined
def _flexibility(elastic: Floats, at: int) -> tuple[float, float, float]:
    """Return a plane's flexibility at its start, at its end, and from one to the other."""
    at_start, at_end, cross = elastic[at, at], elastic[at + 1, at + 1], elastic[at, at + 1]
    scale = 1 / (at_start * at_end - cross * cross)
    return at_end * scale, at_start * scale, -cross * scale


@inlined
def _soften(flexibility: Six, weights: Six, multipliers: Floats, trial: Four, softened: Floats) -> Four:
    """Return the moments for these plastic multipliers, and write the reduced stiffness to `softened`."""
    for plane in range(2):
        at, mixed = Z_START + 2 * plane, flexibility[3 * plane + 2]
        shear = multipliers[2 + plane] * weights[4 + plane]
        start = flexibility[3 * plane] + multipliers[0] * weights[2 * plane]
        end = flexibility[3 * plane + 1] + multipliers[1] * weights[2 * plane + 1]
        inverse = 1 / (start * end - mixed * mixed + shear * (start + end - 2 * mixed))
        softened[at, at], softened[at + 1, at + 1] = (end + shear) * inverse, (start + shear) * inverse
        softened[at, at + 1] = softened[at + 1, at] = -(mixed + shear) * inverse
    return times(softened, trial)


@kernel
def times(stiffness: Floats, v: Four) -> Four:
    return (
        stiffness[1, 1] * v[0] + stiffness[1, 2] * v[1],
        stiffness[2, 1] * v[0] + stiffness[2, 2] * v[1],
        stiffness[3, 3] * v[2] + stiffness[3, 4] * v[3],
        stiffness[4, 3] * v[2] + stiffness[4, 4] * v[3],
    )


@kernel
def _dot(a: Four, b: Four) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@inlined
def _normals(moments: Four, weights: Six) -> tuple[Four, Four, Four, Four]:
    z0, z1, y0, y1 = moments
    z, y = (z0 + z1) * weights[4], (y0 + y1) * weights[5]
    return (
        (z0 * weights[0], 0.0, y0 * weights[2], 0.0),
        (0.0, z1 * weights[1], 0.0, y1 * weights[3]),
        (z, z, 0.0, 0.0),
        (0.0, 0.0, y, y),
    )


@inlined
def _newton_step(
    normals: tuple[Four, Four, Four, Four], softened: Floats, gaps: Four, multipliers: Floats, work: Floats
) -> None:
    """Write each multiplier's Newton step to `work[4]`, holding at zero any that would go negative."""
    step, is_free = work[4], work[5]
    for i in range(4):
        is_free[i] = multipliers[i] > 0 or gaps[i] > 0
    while True:
        for i in range(4):
            step[i] = gaps[i] * is_free[i]
            if is_free[i]:
                pushed = times(softened, normals[i])
                for j in range(4):
                    work[i, j] = _dot(pushed, normals[j]) * is_free[j]
                # Both ends and the shear of one plane are three limits on two moments.
                work[i, i] = work[i, i] * (1 + 1e-11) + 1e-30
                for j in range(i):
                    if is_free[j]:
                        share = work[i, j] / work[j, j]
                        step[i] -= share * step[j]
                        for k in range(j, 4):
                            work[i, k] -= share * work[j, k]
        held = -1
        for i in range(3, -1, -1):
            if is_free[i]:
                for j in range(i + 1, 4):
                    step[i] -= work[i, j] * step[j]
                step[i] /= work[i, i]
                if multipliers[i] == 0 and step[i] < 0:
                    held = i
        if held < 0:
            return
        is_free[held] = 0


@kernel
def return_column(
    trial: Four,
    elastic: Floats,
    limits: Floats,
    multipliers: Floats,
    forces: Floats,
    plastic: Floats,
    tangent: Floats,
    work: Floats,
) -> bool:
    """Maximise the dual of the closest-point problem by Newton's method, from the last `multipliers`.

    `trial` is the elastic part of the four end rotations. Return whether it converged.
    """
    step, before, weights = work[4], work[6], column_weights(limits)
    flexibility = _flexibility(elastic, Z_START) + _flexibility(elastic, Y_START)
    moments = _soften(flexibility, weights, multipliers, trial, tangent)
    converged = False
    for iteration in range(2 * MAX_ITERATIONS):
        if iteration == MAX_ITERATIONS:  # the last multipliers can be a worse start than none
            for i in range(4):
                multipliers[i] = 0
            moments = _soften(flexibility, weights, multipliers, trial, tangent)
        u, normals = column_usage(moments, weights), _normals(moments, weights)
        error = 0.0
        for i in range(4):
            error = max(error, abs(u[i] - 1) if multipliers[i] > 0 else u[i] - 1)
        converged = error < ON_SURFACE
        if converged:
            break
        # The reciprocal of a usage's root is almost linear in its multiplier.
        r = math.sqrt(u[0]), math.sqrt(u[1]), math.sqrt(u[2]), math.sqrt(u[3])
        gaps = u[0] * (r[0] - 1), u[1] * (r[1] - 1), u[2] * (r[2] - 1), u[3] * (r[3] - 1)
        slopes = (u[0] - 1) / 2, (u[1] - 1) / 2, (u[2] - 1) / 2, (u[3] - 1) / 2
        _newton_step(normals, tangent, gaps, multipliers, work)
        if min(r[0], r[1], r[2], r[3]) == 0 or _dot(slopes, (step[0], step[1], step[2], step[3])) <= 0:
            _newton_step(normals, tangent, slopes, multipliers, work)
        length, cost = 1.0, _dot(trial, moments)
        for i in range(4):
            before[i] = multipliers[i]
            cost += before[i]
            if step[i] < 0:
                length = min(length, -before[i] / step[i])
        for _ in range(MAX_ITERATIONS):
            total = 0.0
            for i in range(4):
                moved = before[i] + length * step[i]
                multipliers[i] = moved if moved > 1e-12 * before[i] else 0.0
                total += multipliers[i]
            moments = _soften(flexibility, weights, multipliers, trial, tangent)
            if _dot(trial, moments) + total <= cost * (1 + 1e-12):
                break
            length /= 2

    normals = _normals(moments, weights)
    for i in range(4):
        forces[Z_START + i] = moments[i]
        plastic[Z_START + i] += multipliers[i % 2] * normals[i % 2][i]
        before[i] = _dot(times(tangent, normals[i]), normals[i])
    plastic[Z_SHEAR] += multipliers[2] * normals[2][0]
    plastic[Y_SHEAR] += multipliers[3] * normals[3][2]
    for i in range(4):
        if multipliers[i] > 0:
            along = 0.0
            for j in range(4):
                row = tangent[1 + j]
                step[j] = _dot((row[1], row[2], row[3], row[4]), normals[i])
                along += step[j] * normals[i][j]
            if along > 1e-10 * before[i]:
                for j in range(4):
                    for k in range(4):
                        tangent[1 + j, 1 + k] -= step[j] * step[k] / along
    return converged
