"""Every key that the release read from a TOML file is still accepted, as the release spelt it.

The documents here set every key. The release's own models say whether they do, and what each choice can be.
"""

import json
import re
import tomllib

import dagster as dg
import pytest

from servers import serving

from .comparing import assert_kept
from .contents import csv_rows, table_rows
from .inputs import CONFIG, PRICES, write_csv, write_toml
from .scenario import latest
from .surface import load_definitions

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]

SOURCE = {"from": ["Height"], "unit": "cm", "scale": 1, "offset": 0, "values": {"low": 300}, "optional": True}
TABLE = {
    "encoding": "utf-8",
    "delimiter": ",",
    "decimal": ".",
    "date_order": "day-first",
    "crs": "EPSG:4326",
    "blanks": ["?"],
    "columns": {"height_m": SOURCE},
    "constants": {"site_class": "ZC"},
}
MAPPING = TABLE | {"places": {"within_km": 5, "centres": {"Centre": [33.35, 38.79]}}}
STEEL = {"steel_ratio": 0.01, "end_steel_ratio": 0.001, "tie_ratio": 0.004, "yield_moment_knm": 300}
TIES = {"tie_ratio": 0.004, "tie_spacing_m": 0.1, "yield_moment_knm": 200}
COLUMN = {"size_x_m": 0.4, "size_y_m": 0.4, "steel_ratio": 0.01, **TIES}
BEAM = {"width_m": 0.3, "depth_m": 0.5, "top_steel_ratio": 0.01, "bottom_steel_ratio": 0.005, **TIES}
ONE_COLUMN = {"at": [1, 1], "storeys": [1], "is_wall": False, "clear_height_m": 2, "absent": False}
MASONRY = {"thickness_m": 0.2, "masonry_mpa": 2, "shear_mpa": 0.2, "width_factor": 0.8}
FRAME = {
    "id": "every-key",
    "year_built": 1990,
    "storey_heights_m": [3, 3],
    "bays_x_m": [4, 4],
    "bays_y_m": [4],
    "mass_offset_m": [0.1, 0.1],
    "base": "fixed",
    "materials": {"concrete_mpa": 20, "steel_mpa": 420, "tie_steel_mpa": 220, "elastic_modulus_mpa": 25_000},
    "columns": COLUMN | {"members": [ONE_COLUMN | COLUMN | STEEL]},
    "beams": BEAM | {"members": [{"from": [0, 1], "to": [1, 1], "storeys": [1], **BEAM}]},
    "walls": [{"from": [0, 0], "to": [0, 1], "storeys": [1, 2], "thickness_m": 0.2, **STEEL}],
    "wall_steel": STEEL,
    "infills": [{"from": [1, 0], "to": [2, 0], "storeys": [2], **MASONRY}],
    "detailing": {
        "cover_m": 0.04,
        "seismic_hooks": True,
        "lap_ratio": 1,
        "joint_hoops": True,
        "confined_wall_ends": True,
    },
    "site": {
        "code": "tbdy2018",
        "sds_g": 1,
        "sd1_g": 0.4,
        "site_class": "ZC",
        "behaviour_factor": 4,
        "overstrength_factor": 2.5,
        "importance_factor": 1.2,
    },
    "modelling": {
        **{f"{part}_stiffness_factor": 0.5 for part in ("column", "beam", "wall")},
        **dict.fromkeys(["rigid_joints", "shear_deformation", "p_delta"], True),
        "beam_load_share": 0.5,
        "hinges": "degrading",
    },
}
BUILDINGS = [
    FRAME | {"floor_masses_t": [30, 30]},
    FRAME | {"loads": {"dead_kn_m2": 8, "live_kn_m2": 2, "live_share": 0.3}},
]
DESIGN = {
    "keep": ["columns"],
    "rules": [],
    "adds_self_weight": False,
    "system": "frame",
    "allowed_drift_pct": 2,
    "option": 4,
    "mass_ratio": 0.9,
    "vertical_earthquake": False,
}


