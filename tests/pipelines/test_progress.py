"""Progress reads as a person would say it."""

from quakesift_pipelines.operations import progress
from quakesift_pipelines.operations.progress import Progress, logged
from quakesift_pipelines.storage.context import Count


def test_a_long_stage_logs_at_most_ten_lines_with_the_time_left(monkeypatch):
    lines, seconds = [], [0]
    log = logged(lines.append)
    monkeypatch.setattr(progress.time, "monotonic", lambda: seconds[0])
    log(Progress("retrofit", "Sizing the retrofits", 2, 5))
    for label in ("Retrofit: building", "IDA: curve"):
        for done in range(1, 601):
            seconds[0] += 3
            log(Progress("retrofit", "Sizing the retrofits", 2, 5, Count(label, done, 600)))
    assert len(lines) == 10
    # At 3 s each, the other 500 take 25 minutes.
    assert lines[:3] == [
        "[3/5] Sizing the retrofits",
        "[3/5] Retrofit: building 1 of 600",
        "[3/5] Retrofit: building 100 of 600, about 25 min left",
    ]
