"""The pushover against closed forms and OpenSees."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from comparisons.collapse_loads import MECHANISMS, RANDOM_SEEDS, random_frame_kn
from comparisons.opensees_pushover import STEPS, Curves, compared, twisting_on_an_ellipse
from frames import push
from irregular_buildings import BUILDINGS as IRREGULAR
from validation.context import Context
from validation.plots import GUIDE, OURS, THEIRS, panels
from varied_buildings import BUILDINGS

TWISTING, CORE = "4 storeys, one wall, twisting", "A U-shaped core"


def measure(context: Context) -> dict[str, Any]:
    to_target = {name: compared(*case) for name, case in BUILDINGS.items()}
    to_end = {name: compared(*case, to_the_end=True) for name, case in BUILDINGS.items()}
    irregular = {f"{name}, along {case[1]}": compared(*case) for name, case in IRREGULAR.items()}
    irregular |= {f"{CORE}, along {way}": compared(IRREGULAR[CORE][0], way, "modal") for way in ("-y", "+x")}
    others = [curves for name, curves in to_target.items() if name != TWISTING]
    return {
        "mechanisms": [
            push(frame, "+x", "triangular").peak_base_shear_kn / collapse_kn - 1
            for frame, collapse_kn, _ in MECHANISMS
        ],
        "random_frames": [pushed / exact - 1 for pushed, exact in map(random_frame_kn, RANDOM_SEEDS)],
        "buildings": list(to_target.values()),
        "shears": [curves.shear_difference for curves in to_target.values()],
        "storeys": [len(document["storey_heights_m"]) for document, *_ in BUILDINGS.values()],
        "smooth": [curves for curves in others if curves.smooth_steps == STEPS],
        "snapping": [curves for curves in others if curves.smooth_steps < STEPS],
        "twisting": to_target[TWISTING],
        "irregular": dict(sorted(irregular.items())),
        "on_an_ellipse": twisting_on_an_ellipse(),
        "past_target": [_gap_over_peak(curves) for curves in to_end.values()],
        "cut_short": sum(not curves.is_whole for curves in to_end.values()),
        "ultimate": _ultimate_errors(list(to_end.values())),
        "plot": context.save_plot(_curves(to_end), "opensees"),
    }


def _gap_over_peak(curves: Curves) -> float:
    """Where they are furthest apart. It is not over the shear there, since little may be left of that."""
    return float(np.abs(curves.ours_kn - curves.theirs_kn).max() / curves.theirs_kn.max())


def _ultimate_errors(buildings: list[Curves]) -> list[float]:
    """In the displacement at which a fifth of the strength is lost for good, where either loses it."""
    errors = []
    for curves in buildings:
        ours, theirs = (curves.roof_m[kn >= 0.8 * kn.max()][-1] for kn in (curves.ours_kn, curves.theirs_kn))
        if min(ours, theirs) < curves.roof_m[-1]:
            errors.append(float(ours / theirs - 1))
    return errors


def _curves(buildings: dict[str, Curves]) -> Figure:
    figure, grid = panels(-(-len(buildings) // 4), 4, 7.6, width_in=10)
    for axes, (name, curves) in zip(grid, buildings.items(), strict=False):
        roof_mm = [0, *(1000 * curves.roof_m)]
        axes.plot(roof_mm, [0, *curves.theirs_kn], color=THEIRS, linewidth=2.2, label="OpenSees")
        axes.plot(roof_mm, [0, *curves.ours_kn], color=OURS, linewidth=1.2, label="Quakesift")
        axes.axvline(
            1000 * curves.target_m, color=GUIDE, linestyle="--", linewidth=1, label="Target displacement"
        )
        axes.set(title=name + " *" * (not curves.is_whole), xlim=(0, None), ylim=(0, None))
    for axes in grid[len(buildings) :]:
        axes.set_axis_off()
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("Roof displacement, mm", fontsize="medium")
    figure.supylabel("Base shear, kN", fontsize="medium")
    return figure
