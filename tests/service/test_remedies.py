"""Edition 2's options and programme, from a survey to the council's brief."""

import json
import math
import re
from itertools import product

import numpy as np
import openpyxl
import polars as pl
import pytest
from playwright.sync_api import expect
from pytest import approx

import quakesift
from quakesift import InputError
from quakesift.usecases.plan import planner_of
from quakesift_pipelines.config.programme import ProgrammeSettings
from quakesift_pipelines.storage.published import open_latest
from risk_support import risk
from servers import serving
from support import PRICE_TABLE, query, read_csv, run_cli, screen, write_survey

OLD = {
    "storeys": 5,
    "total_floor_area_m2": 1000,
    "year_built": 1985,
    "sds_g": 1.3,
    "sd1_g": 0.7,
    "district": "A",
}
PLACE = {"address": "<b>1 Lake Road", "neighbourhood": "Shore", "block": "12", "parcel": "7"}
ROWS = {
    "=crowded": OLD | PLACE | {"occupants": 90, "soft_storey": "yes", "longitude": 29, "latitude": 41},
    "school": OLD
    | {"occupants": 60, "use": "school", "year_built": 1995, "longitude": 29.01, "latitude": 41.01},
    "tower": OLD | {"storeys": 30, "total_floor_area_m2": 3000, "occupants": 70, "year_built": 1999},
    "cottage": OLD
    | {"storeys": 2, "total_floor_area_m2": 300, "occupants": 2, "year_built": 1950, "district": "B"},
    "far": OLD | {"occupants": 12, "district": "B", "sd1_g": 0.9},
    "empty": OLD | {"occupants": 0},
    "no hazard": {"storeys": 5},
    "done": OLD | {"occupants": 80, "status": "retrofitted"},
    "left": OLD | {"occupants": 80, "status": "vacated"},
}
COUNTED = ["=crowded", "school", "tower", "cottage", "far"]


