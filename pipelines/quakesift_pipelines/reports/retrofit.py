"""This section of a building's report shows its retrofit options, with the curves before and after."""

from typing import Any

import polars as pl
from markupsafe import Markup

from quakesift_pipelines.config.programme import RetrofitSettings
from quakesift_pipelines.reports import template
from quakesift_pipelines.reports.drawing import MM_PER_M, chart, ticks
from quakesift_pipelines.reports.retrofit_words import OUTCOMES, option_label
from quakesift_pipelines.reports.sections import RETROFIT_MARK
from quakesift_schemas.retrofit_tables import ANNUAL_CAVEAT, CAVEAT

TARGETS_SHOWN = 3
Row = dict[str, Any]


def retrofit_section(
    assumptions: list[str],
    chosen: RetrofitSettings,
    result: Row,
    options: list[Row],
    curves: pl.DataFrame | None,
) -> dict[str, str]:
    section = template("retrofit.html.j2").render(
        result=result,
        options=options,
        charts=_charts(curves),
        chosen=chosen,
        assumptions=assumptions,
        caveat=CAVEAT,
    )
    return {RETROFIT_MARK: section}


def remedies_section(
    assumptions: list[str],
    chosen: RetrofitSettings,
    result: Row,
    options: list[Row],
    curves: pl.DataFrame | None,
) -> dict[str, str]:
    section = template("retrofit_remedies.html.j2").render(
        result=result,
        options=options,
        charts=_charts(curves),
        chosen=chosen,
        assumptions=assumptions,
        caveat=ANNUAL_CAVEAT,
        label=option_label,
        outcomes=OUTCOMES,
    )
    return {RETROFIT_MARK: section}


def _charts(curves: pl.DataFrame | None) -> dict[str, Markup]:
    """Draw each option's curve beside the one before it, from a building's rows of sizing_curves."""
    by_option = {
        rows["option"][0]: rows for rows in ([] if curves is None else curves.partition_by("option"))
    }
    return {
        name: _before_and_after(by_option["before"], rows)
        for name, rows in by_option.items()
        if name != "before"
    }


def _before_and_after(before: pl.DataFrame, after: pl.DataFrame) -> Markup:
    responses = {"other": before, "capacity": after}
    curves = {
        style: each["roof_displacement_m", "base_shear_kn"].to_numpy().T * [[MM_PER_M], [1]]
        for style, each in responses.items()
    }
    targets_mm = {
        style: MM_PER_M * (each["target_displacement_m"][0] or 0) for style, each in responses.items()
    }
    longest_mm, target_mm = max(curve[0].max() for curve in curves.values()), max(targets_mm.values())
    x_ticks = ticks(1.05 * max(target_mm, min(longest_mm, TARGETS_SHOWN * target_mm or longest_mm)))
    y_ticks = ticks(1.05 * max(curve[1].max() for curve in curves.values()))
    drawing = chart(x_ticks, y_ticks, "Roof displacement, mm", "Base shear, kN")
    for style, curve in curves.items():
        drawing.line(curve[:, curve[0] <= x_ticks[-1]].clip(min=0).T.tolist(), style)
        if targets_mm[style]:
            drawing.line([(targets_mm[style], 0), (targets_mm[style], y_ticks[-1])], f"{style} dashed")
    return drawing.svg("Capacity curves before and after")
