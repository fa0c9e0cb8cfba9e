"""What the sized schemes achieve in the sample town, beside the rules of thumb: `make benchmark-programme`.

The town is run twice, with the first buildings of its list sized, and with no pushover.
"""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

import quakesift

SAMPLES, ANALYSED = Path(__file__).parents[1] / "data_samples", 70
OPTIONS = """
    CREATE VIEW {0}_options AS SELECT o.*, annual_deaths_averted / p.annual_deaths AS removed
    FROM {0}.retrofit_options o JOIN {0}.priority_list p USING (building_id)"""
STUDIES = {
    "Sizings": "SELECT status, count(*) FROM sized.retrofit_results WHERE status <> 'not_sized' GROUP BY 1",
    "With no whole scheme": """
        SELECT count(DISTINCT building_id) AS buildings,
               count(DISTINCT building_id) FILTER (outcome = 'prevents_collapse') AS one_prevents_collapse
        FROM sized.retrofit_results JOIN sized_options USING (building_id) WHERE status = 'none_enough'""",
    "Schemes": """
        SELECT option, count(*) AS tried, count(cost) AS offered, round(median(removed), 2) AS removed,
               round(median(share_of_rebuilding), 2) AS share_of_rebuilding
        FROM sized_options WHERE basis IS DISTINCT FROM 'planning' GROUP BY 1 ORDER BY offered DESC""",
    "The rule of thumb beside the cheapest whole scheme, by quartile": """
        SELECT count(*) AS buildings,
               quantile_cont(round(t.cost / s.cost, 2), [0.25, 0.5, 0.75]) AS cost_ratio,
               quantile_cont(round(s.removed, 2), [0.25, 0.5, 0.75]) AS sized_removes,
               quantile_cont(round(t.removed, 2), [0.25, 0.5, 0.75]) AS rule_removes
        FROM (SELECT building_id, min(cost) AS cost, arg_min(removed, cost) AS removed FROM sized_options
              WHERE outcome = 'meets_objective' GROUP BY 1) s
        JOIN screened_options t USING (building_id) WHERE t.option = 'strengthen' AND t.cost NOTNULL""",
    "Curing the defects alone": """
        SELECT count(*) AS buildings, count(*) FILTER (s.removed > 0) AS sized_gains,
               round(avg(s.removed), 2) AS sized_removes, round(avg(t.removed), 2) AS rule_removes
        FROM (SELECT building_id, coalesce(max(removed), 0) AS removed FROM sized_options
              WHERE regexp_full_match(option, '(close_soft_storey|free_columns|[+])+') GROUP BY 1) s
        JOIN screened_options t USING (building_id) WHERE t.option = 'repair' AND t.cost NOTNULL""",
}


def report(sized: Path, screened: Path) -> None:
    with duckdb.connect() as database:
        for name, run in {"sized": sized, "screened": screened}.items():
            database.execute(f"ATTACH '{run / 'screening.duckdb'}' AS {name} (READ_ONLY)")
            database.execute(OPTIONS.format(name))
        for title, sql in STUDIES.items():
            print(title)
            database.sql(sql).show(max_rows=100, max_width=140)


def main() -> None:
    with TemporaryDirectory() as scratch:
        config = shutil.copytree(SAMPLES, Path(scratch, "samples")) / "demo.toml"
        config.write_text(
            re.sub(r"(?m)^max_buildings = \d+", f"max_buildings = {ANALYSED}", config.read_text())
        )
        report(*(quakesift.screen([], Path(scratch, str(n)), config=config, pushover=not n) for n in (0, 1)))


if __name__ == "__main__":
    main()