def inputs(folder, config, rows=ROWS):
    (folder / "config.toml").write_text(config)
    survey = write_survey(folder / "survey.csv", *(row | {"building_id": name} for name, row in rows.items()))
    return {"surveys": survey, "out": folder / "out", "config": folder / "config.toml"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """This town was only screened, and has one quote."""
    folder = tmp_path_factory.mktemp("remedies")
    (folder / "quotes.csv").write_text("building_id,option,cost\nfar,strengthen,150000\ngone,replace,1000\n")
    more = "rehousing_person = 30_000\n[programme]\nyearly_budgets = [100_000, 400_000]\n"
    return screen(**inputs(folder, f'edition = 2\ninputs.quotes = "quotes.csv"\n{PRICE_TABLE}{more}'))


@pytest.fixture(scope="module")
def plan(run):
    """Return a function that plans without writing files."""
    with open_latest(run.parents[1]) as database:

        def plan(budget, years=1, **settings):
            return (
                planner_of(database, database.manifest, ProgrammeSettings(**settings))
                .plan(budget, years)
                .as_dict()
            )

        yield plan


def options_of(run, where="cost NOTNULL"):
    return query(run, f"FROM retrofit_options WHERE {where}").rows_by_key(
        ["building_id", "option"], named=True, unique=True
    )


def listed(run):
    return query(run, "FROM priority_list").rows_by_key("building_id", named=True, unique=True)


def funded(plan):
    return {row["building_id"]: row for row in plan["buildings"]}


def test_with_no_limit_on_money_every_high_building_has_a_remedy_and_none_is_bought_twice(run, plan):
    high = {name for name, row in listed(run).items() if row["priority_class"] == "high"}
    everything = plan(1e15)
    assert high >= {"empty", "no hazard", "done", "left"}
    assert funded(everything).keys() == high - {"done", "left"} | {"cottage"}
    assert (everything["high_unfunded"], funded(everything)["no hazard"]["annual_deaths_averted"]) == (
        0,
        None,
    )
    assert {row["building_id"]: row["cause"] for row in everything["left_out"]} == {
        "done": "retrofitted",
        "left": "vacated",
    }
    assert [("no hazard" in text, "done" in text) for text in everything["warnings"][:2]] == [
        (True, False),
        (False, True),
    ]


def assert_no_option_raises_risk(run):
    befores = listed(run)
    for (name, _), option in options_of(run, "cost NOTNULL AND annual_deaths NOTNULL").items():
        before = befores[name]
        assert option["annual_deaths"] + option["annual_deaths_averted"] == approx(before["annual_deaths"])
        assert option["individual_risk"] < before["individual_risk"]
        assert option["p_collapse"] <= before["p_collapse"]
        assert (
            min(option[f"{each}_averted"] for each in ("annual_deaths", "annual_loss", "deaths", "loss")) >= 0
        )


def test_no_planning_option_raises_risk_and_each_is_marked_and_referred(run):
    assert_no_option_raises_risk(run)
    assert {option["basis"] for option in options_of(run).values()} == {"planning"}
    referrals = dict(query(run, "SELECT building_id, referral NOTNULL FROM retrofit_results").iter_rows())
    assert referrals == {name: name not in ("done", "left") for name in ROWS}


def test_an_option_is_the_lists_chain_with_a_stronger_building(run):
    before = risk(ROWS["school"])
    for name, factors in {"strengthen": (1.7, 1.7), "replace": (2, 3)}.items():
        medians = {
            f"{state}_median_g": before[f"{state}_median_g"] * factor
            for state, factor in zip(("severe", "collapse"), factors, strict=True)
        }
        after = risk(ROWS["school"], replaced=pl.DataFrame([medians | {"dispersion": 0.6}]))
        assert options_of(run)["school", name]["annual_deaths"] == approx(after["annual_deaths"])


def test_the_costs_by_hand(run):
    options = options_of(run)
    # Walls of 0.25% of the floor each way, 0.25 m thick: 20 m of them, 15 m high, with 0.95% of steel.
    walls = 20 * 15 * (0.25 * (200 + 0.0095 * 7.85 * 1500) + 2 * 30) + 20 * 600
    costs = {name: options["school", name]["cost"] for name in ("strengthen", "replace", "vacate")}
    assert costs == {"strengthen": math.ceil(1.4 * (walls + 40_000)), "replace": 840_000, "vacate": 1_800_000}
    assert {key for key, option in options.items() if option["favours_rebuilding"]} == {
        ("tower", "strengthen")
    }
    assert "assumed floor area" in options["no hazard", "replace"]["description"]
    assert ("empty", "vacate") not in options


@pytest.mark.parametrize("seed", range(12))
def test_the_programme_equals_brute_force_with_every_constraint(run, plan, seed):
    random, before, options = np.random.default_rng(seed), listed(run), options_of(run)
    budget, share = float(round(random.uniform(2e5, 3e6))), [0, 0.25, 0.05][seed % 3]
    ceiling = float(before["=crowded"]["individual_risk"]) * [9, 0.99, 0.6, 9][seed % 4]
    must_do, uses = ["cottage"] * (seed % 2), ["school"] * (seed % 5 < 2)
    settings = {
        "must_do": must_do,
        "must_do_uses": uses,
        "individual_risk_ceiling": ceiling,
        "min_shares": {"B": share},
    }

    def choices(name):
        nothing = {
            "cost": 0,
            "annual_deaths_averted": 0,
            "is_enough": False,
            "individual_risk": before[name]["individual_risk"],
        }
        own = [nothing, *(option for key, option in options.items() if key[0] == name)]
        own = [
            each
            for each in own
            if each["individual_risk"] <= ceiling and (each["is_enough"] or name not in must_do + uses)
        ]
        return [
            (each["cost"], each["annual_deaths_averted"], each["cost"] * (before[name]["district"] == "B"))
            for each in own
        ]

    least = min(
        share * budget, sum(min(cost for cost, _, _ in choices(name) if cost) for name in ("cottage", "far"))
    )
    sums = np.array(list(product(*map(choices, [*COUNTED, "empty"])))).sum(axis=1)
    allowed = sums[(sums[:, 0] <= budget) & (sums[:, 2] >= least)]
    if not len(allowed):
        with pytest.raises(InputError, match=r"must-do|ceiling|min_shares"):
            plan(budget, 3, **settings)
        return
    parts = random.dirichlet([1, 1, 1]) * budget
    found = plan(budget, 3, yearly_budgets=parts.tolist(), **settings)
    assert found["annual_deaths_averted"] == approx(allowed[:, 1].max(), rel=1e-9)
    assert (np.cumsum([year["cost"] for year in found["years"]]) <= parts.cumsum() + 0.01).all()
    for row in found["left_out"]:
        if row["funded_at_budget"] and seed < 4:
            assert row["funded_at_budget"] > budget
            assert row["building_id"] in funded(plan(row["funded_at_budget"], **settings))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"must_do_uses": ["school"]}, "must-do buildings alone cost 130,.*They are school"),
        ({"individual_risk_ceiling": 3e-4}, r"above programme.individual_risk_ceiling, 0.0003, alone cost"),
        ({"individual_risk_ceiling": 1e-7}, "not even a new building"),
        ({"min_shares": {"B": 0.5}}, "min_shares: no set of buildings gives B"),
        ({"must_do": ["shcool"]}, "no such building"),
    ],
)
def test_an_impossible_constraint_is_named(plan, settings, words):
    with pytest.raises(InputError, match=words):
        plan(1000, **settings)


