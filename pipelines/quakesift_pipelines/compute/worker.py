"""This process analyses buildings. It reads its set-up, and then one job a line, as JSON.

It ends when its input does, even in the middle of a job, so it cannot outlive the run that started it.
"""

import gc
import json
import os
import signal
import sys
import threading
from queue import SimpleQueue

import numpy as np

from quakesift_engine.history.motion import Component, Motion
from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.compute import jobs
from quakesift_pipelines.compute.compiling import announcing_compilation
from quakesift_pipelines.compute.ida_job import packed, trace
from quakesift_pipelines.compute.pushover_job import analyse
from quakesift_pipelines.compute.retrofit_job import size_retrofit
from quakesift_pipelines.compute.workers import Message, breakdown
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
    with open(sys.stdin.fileno(), closefd=False) as stream:
        for line in stream:
            lines.put(line)
    os._exit(0)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run stops its workers itself
    answers, sys.stdout = sys.stdout, sys.stderr
    setup = json.loads(sys.stdin.readline())
    rules = Rules({role: parse_rule(text.encode(), role) for role, text in setup["rules"].items()})
    procedure = Procedure.model_validate(setup["procedure"])

    def do(job: jobs.Job) -> jobs.Outcome:
        if isinstance(job, jobs.IdaJob):
            return trace(job, rules)
        if isinstance(job, jobs.RetrofitJob):
            return size_retrofit(job, rules, procedure)
        return analyse(job, rules, procedure)

    def send(message: Message) -> None:
        print(json.dumps(message, allow_nan=False), file=answers, flush=True)

    # The first analysis on a machine compiles the kernels, which no building's time limit should pay for.
    small = jobs.Building(site=jobs.Shaking(sds_g=1, sd1_g=1), file=jobs.BuildingText(name="", toml=SMALLEST))
    shaken = jobs.IdaJob(building=small, motion=packed(PULSE), direction="+x")
    with announcing_compilation(lambda notice: send({"compiling": notice})):
        do(shaken if "history" in rules.files else jobs.PushoverJob(building=small))
    gc.freeze()  # Or every few buildings' worth of objects would set off a search of all the libraries'.
    send({"ready": True})
    lines: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=(lines,), daemon=True).start()
    while line := lines.get():
        try:
            send(do(jobs.JOB.validate_json(line)))
        except Exception as error:
            send(breakdown(f"The analysis broke down ({type(error).__name__}: {error})."))


if __name__ == "__main__":
    serve()
