"""Validation by column must agree with pydantic and with the exported JSON Schema."""

import json

import jsonschema
import polars as pl
import pytest
from pydantic import ValidationError

from quakesift_pipelines.readers.column_reader import ColumnReader
from quakesift_pipelines.readers.headers import Headers
from quakesift_pipelines.readers.mapping import TableMapping
from quakesift_pipelines.readers.table import SourceTable
from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord
from support import run_cli


def candidates(contract):
    if contract.is_numeric:
        return [
            limit + step for limit in (contract.minimum, contract.maximum) for step in (-1, -0.5, 0, 0.5, 1)
        ]
    if contract.kind == "date":
        return ["2024-02-29", "2023-02-29"]
    if contract.max_length:
        return ["ş" * contract.max_length, "ş" * (contract.max_length + 1)]
    return [*contract.choices, "no_choice"] if contract.choices else [True, False, "no_choice"]


def pydantic_accepts(record):
    try:
        BuildingRecord(**record)
    except ValidationError:
        return False
    return True


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(
        json.loads(run_cli("schema").stdout), format_checker=jsonschema.FormatChecker()
    )


def test_all_three_agree_on_both_sides_of_every_limit(validator):
    for name, contract in contracts(BuildingRecord).items():
        values = candidates(contract)
        table = SourceTable("table", [name], None, ",")
        reader = ColumnReader(
            table, Headers({name: contract}, {}).locate(table), {name: contract}, TableMapping()
        )
        read = reader.read(pl.DataFrame({"0": [str(value) for value in values]}))
        by_column = read.select(contract.accept(pl.col(name)).is_not_null()).to_series().to_list()
        records = [{"building_id": "A", name: value} for value in values]
        assert by_column == [pydantic_accepts(record) for record in records], name
        assert by_column == [validator.is_valid(record) for record in records], name
        assert set(by_column) == {True, False}, name


def test_only_the_id_is_required(validator):
    assert validator.schema["required"] == ["building_id"]
