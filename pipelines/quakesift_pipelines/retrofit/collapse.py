"""Gives a sized building the collapse fragility of its IDA, and each of its options one made the same way.

Deaths averted are a difference. Between two methods' estimates, it would measure the methods.
"""

from collections.abc import Callable
from contextlib import closing

import polars as pl

from quakesift_pipelines.ida.studies import fragility_row, study_buildings
from quakesift_pipelines.pushover.workers import Plain
from quakesift_pipelines.run import Run
from quakesift_schemas.retrofit_tables import FRAGILITIES

FITTED = """
    SELECT f.* FROM ida_fragilities f JOIN ida_results USING (building_id)
    WHERE status = 'fitted' ORDER BY building_id, f.direction"""


def add_collapse(run: Run, answers: dict[str, tuple[Plain, Plain]], report: Callable[[str], None]) -> None:
    """Puts `collapse` into each response of the buildings' outcomes, or into none of a building's."""
    if run.settings.ida is None:
        return
    fitted = run.warehouse.query(FITTED)
    own = {
        name: (job["site"], outcome, [option for option in outcome["options"] if option["is_enough"]])
        for name, (job, outcome) in answers.items()
        if "before" in outcome and name in fitted["building_id"]
    }
    jobs = [
        {"site": site, "file": [option["option"], option["building_file"]]}
        for site, _, options in own.values()
        for option in options
    ]
    with closing(study_buildings(run, jobs, report)) as findings:
        for name, (_, outcome, options) in own.items():
            found = [next(findings) for _ in options]
            if failure := next((each.failure for each in found if each.failure), None):
                run.warn(f"{name} keeps its estimated fragility, as a retrofit's IDA failed. {failure}")
                continue
            outcome["before"]["collapse"] = fitted.filter(building_id=name).to_dicts()
            for option, finding in zip(options, found, strict=True):
                key = {"building_id": name, "option": option["option"]}
                option["after"]["collapse"] = rows = [key | fragility_row(each) for each in finding.studies]
                run.warehouse.append(FRAGILITIES, pl.DataFrame(rows, schema=FRAGILITIES.frame_schema))
