"""Linear oscillators beside closed forms, and a record's spectrum beside its publisher's."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from frames import WORKED, changed, nonlinear
from quakesift_engine.frame import Floats
from quakesift_engine.history.motion import Component, Motion
from quakesift_engine.history.shaking import Loading, Shaking
from quakesift_pipelines.readers.ground_motions.reader import read_record
from quakesift_pipelines.readers.ground_motions.units import IN_G
from quakesift_schemas.constants import GRAVITY_M_S2
from support import RULES

STEP_S, SECONDS, DRIVEN_HZ = 0.002, 6, 1.3
NEVER_YIELDS = {"columns": {"yield_moment_knm": 1e6}, "beams": {"yield_moment_knm": 1e6}}
PORTAL = changed(WORKED, storey_heights_m=[4.0], floor_masses_t=[40.0], **NEVER_YIELDS)
TK_4409 = "ground_motions/TK.4409..HNE.D.20230206.102449.C.{}.ASC"
GROUNDS_G: dict[str, Callable[[Floats], Floats]] = {
    "a step": np.ones_like,
    "a ramp": lambda times_s: times_s / SECONDS,
    "a sine wave": lambda times_s: np.sin(2 * np.pi * DRIVEN_HZ * times_s),
}


def closed_form_g(ground: str, times_s: Floats, period_s: float, damping: float) -> Floats:
    """Displacement times the frequency squared: a particular solution, and a free vibration from rest."""
    own, driven = 2 * np.pi / period_s, 2 * np.pi * DRIVEN_HZ
    gain = -1 / (1 - (driven / own) ** 2 + 2j * damping * driven / own)
    steady, first_rate = {
        "a step": (-np.ones_like(times_s), 0),
        "a ramp": ((2 * damping / own - times_s) / SECONDS, -1 / SECONDS),
        "a sine wave": ((gain * np.exp(1j * driven * times_s)).imag, driven * gain.real),
    }[ground]
    damped = own * np.sqrt(1 - damping**2)
    sine = (first_rate + damping * own * steady[0]) / damped
    free = steady[0] * np.cos(damped * times_s) + sine * np.sin(damped * times_s)
    return np.asarray(steady - np.exp(-damping * own * times_s) * free)


def _component(ground: str) -> Component:
    return Component(ground, STEP_S, GROUNDS_G[ground](np.arange(0, SECONDS + STEP_S / 2, STEP_S)))


def _gap(ground: str, times_s: Floats, response_g: Floats, period_s: float, damping: float) -> float:
    """The largest at any time, over the peak."""
    shaken = times_s <= SECONDS - STEP_S
    exact_g = closed_form_g(ground, times_s[shaken], period_s, damping)
    return float(np.abs(response_g[shaken] - exact_g).max() / np.abs(exact_g).max())


def oscillator_gap(ground: str, period_s: float, damping: float) -> float:
    return _gap(ground, *_component(ground).oscillator_g(period_s, damping), period_s, damping)


def portal_gap(ground: str) -> float:
    """A one-storey frame through the nonlinear solver."""
    shaking = Shaking(nonlinear(PORTAL), Loading(Motion(ground, (_component(ground),)), 0.05), RULES.history)
    [period_s] = shaking.periods_s
    response_g = shaking.movements[:, 0, 0] * (2 * np.pi / period_s) ** 2 / GRAVITY_M_S2 / 0.05
    return _gap(ground, shaking.times_s, response_g, period_s, RULES.history.damping_ratio)


def tk_4409(reference_data: Path) -> tuple[Floats, Floats, Floats]:
    """ESM's periods from 0.1 to 4 s, our spectrum, and ESM's."""
    periods_s, theirs = np.loadtxt(reference_data / TK_4409.format("SA"), skiprows=64).T
    within = (periods_s >= 0.1) & (periods_s <= 4)
    record = read_record(reference_data / TK_4409.format("ACC"))
    return periods_s[within], record.component.spectrum_g(periods_s[within]), theirs[within] * IN_G["cm/s2"]
