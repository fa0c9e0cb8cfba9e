"""The docs' examples are run, and their links followed."""

import re
import shutil
import subprocess
import tomllib
from typing import get_args, get_origin

import pytest
from pydantic import BaseModel

from frames import analysis
from quakesift_pipelines.config import Config
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_rules.catalogue import DEFAULTS, METHODS, select_rules
from quakesift_rules.priority.findings import findings
from quakesift_schemas.documents import parse_toml
from servers import serving
from support import ROOT, RULES, SAMPLES, query, run_cli

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(SAMPLES.glob("*.md"))]


def text(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


@pytest.mark.parametrize(
    "sql", [*examples("outputs.md", "sql"), *examples("programme.md", "sql")], ids=lambda sql: sql[:25]
)
def test_sql_examples_give_rows(demo, sql):
    assert query(demo, sql).height > 0


def test_toml_examples_are_valid():
    [config], [mapping] = examples("rule-sets.md", "toml"), examples("surveys.md", "toml")
    assert select_rules(Config.model_validate(parse_toml(config.encode(), "docs")).rules)
    [first] = examples("config.md", "toml")
    assert Config.model_validate(parse_toml(first.encode(), "docs")).pushover.workers == 4
    [layers] = examples("geodata.md", "toml")
    assert len(Config.model_validate(parse_toml(layers.encode(), "docs")).layers.files()) == 7
    assert Config.model_validate(parse_toml(examples("programme.md", "toml")[0].encode(), "docs")).retrofit
    assert Config.model_validate(parse_toml(examples("history.md", "toml")[0].encode(), "docs")).ida.top == 10
    [unattended] = examples("operations.md", "toml")
    assert Config.model_validate(parse_toml(unattended.encode(), "docs")).service.cron
    assert SurveyMapping.model_validate(parse_toml(mapping.encode(), "docs")).encoding == "cp1254"


def config_fields(model, prefix=""):
    """Yield the dotted key and the field of everything in a config model, tables included."""
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        yield key, field
        if table := table_model(field.annotation):
            # The page describes the keys of a layer once, for all kinds of layer.
            path = "LAYER" if prefix == "layers." else key
            yield from config_fields(
                table, f"{path}.FIELD." if get_origin(field.annotation) is dict else f"{path}."
            )


def table_model(annotation):
    """Return the model in an annotation such as `Layer | None`, or None if the key holds a plain value."""
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(table_model, get_args(annotation))), None)


def documented_defaults():
    """Return the Default cell of each key's row in config.md."""
    return dict(re.findall(r"^\| `([\w.]+)` \| (.+?) \| .+ \|$", text("config.md"), re.MULTILINE))


def test_the_config_page_has_every_key_and_no_other():
    fields, documented = dict(config_fields(Config)), documented_defaults().keys()
    values = {key for key, field in fields.items() if not table_model(field.annotation)} - {"rules"}
    roles = {f"rules.{role}" for role in DEFAULTS}
    tables = {key for key in fields if key not in values and key not in documented}
    assert (values | roles) - documented == set()
    assert documented - fields.keys() - roles == set()
    assert {key for key in tables if f"[{key}]" not in text("config.md")} == set()


def test_the_config_page_gives_the_real_defaults():
    fields, cells = dict(config_fields(Config)), documented_defaults()
    defaults = {key: field.default for key, field in fields.items() if not field.is_required()}
    defaults |= {f"rules.{role}": rule_set for role, rule_set in DEFAULTS.items()}
    assert {key for key, cell in cells.items() if cell == "*required*"} == cells.keys() - defaults.keys()
    for key in cells.keys() & defaults.keys() - {"LAYER.blanks"}:
        if cells[key].startswith("`"):
            stated = tomllib.loads(f"value = {cells[key].strip('`')}")["value"]
            assert (tuple(stated) if isinstance(stated, list) else stated) == defaults[key], key
        else:
            assert not defaults[key], f"{key} has a default that the page does not state"


def test_the_example_requests_are_answered(demo, tmp_path):
    shutil.copytree(demo.parents[1], tmp_path / "out", symlinks=True)
    shutil.copy(SAMPLES / "paper_buildings.csv", tmp_path / "new_survey.xlsx")
    script = "".join(block for block in examples("service.md", "sh") if block.startswith("curl"))
    with serving(tmp_path / "out", SAMPLES / "demo.toml", runs_uploads=False) as client:
        local = script.replace("http://127.0.0.1:8000", str(client.base_url))
        local = local.replace(
            "curl ", "curl --noproxy '*' --silent --fail --write-out '%{stderr}%{size_download} ' "
        )
        done = subprocess.run(["sh", "-ec", local], cwd=tmp_path, capture_output=True, text=True, check=True)
    sizes = [int(size) for size in done.stderr.split()]
    assert len(sizes) == script.count("curl ") > 8
    assert min(sizes) > 100


def test_every_route_is_documented(api):
    words = {
        word
        for path in api.get("/openapi.json").json()["paths"]
        for word in re.findall(r"/([a-z][\w-]*)", path)
    }
    assert {word for word in words if f"/{word}" not in text("service.md")} == set()


@pytest.mark.slow
def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    (tmp_path / "data_samples").symlink_to(SAMPLES)
    monkeypatch.chdir(tmp_path)
    exec(examples("reference.md", "python")[0])
    assert "SYN-0001: rank" in capsys.readouterr().out


def test_the_first_screening_runs_as_written(tmp_path, monkeypatch):
    (tmp_path / "data_samples").symlink_to(SAMPLES)
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^quakesift (.*)", examples("first-screening.md", "sh")[0], re.MULTILINE)
    assert [run_cli(*command.split()).returncode for command in commands] == [0, 0, 0]


def test_every_finding_is_documented():
    names = {finding.name for finding in findings(RULES.policy)} - {
        f"{method}_unscored" for method in METHODS
    }
    assert {name for name in names if f"`{name}`" not in text("priority.md")} == set()


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_links_to_headings_lead_to_one():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = [
        (page.name, target, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert broken == []


def test_the_example_building_can_be_analysed():
    example = examples("analysis.md", "toml")[0]
    assert analysis(parse_toml(example.encode(), "docs")).modes.mass_ratios.sum(axis=0) == pytest.approx(1)
