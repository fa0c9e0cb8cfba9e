"""Helpers that the tests share."""

import csv
import io
import math
import re
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import duckdb
import polars as pl

import quakesift
from quakesift import cli
from quakesift_pipelines.config.settings import resolve_settings
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.geodata.values import hazard_at
from quakesift_pipelines.register.survey_set import SurveySet
from quakesift_rules.catalogue import ALL_METHODS, built_in, select_rules
from quakesift_rules.evaluation import evaluate
from quakesift_rules.priority.ranking import ranks
from quakesift_rules.screening import LISTED, screen_rows
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.warehouse import BUILDINGS

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "data_samples"
RULES = select_rules()
STRICT = 'strict = true\nmerge = "rows"\n'
"""These keys of [inputs] read surveys as the first release did."""
screen = partial(quakesift.screen, pushover=False)

# PI = 100 (4/2 + 1 + 2/10)/1000 = 0.32
PLAIN = {
    "storeys": 4,
    "height_m": 12,
    "total_floor_area_m2": 1000,
    "column_area_m2": 4,
    "wall_area_x_m2": 1,
    "wall_area_y_m2": 2,
    "infill_area_x_m2": 2,
    "infill_area_y_m2": 3,
    "sds_g": 1.0,
    "sd1_g": 0.5,
}
WEAK_FRAME = PLAIN | {"storeys": 2, "height_m": 6, "total_floor_area_m2": 200, "column_area_m2": 0.5}
WEAK_FRAME |= dict.fromkeys(["wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"], 0)
PRICE_TABLE = """
[retrofit.prices]
currency = "EUR"
concrete_m3 = 200
steel_t = 1500
formwork_m2 = 30
foundation_m = 600
floor_m2 = 40
replacement_m2 = 700
"""
"""These are the keys of the first release, and no others."""


def buildings(*rows):
    records = [BuildingRecord(**{"building_id": f"B{n}", **row}).model_dump() for n, row in enumerate(rows)]
    return pl.DataFrame(records, schema=frame_schema(BuildingRecord))


def paper_building(building_id):
    row = pl.read_csv(SAMPLES / "paper_buildings.csv").row(
        by_predicate=pl.col("building_id") == building_id, named=True
    )
    return {name: value for name, value in row.items() if value is not None}


def calculate(rule, row):
    """One building's result, with its terms: plain names for the worst case, `name_best` for the best."""
    rule = RULES.method(rule) if isinstance(rule, str) else rule
    evaluation = evaluate(rule.calculation(), buildings(row))
    best = {f"{name}_best": value for name, value in evaluation.terms.row(-1, named=True).items()}
    return evaluation.terms.row(0, named=True) | best | evaluation.results.row(0, named=True)


def assess(frame, rules=RULES):
    """The priority list in the order of `frame`, and each method's results, by the pure functions alone."""
    frames = screen_rows(rules, frame, hazard_at([], frame, []))
    return frames[LISTED].with_columns(ranks(frames[LISTED])), {
        method: frames[method] for method in ALL_METHODS
    }


def own_rule(folder, identity, *replacements):
    """Writes an edited copy of a built-in rule set, and returns its path."""
    text = built_in()[identity].content.decode()
    for old, new in [('version = "1"', 'version = "ours"'), *replacements]:
        assert old in text
        text = text.replace(old, new)
    path = folder / "ours.toml"
    path.write_text(text, encoding="utf-8")
    return str(path)


def strict_config(folder, more=""):
    """Writes a config under which a bad cell rejects its row. `more` holds dotted keys."""
    (folder / "config.toml").write_text(f"{more}\ninputs.strict = true\ninputs.merge = 'rows'\n")
    return folder / "config.toml"


def write_survey(path, *rows):
    rows = [{"building_id": f"B{n}", **row} for n, row in enumerate(rows)]
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_surveys(*paths, mapping=None, inputs="", events=()):
    """The ranked rows, and the whole reading.

    `mapping` is a built-in name or the text of a file, and `inputs` is the text of the config's [inputs].
    """
    with TemporaryDirectory() as scratch:
        if mapping and "=" in mapping:
            Path(scratch, "mapping.toml").write_text(mapping, encoding="utf-8")
            mapping = f"{scratch}/mapping.toml"
        (config := Path(scratch, "config.toml")).write_text(f"[inputs]\n{inputs}", encoding="utf-8")
        settings = resolve_settings(list(map(str, paths)), mapping=mapping or None, config=str(config))
        surveys = SurveySet(settings, read_districts(settings.layers), Path(scratch), events)
        rows = pl.concat([BUILDINGS.frame_schema.to_frame(), *(rows for rows, _ in surveys.batches())])
        surveys.aside = [row for batch in surveys.set_aside() for row in batch.to_dicts()]
        surveys.sources = [row for batch in surveys.value_sources() for row in batch.to_dicts()]
    rejected = surveys.faults.filter("rejects").n_unique(["file", "row"])
    assert surveys.rows_read == rows.height + rejected + surveys.superseded.height + len(surveys.aside)
    assert rows.height == surveys.rows_ranked == rows["building_id"].n_unique()
    return rows, surveys


def demo_config(folder, edition=1, whole_town=False):
    """A copy of the samples, whose pushover stops after a few buildings.

    Unless the whole town is asked for, it has the measured buildings and the papers', with no shapes.
    """
    shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
    text = (folder / "demo.toml").read_text()
    if not whole_town:
        inputs = 'surveys = ["synthetic_town.csv", "paper_buildings.csv"]\nbuildings = "buildings"'
        text = re.sub(r"(?m)^surveys = .*", inputs, text)
        text = re.sub(r"(?m)^(neighbourhoods|footprints|roads) = .*\n", "", text)
    text = text.replace("edition = 2", f"edition = {edition}")
    text = re.sub("(priority|turkiye_eras)@2", rf"\1@{edition}", text)
    (folder / "demo.toml").write_text(re.sub(r"(?m)^max_buildings = \d+", "max_buildings = 5", text))
    return folder / "demo.toml"


def quick_ida(folder):
    """A config that ends inside its [ida]: three synthetic pulses, at three intensities."""
    (folder / "records").mkdir(exist_ok=True)
    for period_s in (0.3, 0.6, 1.2):
        rows = (f"{n / 100} {math.sin(n / 50 * math.pi / period_s) * (n < 120):.5f}\n" for n in range(250))
        (folder / f"records/<{period_s}>.txt").write_text("".join(rows))
    ladder = "[0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0]"
    own = own_rule(folder, "time_history@1", (ladder, "[0.4, 1.5, 6]"), ("bisections = 3", "bisections = 1"))
    return f'[rules]\nhistory = "{own}"\n[ida]\nrecords = ["records"]\nunits = "g"\n'


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def query(folder, sql):
    with duckdb.connect(folder / "screening.duckdb", read_only=True) as database:
        return database.sql(sql).pl()


def command(*arguments):
    return [sys.executable, "-m", "quakesift", *map(str, arguments)]


def run_cli(*arguments):
    """The command line's own `main`, in this process: a new one would spend seconds on imports."""
    status, argv = 0, ["quakesift", *map(str, arguments)]
    out, errors = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    with patch("sys.argv", argv), redirect_stdout(out), redirect_stderr(errors):
        try:
            cli.main()
        except SystemExit as stop:
            status = stop.code
    return subprocess.CompletedProcess(
        argv, status, *(each.buffer.getvalue().decode() for each in (out, errors))
    )
