"""Our pushover beside its exported script, run in OpenSees."""

from typing import Any, NamedTuple

import numpy as np

from frames import changed, nonlinear, push
from opensees import run_script
from quakesift_engine.frame import Floats
from quakesift_engine.opensees import pushover_script
from varied_buildings import FIRST_ORDER, TWISTING

STEPS = 40
SUDDEN_LOSS = 0.02
"""A curve that loses this share of its base shear in one step has had a member snap."""


class Curves(NamedTuple):
    period_difference: float
    """The largest, in the first three."""
    target_m: float
    roof_m: Floats
    ours_kn: Floats
    theirs_kn: Floats
    is_whole: bool
    """False if OpenSees stopped converging, and then both curves end where it did."""

    @property
    def shear_difference(self) -> float:
        return float(np.abs(self.ours_kn / self.theirs_kn - 1).max())

    @property
    def smooth_steps(self) -> int:
        """The number of steps before either curve's first sudden loss of strength."""
        both = np.array([self.ours_kn, self.theirs_kn])
        falls = (both[:, 1:] < (1 - SUDDEN_LOSS) * both[:, :-1]).any(axis=0)
        return int(np.append(falls, True).argmax()) + 1

    @property
    def smooth_difference(self) -> float:
        """This stops at a sheer drop, where a small difference in timing is a large one in shear."""
        return float(np.abs(self.ours_kn / self.theirs_kn - 1)[: self.smooth_steps].max())


def compared(
    document: dict[str, Any], direction: Any, pattern: Any, *options: str, to_the_end: bool = False
) -> Curves:
    """At each of OpenSees' steps, up to the target displacement or to the end of our curve."""
    model, ours = nonlinear(document), push(document, direction, pattern)
    assert np.isclose(ours.assessed_at_m, ours.target_displacement_m, rtol=1e-6, atol=0)
    end_m = ours.curve["roof_displacement_m"][-1] if to_the_end else ours.assessed_at_m
    steps = round(STEPS * end_m / ours.assessed_at_m)
    theirs = run_script(pushover_script(model, direction, pattern, end_m), "--steps", steps, *options)
    roof_m, theirs_kn = (np.array(values[1:]) for values in theirs["curve"].values())
    is_whole = len(roof_m) == steps
    assert len(roof_m) >= 0.75 * STEPS, "OpenSees stopped well before the target"
    ours_kn = np.interp(roof_m, ours.curve["roof_displacement_m"], ours.curve["base_shear_kn"])
    periods = np.abs(model.modes.periods_s[:3] / theirs["periods_s"] - 1).max()
    return Curves(periods, ours.assessed_at_m, roof_m, ours_kn, theirs_kn, is_whole)


def twisting_on_an_ellipse() -> Curves:
    """With fixed strengths in both programs, and columns whose two moments interact in OpenSees too."""
    strengths = {"columns": {"yield_moment_knm": 230}, "wall_steel": {"yield_moment_knm": 6000}}
    return compared(changed(TWISTING, modelling=FIRST_ORDER, **strengths), "+y", "modal", "--biaxial")
