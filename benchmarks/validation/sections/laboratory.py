"""The pushover's peak against the measured peaks of laboratory columns and frames."""

from collections import Counter
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from comparisons import laboratory
from comparisons.calvi import calvi_frame
from comparisons.infill_fit import fitted
from comparisons.laboratory import CONTRADICTORY, DEFAULT_INFILLS, FIRST_RULES, STANDARDS, Specimen
from frames import changed
from validation.context import Context
from validation.plots import GUIDE, panels

COLUMNS = {"columns, flexure first": "Flexure first", "columns, shear-critical": "Shear-critical"}
FRAMES = {
    "bare frames": "Bare",
    "infilled frames, default shear strength": "Infilled, default strength",
    "infilled frames, measured shear strength": "Infilled, measured strength",
}


def measure(context: Context) -> dict[str, Any]:
    folder = context.reference_data / "lab"
    columns, frames = list(laboratory.columns(folder)), list(laboratory.frames(folder))
    flexure, shear, bare, default, measured = (
        _scatter([each.ratio for each in columns + frames if each.group == group])
        for group in COLUMNS | FRAMES
    )
    fit, infills = fitted([s for s in frames if s.group == DEFAULT_INFILLS]), STANDARDS.strength.infills
    contradictory = [s.ratio for s in frames if s.group == CONTRADICTORY]
    before = list(laboratory.columns(folder, FIRST_RULES))
    return {
        "fit": fit,
        "is_shipped": fit.best == (infills.shear_per_root_mpa, infills.crushing_factor),
        "held_out": _scatter([*fit.held_out_ratios]),
        "contradictory": contradictory,
        "with_contradictory": _scatter([*fit.held_out_ratios, *contradictory]),
        "without_hoops": _scatter([_without_hoops(s) for s in frames if s.group == "bare frames"]),
        "modes": {
            label: (_calls(before, label), _calls(columns, label)) for label in ("by_strengths", "by_peak")
        },
        "calvi": calvi_frame(),
        "columns": _scatter([each.ratio for each in columns]),
        "database": _scatter([each.database_ratio for each in columns]),
        **{"flexure": flexure, "shear": shear, "bare": bare, "default": default, "measured": measured},
        "left_out": {"Columns": _left_out(columns), "Frame cases": _left_out(frames)},
        "plot": context.save_plot(_against_measured(columns + frames), "laboratory"),
    }


def _scatter(given: list[float | None]) -> dict[str, Any]:
    ratios = [ratio for ratio in given if ratio is not None]
    median, variation = laboratory.scatter(ratios)
    return {"ratios": ratios, "median": median, "variation": variation}


def _without_hoops(specimen: Specimen) -> float:
    document = changed(specimen.document, detailing={"joint_hoops": False})
    return (laboratory.peak_kn(document) or 0) / (specimen.measured_kn or 0)


def _calls(columns: list[Specimen], label: str) -> dict[str, int]:
    pairs = Counter((s.fails_in_shear[label], s.fails_in_shear["ours"]) for s in columns if s.fails_in_shear)
    return {
        "missed": pairs[True, False],
        "in_shear": pairs[True, False] + pairs[True, True],
        "false_alarms": pairs[False, True],
        "in_flexure": pairs[False, True] + pairs[False, False],
    }


def _left_out(specimens: list[Specimen]) -> list[tuple[str, int]]:
    return Counter(
        each.group.removeprefix("left out: ") for each in specimens if each.ratio is None
    ).most_common()


def _against_measured(specimens: list[Specimen]) -> Figure:
    figure, both = panels(1, 2, 4.6)
    titles = ["Columns. Data: ACI 369 column database", "Frames. Data: FRESCO, Vanian and Rousakis"]
    for axes, groups, title in zip(both, (COLUMNS, FRAMES), titles, strict=True):
        for (group, label), marker in zip(groups.items(), "o^s", strict=False):
            pairs = [
                (s.measured_kn, s.measured_kn * s.ratio)
                for s in specimens
                if s.group == group and s.ratio and s.measured_kn
            ]
            axes.loglog(*zip(*pairs, strict=True), marker, markersize=4, fillstyle="none", label=label)
        ends = [*axes.get_xlim(), *axes.get_ylim()]
        limits = min(ends), max(ends)
        axes.plot(limits, limits, "--", color=GUIDE, linewidth=1, label="Equal")
        axes.set(
            xlim=limits,
            ylim=limits,
            aspect=1,
            title=title,
            xlabel="Measured peak, kN",
            ylabel="Predicted peak, kN",
        )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.legend(loc="upper left")
    return figure
