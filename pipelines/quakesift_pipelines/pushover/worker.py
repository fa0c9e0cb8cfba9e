"""A process that analyses buildings: its set-up and then one job a line on standard input, as JSON.

It ends when its input does, so it cannot outlive the run that started it.
"""

import json
import signal
import sys

from numba.core.event import install_recorder

from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.pushover.job import analyse
from quakesift_pipelines.pushover.retrofit_job import size_retrofit
from quakesift_pipelines.pushover.workers import accident
from quakesift_rules.catalogue import Rules, parse_rule

SMALLEST = """id = "warm-up"
storey_heights_m = [3]
bays_x_m = [4]
bays_y_m = []
floor_masses_t = [5]
materials = { concrete_mpa = 20, steel_mpa = 420 }
columns = { size_x_m = 0.3, size_y_m = 0.3 }
beams = { width_m = 0.3, depth_m = 0.5 }
"""


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run stops its workers itself
    answers, sys.stdout = sys.stdout, sys.stderr
    setup = json.loads(sys.stdin.readline())
    rules = Rules({role: parse_rule(text.encode(), role) for role, text in setup["rules"].items()})
    standards = rules.standards
    procedure = Procedure.model_validate(setup["procedure"])
    # The first analysis on a machine compiles the kernels, which no building's time limit should pay for.
    site = {"sds_g": 1, "sd1_g": 1, "site_class": None}
    with install_recorder("numba:compile") as compilations:
        analyse({"file": ["", SMALLEST], "site": site}, standards, procedure)
    print(json.dumps({"compiled": bool(compilations.buffer)}), file=answers, flush=True)
    for line in sys.stdin:
        try:
            job = json.loads(line)
            outcome = (
                size_retrofit(job, rules, procedure)
                if "objective" in job
                else analyse(job, standards, procedure)
            )
            answer = json.dumps(outcome, allow_nan=False)
        except Exception as error:
            answer = json.dumps(accident(f"The analysis broke down ({type(error).__name__}: {error})."))
        print(answer, file=answers, flush=True)


if __name__ == "__main__":
    serve()
