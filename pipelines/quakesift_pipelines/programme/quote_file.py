"""This module reads a table of quotes, in any format that a survey may have."""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from polars import col

from quakesift_pipelines.readers.headers import Headers
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_pipelines.readers.table import SourceTable
from quakesift_pipelines.surveys.files import SurveyFiles
from quakesift_pipelines.surveys.record_reader import Checks, RecordReader
from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.quotes import OPTION_WORDS, QUOTE_HEADERS, QuoteRecord
from quakesift_schemas.retrofit_tables import QUOTES, conformed
from quakesift_schemas.vocabulary import plain

FIELDS = contracts(QuoteRecord)
MAX_QUOTES = 200_000
NAMES = {plain(word): name for name, words in OPTION_WORDS.items() for word in (name, *words)}


def read_quotes(path: Path, currency: str, survey: SurveyMapping) -> pl.DataFrame:
    """Return the rows of `QUOTES`. Any bad row refuses the file, since it may be the one under contract."""
    mapping = SurveyMapping(**survey.model_dump(include={"encoding", "decimal"}, exclude_none=True))
    priced = [f"{word} {currency}" for word in ("cost", *QUOTE_HEADERS["cost"])]
    headers = Headers(FIELDS, {}, QUOTE_HEADERS | {"cost": (*QUOTE_HEADERS["cost"], *priced)})
    with TemporaryDirectory() as scratch:
        tables = SurveyFiles(Path(scratch), [], [path]).tables(path, path.name, mapping, headers)
        tables = [table for table in tables if headers.score(table.headers) >= 2] or tables[:1]
        quotes = pl.concat(_rows(table, headers, mapping) for table in tables)
    words = quotes["option"].unique()
    names = {word: NAMES.get(plain(word), word) for word in words}
    quotes = quotes.with_columns(col("option").replace(names))
    key = col("option").replace_strict({name: plain(name) for name in names.values()}, default=None)
    if repeated := quotes.filter(pl.struct("building_id", key).is_duplicated()).head(1).to_dicts():
        raise InputError(
            "{}, row {source_row}: {building_id} has two quotes for '{option}'. Keep the one that "
            "stands.".format(path.name, **repeated[0])
        )
    return quotes


def _rows(table: SourceTable, headers: Headers, mapping: SurveyMapping) -> pl.DataFrame:
    located = headers.locate(table)
    others = f" Its other columns are {some(located.unread)}." if located.unread else ""
    for name, field in FIELDS.items():
        if field.required and name not in located.sources:
            raise InputError(f"{table.label}: the quotes have no {name} column.{others}")
    if misspelt := [header for header in located.unread if "did you mean" in header]:
        raise InputError(f"{table.label}: {misspelt[0]} is no column of a quote. Rename it.")
    reader, batches = (
        RecordReader(table, located, FIELDS, mapping, Checks(())),
        [QUOTES.frame_schema.to_frame()],
    )
    for batch in reader.accepted():
        batches.append(conformed(batch, QUOTES))
        if reader.rows_read > MAX_QUOTES:
            raise InputError(f"{table.label}: a table may hold at most {MAX_QUOTES:,} quotes.")
    if faults := reader.faults().sort("row").head(1).to_dicts():
        raise InputError("{file}, row {row}, {column}: '{value}' is {problem}. {remedy}".format(**faults[0]))
    return pl.concat(batches)
