"""Reduces a push to the curve of its equivalent oscillator, which has one degree of freedom."""

import math

import numpy as np

from quakesift_engine.history.setup import first_period_s
from quakesift_engine.pushover.damage import Damage
from quakesift_engine.pushover.push import Push
from quakesift_engine.pushover.states import FAILED
from quakesift_engine.pushover.stepper import Step
from quakesift_engine.pushover.supports import lost_gravity_shares
from quakesift_rules.risk.oscillator import OscillatorCurve
from quakesift_schemas.constants import GRAVITY_M_S2


def oscillator_curve(push: Push, steps: list[Step], damage: Damage) -> OscillatorCurve:
    """Return the push's curve in spectral coordinates, with the damage at each step.

    Under a modal pattern and while the building is elastic, this is the transformation of EN 1998-1 Annex B.
    It follows the displacement that the load works on instead of the roof's, because the roof springs back
    when a storey below gives way, and understates a soft storey's drift.
    """
    capacity, period_s = push.capacity(), first_period_s(push.model, push.axis)
    flexibility_m_kn = capacity.shape / capacity.elastic_kn_m
    g_per_m = 1 / (GRAVITY_M_S2 * float(capacity.masses_t @ flexibility_m_kn))
    loaded_m = push.sign * np.array([step.floors[:, push.axis] for step in steps]) @ push.shares
    shears_kn = np.array([step.base_shear_kn for step in steps])
    # The displacements are scaled to the period at which an IDA measures the shaking, so that the two agree.
    spectral_m_per_g = GRAVITY_M_S2 * (period_s / (2 * math.pi)) ** 2
    return OscillatorCurve(
        period_s=period_s,
        displacement_m=(loaded_m * g_per_m * spectral_m_per_g + 0.0).tolist(),
        acceleration_g=(shears_kn * (push.shares @ flexibility_m_kn) * g_per_m).tolist(),
        has_failed_member=(damage.building == FAILED).tolist(),
        lost_gravity_share=lost_gravity_shares(push.model, damage.plastic, damage.joint_rotations).tolist(),
    )
