"""This lays out what `quakesift record` says of a ground motion."""

from pathlib import Path
from typing import Any

from quakesift.text.page import Page


def record_text(path: Path, record: dict[str, Any]) -> str:
    page = Page()
    page.heading(f"{path.name}: {record['title']}" if record["title"] else path.name)
    page.line(
        "{format}, in {units}: {samples:,} values at {step_s:g} s, over {duration_s:g} s.".format(**record)
    )
    page.line(
        "PGA {pga_g:.4f} g. 5% to 95% of its energy comes in {significant_duration_s:.1f} s.".format(**record)
    )
    for doubt in [*record["doubts"], *["It is a vertical component."] * record["is_vertical"]]:
        page.line(f"Warning: {doubt}")
    page.line()
    rows = zip(record["periods_s"], map("{:.4f}".format, record["sa_g"]), strict=True)
    page.table(["period, s", f"Sa at {100 * record['damping_ratio']:g}% damping, g"], rows)
    return str(page)
