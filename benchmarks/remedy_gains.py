"""A scheme's gain by the pushover, beside that by our IDA: `make benchmark-programme`.

It needs QUAKESIFT_REFERENCE_DATA. Each synthetic building is pushed and shaken along x.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scipy.stats import gmean

from capacity_buildings import BUILDINGS
from frames import nonlinear
from quakesift_engine.fragility import AnalysedFragility, ida_fragility, median_gains, pushover_fragility
from quakesift_engine.history.curves import studies
from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.motion import Motion
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.retrofit import concrete_work
from quakesift_engine.retrofit.capacity import pushed_to_failure
from quakesift_engine.retrofit.schemes import KINDS
from quakesift_engine.retrofit.work import Job
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import BuildingFile
from validation.sections.capacity_fragility import RECORDS

RULES = select_rules(edition=2)
SCHEMES = {
    "2 old storeys, bare": ("jackets",),
    "2 old storeys, short columns": ("free_columns",),
    "3 old storeys, soft storey": ("close_soft_storey", "jackets"),
    "5 old storeys, bare, 10 MPa concrete": ("walls", "jackets"),
}


def fragilities(building: BuildingFile, records: Sequence[Motion]) -> list[AnalysedFragility]:
    pushover, rule = pushed_to_failure(building, RULES.standards, Procedure()), RULES.capacity_fragility
    along_x = replace(pushover, pushes=[push for push in pushover.pushes if "x" in push.direction])
    curves = [trace_curve(pushover.model, motion, "+x", RULES.history) for motion in records]
    return [
        pushover_fragility(along_x, rule),
        ida_fragility(studies(curves, RULES.history), rule, RULES.history),
    ]


def main() -> None:
    folder, remedies = Path(os.environ["QUAKESIFT_REFERENCE_DATA"], "ground_motions"), RULES.retrofit.remedies
    assert remedies
    records, ratios = (
        [motion.strong_part() for motion in read_suite([folder / name for name in RECORDS], "g")],
        [],
    )
    print("| Building | Work | Gain by pushover | Credited | Gain by IDA |\n|---|---|---|---|---|")
    for name, kinds in SCHEMES.items():
        job = Job(nonlinear(BUILDINGS[name]).building, RULES.retrofit, remedies, RULES.standards, True)
        before = fragilities(job.building, records)
        for kind in kinds:
            ladder = concrete_work.walls(job)["x"] if kind == "walls" else KINDS[kind](job)
            work = max(filter(None, ladder), key=lambda each: len(each.weights_kn))
            pairs = zip(before, fragilities(job.built([work]), records), strict=True)
            pushed, shaken = (median_gains(*pair).collapse or 1 for pair in pairs)
            credited = pushed**remedies.gains.exponent
            ratios.append((pushed / shaken, credited / shaken))
            print(f"| {name} | `{kind}` | {pushed:.2f} | {credited:.2f} | {shaken:.2f} |", flush=True)
    print("Geometric mean over the IDA's gain: pushover {:.2f}, credited {:.2f}.".format(*gmean(ratios)))


if __name__ == "__main__":
    main()
