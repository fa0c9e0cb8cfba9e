"""One scheme of each kind, against a hand calculation and in OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from comparisons.opensees_pushover import compared
from frames import building, changed
from opensees import PACKAGE
from quakesift_engine.assumptions import with_defaults
from quakesift_engine.kernels.plasticity import AXIAL, NEGATIVE, Z_START
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.retrofit import concrete_work
from quakesift_engine.retrofit.schemes import KINDS
from quakesift_engine.retrofit.work import Job, NotAllowedError
from quakesift_rules.catalogue import select_rules

RULES = select_rules(edition=2)
SIDES = [
    {"from": [0, y], "to": [3, y], "thickness_m": 0.15, "masonry_mpa": 2, "storeys": [2, 3]} for y in (0, 2)
]
BARE = {
    "id": "synthetic",
    "year_built": 1985,
    "storey_heights_m": [3.0] * 3,
    "bays_x_m": [4.0] * 3,
    "bays_y_m": [4.0] * 2,
    "floor_masses_t": [90.0] * 3,
    "materials": {"concrete_mpa": 12, "steel_mpa": 220},
    "columns": {
        "size_x_m": 0.3,
        "size_y_m": 0.3,
        "steel_ratio": 0.01,
        "tie_ratio": 0.002,
        "tie_spacing_m": 0.15,
    },
    "beams": {"width_m": 0.25, "depth_m": 0.5},
    "detailing": {"cover_m": 0.04, "lap_ratio": 1},
    "site": {"code": "tbdy2018", "sds_g": 0.5, "sd1_g": 0.15},
}
OPEN = changed(BARE, infills=SIDES)
CAPTIVE = changed(BARE, columns={"members": [{"at": [1, 1], "storeys": [1], "clear_height_m": 1.2}]})
OLD_KPA, NEW_KPA = (4700e3 * math.sqrt(mpa) for mpa in (12, 30))


def job_of(document):
    filled = with_defaults(building(document), RULES.standards.eras)[0]
    return Job(filled, RULES.retrofit, RULES.retrofit.remedies, RULES.standards, has_real_plan=True)


def smallest(document, kind):
    job = job_of(document)
    work = concrete_work.walls(job)["x"][1] if kind == "walls" else KINDS[kind](job)[0]
    return work, NonlinearModel(job.built([work]), RULES.standards)


def index_of(model, name, storey=1):
    return next(
        n for n, m in enumerate(model.frame.members) if m.name.startswith(name) and m.storey == storey
    )


def test_a_wall_has_the_stiffness_shear_and_weight_of_its_own_concrete():
    work, model = smallest(BARE, "walls")
    wall = model.frame.members[index := index_of(model, "wall")]
    assert wall.modulus_kpa * min(wall.sizes_m) == approx(NEW_KPA * 0.2)
    # ACI 318 by hand, over the 4 m bay and its two end columns.
    assert model.strengths.shear_kn[index, 0] == approx((0.17 * math.sqrt(30) + 0.005 * 420) * 0.2 * 4.3e3)
    storey_t = 24 * 2 * 0.2 * 4 * 3 / 9.81
    assert model.frame.floor_masses_t == approx([90 + storey_t, 90 + storey_t, 90 + storey_t / 2], rel=1e-3)
    assert work.measure.quantities["concrete_m3"] == approx(2 * 0.2 * 4 * 9)


def test_only_a_real_plan_has_its_places_named():
    real = job_of(OPEN)
    for job, is_named in [(real, True), (replace(real, has_real_plan=False), False)]:
        works = [concrete_work.walls(job)["x"][1], *KINDS["close_soft_storey"](job)]
        assert ["[" in work.measure.words for work in works] == [is_named] * 2


def jacketed_moment_knm(axial_kn):
    """ACI 318's stress block on the real section: a 0.3 m core of 12 MPa in a 0.5 m jacket of 30 MPa."""
    depths = (np.arange(500) + 0.5) / 1000
    strength_kn = 0.85 * np.where(abs(depths - 0.25) < 0.15, 0.2 * 30 + 0.3 * 12, 0.5 * 30)
    places = np.array([0.04, 0.25, 0.46, 0.14, 0.25, 0.36])
    bars_m2 = np.array([3, 2, 3] * 2) / 8 * np.repeat([0.01 * 0.16, 0.01 * 0.09], 3)
    yields = np.repeat([420, 220], 3)

    def forces(neutral_m):
        pressed = np.clip((0.836 * neutral_m - depths) * 1000 + 0.5, 0, 1)
        steel = 1e3 * bars_m2 * np.clip(600 * (1 - places / neutral_m), -yields, yields)
        return np.concatenate([strength_kn * pressed, steel])

    neutral_m = brentq(lambda trial: forces(trial).sum() - axial_kn, 0.01, 0.5)
    return forces(neutral_m) @ (0.25 - np.concatenate([depths, places]))


