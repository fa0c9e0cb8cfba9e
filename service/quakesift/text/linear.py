"""This lays out the results of `quakesift analyse`, for a person to read."""

from itertools import groupby
from typing import Any

from quakesift.text.page import Page, shown

MODES_SHOWN = 12
Results = dict[str, Any]


def analysis_text(results: Results) -> str:
    page = Page()
    page.heading(f"{results['id']}: {results['analysis']} analysis, {results['direction']}")
    page.line(f"Rule sets: {', '.join(results['rule_sets'])}.")
    chosen = (f"{name} {shown(value)}" for name, value in results["modelling"].items() if value is not None)
    page.line(f"Modelling: {', '.join(chosen)}.")
    page.line()
    if results["analysis"] == "modal":
        _modes(page, results)
    else:
        _storeys(page, results)
        _member_forces(page, results)
    return str(page)


def _modes(page: Page, results: Results) -> None:
    ratios, periods = results["mass_ratios_by_freedom"], results["periods_s"]
    rows = [
        [number + 1, f"{period:.4f}", *(f"{values[number]:.4f}" for values in ratios.values())]
        for number, period in enumerate(periods[:MODES_SHOWN])
    ]
    page.table(["mode", "period, s", *(f"mass ratio, {name}" for name in ratios)], rows)
    dominant, axis = results["mass_ratios"].index(max(results["mass_ratios"])), results["direction"][1]
    shape = ", ".join(f"{value:.3f}" for value in results["shapes"][dominant][axis])
    page.line()
    page.line(f"Shape of mode {dominant + 1} along {axis}, from the first floor up: {shape}.")
    page.line(f"--json gives all {len(periods)} modes and their shapes.")


def _storeys(page: Page, results: Results) -> None:
    site = results["site"]
    method = f" by {results['combination'].upper()}" if "combination" in results else ""
    page.line(f"Base shear{method}: {results['base_shear_kn']:.1f} kN.")
    page.line(f"Dominant period: {results['period_s']:.3f} s.")
    if results["capped_period_s"] < results["period_s"]:
        page.line(
            f"For design the code caps the period at {results['capped_period_s']:.3f} s, where the lateral "
            f"load is {results['capped_base_shear_kn']:.1f} kN. The results below are not scaled to that."
        )
    page.line(
        f"Forces and displacements are reduced by Ra = {results['reduction_factor']:.2f} "
        f"(R {site['behaviour_factor']:g}, D {site['overstrength_factor']:g}, "
        f"I {site['importance_factor']:g}). Real displacements are about Ra times these, and a building "
        "that is not ductile has not earned a high R."
    )
    eta, accidental = results["eta"], results["eta_accidental"]
    page.line(f"Torsion factor: {eta:.2f}; {accidental:.2f} with accidental eccentricity.")
    verdict = "matter" if results["higher_modes_matter"] else "do not govern"
    page.line(f"Higher modes {verdict}: storey shear ratio {results['higher_mode_ratio']:.2f}.")
    page.line()
    columns = [
        results[name]
        for name in ("storey_shears_kn", "displacements_m", "drift_ratios", "largest_drift_ratios")
    ]
    page.table(
        ["storey", "shear, kN", "displacement, mm", "drift, %", "drift at the worse edge, %"],
        [
            [storey, f"{shear:.1f}", f"{1000 * moved:.2f}", f"{100 * drift:.3f}", f"{100 * largest:.3f}"]
            for storey, (shear, moved, drift, largest) in enumerate(zip(*columns, strict=True), start=1)
        ],
    )


def _member_forces(page: Page, results: Results) -> None:
    def group_of(member: Results) -> tuple[int, str]:
        return member["storey"], member["kind"]

    def largest(members: list[Results], force: str) -> str:
        forces = (item for member in members for item in member["earthquake"].items())
        return f"{max(abs(value) for name, value in forces if name.startswith(force)):.1f}"

    groups = [
        (key, list(members)) for key, members in groupby(sorted(results["members"], key=group_of), group_of)
    ]
    page.line()
    page.line("Largest earthquake forces; --json gives every member's, and its gravity forces.")
    page.table(
        ["storey", "members", "axial, kN", "shear, kN", "moment, kNm"],
        [
            [*key, *(largest(members, force) for force in ("axial", "shear", "moment"))]
            for key, members in groups
        ],
    )
