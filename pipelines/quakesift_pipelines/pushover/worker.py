"""A process that analyses buildings: its set-up and then one job a line on standard input, as JSON.

It ends when its input does, even in the middle of a job, so it cannot outlive the run that started it.
"""

import json
import os
import signal
import sys
import threading
from queue import SimpleQueue

import numpy as np
from numba.core.event import install_recorder

from quakesift_engine.history.motion import Component, Motion
from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.pushover.ida_job import packed, trace
from quakesift_pipelines.pushover.job import analyse
from quakesift_pipelines.pushover.retrofit_job import size_retrofit
from quakesift_pipelines.pushover.workers import Plain, accident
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
PULSE = Motion("", (Component("", 0.05, np.array([0.0, 1, 0])),))


def _listen(lines: SimpleQueue[str]) -> None:
    # Not sys.stdin itself: Python aborts if a thread still holds that when it exits.
    with open(sys.stdin.fileno(), closefd=False) as jobs:
        for line in jobs:
            lines.put(line)
    os._exit(0)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run stops its workers itself
    answers, sys.stdout = sys.stdout, sys.stderr
    setup = json.loads(sys.stdin.readline())
    rules = Rules({role: parse_rule(text.encode(), role) for role, text in setup["rules"].items()})
    procedure = Procedure.model_validate(setup["procedure"])

    def do(job: Plain) -> Plain:
        if "motion" in job:
            return trace(job, rules)
        return (
            size_retrofit(job, rules, procedure)
            if "objective" in job
            else analyse(job, rules.standards, procedure)
        )

    # The first analysis on a machine compiles the kernels, which no building's time limit should pay for.
    first = {"file": ["", SMALLEST], "site": {"sds_g": 1, "sd1_g": 1, "site_class": None}}
    with install_recorder("numba:compile") as compilations:
        do(first | {"motion": packed(PULSE), "direction": "+x"} if "history" in rules.files else first)
    print(json.dumps({"compiled": bool(compilations.buffer)}), file=answers, flush=True)
    lines: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=(lines,), daemon=True).start()
    while line := lines.get():
        try:
            answer = json.dumps(do(json.loads(line)), allow_nan=False)
        except Exception as error:
            answer = json.dumps(accident(f"The analysis broke down ({type(error).__name__}: {error})."))
        print(answer, file=answers, flush=True)


if __name__ == "__main__":
    serve()
