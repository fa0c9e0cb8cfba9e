"""Helpers that the tests of annual risk share."""

import polars as pl

from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.annual_risk.hazard_inputs import Hazard, HazardLevel
from quakesift_rules.catalogue import select_rules
from quakesift_rules.spectra.site import DESIGN_FIELDS, MAPPED_FIELDS, site_demand
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.records import BuildingRecord

RULES = select_rules(edition=2)
ISTANBUL = {2: (2.362, 0.660), 10: (1.355, 0.366), 50: (0.504, 0.128), 68: (0.310, 0.077)}
"""Ss and S1 by chance in 50 years, at 28.85 E and 40.95 N on AFAD's map."""
OLD_FRAME = {"storeys": 5, "year_built": 1985, "structural_system": "infilled_frame", "site_class": "ZD"}
SHAKING = {"sds_g": 1.2, "sd1_g": 0.6}
# PI = 100 (3/2 + 5/10)/1000 = 0.2, which is typical of five storeys.
AREAS = {
    "total_floor_area_m2": 1000,
    "column_area_m2": 3,
    **{f"wall_area_{axis}_m2": 0 for axis in "xy"},
    **{f"infill_area_{axis}_m2": 5 for axis in "xy"},
}


def records(*rows):
    numbered = [{"building_id": f"B{n}", **row} for n, row in enumerate(rows)]
    return pl.DataFrame(numbered, schema=frame_schema(BuildingRecord))


def mapped(levels=ISTANBUL, count=1):
    frames = {
        pct: pl.DataFrame({"ss_g": [ss] * count, "s1_g": [s1] * count}) for pct, (ss, s1) in levels.items()
    }
    return Hazard([HazardLevel(pct, frame) for pct, frame in frames.items()])


def layer_of(frame, hazard, rules=RULES):
    """Return the hazard_values table that these levels give at the spectrum's own chance."""
    blanks = {name: pl.lit(None, pl.Float64) for name in (*MAPPED_FIELDS, *DESIGN_FIELDS)}
    layer = frame.select("building_id", **blanks, hazard_layer=pl.lit("map"), gap=pl.lit("not_given"))
    for level in hazard.levels:
        if level.exceedance_pct == rules.spectrum.exceedance_pct:
            layer = layer.with_columns(level.values)
    return layer


def sites_of(frame, hazard=None, rules=RULES):
    return site_demand(frame, layer_of(frame, hazard or Hazard(), rules), rules.spectrum)


def risks(*rows, hazard=None, rules=RULES, **options):
    frame = records(*rows)
    return assess_risk(rules, frame, sites_of(frame, hazard, rules), hazard or Hazard(), **options)


def risk(row, hazard=None, **options):
    return risks(row, hazard=hazard, **options).row(0, named=True)


def analyses(*changes):
    plain = {"building_id": "B0", "model": "building_file", "method": "pushover", "period_s": 1.0}
    curves = {"severe_median_g": 0.8, "collapse_median_g": 1.6, "dispersion": 0.5}
    return pl.DataFrame([plain | curves | change for change in changes or [{}]])
