"""This module summarises the curves of an incremental dynamic analysis. Field names are JSON keys."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from quakesift_rules.acceptance import Level
from quakesift_rules.analysis.history import HistoryRules
from quakesift_rules.risk.collapse import Bracket, CollapseFragility, fit_collapse


@dataclass(frozen=True)
class Point:
    sa_g: float
    scale: float
    stop_reason: str
    collapsed: bool | None
    """This is None if the solver failed, which is neither a collapse nor a survival."""
    peak_drift_ratio: float | None
    columns_yielded_above_base: int | None
    performance_level: Level | None = None


@dataclass(frozen=True)
class Curve:
    record: str
    direction: str
    period_s: float
    site_sa_g: float | None
    points: list[Point]
    is_degrading: bool = True
    """This is False if the model's hinges never lose strength, so that only drift can bring collapse."""

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Self:
        return replace(cls(**document), points=[Point(**point) for point in document["points"]])

    @property
    def bracket(self) -> Bracket:
        high = min((point.sa_g for point in self.points if point.collapsed), default=None)
        stood = [point.sa_g for point in self.points if point.collapsed is False]
        return max((sa_g for sa_g in stood if high is None or sa_g < high), default=None), high


@dataclass(frozen=True)
class Stripe:
    """A stripe counts records at one intensity. A collapse at a lower intensity counts as a collapse."""

    sa_g: float
    sustained: int
    collapsed: int
    unknown: int


@dataclass(frozen=True)
class Study:
    """A study holds the incremental dynamic analysis of one direction."""

    direction: str
    period_s: float
    site_sa_g: float | None
    fragility: CollapseFragility | None
    collapse_probability: float | None
    """This is the probability at the site's spectral acceleration."""
    stripes: list[Stripe]
    doubts: list[str]
    curves: list[Curve]


def studies(curves: Sequence[Curve], rules: HistoryRules) -> list[Study]:
    directions = dict.fromkeys(curve.direction for curve in curves)
    return [_study([curve for curve in curves if curve.direction == each], rules) for each in directions]


def governing(candidates: Sequence[Study]) -> Study:
    """Return a study with no fit if there is one, else the likeliest to collapse, else the weakest."""
    return max(
        candidates,
        key=lambda study: (
            study.fragility is None,
            study.collapse_probability or 0,
            -study.fragility.median_g if study.fragility else 0,
        ),
    )


def _study(curves: list[Curve], rules: HistoryRules) -> Study:
    first, brackets = curves[0], [curve.bracket for curve in curves]
    fragility, stripes = fit_collapse(brackets, rules), []
    for sa_g in rules.intensities_g:
        sustained = sum(low is not None and low >= sa_g for low, _ in brackets)
        collapsed = sum(high is not None and high <= sa_g for _, high in brackets)
        stripes.append(Stripe(sa_g, sustained, collapsed, len(curves) - sustained - collapsed))
        if collapsed == len(curves):
            break
    chance = float(fragility.probability(first.site_sa_g)) if fragility and first.site_sa_g else None
    doubts = _doubts(curves, fragility, rules)
    return Study(first.direction, first.period_s, first.site_sa_g, fragility, chance, stripes, doubts, curves)


def _doubts(curves: list[Curve], fragility: CollapseFragility | None, rules: HistoryRules) -> list[str]:
    reasons = [point.stop_reason for curve in curves for point in curve.points]
    bound = fragility and fragility.bound
    doubts = {
        "It does not stand under its own weight.": "gravity_failure" in reasons,
        f"A fragility needs results from at least {rules.min_records} records.": fragility is None,
        f"The fit rests on {len(curves)} records, and {rules.advised_records} are advised.": (
            fragility is not None and len(curves) < rules.advised_records
        ),
        f"The solver failed in {reasons.count('no_convergence')} histories, which count neither way.": (
            "no_convergence" in reasons
        ),
        "No record brought collapse, so the median is only a lower bound.": bound == "at_least",
        "No intensity was sustained, so the median is only an upper bound.": bound == "at_most",
    }
    return [doubt for doubt, applies in doubts.items() if applies]
