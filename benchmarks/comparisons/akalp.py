"""Regular buildings designed by the method of Akalp et al., and assessed as in their section 5.

Their plans are not in the text, so these are ours. The spectrum is the 2007 code's for Z2, which is assumed.
"""

from typing import Any

from quakesift.usecases.design import designed
from quakesift_engine.design.members import TBDY_STIFFNESS
from quakesift_engine.design.sheet import merged
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.linear import LinearAnalysis
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.design_brief import read_brief

PLANS = {"4 x 4 of 5 m": ([5.0] * 4, [5.0] * 4), "5 x 3 of 6 and 4 m": ([6.0] * 5, [4.0] * 3)}
KINDS = ("walls", "columns", "beams")
PRINTED_DRIFTS = {"frame": (0.0104, 0.0160), "wall-frame": (0.0045, 0.0151)}
PRINTED_SHEAR = {
    "frame": {"columns": (1.43, 2.14), "beams": (1.00, 1.37)},
    "wall-frame": {"walls": (1.01, 4.99), "columns": (1.27, 2.23), "beams": (1.00, 3.52)},
}
"""The least and the most in its Tables 1 and 2."""
PRINTED_SHARES = {
    "frame": ("-", "50 to 88 elastic, to 38 LS", "25 to 33 elastic, 25 to 63 LS, to 20 CP"),
    "wall-frame": ("all IO or all LS", "30 to 96 elastic, to 40 LS", "to 25 elastic, 23 to 94 LS, to 25 CP"),
}
"""Per cent of each kind of member, over its Tables 3 and 4."""


def assessed(system: str, storeys: int, plan: str) -> dict[str, Any]:
    """Shares are of the push with the most damaged members of each kind."""
    brief = {
        "id": plan,
        "storey_heights_m": [4.0] * storeys,
        **dict(zip(("bays_x_m", "bays_y_m"), PLANS[plan], strict=True)),
        "loads": {"dead_kn_m2": 9, "live_kn_m2": 2},
        "materials": {"concrete_mpa": 25, "steel_mpa": 420},
        "site": {
            "code": "tbdy2018",
            "sds_g": 1.0,
            "sd1_g": 0.4,
            "behaviour_factor": 1,
            "overstrength_factor": 1,
        },
        "modelling": {"hinges": "elastic-plastic"},
        "design": {"system": system},
    }
    building = designed("preliminary", read_brief(brief, plan)).building
    standards = select_rules({"acceptance": "asce41_13_acceptance@2"}).standards
    pushes = run_pushover(NonlinearModel(building, standards), Procedure()).pushes
    cracked = ElasticModel(merged(building, modelling=TBDY_STIFFNESS), standards.stiffness)
    assert building.site
    linear = [
        LinearAnalysis(cracked, axis, building.site, standards.spectrum_shape, standards.linear_analysis)
        for axis in (0, 1)
    ]
    shares = {
        kind: max((list(push.member_shares[kind].values()) for push in pushes), key=lambda own: own[::-1])
        for kind in KINDS
        if kind in pushes[0].member_shares
    }
    return {
        "drift": max(float(each.spectrum("cqc").edge_drift_ratios.max()) for each in linear),
        "shares": shares,
        "shear": {
            kind: min(push.shear[kind].least_capacity_over_demand for push in pushes) for kind in shares
        },
    }


def keeps_life_safety(result: dict[str, Any]) -> bool:
    """The paper's finding, which is for columns and walls."""
    return all(sum(shares[3:]) == 0 for kind, shares in result["shares"].items() if kind != "beams")
