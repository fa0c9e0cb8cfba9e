"""This route scores posted records."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Response
from pydantic import ConfigDict, model_validator

from quakesift.server.context import CurrentServer, answer
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import OfRun
from quakesift.server.query.scorer import Row, Scored, Scorer
from quakesift.server.query.snapshots import Snapshot
from quakesift_pipelines.register.status import RETROFITTED, VACATED
from quakesift_rules.screening import LISTED, SITES
from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import REGISTER_FIELDS, BuildingRecord
from quakesift_schemas.register_tables import WHY_SET_ASIDE
from quakesift_schemas.risk_tables import RISK_CAVEAT
from quakesift_schemas.warehouse import CAVEAT, PRIORITY_LIST

MAX_RECORDS = 1_000
NUMERIC = frozenset(name for name, contract in contracts(BuildingRecord).items() if contract.is_numeric)
COLUMNS = PRIORITY_LIST.column_names
NOTES = {"vacated": VACATED, "retrofitted": RETROFITTED}
LEFT_OUT = {
    "members": "The run's members table is not applied: give the totals in the record.",
    "footprints": "The run's footprints are not applied: give the plan's sides and the neighbours.",
}
EXAMPLE: dict[str, Any] = {
    "building_id": "example",
    "storeys": 4,
    "height_m": 12,
    "total_floor_area_m2": 1000,
    "column_area_m2": 4,
    "wall_area_x_m2": 0,
    "wall_area_y_m2": 0,
    "sds_g": 1.2,
}
router = APIRouter(tags=["Screening"])


class SurveyRecord(BuildingRecord):
    """This is one surveyed building. A field that is left out, null or empty is unknown, never zero."""

    model_config = ConfigDict(
        coerce_numbers_to_str=True, str_strip_whitespace=True, json_schema_extra={"example": EXAMPLE}
    )

    @model_validator(mode="before")
    @classmethod
    def _as_a_survey_is_read(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        # As text, true is refused for a number; as it is, it would be read as 1.
        return {
            name: str(value) if isinstance(value, bool) and name in NUMERIC else value
            for name, value in given.items()
            if not isinstance(value, str) or value.strip()
        }


@router.post("/screen")
def screen(
    records: Annotated[list[SurveyRecord], Body(min_length=1, max_length=MAX_RECORDS)],
    query: Annotated[OfRun, Query()],
    server: CurrentServer,
) -> Response:
    """Return each record's priority-list fields and explanation, by the run's rule sets and layers.

    `rank` is the place that it would take in the list. There is no pushover, and nothing is stored.
    One bad record refuses the batch.
    """
    snapshot = server.snapshot(query.run)
    if faults := [
        (f"[{index}].{name}", f"{WHY_SET_ASIDE[value]} A run sets it aside.")
        for index, record in enumerate(records)
        for name in ("status", "material")
        if (value := getattr(record, name)) in WHY_SET_ASIDE
    ]:
        raise Refusal(422, faults=faults)
    scorer = snapshot.scorer
    rows: list[Row] = [
        vars(record) | ({"occupants": 0} if record.status == "vacated" else {}) for record in records
    ]
    scored = scorer.score(rows)
    conflicts = [scorer.conflicts(row, own) for row, own in zip(rows, scored, strict=True)]
    if faults := [
        (f"[{index}].{conflict.column}", f"{conflict.problem}. {conflict.remedy}")
        for index, own in enumerate(conflicts)
        for conflict in own
        if conflict.rejects
    ]:
        raise Refusal(422, faults=faults)
    roles = {file["role"] for file in snapshot.manifest["inputs"]}
    notes = [CAVEAT, RISK_CAVEAT, *(note for role, note in LEFT_OUT.items() if role in roles)]
    if snapshot.manifest["pushover"]:
        notes.append("No pushover was run. In a run, one can change this class and this risk.")
    results = []
    for row, own, doubts in zip(rows, scored, conflicts, strict=True):
        warnings = [{"field": each.column, "message": f"{each.problem}. {each.remedy}"} for each in doubts]
        explanation = _explanation(scorer, own) | {"warnings": warnings, "notes": notes}
        given = {name: row[name] for name in REGISTER_FIELDS} | {"status_note": NOTES.get(row["status"])}
        results.append(_listed(snapshot, own) | given | {"explanation": explanation})
    return answer(snapshot, results)


def _listed(snapshot: Snapshot, scored: Scored) -> Row:
    ranks = {
        # A run of format 1 has no order by risk.
        name: snapshot.listing.place_of(list(scored[name].values()), order, name) if order.height else None
        for name, order in snapshot.orders.items()
    }
    return {name: scored[LISTED].get(name) for name in COLUMNS} | ranks | {"run_id": snapshot.run_id}


def _explanation(scorer: Scorer, scored: Scored) -> Row:
    def method(name: str) -> Row:
        worst, best, file = scored[f"{name}_worst"], scored[f"{name}_best"], scorer.rules.files[name]
        terms = {
            term: {"worst": worst[term], "best": best[term], "equation": equation}
            for term, equation in scorer.equations[name].items()
            if worst[term] is not None or best[term] is not None
        }
        return {"rule_set": file.rule.identity, "sha256": file.sha256, **scored[name], "terms": terms}

    listed = scored[LISTED]
    return {
        "reason": listed["reason"],
        "findings": {flag: scorer.labels[flag] for flag in (listed["flags"] or "").split(", ") if flag},
        **{name: listed[name] for name in ("best_class", "worst_class", "measurements")},
        "site": scored[SITES],
        "risk": {name: value for name, value in scored["risk"].items() if not name.startswith("ranking_")},
        "methods": {name: method(name) for name in scorer.equations},
    }
