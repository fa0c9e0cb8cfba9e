"""Adds the retrofit options, with the curves before and after, to a building's report."""

import numpy as np
from markupsafe import Markup

from quakesift_pipelines.pushover.analysis import fill_report
from quakesift_pipelines.pushover.report import RETROFIT_MARK, template
from quakesift_pipelines.pushover.report.charts import MM_PER_M
from quakesift_pipelines.pushover.report.drawing import chart, ticks
from quakesift_pipelines.pushover.workers import Plain
from quakesift_pipelines.retrofit.config import RetrofitSettings
from quakesift_pipelines.run import Run
from quakesift_schemas.retrofit_tables import CAVEAT

TARGETS_SHOWN = 3


def add_to_report(
    run: Run, page: str, chosen: RetrofitSettings, before: Plain | None, result: Plain, options: list[Plain]
) -> None:
    rules = run.settings.rules
    section = template("retrofit.html.j2").render(
        result=result,
        options=options,
        charts={
            each["option"]: _before_and_after(before, each["after"])
            for each in options
            if before and each["is_enough"]
        },
        chosen=chosen,
        rules=(rules.retrofit, rules.fragility, rules.consequences),
        caveat=CAVEAT,
    )
    fill_report(run, page, {RETROFIT_MARK: section})


def _before_and_after(before: Plain, after: Plain) -> Markup:
    responses = {"other": before, "capacity": after}
    curves = {
        style: np.array(list(each["curve"].values())) * [[MM_PER_M], [1]] for style, each in responses.items()
    }
    targets_mm = {style: MM_PER_M * (each["target_displacement_m"] or 0) for style, each in responses.items()}
    longest_mm, target_mm = max(curve[0].max() for curve in curves.values()), max(targets_mm.values())
    x_ticks = ticks(1.05 * max(target_mm, min(longest_mm, TARGETS_SHOWN * target_mm or longest_mm)))
    y_ticks = ticks(1.05 * max(curve[1].max() for curve in curves.values()))
    drawing = chart(x_ticks, y_ticks, "Roof displacement, mm", "Base shear, kN")
    for style, curve in curves.items():
        drawing.line(curve[:, curve[0] <= x_ticks[-1]].clip(min=0).T.tolist(), style)
        if targets_mm[style]:
            drawing.line([(targets_mm[style], 0), (targets_mm[style], y_ticks[-1])], f"{style} dashed")
    return drawing.svg("Capacity curves before and after")
