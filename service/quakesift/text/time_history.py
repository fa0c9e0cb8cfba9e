"""This lays out the results of `quakesift analyse history` and `ida`, for a person to read."""

from collections.abc import Sequence
from typing import Any

from quakesift.text.page import Page
from quakesift.text.pushover import figure, model_lines
from quakesift_engine.history.curves import Study
from quakesift_engine.history.shaking import STOP_REASONS
from quakesift_engine.history.wording import BOUNDS, CAVEAT, collapse_verdict, percent
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.states import STATES

HINGE_ROWS = 12


def history_text(results: dict[str, Any], model: NonlinearModel) -> str:
    page, reason = Page(), results["stop_reason"]
    page.heading(f"{results['id']}: time history, {results['direction']}")
    page.line(f"Stop: {reason}, at {results['stopped_at_s']:.2f} s. {STOP_REASONS[reason]}")
    if level := results["performance_level"]:
        page.line(f"Level under this one record: {level}. Peak drift: {results['peak_drift_ratio']:.2%}.")
    for record in results["records"]:
        page.line("Record: {file} ({format}, in {units}).".format(**record))
    page.line(
        "Times {scale:.4g}: {scaled}. PGA {pga_g:.3f} g, Sa({period_s:.3f} s) {sa_g:.3f} g. "
        "Damping {damping_ratio:.1%}, step {step_s:.3g} s.".format(**results)
    )
    for doubt in results["doubts"]:
        page.line(f"Warning: {doubt}")
    if level:
        _storeys(page, results)
        _members(page, results)
    model_lines(page, model)
    page.line(CAVEAT)
    return str(page)


def _storeys(page: Page, results: dict[str, Any]) -> None:
    for axis, peaks in results["peak_drifts"].items():
        page.heading(
            f"Along {axis}: the roof moves {1000 * results['peak_roof_displacement_m'][axis]:.1f} mm, "
            f"and the base shear reaches {results['peak_base_shear_kn'][axis]:.1f} kN"
        )
        residuals = results["residual_drifts"][axis] if results["residual_drifts"] else [None] * len(peaks)
        drifts = zip(peaks, results["largest_peak_drifts"][axis], residuals, strict=True)
        felt_g = results["peak_floor_accelerations_g"][axis]
        page.table(
            ["storey", "peak drift, %", "at the worse edge, %", "residual, %", "floor above, g"],
            [
                (below + 1, *(figure(drift, 2, 100) for drift in own), figure(felt_g[below], 2))
                for below, own in enumerate(drifts)
            ],
        )


def _members(page: Page, results: dict[str, Any]) -> None:
    page.heading("Members")
    yielded = "{columns_yielded} of {columns}; above the base: {columns_yielded_above_base}".format(**results)
    page.line(f"Columns that yield: {yielded}.")
    failures = ", ".join(f"{name} {count}" for name, count in results["shear_failures"].items() if count)
    page.line(f"Shear failures: {failures or 'none'}.")
    page.line()
    page.table(["count", *STATES], [(name, *own.values()) for name, own in results["member_counts"].items()])
    page.first_rows(
        HINGE_ROWS,
        ["hinge", "storey", "place", "state", "plastic rotation", "IO", "LS", "CP"],
        [
            (
                *(hinge[name] for name in ("name", "storey", "place", "state")),
                *(figure(rad, 4) for rad in (hinge["rotation_rad"], *hinge["limits_rad"].values())),
            )
            for hinge in results["hinges"]
        ],
    )
    page.line()
    page.line(
        "Energy in kNm: {input_knm:.1f} put in, {hinges_knm:.1f} to the hinges, {damping_knm:.1f} damped. "
        "The balance is out by {error_share:.3%}.".format(**results["energy"])
    )


def ida_text(studies: Sequence[Study], doubts: Sequence[str], model: NonlinearModel) -> str:
    page = Page()
    page.heading(f"{model.building.id}: incremental dynamic analysis")
    page.line(collapse_verdict(studies))
    for doubt in doubts:
        page.line(f"Warning: {doubt}")
    for study in studies:
        page.heading(f"Along {study.direction}, by Sa({study.period_s:.3f} s)")
        if fit := study.fragility:
            chance = study.collapse_probability
            at_site = "" if chance is None else f" At the site's {study.site_sa_g:.3f} g: {percent(chance)}."
            page.line(
                f"Median {BOUNDS[fit.bound]}{fit.median_g:.3f} g. Dispersion {fit.dispersion:.2f}, and "
                f"{fit.record_dispersion:.2f} between records.{at_site}"
            )
            page.line()
        counts = {name: [getattr(each, name) for each in study.stripes] for name in ("sustained", "unknown")}
        page.table(
            ["Sa, g", *(f"{stripe.sa_g:g}" for stripe in study.stripes)],
            [(name, *own) for name, own in counts.items() if any(own) or name == "sustained"],
        )
        page.line()
        rows = []
        for curve in study.curves:
            last = next((point for point in curve.points if point.collapsed), curve.points[-1])
            bracket = (figure(sa_g, 3) for sa_g in curve.bracket)
            rows.append((curve.record, *bracket, figure(last.scale, 2), last.stop_reason))
        page.table(["record", "sustained, g", "collapse, g", "scale", "stop"], rows)
    model_lines(page, model)
    page.line(CAVEAT)
    return str(page)
