"""One pushover beside OpenSees: one core each, the same building, steps and roof drift.

Both times are processor time, from the building's description to the end of the curve. OpenSees is tried
with each of its solvers, and the fastest counts.
"""

import time
from contextlib import suppress

import numpy as np

from opensees import run_script
from quakesift_engine.kernels.equilibrium import BALANCED
from quakesift_engine.opensees import pushover_script
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.push import Push
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import BuildingFile

STEPS, TRIAL_STEPS, REPEATS = 100, 12, 7
# Once beams lose strength, near 1.7%, OpenSees needs slow fallbacks or stops. That would flatter us.
ROOF_DRIFTS = {"elastic-plastic": 0.02, "degrading": 0.015}
SOLVERS = ("BandSPD", "BandGeneral", "ProfileSPD", "SparseSYM", "UmfPack", "SuperLU")
STANDARDS = select_rules().standards


def building(storeys: int, columns_x: int, columns_y: int, hinges: str) -> BuildingFile:
    side_m = 0.3 + 0.035 * storeys
    return BuildingFile.model_validate(
        {
            "id": "synthetic",
            "year_built": 2010,
            "storey_heights_m": [3.0] * storeys,
            "bays_x_m": [5.0] * (columns_x - 1),
            "bays_y_m": [4.5] * (columns_y - 1),
            "mass_offset_m": [0, 0.5],
            "loads": {"dead_kn_m2": 9, "live_kn_m2": 2},
            "materials": {"concrete_mpa": 25, "steel_mpa": 420},
            "columns": {"size_x_m": side_m, "size_y_m": side_m, "steel_ratio": 0.012},
            "beams": {"width_m": 0.3, "depth_m": 0.5},
            "modelling": {"hinges": hinges},
        }
    )


def ours(file: BuildingFile, roof_m: float) -> tuple[float, Push]:
    started = time.process_time()
    push = Push(NonlinearModel(file, STANDARDS), "+x", "triangular")
    assert push.start() is None
    work_per_roof, reached_m = 0.7, 0.0
    for step in range(1, STEPS + 1):
        outcome, moved_m = push.advance(work_per_roof * (roof_m * step / STEPS - reached_m))
        assert outcome == BALANCED
        before_m, reached_m = reached_m, push.steps[-1].floors[-1, 0]
        work_per_roof = moved_m / (reached_m - before_m)
    return time.process_time() - started, push


def compare(storeys: int, columns_x: int, columns_y: int, hinges: str) -> None:
    file = building(storeys, columns_x, columns_y, hinges)
    roof_m = ROOF_DRIFTS[hinges] * sum(file.storey_heights_m)
    push = ours(file, roof_m)[1]  # loads the kernels
    script = pushover_script(push.model, "+x", "triangular", roof_m)
    trials = {}
    for solver in SOLVERS:
        with suppress(RuntimeError):  # a solver that this build lacks, or that needs a definite matrix
            trial = run_script(script, "--steps", TRIAL_STEPS, "--roof-m", roof_m / 2, "--solver", solver)
            if len(trial["curve"]["base_shear_kn"]) > TRIAL_STEPS:
                trials[solver] = trial["push_seconds"]
    fastest = min(trials, key=trials.__getitem__)
    theirs = run_script(script, "--steps", STEPS, "--solver", fastest)
    their_m, their_kn = (np.array(values[1:]) for values in theirs["curve"].values())
    assert len(their_m) == STEPS
    seconds = float(np.median([ours(file, roof_m)[0] for _ in range(REPEATS)]))
    capacity = push.capacity()
    gap = np.abs(np.interp(their_m, capacity.roof_m, capacity.shear_kn) / their_kn - 1).max()
    print(
        f"{storeys} storeys of {columns_x} x {columns_y} columns, {hinges}, {STEPS} steps to {roof_m:.3f} m"
    )
    print("  solvers, in a short trial:", ", ".join(f"{name} {s:.2f} s" for name, s in trials.items()))
    print(f"  OpenSees with {fastest}: {theirs['push_seconds']:.2f} s. Quakesift: {seconds:.3f} s.")
    print(f"  {theirs['push_seconds'] / seconds:.0f} times as fast. The curves differ by at most {gap:.1%}.")


if __name__ == "__main__":
    for kind in ROOF_DRIFTS:
        compare(5, 4, 4, kind)
        compare(8, 6, 5, kind)
