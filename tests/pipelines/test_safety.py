"""Kills, readers and rival runs, with real processes."""

import json
import os
import signal
import subprocess
import sys

import pytest

import quakesift
from quakesift_pipelines.stages.order import STAGES
from support import PLAIN, command, query, read_csv, screen, write_survey

# Forks after the slow imports, then kills the child at the nth step or file operation of its run.
KILLER = """
import itertools, os, signal, sys
import quakesift, quakesift_pipelines.operations.execution
survey, out = sys.argv[1:]
# With the warehouse open, with the files written, and ("") after every rename.
STEPS = ("p25", "published_run", "")
for target in itertools.count():
    if os.fork() == 0:
        moments = itertools.count()
        def tick(step='', *_):
            if step in STEPS and next(moments) == target:
                os.kill(os.getpid(), signal.SIGKILL)
        def after(operation):
            def watched(*arguments, **options):
                operation(*arguments, **options)
                tick()
            return watched
        os.rename, os.replace, os.symlink = map(after, (os.rename, os.replace, os.symlink))
        quakesift.screen(survey, out, pushover=False, progress=tick)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.wait()[1])
    print(status, flush=True)
    if status != -signal.SIGKILL:
        break
    input()
"""


@pytest.fixture
def published(tmp_path):
    return screen(write_survey(tmp_path / "one.csv", PLAIN), tmp_path / "out")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_whole(folder, buildings):
    assert json.loads((folder / "manifest.json").read_bytes())["rows"]["ranked"] == buildings
    assert (
        len(read_csv(folder / "priority_list.csv")) == query(folder, "FROM priority_list").height == buildings
    )
    assert len(contents(folder)) == 15


def test_latest_is_untouched_at_every_step_and_before_every_rename(tmp_path, published, monkeypatch):
    """A kill leaves on disk what is there at that moment."""
    before, kept = contents(published), []

    def look(*_):
        kept.append(contents(tmp_path / "out/latest") == before)

    for name in ("rename", "replace", "symlink"):
        operation = getattr(os, name)
        monkeypatch.setattr(os, name, lambda *a, operation=operation, **k: look() or operation(*a, **k))
    survey = write_survey(tmp_path / "two.csv", PLAIN, PLAIN)
    quakesift.screen(survey, tmp_path / "out", pushover=False, progress=look)
    assert (all(kept), len(kept) > len(STAGES) + 1) == (True, True)
    assert_whole(tmp_path / "out/latest", 2)


@pytest.mark.long
def test_a_killed_run_leaves_latest_whole_and_the_next_one_clears_up(tmp_path, published):
    latest, before = tmp_path / "out/latest", contents(published)
    survey = write_survey(tmp_path / "two.csv", PLAIN, PLAIN)
    arguments = [sys.executable, "-c", KILLER, survey, tmp_path / "out"]
    kept, statuses = [], []
    with subprocess.Popen(
        arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
    ) as killer:
        for line in killer.stdout:
            statuses.append(int(line))
            kept.append(contents(latest) == before)
            assert_whole(latest, 1 if kept[-1] else 2)
            if statuses[-1] == -signal.SIGKILL:
                print(file=killer.stdin)
    assert statuses[-1] == 0
    # Only the kill just after the final rename, and the run that ended, see the new list.
    assert kept == [True] * (len(kept) - 2) + [False] * 2
    assert len(kept) > 5
    assert contents(published) == before
    assert not (tmp_path / "out/runs/.unfinished").exists()


@pytest.mark.parametrize("read_only", [True, False])
@pytest.mark.slow
def test_an_open_database_blocks_neither_a_run_nor_explain(tmp_path, published, read_only):
    analyst = (
        f"import duckdb, sys; database = duckdb.connect(sys.argv[1], read_only={read_only});"
        "print(flush=True); input(); print(len(database.sql('FROM priority_list').fetchall()))"
    )
    arguments = [sys.executable, "-c", analyst, tmp_path / "out/latest/screening.duckdb"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        holder.stdout.readline()
        assert "rank 1 of 1" in quakesift.explain("B0", tmp_path / "out")
        second = screen(write_survey(tmp_path / "two.csv", PLAIN, PLAIN), tmp_path / "out")
        assert holder.communicate("\n")[0].strip() == "1"
    assert_whole(tmp_path / "out/latest", 2)
    assert query(second, "SELECT DISTINCT run_id FROM rank_history").height == 2


def start(survey, out):
    return subprocess.Popen(
        command("screen", survey, "--out", out, "--no-pushover"),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.slow
def test_two_runs_at_once_take_turns(tmp_path):
    out = tmp_path / "out"
    with start(write_survey(tmp_path / "one.csv", PLAIN), out) as first:
        assert "surveys" in first.stderr.readline()
        os.kill(first.pid, signal.SIGSTOP)  # so that the second is sure to arrive mid-run
        try:
            second = start(write_survey(tmp_path / "two.csv", PLAIN, PLAIN), out)
            waiting = second.stderr.readline()
        finally:
            os.kill(first.pid, signal.SIGCONT)
        first.communicate()
        second.communicate()
    assert "Waiting for another run" in waiting
    assert (first.returncode, second.returncode) == (0, 0)
    assert_whole(out / "latest", 2)
    [other] = [folder for folder in (out / "runs").iterdir() if folder != (out / "latest").resolve()]
    assert_whole(other, 1)
    assert query(out / "latest", "FROM rank_history").height == 3


def test_an_interrupt_ends_without_a_traceback(tmp_path):
    with start(write_survey(tmp_path / "one.csv", PLAIN), tmp_path / "out") as run:
        run.stderr.readline()
        run.send_signal(signal.SIGINT)
        errors = run.communicate()[1]
    assert run.returncode != 0
    assert "Traceback" not in errors
    assert not list((tmp_path / "out/runs").iterdir())
