"""A quote takes the place of the estimate for the same work, or adds an option of its own."""

import math
from collections import defaultdict
from dataclasses import dataclass

import polars as pl
from polars import col

from quakesift_pipelines.compute.jobs import Row
from quakesift_pipelines.programme import effects
from quakesift_pipelines.programme.prices import with_rebuilding_share
from quakesift_schemas.errors import some, suggestion
from quakesift_schemas.retrofit_tables import OPTIONS, PARTIAL, REPLACE, STRENGTHEN, VACATE, conformed
from quakesift_schemas.vocabulary import plain

STANDS_IN = {
    **dict.fromkeys(["walls", "jackets", "walls+jackets"], STRENGTHEN),
    VACATE: REPLACE,
}
"""A quote for one of these that has no estimate of its own borrows the effect of that planning option."""
LIKELY_SHARES = (0.002, 10)
"""Outside these shares of a new building's cost, a quote has probably lost or gained some zeros."""
NO_BUILDING = "no such building is ranked"


@dataclass(frozen=True)
class Quoted:
    options: pl.DataFrame
    contracted: list[str]
    problems: list[str | None]
    """Each quote has one entry."""

    def marked(self, buildings: pl.DataFrame) -> pl.DataFrame:
        """Return the buildings, with those under contract counted as dealt with."""
        is_contracted = col("building_id").is_in(self.contracted)
        return buildings.with_columns(
            dealt_with=pl.when(is_contracted).then(pl.lit("contracted")).otherwise("dealt_with")
        )


def with_quotes(options: pl.DataFrame, standing: pl.DataFrame, quotes: pl.DataFrame, limit: float) -> Quoted:
    """Apply the quotes. `standing` has each building's `standing_figures` and its `rebuilding_cost`."""
    is_quoted = col("building_id").is_in(quotes["building_id"].implode())
    buildings = {row["building_id"]: row for row in standing.filter(is_quoted).to_dicts()}
    estimates: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in options.filter(is_quoted, col("cost").is_not_null()).to_dicts():
        estimates[row["building_id"]][plain(row["option"])] = row
    rows, replaced, problems = [], [], list[str | None]()
    for quote in quotes.to_dicts():
        name = quote["building_id"]
        if name not in buildings:
            problems.append(NO_BUILDING)
        elif made := _option(quote, estimates[name], buildings[name]):
            rows.append(made)
            is_whole_scheme = made["is_enough"] and made["option"] not in (REPLACE, VACATE)
            replaced += [(name, made["option"]), *[(name, STRENGTHEN)] * is_whole_scheme]
            share = quote["cost"] / buildings[name]["rebuilding_cost"]
            is_likely = LIKELY_SHARES[0] <= share <= LIKELY_SHARES[1] or made["option"] == VACATE
            problems.append(
                None if is_likely else f"it was used, but is {share:.2g} times a new building's cost"
            )
        else:
            known = [row["option"] for row in estimates[name].values()]
            hint = suggestion(quote["option"], known, plain) or (f" (it has {some(known)})" if known else "")
            problems.append(f"it has no estimate of '{quote['option']}'{hint}, so give risk_reduction_pct")
    contracted = quotes.filter("contracted", col("building_id").is_in(list(buildings)))["building_id"]
    if rows:
        schema = {**standing.schema, **OPTIONS.frame_schema, "annual_loss": pl.Float64()}
        made_rows = effects.with_benefits(
            pl.DataFrame([{n: row.get(n) for n in schema} for row in rows], schema)
        )
        gone = pl.DataFrame(replaced, ["building_id", "option"], orient="row")
        kept = options.join(gone, on=gone.columns, how="anti", maintain_order="left")
        options = pl.concat(
            [kept, conformed(with_rebuilding_share(made_rows, limit), OPTIONS).select(options.columns)]
        )
    return Quoted(options, contracted.to_list(), problems)


def _option(quote: Row, estimates: dict[str, Row], building: Row) -> Row | None:
    name, reduction_pct = quote["option"], quote["risk_reduction_pct"]
    stand_in = {plain(kind): plain(other) for kind, other in STANDS_IN.items()}.get(plain(name), "")
    own, borrowed = estimates.get(plain(name)), estimates.get(stand_in)
    if not (own or borrowed or reduction_pct):
        return None
    outcome = {REPLACE: "new_building", VACATE: "vacant"}.get(
        name, (borrowed or {}).get("outcome", "not_checked")
    )
    is_enough = borrowed["is_enough"] if borrowed else not plain(name).endswith(plain(PARTIAL))
    new = {"option": name, "description": f"{name}, as quoted", "outcome": outcome, "is_enough": is_enough}
    row = building | (own or (borrowed or {}) | new) | {"cost": math.ceil(quote["cost"])}
    row |= {"is_quoted": True, "is_contracted": bool(quote["contracted"])}
    if reduction_pct:
        befores = {figure: building[f"{figure}_before"] for figure in effects.FIGURES}
        left = {figure: value and value * (1 - reduction_pct / 100) for figure, value in befores.items()}
        return row | left | {"basis": "quote", "screening_class": None, "screening_flags": None}
    if row["annual_loss_averted"] is not None:
        row["annual_loss"] = building["annual_loss_before"] - row["annual_loss_averted"]
    return row


def quote_warnings(quotes: pl.DataFrame, max_named: int = 10) -> list[str]:
    faulty = quotes.drop_nulls("problem")
    lines = [
        "The quote in row {source_row}, for {building_id}: {problem}.".format(**row)
        for row in faulty.head(max_named).to_dicts()
    ]
    more = faulty.height - max_named
    return lines + [f"Other quotes that were not used, or are doubtful: {more:,}."] * (more > 0)
