"""One push to failure beside the first release, on the surveyed buildings' models: `make benchmark-pushover`.

Both versions get the same building files and the release's rule sets, and take turns. The time is processor
time for building the model, pushing it along +x and assessing the curve. It needs QUAKESIFT_REFERENCE_DATA.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import release

RULES = {"acceptance": "asce41_17_acceptance@1", "strength": "member_strength@1"}
SITE = {"code": "tbdy2018", "sds_g": 1.2, "sd1_g": 0.6}
TURNS = 4


def write_models(path: Path) -> int:
    from quakesift_engine.equivalent import equivalent_building
    from quakesift_rules.catalogue import select_rules
    from validation.survey import surveyed

    rows = surveyed(Path(os.environ["QUAKESIFT_REFERENCE_DATA"])).to_dicts()
    buildings = (equivalent_building(row, select_rules().standards.eras)[0] for row in rows)
    documents = [
        each.model_dump(mode="json", by_alias=True, exclude_defaults=True) | {"site": SITE}
        for each in buildings
    ]
    path.write_text(json.dumps(documents))
    return len(documents)


def push_each(documents: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """This runs in either version, so it uses only the names that both have."""
    from quakesift_engine.pushover.model import NonlinearModel
    from quakesift_engine.pushover.options import Procedure
    from quakesift_engine.pushover.procedure import run_pushover
    from quakesift_engine.retrofit.capacity import FAR_PAST_THE_TARGET
    from quakesift_rules.catalogue import select_rules
    from quakesift_schemas.building_file import BuildingFile

    standards = select_rules(RULES).standards
    standards = replace(
        standards, target=standards.target.model_copy(update={"push_to": FAR_PAST_THE_TARGET})
    )
    results = []
    for document in [documents[0], *documents]:  # the first loads the kernels
        building, started = BuildingFile.model_validate(document), time.process_time()
        push = run_pushover(NonlinearModel(building, standards), Procedure(), "+x").governing
        seconds = time.process_time() - started
        results.append(
            {"seconds": seconds, "peak_kn": push.peak_base_shear_kn, "level": push.performance_level}
        )
    return results[1:]


def in_version(tree: Path | None, models: Path, turn: int) -> list[dict[str, Any]]:
    command = [sys.executable, __file__, "--models", str(models), "--turn", str(turn)]
    environment = release.environment(tree) | {"OPENBLAS_NUM_THREADS": "1"}
    results: list[dict[str, Any]] = json.loads(subprocess.check_output(command, env=environment))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=Path, help="Only push every fourth model of this file.")
    parser.add_argument("--turn", type=int, default=0)
    options = parser.parse_args()
    if options.models:
        print(json.dumps(push_each(json.loads(options.models.read_bytes())[options.turn :: TURNS])))
        return
    before, now = list[dict[str, Any]](), list[dict[str, Any]]()
    with TemporaryDirectory() as scratch:
        count = write_models(models := Path(scratch, "models.json"))
        for turn in range(TURNS):
            before += in_version(None, models, turn)
            now += in_version(release.ROOT, models, turn)
    old_s, new_s = (np.array([each["seconds"] for each in results]) for results in (before, now))
    pairs = list(zip(before, now, strict=True))
    gaps = [
        abs(new["peak_kn"] / old["peak_kn"] - 1) for old, new in pairs if old["peak_kn"] and new["peak_kn"]
    ]
    print(f"{count} models. A push takes {old_s.mean():.3f} s in the release, and {new_s.mean():.3f} s now.")
    print(
        f"{old_s.sum() / new_s.sum():.2f} times as fast in all; the median is {np.median(old_s / new_s):.2f}."
    )
    print(f"Peaks differ by a median of {np.median(gaps):.3%}, and by at most {max(gaps):.2%}.")
    print(f"Levels that differ: {sum(old['level'] != new['level'] for old, new in pairs)}.")


if __name__ == "__main__":
    main()