def whole_config(inputs, default_rules):
    """Return a config with every key. It is only checked, and nothing can listen on its port 0."""

    def layer(name):
        own = {"file": str(inputs / f"{name}.gpkg"), "layer": name, "reach_m": 10}
        return TABLE | own | {"outside": {"liquefaction": "none"}}

    return {
        "rules": default_rules,
        "inputs": {
            "surveys": [str(inputs / "upload.csv")],
            "mapping": str(write_toml(inputs / "empty_mapping.toml", {})),
            "hazard_exceedance_pct": 10,
            "members": str(inputs / "samples/synthetic_members.csv"),
            "buildings": str(inputs / "samples/buildings"),
        },
        "layers": {
            "hazard": [layer("ground")],
            "ground": [layer("ground")],
            "districts": layer("districts")
            | {"crs": "EPSG:32636", "columns": {"district": {"from": ["name"]}, "height_m": SOURCE}}
            | {"constants": {}, "outside": {}},
            "footprints": layer("footprints") | {"gap_m": 0.5},
        },
        "pushover": {
            "enabled": True,
            "patterns": ["modal"],
            "target_method": "n2",
            "most_buildings": 1,
            "workers": 1,
            "time_limit_s": 10,
            "dask_scheduler": "tcp://127.0.0.1:0",
        },
        "ida": CONFIG["ida"] | {"records": [str(inputs / "pulses")], "top": 1, "time_limit_s": 10},
        "outputs": {"top_rows": 10},
        "retrofit": {"prices": PRICES, "objective": "LS", "most_buildings": 1},
        "programme": CONFIG["programme"] | {"must_do": [], "must_do_importance": 1.5},
        "service": {
            **CONFIG["service"],
            "timezone": "Europe/Istanbul",
            "inbox": "inbox",
            "settle_s": 5,
            "webhook": "http://127.0.0.1:0/hook",
            "basemap": "http://127.0.0.1:0/{z}/{x}/{y}.png",
            "basemap_credit": "Nobody",
            "allowed_origins": ["http://127.0.0.1:0"],
        },
        "retention": {"runs": 2, "months": 1, "grace_minutes": 1, "cache_days": 1},
    }


def tables_with(value, path):
    """Return each table inside a document that holds the last key of a path."""
    if isinstance(value, list):
        return [table for entry in value for table in tables_with(entry, path)]
    key, *rest = path
    if not isinstance(value, dict) or (key != "*" and key not in value):
        return []
    return tables_with(list(value.values()) if key == "*" else value[key], rest) if rest else [value]


def variants(documents, keys):
    """Yield copies of the documents, which between them give every key and each of its choices."""
    assert_kept(keys, [key for key in keys if tables_with(documents, key.split("."))])
    for turn in range(max(len(documents), *map(len, keys.values()))):
        document = json.loads(json.dumps(documents[turn % len(documents)]))
        for key, choices in keys.items():
            path = key.split(".")
            for table in tables_with(document, path) if choices else ():
                choice = choices[turn % len(choices)]
                table[path[-1]] = [choice] if isinstance(table[path[-1]], list) else choice
        yield document


@pytest.fixture
def assert_accepted(old, new, tmp_path):
    def check(document, *arguments):
        """Give the document as the last argument. A made-up key must fail, or passing would prove nothing."""
        path = write_toml(tmp_path / "document.toml", document)
        for version in (old, new):
            version.output(*arguments, path)
        status, _, errors = new.run(*arguments, write_toml(path, document | {"made_up": 1}))
        assert status == 2
        assert "made_up" in errors

    return check


def test_every_config_key_and_choice_is_accepted(assert_accepted, inputs, internals, tmp_path):
    for config in variants([whole_config(inputs, internals["default_rules"])], internals["keys"]["config"]):
        assert_accepted(config, "check", inputs / "upload.csv", "--workbook", tmp_path / "a.xlsx", "--config")


def test_every_mapping_key_and_choice_is_accepted(assert_accepted, internals, tmp_path):
    row = {"building_id": "A", "storeys": 2, "Height": 600, "longitude": 33, "latitude": 39}
    for mapping in variants([MAPPING], internals["keys"]["mapping"]):
        survey = write_csv(tmp_path / "survey.csv", [row], mapping["delimiter"])
        assert_accepted(mapping, "check", survey, "--workbook", tmp_path / "a.xlsx", "--mapping")


def test_every_building_file_key_and_choice_is_accepted(assert_accepted, internals):
    for building in variants(BUILDINGS, internals["keys"]["building"]):
        assert_accepted(building, "analyse", "modal")


