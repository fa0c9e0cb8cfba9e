"""`quakesift plan`: a programme for any budget, from a published run."""

import hashlib
import shutil
from contextlib import closing
from pathlib import Path
from typing import Any

from quakesift.text import Page
from quakesift_pipelines.programme.files import PAGE_FILE, write_programme
from quakesift_pipelines.programme.planning import Planner
from quakesift_pipelines.published import Database, Manifest, read_manifest, require_latest
from quakesift_pipelines.retrofit.config import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.settings import load_config
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError, some

PLANS_FOLDER, MOST_PRINTED = "plans", 20


def planner_of(database: Database, manifest: Manifest, settings: ProgrammeSettings | None = None) -> Planner:
    if not manifest.get("retrofit"):
        raise InputError(
            "This run sized no retrofit. Screen with the pushover, and with [retrofit.prices] in the config."
        )
    retrofit = RetrofitSettings.model_validate(manifest["retrofit"])
    return Planner(
        database.cursor, database.rules(), retrofit, settings or ProgrammeSettings(**manifest["programme"])
    )


def plan_run(out: Path, budget: float, years: int | None, config: Path | None) -> dict[str, Any]:
    manifest = read_manifest(run := require_latest(out))
    given = load_config(config).programme.model_dump() if config else manifest.get("programme", {})
    given |= {"budget": budget} | ({} if years is None else {"years": years})
    settings = validate_document(ProgrammeSettings, given, "The programme")
    with closing(Database(run)) as database:
        programme = planner_of(database, manifest, settings).plan(budget, settings.years)
    tag = hashlib.sha256(settings.model_dump_json().encode()).hexdigest()[:6]
    folder = out / PLANS_FOLDER / f"{run.name}-{budget:.0f}-{tag}"
    folder.parent.mkdir(exist_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    write_programme(programme, folder, run.name)
    return {"run_id": manifest["run_id"], "folder": str(folder), **programme.as_dict()}


def plan_text(plan: dict[str, Any]) -> str:
    def ranged(name: str, form: str) -> str:
        return "{} ({} to {})".format(*(format(plan[name + end], form) for end in ("", "_low", "_high")))

    page, buildings = Page(), plan["buildings"]
    page.line(
        "Buildings: {:,}, for {total_cost:,} of {budget:,.0f} {currency}.".format(len(buildings), **plan)
    )
    page.line(
        f"Expected deaths averted: {ranged('deaths_averted', ',.1f')}, of "
        f"{plan['expected_deaths']:,.1f} in the buildings assessed."
    )
    page.line(f"Going down the ranked list would avert {plan['deaths_averted_by_rank']:,.1f}.")
    page.line(f"Expected loss averted: {ranged('loss_averted', ',.0f')} {plan['currency']}.")
    page.first_rows(
        MOST_PRINTED,
        ["year", "building", "rank", "option", "cost", "deaths averted"],
        [
            (
                row["year"],
                row["building_id"],
                row["rank"],
                row["option"],
                f"{row['cost']:,}",
                f"{row['deaths_averted']:.2f}",
            )
            for row in buildings
        ],
    )
    page.line()
    if plan["no_option_enough"]:
        page.line(
            f"Warning: buildings for which no option is enough: {plan['no_option_enough']:,}, with "
            f"{plan['deaths_with_no_option']:,.1f} expected deaths. The worst are "
            f"{', '.join(plan['worst_with_no_option'][:5])}."
        )
    if plan["flagged_not_assessed"]:
        page.line(f"Warning: flagged buildings that were not assessed: {plan['flagged_not_assessed']:,}.")
    if plan["must_do_left_out"]:
        page.line(f"Warning: must-do buildings with no sized option: {some(plan['must_do_left_out'])}.")
    for assumption in plan["assumptions"]:
        page.line(assumption)
    return f"{page}\n\nOpen {Path(plan['folder'], PAGE_FILE)}. The list and the map layer are beside it."
