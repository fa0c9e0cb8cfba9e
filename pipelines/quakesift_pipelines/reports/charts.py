"""These functions draw the capacity curves with their demand, and the storey drifts."""

import numpy as np
from markupsafe import Markup

from quakesift_engine.pushover.procedure import Pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_pipelines.reports.drawing import MM_PER_M, chart, ticks
from quakesift_rules.target.problem import Demand
from quakesift_schemas.constants import GRAVITY_M_S2


def _curve(push: PushResult) -> tuple[np.ndarray, np.ndarray]:
    return np.array(push.curve["roof_displacement_m"]), np.array(push.curve["base_shear_kn"]).clip(min=0)


def capacity_curves(pushover: Pushover) -> Markup:
    worst, pushes = pushover.governing, [push for push in pushover.pushes if push.curve]
    target_m = worst.target_displacement_m or 0
    longest_m = max(target_m, *(max(push.curve["roof_displacement_m"]) for push in pushes))
    # A ductile curve can run far past a small target, which would then be lost at the origin.
    x_ticks = ticks(MM_PER_M * 1.05 * (min(longest_m, 6 * target_m) or longest_m))
    y_ticks = ticks(1.05 * max(max(push.curve["base_shear_kn"]) for push in pushes))
    drawing = chart(x_ticks, y_ticks, "Roof displacement, mm", "Base shear, kN")
    for push in sorted(pushes, key=lambda push: push is worst):
        roof_m, shear_kn = _curve(push)
        shown = MM_PER_M * roof_m <= x_ticks[-1]
        points = zip(MM_PER_M * roof_m[shown], shear_kn[shown], strict=True)
        drawing.line(points, "capacity" if push is worst else "other")
    if worst.curve:
        roof_m, shear_kn = _curve(worst)
        for level, kept_m in worst.level_displacements_m.items():
            if kept_m is not None and MM_PER_M * kept_m <= x_ticks[-1]:
                drawing.mark(MM_PER_M * kept_m, shear_kn[np.abs(roof_m - kept_m).argmin()], level)
    if target_m:
        drawing.line([(MM_PER_M * target_m, 0), (MM_PER_M * target_m, y_ticks[-1])], "demand")
        drawing.text(MM_PER_M * target_m, y_ticks[-1], "target", "middle demand", (0, -3))
    return drawing.svg("Capacity curves and the target displacement")


def capacity_and_spectrum(pushover: Pushover, demand: Demand) -> Markup:
    """Draw the capacity and the spectrum for the equivalent single-degree-of-freedom system."""
    push, factor = pushover.governing, pushover.governing.coefficients["c0"]
    roof_m, shear_kn = _curve(push)
    capacity_mm = MM_PER_M * roof_m / factor
    capacity_g = shear_kn / (push.coefficients["modal_mass_t"] * GRAVITY_M_S2)
    target_mm = MM_PER_M * (push.target_displacement_m or 0) / factor
    x_ticks = ticks(
        1.3 * (target_mm and max(target_mm, min(capacity_mm.max(), 4 * target_mm))) or capacity_mm.max()
    )
    y_ticks = ticks(1.05 * max(demand.site.sds_g, capacity_g.max()))
    drawing = chart(x_ticks, y_ticks, "Spectral displacement, mm", "Spectral acceleration, g")
    periods_s = np.sort(np.append(np.geomspace(0.01, 10, 150), demand.corner_s))
    spectrum = MM_PER_M * demand.displacement_m(periods_s), demand.acceleration_g(periods_s)
    for (x, y), style in [(spectrum, "spectrum"), ((capacity_mm, capacity_g), "capacity")]:
        drawing.line(zip(x[x <= x_ticks[-1]], y[x <= x_ticks[-1]], strict=True), style)
    if target_mm:
        drawing.line([(target_mm, 0), (target_mm, y_ticks[-1])], "demand")
    return drawing.svg("Capacity against the site's elastic spectrum")


def storey_drifts(centres: list[float], edges: list[float]) -> Markup:
    storeys = len(centres)
    drawing = chart(ticks(100 * max(edges)), [0, storeys], "Drift, %", "Storey", y_grid=False)
    for below, (centre, edge) in enumerate(zip(centres, edges, strict=True)):
        drawing.box((0, 100 * edge), (below + 0.15, below + 0.85), "edge")
        drawing.box((0, 100 * abs(centre)), (below + 0.15, below + 0.85), "centre")
        if storeys <= 16 or below % 5 == 4:
            drawing.text(0, below + 0.5, str(below + 1), "end", (-5, 4))
    return drawing.svg("Storey drifts")
