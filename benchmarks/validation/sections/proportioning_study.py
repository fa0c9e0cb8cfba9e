"""The eight frames of Vijayanarayanan et al., under other records and on two assumed plans."""

from itertools import product
from multiprocessing.pool import ThreadPool
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from comparisons import eight_frames
from comparisons.eight_frames import BEAM_LIMIT_RAD, LEVELS_G, PLANS, SUSTAINED, WITH_COLUMNS_YIELDING, frame
from comparisons.opensees_history import far_field
from frames import nonlinear
from quakesift_engine.history.curves import studies
from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.motion import Motion
from quakesift_engine.history.result import read_history
from quakesift_engine.history.shaking import Loading, shake
from quakesift_pipelines.compute.pool import usable_cores
from quakesift_rules.catalogue import load_rule
from quakesift_rules.spectra.is1893 import Is1893Spectrum
from support import RULES
from validation.context import Context
from validation.plots import COLOURS, THEIRS, panels

HIGHER_LEVELS_G, BISECTIONS, SHARED_LEVELS = (1.3, 1.7, 2.2, 3.0), 4, 3


def measure(context: Context) -> dict[str, Any]:
    records, tasks = far_field(context.reference_data), list(product(PLANS, SUSTAINED))
    with ThreadPool(usable_cores()) as pool:
        found = dict(zip(tasks, pool.starmap(_frame, [(*task, records) for task in tasks], 1), strict=True))
    plans = {plan: {name: found[plan, name] for name in SUSTAINED} for plan in PLANS}
    return {
        "paper": eight_frames,
        "plans": plans,
        "findings": {plan: _findings(own) for plan, own in plans.items()},
        "plot": context.save_plot(_plot(plans), "eight_frames"),
    }


def _frame(plan: str, name: str, records: list[Motion]) -> dict[str, Any]:
    model, spectrum = nonlinear(frame(name, plan)), load_rule("is1893_2016@1").rule
    assert isinstance(spectrum, Is1893Spectrum)
    period_s = float(model.modes.periods_s[0])
    shape = min(spectrum.plateau, spectrum.soil["II"].decay_s / period_s)
    stripes = [
        [
            read_history(shake(model, Loading(each, factor, beam_limit_rad=BEAM_LIMIT_RAD), RULES.history))
            for each in records
            for factor in [level_g * shape / each.sa_g(period_s)]
        ]
        for level_g in LEVELS_G[: len(WITH_COLUMNS_YIELDING[name])]
    ]
    assert all(result.collapsed is not None for stripe in stripes for result in stripe)
    ladder = tuple(shape * level_g for level_g in (*LEVELS_G, *HIGHER_LEVELS_G))
    rules = RULES.history.model_copy(update={"intensities_g": ladder, "bisections": BISECTIONS})
    [study] = studies([trace_curve(model, each, "+x", rules, BEAM_LIMIT_RAD) for each in records], rules)
    assert study.fragility
    return {
        "period_s": period_s,
        "sustained": [sum(not result.collapsed for result in stripe) for stripe in stripes],
        "yielding": [sum(bool(result.columns_yielded_above_base) for result in stripe) for stripe in stripes],
        "median_g": study.fragility.median_g / shape,
        "design_drift": float(np.median([result.peak_drift_ratio or 0 for result in stripes[0]])),
    }


def _findings(frames: dict[str, dict[str, Any]]) -> dict[str, Any]:
    median_g = {name: own["median_g"] for name, own in frames.items()}

    def by_base(value: Any) -> dict[str, float]:
        return {base: sum(value(own) for name, own in frames.items() if name[1] == base) for base in "AB"}

    return {
        "best": [
            max((name for name in frames if name[1] == base), key=median_g.__getitem__) for base in "AB"
        ],
        "worst": min(frames, key=median_g.__getitem__),
        "fixed_is_stronger": sum(median_g[f"{option}A"] > median_g[f"{option}B"] for option in "1234"),
        "sustained": by_base(lambda own: sum(own["sustained"][:SHARED_LEVELS])),
        "yielding": by_base(lambda own: sum(own["yielding"][:SHARED_LEVELS])),
        "drifts_most": max(frames, key=lambda name: frames[name]["design_drift"]),
    }


def _plot(plans: dict[str, dict[str, dict[str, Any]]]) -> Figure:
    figure, axes = panels(2, 4, 4.4)
    for each, (name, printed) in zip(axes, SUSTAINED.items(), strict=True):
        levels_g = LEVELS_G[: len(printed)]
        each.plot(levels_g, printed, "D-", color=THEIRS, label="The paper")
        for (plan, frames), colour, style in zip(plans.items(), COLOURS[::2], ("o-", ".--"), strict=False):
            each.plot(levels_g, frames[name]["sustained"], style, color=colour, label=f"Ours, {plan}")
        each.set(title=name, xticks=LEVELS_G, xlim=(0.35, 1.05), ylim=(-0.4, 7.4))
    figure.supxlabel("Intensity, g", fontsize=9)
    figure.supylabel("Records sustained", fontsize=9)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