def test_a_jacket_has_nine_tenths_of_the_two_concretes_stiffness_and_no_more_of_their_strength():
    _, model = smallest(BARE, "jackets")
    column = model.frame.members[index := index_of(model, "column [1,1]")]
    composite = (OLD_KPA * 0.3**4 + NEW_KPA * (0.5**4 - 0.3**4)) / 12
    assert column.modulus_kpa * column.sizes_m[0] ** 4 / 12 == approx(0.9 * composite)
    by_hand = 0.9 * jacketed_moment_knm(-model.elastic.gravity_forces[index, AXIAL])
    assert model.strengths.hinges[index, Z_START, 0] == approx(by_hand, rel=0.1)
    storey_t = 24 * 12 * 0.16 * 3 / 9.81
    assert model.frame.floor_masses_t == approx([90 + storey_t, 90 + storey_t / 2, 90], rel=1e-3)


@pytest.mark.parametrize(
    ("concrete_mpa", "ties_kn"),
    [
        (25, 0.002 * 220 * 300 * 0.26 + 2 * 2 * 0.166 * 230 * 0.004 * 260),  # Vw + Vf
        (12, (0.22 * 12 - 0.17 * math.sqrt(12)) * 300 * 0.26),  # Vmax - Vc
    ],
)
def test_a_wrap_adds_the_shear_of_tbdy_annex_15b_and_no_weight(concrete_mpa, ties_kn):
    work, model = smallest(changed(BARE, materials={"concrete_mpa": concrete_mpa}), "frp")
    assert model.strengths.tie_shear_kn[index_of(model, "column")] == approx([ties_kn] * 2)
    assert model.frame.floor_masses_t.tolist() == [90] * 3
    assert work.measure.quantities == {"frp_m2": approx(12 * 6 * (2 * 1.2 + 0.2))}


@pytest.mark.parametrize(
    ("document", "kind", "words"),
    [
        (changed(BARE, detailing={"lap_ratio": 0.5}), "frp", "plain bars"),
        (changed(BARE, columns={"size_x_m": 0.8}), "frp", "too flat"),
        (
            changed(OPEN, storey_heights_m=[3.0] * 4, floor_masses_t=[90.0] * 4),
            "strengthen_infills",
            "3 storeys",
        ),
        (changed(OPEN, bays_x_m=[7.0] * 3), "strengthen_infills", "too slender"),
    ],
)
def test_what_tbdy_forbids_is_not_offered(document, kind, words):
    with pytest.raises(NotAllowedError, match=words):
        KINDS[kind](job_of(document))


def test_a_plastered_infill_has_the_strength_of_tbdy_annex_15c():
    _, model = smallest(
        changed(OPEN, infills=[side | {"masonry_mpa": 8} for side in SIDES]), "strengthen_infills"
    )
    strut_kn = model.strengths.hinges[index_of(model, "strut", 2), AXIAL, NEGATIVE]
    # Vd = Ad (tau_d + fyd rho_sh), along a diagonal of 3 by 4 by 5.
    assert strut_kn * 4 / 5 == approx(0.21 * 3.7 * 1e3 * (0.2 + 365 * 0.00026 / 0.21))
    storey_t = 21 * 0.06 * 6 * 3.7 * 2.5 / 9.81
    assert model.frame.floor_masses_t == approx(
        [90 + storey_t / 2, 90 + storey_t, 90 + storey_t / 2], rel=1e-3
    )


def test_separated_infills_leave_the_bare_frame_with_their_mass():
    work, model = smallest(OPEN, "separate_infills")
    assert model.modes.periods_s == approx(NonlinearModel(building(BARE), RULES.standards).modes.periods_s)
    assert work.measure.quantities == {"gap_m": approx(12 * (3.7 + 2 * 2.5))}


def test_a_closed_soft_storey_is_the_building_infilled_throughout():
    work, model = smallest(OPEN, "close_soft_storey")
    half_t = 10 * 0.15 * 6 * 3.7 * 2.5 / 9.81 / 2
    whole = changed(
        BARE, infills=[side | {"storeys": None} for side in SIDES], floor_masses_t=[90 + half_t, 90, 90]
    )
    assert model.modes.periods_s == approx(
        NonlinearModel(building(whole), RULES.standards).modes.periods_s, rel=1e-3
    )
    assert work.measure.quantities == {"masonry_m2": approx(6 * 3.7 * 2.5)}
    assert KINDS["close_soft_storey"](job_of(whole)) == KINDS["free_columns"](job_of(whole)) == []


def test_a_freed_column_bends_over_its_whole_height():
    work, model = smallest(CAPTIVE, "free_columns")
    assert model.frame.lengths_m[index_of(model, "column [1,1]")] == approx(3 - 0.5 / 2)
    assert work.measure.quantities == {"gap_m": approx(2 * (3 - 1.2))}


@pytest.mark.skipif(PACKAGE is None, reason="OpenSeesPy is installed only on x86-64 Linux")
@pytest.mark.parametrize("kind", ["walls", *KINDS])
def test_each_strengthened_model_agrees_with_opensees(kind):
    """The tolerances are those of the buildings that have no retrofit."""
    # In the slender frame a plastered panel has no ductility, and OpenSees refuses such a backbone.
    stocky = changed(OPEN, columns={"size_x_m": 0.6, "size_y_m": 0.6, "tie_ratio": 0.006})
    document = smallest({"free_columns": CAPTIVE, "strengthen_infills": stocky}.get(kind, OPEN), kind)[
        1
    ].building
    curves = compared(document.model_dump(mode="json", by_alias=True), "+x", "modal")
    assert curves.period_difference < 0.01
    assert curves.shear_difference < 0.05
