"""These sections of a report show a time history and an incremental dynamic analysis."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from quakesift_engine.frame import Floats
from quakesift_engine.history.curves import Study
from quakesift_engine.history.result import HistoryResult, drifts
from quakesift_engine.history.shaking import STOP_REASONS, Shaking
from quakesift_engine.history.wording import BOUNDS, CAVEAT, collapse_verdict, percent
from quakesift_pipelines.reports import template
from quakesift_pipelines.reports.charts import storey_drifts
from quakesift_pipelines.reports.drawing import chart, ticks
from quakesift_pipelines.reports.sections import HISTORY_LEAD_MARK, HISTORY_MARK
from quakesift_rules.analysis.history import HistoryRules

COLUMNS_OF_PIXELS = 400


def ida_section(
    studies: Sequence[Study], doubts: Sequence[str], rules: HistoryRules, failure: str | None = None
) -> dict[str, str]:
    verdict = failure or collapse_verdict(studies)
    section = template("ida.html.j2").render(
        verdict=verdict,
        doubts=doubts,
        drawn=[
            (study, _curves(study), _fragility(study)) for study in studies if any(map(any, _brackets(study)))
        ],
        rules=rules,
        bounds=BOUNDS,
        percent=percent,
        caveat=CAVEAT,
    )
    return _with_lead("incremental dynamic analysis", verdict, section)


def history_section(
    shaking: Shaking, result: HistoryResult, scaled: str, doubts: Sequence[str]
) -> dict[str, str]:
    traces = []
    for axis in shaking.axes if result.peak_drifts else ():
        name = "xy"[axis]
        storey = int(np.argmax(result.peak_drifts[name]))
        traces.append(
            {
                "axis": name,
                "storey": storey + 1,
                "ground": _trace(
                    shaking.times_s, shaking.ground_g[:, axis], "Ground acceleration, g", "other"
                ),
                "drift": _trace(shaking.times_s, 100 * drifts(shaking, axis)[:, storey], "Drift, %", "trace"),
                "peaks": storey_drifts(result.peak_drifts[name], result.largest_peak_drifts[name]),
            }
        )
    level = f" Level: {result.performance_level.replace('_', ' ')}." if result.performance_level else ""
    verdict = STOP_REASONS[result.stop_reason] + level
    section = template("history.html.j2").render(
        loading=shaking.loading,
        result=result,
        verdict=verdict,
        scaled=scaled,
        doubts=doubts,
        traces=traces,
        rules=shaking.rules,
        caveat=CAVEAT,
    )
    return _with_lead("time history", verdict, section)


def _with_lead(name: str, verdict: str, section: str) -> dict[str, str]:
    lead = Markup('<p>That is by the pushover. By the <a href="#history">{}</a>: <b>{}</b></p>')
    return {HISTORY_LEAD_MARK: str(lead.format(name, verdict)), HISTORY_MARK: section}


def _brackets(study: Study) -> list[tuple[float | None, float | None]]:
    return [curve.bracket for curve in study.curves]


def _intensities(study: Study) -> list[float]:
    return ticks(1.1 * max(study.site_sa_g or 0, *(high or low or 0 for low, high in _brackets(study))))


def _curves(study: Study) -> Markup:
    stood = [
        [
            (0.0, 0.0),
            *((100 * (p.peak_drift_ratio or 0), p.sa_g) for p in curve.points if p.collapsed is False),
        ]
        for curve in study.curves
    ]
    x_ticks = ticks(1.1 * max(drift for points in stood for drift, _ in points) or 1)
    drawing = chart(x_ticks, _intensities(study), "Peak drift, %", f"Sa({study.period_s:.2f} s), g")
    for points, (_, high) in zip(stood, _brackets(study), strict=True):
        drawing.line(points, "trace")
        if high:
            drawing.line([points[-1], (points[-1][0], high), (x_ticks[-1], high)], "other")
            drawing.mark(x_ticks[-1], high, "beyond_CP")
    if study.site_sa_g:
        drawing.line([(0, study.site_sa_g), (x_ticks[-1], study.site_sa_g)], "demand")
    return drawing.svg(f"Incremental dynamic analysis along {study.direction}")


def _fragility(study: Study) -> Markup:
    x_ticks = _intensities(study)
    drawing = chart(x_ticks, ticks(100), f"Sa({study.period_s:.2f} s), g", "Chance of collapse, %")
    steps = [(0.0, 0.0)]
    for high in sorted(high for _, high in _brackets(study) if high):
        steps += [(high, steps[-1][1]), (high, steps[-1][1] + 100 / len(study.curves))]
    drawing.line([*steps, (x_ticks[-1], steps[-1][1])], "other")
    if study.fragility:
        sa_g = np.linspace(0, x_ticks[-1], 101, dtype=float)[1:]
        drawing.line(zip(sa_g, 100 * study.fragility.probability(sa_g), strict=True), "capacity")
    if study.site_sa_g:
        drawing.line([(study.site_sa_g, 0), (study.site_sa_g, 100)], "demand")
    return drawing.svg(f"Collapse fragility along {study.direction}")


def _trace(times_s: Floats, values: Floats, label: str, style: str) -> Markup:
    """Draw only the extremes of each short stretch, so that no peak is lost."""
    upper = ticks(float(np.abs(values).max()))
    drawing = chart(ticks(times_s[-1]), [*(-tick for tick in upper[:0:-1]), *upper], "Time, s", label)
    stretches = np.array_split(np.arange(len(values)), min(COLUMNS_OF_PIXELS, len(values)))
    kept = sorted({int(own[pick(values[own])]) for own in stretches for pick in (np.argmin, np.argmax)})
    drawing.line(zip(times_s[kept], values[kept], strict=True), style)
    return drawing.svg(f"{label}, against time")
