"""The time history beside closed forms, ESM and OpenSees, and how far its own step moves it."""

from dataclasses import replace
from itertools import product
from multiprocessing.pool import ThreadPool
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from comparisons.opensees_history import (
    BUILDINGS,
    OVERLOADED,
    as_in_the_script,
    at_the_site,
    far_field,
    in_both,
)
from comparisons.oscillators import GROUNDS_G, oscillator_gap, portal_gap, tk_4409
from frames import nonlinear
from quakesift_engine.frame import Floats
from quakesift_engine.history.motion import Motion
from quakesift_engine.history.result import drifts, read_history
from quakesift_engine.history.shaking import Shaking
from quakesift_engine.kernels.members import STRUT
from quakesift_pipelines.compute.pool import usable_cores
from support import RULES
from validation.context import Context
from validation.plots import GUIDE, OURS, THEIRS, panels

OSCILLATORS = [(0.05, 0.05), (0.7, 0), (1.0, 0.05), (4, 0.2)]
GENTLY_RAD = 0.03
BLOWN_UP = 0.01
"""A drift in one step that no floor's velocity could give."""


def measure(context: Context) -> dict[str, Any]:
    records, spectrum = far_field(context.reference_data), tk_4409(context.reference_data)
    tasks = [(name, document, motion) for name, document in BUILDINGS.items() for motion in records]
    with ThreadPool(usable_cores()) as pool:
        cases = pool.starmap(_case, tasks, chunksize=1)
        overloaded = pool.starmap(_case, [("", OVERLOADED, motion) for motion in records], chunksize=1)
    return {
        "oscillators": [oscillator_gap(g, *each) for g, each in product(GROUNDS_G, OSCILLATORS)],
        "portal": list(map(portal_gap, GROUNDS_G)),
        "spectrum": (spectrum[1] / spectrum[2] - 1).tolist(),
        "records": len(records),
        "cases": cases,
        "overloaded": overloaded,
        "falls_over_rad": RULES.standards.acceptance.strength_falls_over_rad,
        "gently_rad": GENTLY_RAD,
        "plot": context.save_plot(_plot(spectrum, cases, overloaded), "history"),
    }


def _case(name: str, document: dict[str, Any], motion: Motion) -> dict[str, Any]:
    """Differences are in the largest storey drift, or with `storey` in the storey whose peak differs most."""
    loading = at_the_site(model := nonlinear(document), motion)
    both, own = in_both(as_in_the_script(document), loading), Shaking(model, loading, RULES.history)
    if blows_up := bool(np.abs(np.diff(both.theirs, axis=0)).max() > BLOWN_UP):
        loading = replace(loading, step_s=own.step_s / 2)
        both, own = in_both(as_in_the_script(document), loading), Shaking(model, loading, RULES.history)
    whole = read_history(own)
    half = read_history(Shaking(model, replace(loading, step_s=own.step_s / 2), RULES.history))
    assert whole.energy and whole.peak_drift_ratio and half.peak_drift_ratio
    weakens = any(
        (each.stepper.state.retained[model.members.behaviour != STRUT] < 1).any()
        for each in (own, both.shaking)
    )
    theirs = float(np.abs(both.theirs).max())
    gentle = in_both(as_in_the_script(document, GENTLY_RAD), loading) if weakens else both
    return {
        "building": name,
        "weakens": weakens,
        "blows_up": blows_up,
        "they_fail": both.their_stop == "no_convergence",
        "drift": theirs,
        "difference": float(np.abs(both.ours).max() / theirs - 1),
        "storey": float(np.abs(both.differences).max()),
        "as_shipped": float(np.abs(drifts(own, 0)[: len(both.theirs)]).max() / theirs - 1),
        "gentle": float(np.abs(gentle.ours).max() / np.abs(gentle.theirs).max() - 1),
        "energy": whole.energy.error_share,
        "hinges_share": whole.energy.hinges_knm / whole.energy.input_knm,
        "half_step": half.peak_drift_ratio / whole.peak_drift_ratio - 1,
        "both": both,
    }


def _plot(
    spectrum: tuple[Floats, Floats, Floats], cases: list[dict[str, Any]], overloaded: list[dict[str, Any]]
) -> Figure:
    figure, (spectra, peaks, *traces) = panels(2, 2, 6)
    periods_s, ours_g, theirs_g = spectrum
    spectra.semilogx(periods_s, theirs_g, color=THEIRS, linewidth=3, label="ESM")
    spectra.semilogx(periods_s, ours_g, color=OURS, linewidth=1, label="Quakesift")
    spectra.set(title="Spectrum of TK.4409, 5% damping", xlabel="Period, s", ylabel="Sa, g")
    spectra.set_xticks([0.1, 0.2, 0.5, 1, 2, 4], ["0.1", "0.2", "0.5", "1", "2", "4"])
    spectra.legend()
    peaks.axline((0, 0), slope=1, color=GUIDE, linewidth=0.8)
    for weakens, label, mark in [(False, "No hinge loses strength", "o"), (True, "Some do", "x")]:
        own = [case for case in cases + overloaded if case["weakens"] == weakens]
        theirs = np.array([100 * case["drift"] for case in own])
        peaks.plot(theirs, theirs * [1 + case["difference"] for case in own], mark, label=label, markersize=5)
        worst = max(own, key=lambda case: abs(case["difference"]))["both"]
        storey, axes = np.abs(worst.theirs).max(axis=0).argmax(), traces[weakens]
        times_s = worst.shaking.times_s[: len(worst.theirs)]
        axes.plot(times_s, 100 * worst.theirs[:, storey], color=THEIRS, linewidth=1.8, label="OpenSees")
        axes.plot(times_s, 100 * worst.ours[:, storey], color=OURS, linewidth=0.7, label="Quakesift")
        title = f"The worst match {'with' if weakens else 'without'} loss of strength"
        axes.set(title=title, xlabel="Time, s", ylabel="Drift, %")
        axes.legend()
    peaks.set(title="Peak storey drift", xlabel="OpenSees, %", ylabel="Quakesift, %")
    peaks.legend()
    return figure