def test_the_ceiling_that_a_refusal_offers_can_be_met(plan):
    with pytest.raises(InputError) as refusal:
        plan(1e9, individual_risk_ceiling=1e-7)
    ceiling = float(re.search(r"A ceiling of (\S+) can", str(refusal.value))[1])
    assert (
        max(
            row["individual_risk_left"] or 0
            for row in plan(1e9, individual_risk_ceiling=ceiling)["buildings"]
        )
        <= ceiling
    )


def test_the_money_follows_the_closed_form_and_counts_lives_only_if_they_are_valued(run, plan):
    plain, valued = (plan(5e5, discount_pct=5, **more) for more in ({}, {"value_of_life": 2e6}))
    cost, averted = plain["total_cost"], sum(row["annual_deaths_averted"] for row in plain["buildings"])
    loss = sum(
        options_of(run)[name, row["option"]]["annual_loss_averted"] for name, row in funded(plain).items()
    )
    assert plain["cost_per_life_saved"] == approx(cost / averted / 18.358, rel=1e-4)
    assert plain["benefit_cost_ratio"] == approx(loss * 18.358 / cost, rel=1e-4)
    assert valued["benefit_cost_ratio"] == approx((loss + 2e6 * averted) * 18.358 / cost, rel=1e-4)
    totals = query(run, "FROM risk_totals WHERE grouping = 'all'").row(0, named=True)
    assert (plain["annual_deaths"], plain["annual_deaths_high"]) == approx(
        (totals["annual_deaths"], totals["annual_deaths_high"])
    )
    assert (plain["annual_deaths_left"], plain["lives_saved"]) == approx(
        (totals["annual_deaths"] - averted, 50 * averted)
    )


def test_the_simpler_rules_buy_what_they_should(run, plan):
    options = options_of(run)
    found = plan(options["=crowded", "strengthen"]["cost"])
    assert found["annual_deaths_averted_by_rank"] == approx(
        options["=crowded", "strengthen"]["annual_deaths_averted"]
    )
    assert found["annual_deaths_averted_oldest_first"] == approx(
        options["cottage", "strengthen"]["annual_deaths_averted"]
    )
    causes = {row["building_id"]: row["cause"] for row in found["left_out"]}
    assert [causes[name] for name in ("tower", "empty", "no hazard")] == [
        "over_budget",
        "no_gain",
        "no_hazard",
    ]
    assert plan(0)["buildings"] == []


