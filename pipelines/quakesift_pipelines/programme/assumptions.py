"""These sentences say what edition 2's options and programme rest on."""

from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.programme.prices import assumed_prices
from quakesift_rules.catalogue import Rules
from quakesift_schemas.retrofit_tables import ANNUAL_CAVEAT
from quakesift_schemas.risk_tables import RISK_CAVEAT

PRICE_WORDS = {
    "frp_m2": "a m2 of FRP sheet",
    "masonry_m2": "a m2 of infill work",
    "gap_m": "a metre of gap",
    "demolition_m2": "demolishing a m2",
    "temporary_housing_m2": "housing the people of a m2 during rebuilding",
}


def option_assumptions(rules: Rules, retrofit: RetrofitSettings) -> list[str]:
    remedies, prices = rules.retrofit.remedies, retrofit.prices
    assert remedies
    gains = remedies.gains
    sentences = [
        "A building's risk is the priority list's. An option makes the building stronger, and the same "
        "calculation is made again.",
        "A sized scheme gains what its pushover gains, less an allowance, because a pushover overstates "
        "well-built frames. The allowance is a judgement, so the gain may still be too high.",
        f"Strengthening with no model is taken to make a building {gains.unsized:g} times as strong. A new "
        f"building is taken to resist collapse {gains.new_collapse:g} times as well as a typical old one. "
        "Both are judgements.",
    ]
    if assumed := assumed_prices(prices, remedies):
        listed = "; ".join(f"{price:,.0f} for {PRICE_WORDS[name]}" for name, price in assumed.items())
        sentences.append(f"These prices were not given, and are assumed, in {prices.currency}: {listed}.")
    if prices.strengthening_m2 is None:
        sentences.append("Strengthening with no model is priced as typical new walls, with a contingency.")
    if prices.rehousing_person:
        return [
            *sentences,
            "People who are rehoused are taken to run the risk of a new building on the same site.",
        ]
    return [*sentences, "Rehousing has no price, so vacating is offered only where it is quoted."]


def programme_assumptions(rules: Rules, retrofit: RetrofitSettings, settings: ProgrammeSettings) -> list[str]:
    currency = retrofit.prices.currency
    value = "Lives are given no price, so the benefit-cost ratio counts only the damage avoided."
    if settings.value_of_life:
        value = f"The benefit-cost ratio values a life at {settings.value_of_life:,.0f} {currency}."
    used = [rules.retrofit, rules.hazard_curve, rules.building_fragility, rules.casualties, rules.risk_range]
    return [
        ANNUAL_CAVEAT,
        f"Each work counts for {settings.horizon_years} years from when it is done. In the cost per life "
        f"saved and the benefit-cost ratio, later years are discounted at {settings.discount_pct:g}% a year, "
        f"which makes them worth {settings.worth_years:.1f} years. Prices are today's.",
        f"{value} It leaves out injuries, light damage and the value of a new building.",
        "Money that a year leaves unspent is carried forward.",
        *option_assumptions(rules, retrofit),
        RISK_CAVEAT,
        f"Rule sets: {', '.join(f'{rule.identity} ({rule.verification.status})' for rule in used)}.",
    ]