def test_every_design_key_and_choice_is_accepted(assert_accepted, inputs, internals, tmp_path):
    brief = tomllib.loads((inputs / "samples/design/members.toml").read_text(encoding="utf-8"))
    solid = {key: brief[key] for key in brief if key != "floor_masses_t"}
    solid |= {"bays_y_m": [5], "loads": BUILDINGS[1]["loads"]}
    designs = [DESIGN | {"live_kn_m": 15}, DESIGN | {"roof_dead_kn_m2": 5, "roof_live_kn_m2": 1}]
    for design in variants(designs, internals["keys"]["design"]):
        document = (brief if "live_kn_m" in design else solid) | {"design": design}
        assert_accepted(document, "design", "members", "--output", tmp_path / "made.toml")


def test_the_tests_below_cover_every_key_that_is_spelt_with_most_or_least(internals):
    found = {key for keys in internals["keys"].values() for key in keys if re.search("most_|least_", key)}
    assert found == {
        *(f"{stage}.most_buildings" for stage in ("pushover", "ida", "retrofit")),
        "programme.least_shares",
        "service.most_upload_mb",
        "service.most_lost_pct",
    }


@pytest.mark.parametrize("stage", ["pushover", "retrofit"])
def test_most_buildings_still_limits_a_stage(new_work, stage):
    run = new_work.runs["pushover"]
    flagged = table_rows(run, "screening_list WHERE priority_class IN ('high', 'detailed_study')")
    assert len(table_rows(run, f"{stage}_results")) == CONFIG[stage]["most_buildings"] < len(flagged)


def test_most_buildings_still_limits_the_ida(new, inputs, tmp_path):
    config = {key: CONFIG[key] for key in ("rules", "inputs", "layers", "pushover")}
    config["ida"] = CONFIG["ida"] | {"top": 3}
    new.output("screen", "--config", write_toml(inputs / "ida.toml", config), "--out", tmp_path)
    assert len(table_rows(latest(tmp_path), "ida_results")) == config["ida"]["most_buildings"]


def test_least_shares_still_steers_the_programme(new, old_folder, tmp_path):
    """The budget pays for either of two buildings, and the share decides which."""
    options = "retrofit_options JOIN priority_list USING (building_id) WHERE is_enough ORDER BY cost DESC"
    cheapest = {row["district"]: row["cost"] for row in table_rows(latest(old_folder), options)}
    assert len(cheapest) == 2
    for district in cheapest:
        config = write_toml(tmp_path / "shares.toml", {"programme": {"least_shares": {district: 1}}})
        plan = new.json("plan", "--out", old_folder, "--budget", max(cheapest.values()), "--config", config)
        assert [building["district"] for building in plan["buildings"]] == [district]


def test_most_upload_mb_still_limits_an_upload(inputs, old_folder):
    limit = int(CONFIG["service"]["most_upload_mb"] * 1e6)
    with serving(old_folder, inputs / "config.toml", runs_uploads=False) as client:
        for size, status in [(2 * limit, 413), (limit // 2, 202)]:
            assert client.post("/uploads", files={"file": ("sized.csv", b"a" * size)}).status_code == status


def test_most_lost_pct_still_guards_a_dagster_run_that_is_launched_as_in_the_release(
    inputs, old_folder, tmp_path
):
    """About a third of the buildings go. A limit of 20% refuses that and one of 50% allows it."""
    rows = csv_rows(inputs / "low_rise.csv")
    survey = write_csv(tmp_path / "shorter.csv", rows[len(rows) // 3 :])
    job, before = load_definitions("definitions").resolve_job_def("screen"), latest(old_folder)
    for limit, is_published in [(20, False), (50, True)]:
        config = write_toml(tmp_path / "limit.toml", {"service": {"most_lost_pct": limit}})
        request = {"surveys": [str(survey)], "config": str(config), "out": str(old_folder)}
        request |= {"pushover": False, "unattended": True}
        with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            run_config = {"resources": {"screening": {"config": request}}}
            result = job.execute_in_process(run_config, instance=instance, raise_on_error=False)
        assert (result.success, latest(old_folder) != before) == (is_published, is_published)
