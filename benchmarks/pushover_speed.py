"""One pushover beside OpenSees, through the loss of strength: one core each, the same building and steps.

Both times are processor time, from the building's description to the end of the curve. OpenSees is tried
with force-based elements and with springs, each with its fastest solver. Where it stops converging, both
programs are timed over the steps that it finished, so that its failure does not flatter us.
"""

import time
from contextlib import suppress
from pathlib import Path
from subprocess import TimeoutExpired

import numpy as np

from opensees import run_script
from quakesift_engine.kernels.equilibrium import BALANCED
from quakesift_engine.opensees import pushover_script
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.push import Push
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import BuildingFile

STEPS, TRIAL_STEPS, REPEATS, ROOF_DRIFT = 100, 8, 7, 0.03
START_UP_S, GIVE_UP_S = 3, 300
MAIN = 'if __name__ == "__main__":'
MODELS = {
    "force-based": "",
    "springs": (Path(__file__).parent / "comparisons/opensees_springs.py.in").read_text(),
}
SOLVERS = ("UmfPack", "SuperLU", "SparseSYM", "BandSPD", "BandGeneral", "ProfileSPD")
STANDARDS = select_rules().standards


def building(storeys: int, columns_x: int, columns_y: int) -> BuildingFile:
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
        }
    )


def ours(file: BuildingFile, roof_m: float, steps: int = STEPS) -> tuple[float, Push]:
    started = time.process_time()
    push = Push(NonlinearModel(file, STANDARDS), "+x", "triangular")
    assert push.start() is None
    work_per_roof, reached_m = 0.7, 0.0
    for step in range(1, steps + 1):
        outcome, moved_m = push.advance(work_per_roof * (roof_m * step / steps - reached_m))
        assert outcome == BALANCED
        before_m, reached_m = reached_m, push.steps[-1].floors[-1, 0]
        work_per_roof = moved_m / (reached_m - before_m)
    return time.process_time() - started, push


def compare(file: BuildingFile, model: str) -> None:
    roof_m = ROOF_DRIFT * sum(file.storey_heights_m)
    script = pushover_script(NonlinearModel(file, STANDARDS), "+x", "triangular", roof_m)
    script, trials = script.replace(MAIN, f"{MODELS[model]}\n{MAIN}"), dict[str, float]()
    for solver in SOLVERS:
        limit_s = START_UP_S + 2 * min(trials.values()) if trials else None
        # This build may lack a solver. Others need a definite matrix, or are far too slow.
        with suppress(RuntimeError, TimeoutExpired):
            options = "--steps", TRIAL_STEPS, "--roof-m", roof_m / 10, "--solver", solver
            trial = run_script(script, *options, seconds=limit_s)
            if len(trial["curve"]["base_shear_kn"]) > TRIAL_STEPS:
                trials[solver] = trial["push_seconds"]
    fastest = min(trials, key=trials.__getitem__)
    name = f"{len(file.storeys)} storeys, {len(file.bays_x_m) + 1} x {len(file.bays_y_m) + 1} columns"
    try:
        theirs = run_script(script, "--steps", STEPS, "--solver", fastest, seconds=GIVE_UP_S)
    except TimeoutExpired:
        print(f"| {name} | {model}, {fastest} | | | | | over {GIVE_UP_S} s | |", flush=True)
        return
    if (steps := len(theirs["curve"]["base_shear_kn"]) - 1) < STEPS:
        roof_m *= steps / STEPS
        theirs = run_script(script, "--steps", steps, "--roof-m", roof_m, "--solver", fastest)
    seconds = float(np.median([ours(file, roof_m, steps)[0] for _ in range(REPEATS)]))
    own_kn, their_kn = (
        ours(file, roof_m, steps)[1].capacity().shear_kn,
        np.array(theirs["curve"]["base_shear_kn"]),
    )
    cells = [
        name,
        f"{model}, {fastest}",
        f"{ROOF_DRIFT * steps / STEPS:.1%}",
        f"{own_kn[-1] / own_kn.max():.0%} and {their_kn[-1] / their_kn.max():.0%}",
        f"{their_kn.max() / own_kn.max():.2f}",
        f"{seconds:.3f} s",
        f"{theirs['push_seconds']:.1f} s",
        f"{theirs['push_seconds'] / seconds:.0f}",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print(
        "| Building | OpenSees | Roof drift | Strength left in each | Peaks' ratio | Ours | Theirs | Times |"
    )
    for size in [(5, 4, 4), (8, 6, 5)]:
        for name in MODELS:
            compare(building(*size), name)
