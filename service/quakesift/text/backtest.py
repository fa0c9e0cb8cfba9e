"""This lays out what `quakesift backtest` found."""

from typing import Any

from quakesift.text.page import Page
from quakesift.usecases.auc import MIN_FOR_AN_INTERVAL


def report_text(report: dict[str, Any]) -> str:
    page = Page()
    page.heading("AUC against observed severe damage or collapse")
    page.line("0.5 is chance and 1 is perfect; the 95% interval is in brackets.")
    page.line("Where the survey has blanks, a method is taken at its worst case, and _best is its best case.")
    _table(page, {"all": report}, with_counts=True)
    page.line()
    _gain_line(page, "The final rank less Hassan–Sözen alone", report["final_rank_minus_hassan_sozen"])
    if report["risk"]:
        _risk(page, report["risk"])
    if pushover := report["pushover"]:
        page.heading("What the pushover adds or takes away")
        _gain_line(
            page, "The final rank less the rank before it", pushover["final_rank_minus_screening_rank"]
        )
        gain = pushover["capacity_minus_screening_rank"]
        _gain_line(page, "Its capacity over target less the rank before it", gain)
        for header, key in [("level", "by_level"), ("class changed", "class_changes")]:
            if pushover[key]:
                page.line()
                page.table(
                    [header, "buildings", "severe"],
                    [[name, *row.values()] for name, row in pushover[key].items()],
                )
    for title, key in [("By height", "by_height"), ("By town", "by_town")]:
        page.heading(title)
        groups = list(report[key].items())
        for start in range(0, len(groups), 4):
            _table(page, dict(groups[start : start + 4]))
    page.line()
    page.line(
        f"A group with fewer than {MIN_FOR_AN_INTERVAL} buildings of either outcome has no interval. "
        "Intervals treat buildings as independent; neighbours share shaking and builders, so the true ones "
        "are wider."
    )
    return str(page)


def _risk(page: Page, risk: dict[str, Any]) -> None:
    page.heading("The chance of severe damage, p_severe")
    page.line(
        "This is a fair test only if sds_g and sd1_g are the shaking that did the damage. A lower Brier "
        f"score is better. The second allows for an error of {risk['shaking_error']:g} in the logarithm of "
        "that shaking, and the constant is the observed share, which is known only afterwards. A rank by "
        "lives counts the people too, so judge it by p_severe and not by final_rank."
    )
    page.line()
    scores = ("predicted", "observed", "brier", "brier_with_shaking_error", "brier_of_a_constant")
    groups = [("all", risk), *risk["by_town"].items()]
    rows = [[name, each["buildings"], *(f"{each[score]:.3f}" for score in scores)] for name, each in groups]
    page.table(["", "buildings", "predicted", "observed", "Brier", "with that error", "a constant's"], rows)
    page.line()
    cells = ("{buildings:,}", "{predicted:.0%}", "{observed:.0%} ({observed_low:.0%} to {observed_high:.0%})")
    page.table(
        ["buildings", "predicted", "observed"],
        [[c.format(**row) for c in cells] for row in risk["calibration"]],
    )


def _gain_line(page: Page, subject: str, gain: dict[str, Any] | None) -> None:
    if gain:
        interval = "" if gain["low"] is None else f" ({gain['low']:+.3f} to {gain['high']:+.3f})"
        page.line(f"{subject}: {gain['difference']:+.3f}{interval}.")


def _table(page: Page, groups: dict[str, Any], *, with_counts: bool = False) -> None:
    def cell(estimate: dict[str, Any]) -> str | None:
        if estimate["auc"] is None:
            return None
        interval = "" if estimate["low"] is None else f" ({estimate['low']:.2f}-{estimate['high']:.2f})"
        count = f" of {estimate['buildings']:,} scored" if with_counts else ""
        return f"{estimate['auc']:.3f}{interval}{count}"

    counts = [
        "severe/buildings",
        *(f"{group['severe']:,}/{group['buildings']:,}" for group in groups.values()),
    ]
    predictors = next(iter(groups.values()))["auc"]
    rows = [[name, *(cell(group["auc"][name]) for group in groups.values())] for name in predictors]
    page.line()
    page.table(["", *groups], [counts, *rows])
