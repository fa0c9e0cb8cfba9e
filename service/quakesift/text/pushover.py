"""This lays out the results of `quakesift analyse pushover`, for a person to read."""

from quakesift.text.page import Page
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.procedure import Pushover
from quakesift_engine.pushover.push import STOP_REASONS
from quakesift_engine.pushover.result import PushResult
from quakesift_engine.pushover.states import STATES
from quakesift_engine.pushover.wording import CAVEAT, EMS98_GRADES, METHOD_NAMES, mechanism_words, verdict

CURVE_ROWS = 12


def pushover_text(pushover: Pushover) -> str:
    page, model, push = Page(), pushover.model, pushover.governing
    page.heading(f"{model.building.id}: pushover, {push.direction}, {push.pattern} pattern")
    page.line(verdict(push))
    if push.ems98_grade:
        page.line(f"EMS-98 grade {push.ems98_grade}: {EMS98_GRADES[push.ems98_grade]}.")
    page.line(f"Mechanism: {mechanism_words(push.mechanism)}.")
    page.line(f"Stop: {push.stop_reason}. {STOP_REASONS[push.stop_reason]}")
    for warning in [*pushover.doubts, *push.notes]:
        page.line(f"Warning: {warning}")
    if len({each.direction for each in pushover.pushes}) == 1:
        page.line("This is one direction. --direction all finds the building's worst.")
    page.line()
    page.table(
        ["push", "level", "period, s", "peak, kN", "target, mm", "capacity over target", "stop"],
        [
            (
                f"{each.direction} {each.pattern}",
                each.performance_level,
                figure(each.period_s, 3),
                figure(each.peak_base_shear_kn, 1),
                figure(each.target_displacement_m, 1, 1000),
                figure(each.capacity_over_target, 2),
                each.stop_reason,
            )
            for each in pushover.pushes
        ],
    )
    if push.targets_m:
        targets = (
            f"{METHOD_NAMES[name]} {figure(value, 1, 1000) or 'misses the curve'}"
            for name, value in push.targets_m.items()
        )
        page.line()
        page.line(f"Targets in mm, times a torsion factor of {push.eta:.2f}: {', '.join(targets)}.")
    if push.hinge_counts:
        _curve(page, push)
        _damage(page, push)
    model_lines(page, model)
    page.line(CAVEAT)
    return str(page)


def model_lines(page: Page, model: NonlinearModel) -> None:
    if model.assumptions:
        page.heading("Assumed, because the file is silent")
        page.table(["key", "value", "basis"], [(a.name, a.shown, a.basis) for a in model.assumptions])
    page.line()
    page.line(f"Rule sets: {', '.join(rule.identity for rule in vars(model.standards).values())}.")


def figure(value: float | None, decimals: int, scale: float = 1) -> str | None:
    return None if value is None else f"{value * scale:.{decimals}f}"


def _curve(page: Page, push: PushResult) -> None:
    roof_m = push.curve["roof_displacement_m"]
    shear_kn = push.curve["base_shear_kn"]
    counts = push.hinge_counts["acceptance"]
    marked = {shear_kn.index(max(shear_kn)): "peak"}
    if push.target_displacement_m and not push.collapses_before_target:
        marked[roof_m.index(push.assessed_at_m or 0)] = "target"
    steps = sorted({*range(0, len(roof_m), len(roof_m) // CURVE_ROWS + 1), len(roof_m) - 1, *marked})
    page.heading("The curve and its hinges; --json gives every step")
    rows = [
        [step, figure(roof_m[step], 1, 1000), figure(shear_kn[step], 1)]
        + [each[step] for each in counts.values()]
        + [marked.get(step, "")]
        for step in steps
    ]
    page.table(["step", "roof, mm", "base shear, kN", *counts, ""], rows)


def _damage(page: Page, push: PushResult) -> None:
    page.heading(f"At a roof displacement of {figure(push.assessed_at_m, 1, 1000)} mm")
    page.table(
        ["share, %", *STATES],
        [
            (name, *(figure(share, 1, 100) for share in shares.values()))
            for name, shares in push.member_shares.items()
        ],
    )
    page.line()
    rows = [
        (name, figure(each.least_capacity_over_demand, 2), f"{each.failures} of {each.checked}", each.where)
        for name, each in push.shear.items()
    ]
    page.table(["shear", "least capacity over demand", "failed", "worst"], rows)
    page.line()
    drifts = enumerate(zip(push.storey_drifts, push.largest_storey_drifts, strict=True), start=1)
    page.table(
        ["storey", "drift, %", "at the worse edge, %"],
        [(storey, *(figure(drift, 2, 100) for drift in both)) for storey, both in drifts],
    )