def test_quotes_replace_estimates_and_contracted_work_is_not_bought(run, tmp_path):
    assert [options_of(run)["far", "strengthen"][name] for name in ("cost", "is_quoted")] == [150_000, True]
    assert "row 3, for gone: no such building" in (run / "manifest.json").read_text()
    (tmp_path / "teklif.csv").write_text(
        "Bina no;Seçenek;Bedel (EUR);Etki (%);Sözleşmeli\n=crowded;Güçlendirme;200.000,00;;evet\n"
        "school;Perde;99.000,50;;\ntower;dampers;50.000;99,5;\ncottage;dampers;9.000;;\n",
        encoding="cp1254",
    )
    found, before = quakesift.plan(run.parents[1], 3e5, quotes=tmp_path / "teklif.csv"), listed(run)
    rows, estimates = funded(found), options_of(run)
    assert "=crowded" not in rows
    assert found["annual_deaths_averted_by_contracts"] == approx(
        estimates["=crowded", "strengthen"]["annual_deaths_averted"]
    )
    assert (rows["school"]["option"], rows["school"]["cost"], rows["tower"]["basis"]) == (
        "walls",
        99_001,
        "quote",
    )
    assert rows["school"]["annual_deaths_averted"] == approx(
        estimates["school", "strengthen"]["annual_deaths_averted"]
    )
    assert rows["tower"]["annual_deaths_averted"] == approx(0.995 * before["tower"]["annual_deaths"])
    assert "for cottage: it has no estimate of 'dampers'" in found["warnings"][-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("building_id,option\nfar,walls", "no cost column"),
        ("building_id,option,cost\nfar,walls,soon", "row 2, cost: 'soon'"),
        ("building_id,option,cost,effect\nfar,walls,9000,0.6", "row 2, effect: '0.6'"),
        ("building_id,option,cost,contrated\nfar,walls,9000,yes", "did you mean 'contracted'"),
        ("building_id,option,cost\nfar,walls,9000\nfar,Perde,8000", "two quotes for 'walls'"),
    ],
)
def test_a_bad_table_of_quotes_is_refused(run, tmp_path, text, words):
    (tmp_path / "quotes.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        quakesift.plan(run.parents[1], quotes=tmp_path / "quotes.csv")


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (
            f"{PRICE_TABLE}[programme]\nindividual_risk_ceiling = 1e-4",
            "retrofit@1 cannot use programme.individual",
        ),
        (f"edition = 2\n{PRICE_TABLE.replace('700', '0')}", "replacement_m2 must be above zero"),
        (f"edition = 2\n{PRICE_TABLE}[programme]\nbudget = 5\nyearly_budgets = [1, 2]", "add up to 3"),
        (f"edition = 2\n{PRICE_TABLE}[programme]\nyearly_budgets = ['a']", "yearly_budgets.0"),
    ],
)
def test_a_config_that_cannot_be_followed_is_refused(tmp_path, config, words):
    with pytest.raises(InputError, match=words):
        screen(**inputs(tmp_path, config))


@pytest.mark.slow
def test_a_stock_with_no_hazard_has_an_unknown_risk_and_not_zero(tmp_path):
    screen(**inputs(tmp_path, f"edition = 2\n{PRICE_TABLE}", {"unmapped": {"storeys": 5}}))
    found = quakesift.plan(tmp_path / "out", 1e6)
    assert (found["annual_deaths_left"], found["cost_per_life_saved"], list(funded(found))) == (
        None,
        None,
        ["unmapped"],
    )


