"""One time history beside OpenSees: one core each, the same building, record and steps.

Both times are processor time, from the building's description to the last step. OpenSees is tried with each
of its solvers and then with each algorithm, and the fastest counts.
"""

import time
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np

from opensees import run_script
from pushover_speed import SOLVERS, STANDARDS, building
from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.result import drifts, read_history
from quakesift_engine.history.shaking import Loading, Shaking
from quakesift_engine.opensees import history_script
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import BuildingFile

SAMPLES = Path(__file__).parents[1] / "data_samples"
[MOTION] = read_suite([SAMPLES / "records/synthetic_1.txt"], None)
RULES, FACTOR, REPEATS = select_rules().history, 2.0, 3
SOLVER_STEPS, ALGORITHM_STEPS = 20, 500
ALGORITHMS = ("Newton", "KrylovNewton", "ModifiedNewton")


def ours(file: BuildingFile) -> tuple[float, Shaking]:
    started = time.process_time()
    shaking = Shaking(NonlinearModel(file, STANDARDS), Loading(MOTION, FACTOR), RULES)
    assert read_history(shaking).stop_reason == "completed"
    return time.process_time() - started, shaking


def fastest(script: str, flag: str, choices: tuple[str, ...], steps: int, *more: str) -> str:
    trials = {}
    for choice in choices:
        with suppress(RuntimeError):  # a solver that this build lacks
            trial = run_script(script, "--steps", steps, flag, choice, *more)
            if trial["stop_reason"] == "completed":
                trials[choice] = trial["seconds"]
    print(f"  {steps} steps:", ", ".join(f"{name} {seconds:.2f} s" for name, seconds in trials.items()))
    return min(trials, key=trials.__getitem__)


def compare(name: str, file: BuildingFile) -> None:
    shaking = ours(file)[1]  # loads the kernels
    script, yielded = history_script(shaking), shaking.stepper.state.loops.has_yielded.sum()
    print(f"{name}, {len(shaking.movements) - 1:,} steps")
    print(f"  {yielded} of {len(shaking.model.frame.members)} members yield.")
    solver = fastest(script, "--solver", SOLVERS, SOLVER_STEPS)
    algorithm = fastest(script, "--algorithm", ALGORITHMS, ALGORITHM_STEPS, "--solver", solver)
    theirs = run_script(script, "--solver", solver, "--algorithm", algorithm)
    assert theirs["stop_reason"] == "completed"
    seconds = float(np.median([ours(file)[0] for _ in range(REPEATS)]))
    their_drifts = np.diff(np.array(theirs["movements"])[..., 0], axis=1, prepend=0) / file.storey_heights_m
    gap = np.abs(drifts(shaking, 0)).max() / np.abs(their_drifts).max() - 1
    print(f"  OpenSees with {solver} and {algorithm}: {theirs['seconds']:.1f} s. Quakesift: {seconds:.2f} s.")
    print(
        f"  {theirs['seconds'] / seconds:.0f} times as fast. The peak drifts differ by {gap:+.1%}.",
    )
    started = time.process_time()
    points = trace_curve(shaking.model, MOTION, "+x", RULES).points
    print(f"  An IDA curve: {len(points)} histories in {time.process_time() - started:.1f} s.", flush=True)


if __name__ == "__main__":
    worked = (SAMPLES / "worked_frame.toml").read_text(encoding="utf-8")
    compare("A plane frame, 3 storeys of one bay", BuildingFile.model_validate(tomllib.loads(worked)))
    compare("5 storeys of 4 x 4 columns", building(5, 4, 4))
    compare("8 storeys of 6 x 5 columns", building(8, 6, 5))
