"""This section of a building's report gives the risk that the priority list gives it."""

from collections.abc import Mapping
from typing import Any

from quakesift_pipelines.reports import template
from quakesift_pipelines.reports.sections import RISK_MARK
from quakesift_rules.catalogue import Rules
from quakesift_rules.priority.risk_sentences import ENGLISH
from quakesift_schemas.risk_tables import RISK_CAVEAT

SHOWN = (
    *("risk_basis", "p_severe", "p_collapse", "annual_collapse_rate", "individual_risk", "occupants_used"),
    *("occupants_estimated", "annual_deaths", "annual_deaths_low", "annual_deaths_high"),
)
"""The section shows these columns of the risk table."""


def risk_section(risk: Mapping[str, Any], rules: Rules) -> dict[str, str]:
    basis, rule = ENGLISH.bases[risk["risk_basis"]], rules.building_fragility.identity
    return {RISK_MARK: template("risk.html.j2").render(risk=risk, basis=basis, rule=rule, caveat=RISK_CAVEAT)}
