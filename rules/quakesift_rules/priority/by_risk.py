"""Adds each building's risk to its row of the list and, if the policy says so, classes and ranks by it."""

from collections.abc import Sequence

import polars as pl
from polars import col

from quakesift_rules.priority.findings import LEVEL
from quakesift_rules.priority.policy import PriorityPolicy, RiskPolicy
from quakesift_rules.priority.pushover import with_pushover
from quakesift_rules.priority.ranking import ranks, survey_order
from quakesift_rules.priority.risk_sentences import ENGLISH, Wording, filled, risk_sentence
from quakesift_schemas.risk_tables import LISTED_COLUMNS, SETTLING_COLUMNS

FINDING, LABEL = "risk", "Individual risk above the policy's limit"
RANKING_COLUMNS = ("ranking_deaths", "ranking_individual_risk")
KEPT_COLUMNS = (*(column.name for column in (*LISTED_COLUMNS, *SETTLING_COLUMNS)), *RANKING_COLUMNS)
READ_COLUMNS = (*KEPT_COLUMNS, "occupants_estimated", "main_weakness", "open_factor")
"""The columns of `RISK` that `with_risk` reads."""
PART_ROWS = 122_880


def with_risk(
    policy: PriorityPolicy,
    classified: pl.DataFrame,
    risk: pl.DataFrame,
    words: Wording = ENGLISH,
    columns: Sequence[str] = (),
) -> pl.DataFrame:
    """Return the classified rows with `KEPT_COLUMNS`. Both frames are in the same order.

    Under a policy with a `[risk]` table, a building takes the more urgent of its class by individual risk and
    its class by the findings. Each row is treated on its own, so this can be traced for one building.
    If `columns` names some of the classified ones, no work is spent on the others.
    """
    if policy.risk is None:
        return classified.hstack(risk.select(KEPT_COLUMNS))
    rule, individual_risk = policy.risk, col("ranking_individual_risk")

    def level(name: str) -> pl.Expr:
        return col(name).replace_strict(LEVEL, return_dtype=pl.Float64)

    def more_urgent(name: str, by_risk: pl.Expr) -> pl.Expr:
        classes = {value: word for word, value in LEVEL.items()}
        return pl.max_horizontal(level(name), by_risk).replace_strict(classes).alias(name)

    has_hazard = col("individual_risk").is_not_null()
    risk_decides = col("risk_level") >= level("priority_class")
    flag = pl.when(col("risk_level") > LEVEL["low"]).then(pl.lit(FINDING))
    # The findings flag an unknown hazard only where the building has an index.
    lacks_flag = ~has_hazard & col("demand_over_capacity").is_null()
    gap_flag = pl.when(lacks_flag).then(pl.lit("hazard_unknown"))
    return (
        classified.hstack(risk.select(READ_COLUMNS))
        .lazy()
        .with_columns(risk_level=_risk_level(rule, individual_risk), sentence=risk_sentence(words))
        .with_columns(
            more_urgent("priority_class", col("risk_level")),
            more_urgent(
                "best_class",
                pl.when(has_hazard).then(_risk_level(rule, individual_risk / col("open_factor"))),
            ),
            more_urgent("worst_class", _risk_level(rule, individual_risk * col("open_factor"))),
            reason=pl.when(risk_decides)
            .then("sentence")
            .when(col("priority_class") == "unknown")
            .then(filled(words.thin_evidence, risk=col("sentence")))
            .otherwise(filled(words.finding, risk=col("sentence"), finding=col("reason"))),
            decided_by=pl.when(~risk_decides)
            .then("decided_by")
            .when(has_hazard)
            .then(pl.lit(FINDING))
            .otherwise(pl.lit("hazard_unknown")),
            flags=pl.concat_str(
                pl.when(has_hazard).then(flag), gap_flag, "flags", separator=", ", ignore_nulls=True
            ).replace("", None),
        )
        .with_columns(class_could_change=col("best_class") != col("worst_class"))
        .select(*(columns or classified.columns), *KEPT_COLUMNS)
        .collect()
    )


def _risk_level(rule: RiskPolicy, individual_risk: pl.Expr) -> pl.Expr:
    study, high = rule.class_limits
    return (
        pl.when(individual_risk > high)
        .then(LEVEL["high"])
        .when(individual_risk > study)
        .then(LEVEL["detailed_study"])
        .otherwise(LEVEL["low"])
    )


def risk_rank_keys(policy: PriorityPolicy) -> dict[str, pl.Expr]:
    """Return the keys of `risk_rank`: the policy's figure, then the other figure, then the id."""
    by_person = policy.risk is not None and policy.risk.rank_by == "individual_risk"
    names = RANKING_COLUMNS[::-1] if by_person else RANKING_COLUMNS
    return {name: _descending(col(name)) for name in names} | {"id": col("building_id")}


def _descending(figure: pl.Expr) -> pl.Expr:
    """Round away the last bits, which may differ between like buildings in batches of different sizes."""
    return -figure.round_sig_figs(9)


def with_ranks(policy: PriorityPolicy, listed: pl.DataFrame) -> pl.DataFrame:
    """Return the whole list from `with_risk`, in the same order, with its `rank` and `risk_rank`."""
    order = pl.arg_sort_by(risk_rank_keys(policy).values())
    listed = listed.with_columns(risk_rank=order.arg_sort().cast(pl.Int64) + 1)
    return listed.with_columns(rank=ranks(listed) if policy.risk is None else col("risk_rank"))


def screening_list(
    policy: PriorityPolicy, classified: pl.DataFrame, risk: pl.DataFrame, columns: Sequence[str] = ()
) -> pl.DataFrame:
    """Return the ranked list before any analysis, which picks and orders what goes to the pushover."""
    return with_ranks(policy, with_risk(policy, classified, risk, columns=columns))


def final_list(
    policy: PriorityPolicy, classified: pl.DataFrame, pushovers: pl.DataFrame, risk: pl.DataFrame
) -> pl.DataFrame:
    """Return the ranked list after the pushover, from the rows of `classify` and the revised risk."""
    # Building the sentences of a whole city at once would double the run's memory.
    parts = (
        with_risk(
            policy,
            with_pushover(policy, classified.slice(start, PART_ROWS), pushovers),
            risk.slice(start, PART_ROWS),
        )
        for start in range(0, max(classified.height, 1), PART_ROWS)
    )
    return with_ranks(policy, pl.concat(parts))


def survey_next(policy: PriorityPolicy, listed: pl.DataFrame) -> pl.DataFrame:
    """Return the buildings to survey, in order, with their `survey_rank`.

    Under a risk policy they go by the expected deaths that one measurement could settle. All of the deaths
    by which a building with no hazard is ranked are open, so it goes by those.
    """
    if policy.risk is None:
        return survey_order(listed)
    return (
        listed.filter(col("next_measurement").is_not_null() | col("class_could_change"))
        .sort(_descending(pl.coalesce("deaths_to_settle", "ranking_deaths")), "rank")
        .with_columns(survey_rank=pl.int_range(1, pl.len() + 1))
    )
