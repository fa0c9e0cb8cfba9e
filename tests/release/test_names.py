"""Every name that the release offered is still there. The working tree may add others."""

import re
from pathlib import Path

import pytest

from .comparing import assert_kept, assert_same
from .contents import folder_contents, json_keys
from .inputs import write_csv
from .scenario import read_runs, run_other_commands

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]


@pytest.fixture(scope="module")
def new_readings(new, inputs, new_work):
    return read_runs(new, inputs, new_work.out, new_work.runs)


@pytest.fixture(scope="module")
def other_commands(old, new, inputs, tmp_path_factory):
    """Give each version's JSON and the folder of its files."""
    folders = {version: tmp_path_factory.mktemp("commands") for version in (old, new)}
    return [(run_other_commands(version, inputs, folder), folder) for version, folder in folders.items()]


@pytest.mark.parametrize("kind", ["commands", "python", "dagster"])
def test_every_command_python_name_and_dagster_definition_is_kept(surfaces, kind):
    assert_kept(*(described[kind] for described in surfaces))


def test_no_command_function_or_resource_requires_more_than_it_did(surfaces):
    released, current = (described["required"] for described in surfaces)
    added = [
        (name, each) for name in released for each in current.get(name, ()) if each not in released[name]
    ]
    assert added == []


def test_every_built_in_rule_set_is_listed_and_unchanged(old, new, internals):
    names = internals["rule_sets"]
    assert_kept(names, new.output("rules").split())
    assert [name for name in names if old.output("rules", name) != new.output("rules", name)] == []


def test_every_built_in_mapping_reads_the_same_headers(old, new, internals, tmp_path):
    assert internals["mappings"]
    for name, headers in internals["mappings"].items():
        survey = write_csv(tmp_path / f"{name}.csv", [dict.fromkeys(headers, 1)])
        arguments = ["check", survey, "--mapping", name, "--workbook", tmp_path / f"{name}.xlsx"]
        assert_same(*(version.json(*arguments)["tables"] for version in (old, new)))


@pytest.mark.parametrize("run", ["screening", "pushover", "upload"])
def test_every_file_table_column_and_manifest_key_of_a_run_is_kept(old_work, new_work, run):
    assert_kept(folder_contents(old_work.runs[run]), folder_contents(new_work.runs[run]))


def test_every_json_key_of_the_commands_that_read_runs_is_kept(old_readings, new_readings):
    assert_kept(json_keys(old_readings), json_keys(new_readings))


def test_every_file_and_column_of_a_plan_is_kept(old_readings, new_readings):
    assert_kept(*(folder_contents(Path(each["plan"]["folder"])) for each in (old_readings, new_readings)))


def test_every_json_key_of_the_other_commands_is_kept(other_commands):
    """`rule_sets` is keyed by those in use, and a corrected one has a new version."""
    keys = (json_keys(printed) for printed, _ in other_commands)
    assert_kept(*({re.sub(r"@\d+$", "", key) for key in each} for each in keys))


def test_every_file_and_column_that_the_other_commands_write_is_kept(other_commands):
    assert_kept(*(folder_contents(folder) for _, folder in other_commands))


def test_every_route_parameter_and_response_key_is_kept(answers_of, old_answers, new, old_work, new_work):
    assert_kept(old_answers, answers_of(new, new_work))
    assert_kept(old_work.upload_names, new_work.upload_names)