def test_the_run_the_command_the_route_and_the_files_agree(run):
    out = run.parents[1]
    found = json.loads(run_cli("plan", "--out", out, "--json").stdout)
    assert found["buildings"] == query(run, "FROM programme").to_dicts()
    assert found["left_out"] == query(run, "FROM programme_left_out").to_dicts()
    assert [year["budget"] for year in found["years"]] == [100_000, 400_000]
    assert {name: read_csv(run / "programme.csv")[0][name] for name in PLACE} == PLACE
    book = openpyxl.load_workbook(run / "programme.xlsx")
    assert dict(book["Summary"].values)["Cost"] == found["total_cost"]
    years = list(book["Years"].values)
    assert sum(row[years[0].index("lives_saved")] for row in years[1:]) == approx(found["lives_saved"])
    assert (book["Buildings"]["C2"].value, book["Buildings"]["C2"].data_type) == ("=crowded", "s")
    page = (run / "programme.html").read_text()
    assert ("&lt;b&gt;1 Lake Road, Shore" in page, "planning estimate" in page) == (True, True)
    printed = run_cli("plan", "--out", out, "--year-budget", 1e5, "--year-budget", 2e5).stdout
    assert ("of 300,000 EUR" in printed, "planning estimate" in printed) == (True, True)
    with serving(out) as client:
        assert client.get("/programme").json() | {"folder": found["folder"]} == found
        assert [year["budget"] for year in client.get("/programme?budget=1000").json()["years"]] == [200, 800]
        assert client.get("/programme?f=html").text == page
        assert client.get("/programme?f=xlsx&budget=0").content.startswith(b"PK")
        assert "buys no work" in client.get("/programme?f=html&budget=0").text


def test_the_brief_prints_on_a_few_pages(run, browser):
    page = browser.new_page()
    page.goto((run / "programme.html").as_uri())
    for name in ("Map of the programme", "Lives saved against budget"):
        expect(page.get_by_role("img", name=name)).to_be_visible()
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) <= 5
    assert page.evaluate("[...document.querySelectorAll('.wide')].every(e => e.scrollWidth <= e.clientWidth)")
    page.close()


def test_the_dashboard_shows_the_programme_and_each_buildings_options(run, browser, plan):
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    with serving(run.parents[1]) as client:
        page.goto(f"{client.base_url}/#tab=programme")
        expect(page.locator("#planned button")).to_have_text(list(funded(plan(5e5))), timeout=60_000)
        expect(page.locator("#plan")).to_contain_text("Lives saved in 50 years")
        expect(page.locator("#planned")).to_contain_text("<b>1 Lake Road, Shore, parcel 12/7")
        page.locator("#planned button").first.click()
        expect(page.locator("#detail")).to_contain_text("840,000 EUR", timeout=60_000)
        page.close()
    assert faults == []


@pytest.mark.slow
def test_sized_schemes_are_offered_whole_and_partial_and_a_failed_model_leaves_nobody_out(tmp_path):
    frame = OLD | {
        "storeys": 3,
        "height_m": 9,
        "total_floor_area_m2": 540,
        "column_area_m2": 1.3,
        "occupants": 30,
    }
    frame |= {f"wall_area_{axis}_m2": 0 for axis in "xy"} | {f"infill_area_{axis}_m2": 1.5 for axis in "xy"}
    rows = {
        "frame": frame | {"soft_storey": True, "short_columns": True},
        "crushed": frame | {"column_area_m2": 0.17},
    }
    run = quakesift.screen(**inputs(tmp_path, f"edition = 2\n{PRICE_TABLE}", rows))
    assert_no_option_raises_risk(run)
    options = options_of(run)
    sized = [option for option in options.values() if option["basis"] == "pushover"]
    assert {"meets_objective", "prevents_collapse"} <= {option["outcome"] for option in sized}
    assert min(sized, key=lambda option: option["cost"])["is_enough"] is False
    for option in sized:
        assert "[" not in option["description"]
        assert option["added_mass_t"] >= 0.999 * 24 / 9.81 * (option["concrete_m3"] or 0)
        assert (option["performance_level"] in ("IO", "LS")) >= option["is_enough"]
    before = risk(rows["frame"])
    capped = {name: 1.5 * before[name] for name in ("severe_median_g", "collapse_median_g")} | {
        "dispersion": 0.6
    }
    lowest = risk(rows["frame"], replaced=pl.DataFrame([capped]))["annual_deaths"]
    assert min(option["annual_deaths"] for option in sized if not option["is_enough"]) >= lowest * (1 - 1e-9)
    assert {key[1] for key in options if key[0] == "crushed"} == {"strengthen", "replace"}
    reports = {name: (run / row["pushover_report"]).read_text() for name, row in listed(run).items()}
    assert reports["frame"].count("Capacity curves before and after") == len(sized)
    assert "Refer it to an engineer" in reports["crushed"]
