"""What a pushover's result may do to a class."""

import polars as pl
import pytest

from quakesift_rules.acceptance import LEVELS
from quakesift_rules.priority.pushover import with_pushover
from quakesift_schemas.pushover_tables import RESULTS
from support import PLAIN, RULES, assess, buildings

SCREENED, _ = assess(buildings(PLAIN | {"sds_g": 2}, PLAIN))
CLEAN = {"model": "building_file", "performance_level": "LS", "assumed_values": 0, "shear_failures": 0}
ASSUMED = CLEAN | {"model": "equivalent", "assumed_values": 20}


def revised(result, screened=SCREENED):
    results = pl.DataFrame([{"building_id": f"B{n}", **result} for n in (1, 0)], schema=RESULTS.frame_schema)
    return with_pushover(RULES.policy, screened, results)


@pytest.mark.parametrize(
    "result",
    [
        *(ASSUMED | {"performance_level": level} for level in LEVELS[:-1]),
        CLEAN | {"assumed_values": 1},
        CLEAN | {"shear_failures": 1},
        CLEAN | {"doubts": "Higher modes."},
        CLEAN | {"performance_level": "CP"},
        CLEAN | {"performance_level": None, "status": "failed"},
        {"status": "not_modelled"},
    ],
)
def test_these_leave_the_class_and_its_reason(result):
    kept = ["building_id", "priority_class", "reason", "decided_by"]
    assert SCREENED["priority_class"].to_list() == ["high", "detailed_study"]
    assert revised(result).select(kept).equals(SCREENED.select(kept))


def test_an_assumed_model_that_fails_raises_the_class_and_says_so():
    high, raised = revised(
        ASSUMED | {"performance_level": "beyond_CP", "collapses_before_target": True}
    ).to_dicts()
    assert (raised["priority_class"], raised["decided_by"], raised["class_could_change"]) == (
        "high",
        "pushover",
        True,
    )
    assert "an assumed model with its surveyed areas collapses" in raised["reason"]
    assert (high["decided_by"], high["flags"].split(", ")[-1]) == ("demand_over_capacity", "pushover")


def test_a_complete_file_that_passes_lowers_it_unless_p25_objects():
    cleared = revised(CLEAN)
    assert cleared.select("priority_class", "flags", "pushover_level").rows() == [("low", None, "LS")] * 2
    held = revised(CLEAN, SCREENED.with_columns(flags=pl.lit("demand_over_capacity, p25")))
    assert held["priority_class"].to_list() == ["high", "detailed_study"]
