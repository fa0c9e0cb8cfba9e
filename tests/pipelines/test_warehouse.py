"""The warehouse answers from memory where it can. DuckDB's own copy of the rows is the reference."""

from contextlib import closing

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from quakesift_pipelines.storage.warehouse import Warehouse, stored_table
from quakesift_schemas.tables import Table, boolean, integer, number, text

TABLE = Table(
    "things",
    "Synthetic rows.",
    [
        text("id", "Its id."),
        integer("n", "N."),
        number("x", "X."),
        text("word", "W."),
        boolean("is_so", "S."),
    ],
)


def things(start, end):
    """`x` and `word` are constant in most batches, but not in all."""
    n = pl.int_range(start, end)
    return pl.select(
        id=n.cast(pl.String),
        n=n.cast(pl.UInt32),
        x=pl.when(n == 77).then(None).otherwise(1.5),
        word=pl.when(n == 43).then(pl.lit("odd")),
        is_so=None,
    )


@pytest.fixture
def warehouse(tmp_path, monkeypatch):
    monkeypatch.setattr("quakesift_pipelines.storage.warehouse.BATCH_ROWS", 40)
    monkeypatch.setattr("quakesift_rules.shortcuts.MIN_FOLDED_ROWS", 32)
    with closing(Warehouse(tmp_path / "test.duckdb")) as opened:
        yield opened


@pytest.mark.parametrize("memory", ["kept", "released", "too small"])
def test_reads_give_what_duckdb_holds(warehouse, monkeypatch, memory):
    if memory == "too small":
        monkeypatch.setattr("quakesift_pipelines.storage.kept_rows.MAX_KEPT_BYTES", 2_000)
    warehouse.write(TABLE, [things(0, 7), things(7, 7), things(7, 100), things(100, 130)])
    if memory == "released":
        warehouse.keep_in_memory([])
    stored = warehouse.query("FROM things")
    assert_frame_equal(stored, things(0, 130).cast(TABLE.frame_schema))
    assert_frame_equal(pl.concat(warehouse.batches(TABLE)), stored)
    assert_frame_equal(warehouse.read(TABLE, ["x", "id"], 35, 50), stored.select("x", "id").slice(35, 50))
    assert_frame_equal(warehouse.read(TABLE, start=500), stored.clear())
    assert warehouse.count(TABLE) == 130
    assert list(warehouse.tally(TABLE, "word").items()) == [("odd", 1), (None, 129)]


def test_a_value_that_duckdb_converts_is_read_as_it_was_stored(warehouse):
    warehouse.write(TABLE, [things(0, 1).with_columns(n=2.7)])
    assert warehouse.read(TABLE)["n"].to_list() == [3]


def test_a_sealed_file_has_its_rows_and_comments(warehouse, tmp_path):
    warehouse.write(TABLE, [things(0, 90)])
    warehouse.seal()
    with duckdb.connect(tmp_path / "test.duckdb", read_only=True) as database:
        assert stored_table(database, "things") == TABLE
        assert database.sql("SELECT count(*) FROM things").fetchall() == [(90,)]


def test_a_write_that_fails_in_the_background_stops_the_sealing(warehouse):
    with pytest.raises(duckdb.Error):
        warehouse.write(TABLE, [things(0, 1).with_columns(n=pl.lit("many"))])
        warehouse.seal()
