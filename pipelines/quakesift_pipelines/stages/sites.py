"""This stage settles the seismic demand at each building."""

from collections.abc import Iterator

from quakesift_pipelines.stages.layers import with_layers
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.priority.findings import HAZARD_GAPS
from quakesift_rules.spectra.site import SITE_INPUTS, site_demand
from quakesift_schemas import warehouse as tables


def locate_sites(run: RunContext) -> Output:
    for rows, layers in with_layers(run, [*SITE_INPUTS, "site_class_source"], (tables.HAZARD_VALUES, ())):
        yield tables.SITES, site_demand(rows, layers, run.settings.rules.spectrum)


def hazard_gaps(run: RunContext) -> Iterator[str]:
    statuses = run.warehouse.tally(tables.SITES, "hazard_status")
    assumed_g = run.settings.rules.policy.order.sds_if_unknown_g
    for status in filter(HAZARD_GAPS.__contains__, statuses):
        sql = "SELECT building_id FROM sites WHERE hazard_status = ? ORDER BY 1 LIMIT 3"
        examples = ", ".join(run.warehouse.query(sql, [status]).to_series())
        yield (
            f"Buildings with no hazard value: {statuses[status]:,}, such as {examples}. "
            f"Each is ranked as if SDS were {assumed_g:g} g, because {HAZARD_GAPS[status]}."
        )
    if count := statuses.get("worst_site_class"):
        yield f"Buildings with no site class, given the largest demand of any class: {count:,}."


def hazard_coverage(run: RunContext) -> Verdict:
    statuses = run.warehouse.tally(tables.SITES, "hazard_status")
    return Verdict(statuses.keys().isdisjoint(HAZARD_GAPS), statuses)


SITES = Stage(
    name="sites",
    title="Finding the shaking at each site",
    group="geodata",
    make=locate_sites,
    reads=("buildings", "hazard_values", "ground_values"),
    tables=[tables.SITES],
    review=hazard_gaps,
    checks=[Check("every_site_has_a_hazard", "sites", hazard_coverage)],
    rules=("spectrum", "priority"),
)
