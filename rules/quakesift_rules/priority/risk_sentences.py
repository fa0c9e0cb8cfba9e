"""The sentences that give a building's risk as its reason. Every word of them is in `ENGLISH`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl
from polars import col

from quakesift_rules.priority.findings import HAZARD_GAPS

YEARS = 50
MAX_ODDS = 100_000
MIN_FIGURE = 0.001


@dataclass(frozen=True)
class Wording:
    """One language's templates. A name in braces is filled in, and the names may come in any order."""

    known: str
    no_hazard: str
    odds: str
    remote_odds: str
    counted: str
    estimated: str
    one_person: str
    nobody: str
    deaths: str
    few_deaths: str
    tiny_figure: str
    weakness: str
    thin_evidence: str
    finding: str
    thousands: str
    decimal_mark: str
    bases: Mapping[str, str]
    weaknesses: Mapping[str, str]
    hazard_gaps: Mapping[str, str]


ENGLISH = Wording(
    known="It has {odds} of collapse each year and {people}, so {deaths}, judged from the shaking expected "
    "here and {basis}{weakness}.",
    no_hazard="Its risk is unknown because {gap}; {people}, and until the shaking is known it is classed and "
    "ranked as if it stood where the shaking is strongest.",
    odds="about a 1 in {number} chance",
    remote_odds="less than a 1 in 100,000 chance",
    counted="about {number} people use it",
    estimated="an estimated {number} people use it",
    one_person="about one person uses it",
    nobody="nobody is recorded as using it",
    deaths="{number} deaths are expected in {years} years (range {low} to {high})",
    few_deaths="fewer than {number} deaths are expected in {years} years",
    tiny_figure="under {number}",
    weakness="; its main weakness is {weakness}",
    thin_evidence="{risk} Too little is known of it to give it a low priority.",
    finding="{risk} Its class comes from another finding: {finding}",
    thousands="{number},000",
    decimal_mark=".",
    bases={
        "inventory": "typical buildings of its kind",
        "street": "what can be seen from the street",
        "areas": "its measured columns and walls",
        "analysis": "a structural analysis",
    },
    weaknesses={
        "old": "that it was built before the modern seismic codes",
        "small_sections": "little column and wall for its height",
        "soft_storey": "a soft storey",
        "short_columns": "short columns",
        "heavy_overhangs": "heavy overhangs",
        "plan_irregularity": "an irregular plan",
        "vertical_irregularity": "an irregular elevation",
        "visual_quality": "its workmanship or upkeep",
    },
    hazard_gaps=HAZARD_GAPS,
)


def filled(template: str, **values: pl.Expr) -> pl.Expr:
    """Return the template as a text expression, with each name in braces replaced by its value."""
    parts = re.split(r"\{(\w+)\}", template)
    return pl.concat_str(
        values[part] if index % 2 else pl.lit(part) for index, part in enumerate(parts) if part
    )


def risk_sentence(words: Wording = ENGLISH) -> pl.Expr:
    """Return how likely a collapse is, how many people it threatens and why, from the columns of `RISK`."""

    def word(name: str, table: Mapping[str, str]) -> pl.Expr:
        return col(name).replace_strict(dict(table), default=None, return_dtype=pl.String)

    def whole(value: pl.Expr) -> pl.Expr:
        rounded = value.round_sig_figs(2)
        ones, thousands = (each.round(0).cast(pl.Int64).cast(pl.String) for each in (rounded, rounded / 1000))
        return pl.when(rounded < 9_999).then(ones).otherwise(filled(words.thousands, number=thousands))

    def decimal(value: pl.Expr) -> pl.Expr:
        text = value.round_sig_figs(2).round(6).cast(pl.String)
        return text if words.decimal_mark == "." else text.str.replace(".", words.decimal_mark, literal=True)

    smallest, years = pl.lit(str(MIN_FIGURE).replace(".", words.decimal_mark)), pl.lit(str(YEARS))

    def in_years(name: str) -> pl.Expr:
        value = col(name) * YEARS
        return (
            pl.when(value < MIN_FIGURE)
            .then(filled(words.tiny_figure, number=smallest))
            .when(value < 9.95)
            .then(decimal(value))
            .otherwise(whole(value))
        )

    occupants, rate = col("occupants_used"), col("annual_collapse_rate")
    people = (
        pl.when(occupants == 0)
        .then(pl.lit(words.nobody))
        .when(occupants < 1.5)
        .then(pl.lit(words.one_person))
        .when("occupants_estimated")
        .then(filled(words.estimated, number=whole(occupants)))
        .otherwise(filled(words.counted, number=whole(occupants)))
    )
    odds = (
        pl.when(rate < 1 / MAX_ODDS)
        .then(pl.lit(words.remote_odds))
        .otherwise(filled(words.odds, number=whole(1 / rate.clip(1 / MAX_ODDS))))
    )
    low, number, high = (in_years(f"annual_deaths{end}") for end in ("_low", "", "_high"))
    deaths = (
        pl.when(col("annual_deaths") * YEARS < MIN_FIGURE)
        .then(filled(words.few_deaths, number=smallest, years=years))
        .otherwise(filled(words.deaths, number=number, years=years, low=low, high=high))
    )
    weakness = filled(words.weakness, weakness=word("main_weakness", words.weaknesses)).fill_null("")
    basis, gap = word("risk_basis", words.bases), word("hazard_status", words.hazard_gaps)
    return (
        pl.when(rate.is_null())
        .then(filled(words.no_hazard, people=people, gap=gap.fill_null(words.hazard_gaps["not_given"])))
        .otherwise(
            filled(words.known, odds=odds, people=people, deaths=deaths, basis=basis, weakness=weakness)
        )
    )
