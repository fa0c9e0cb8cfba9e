"""Some columns of a run's tables hold sentences. Their names and all codes are the same in any language."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from quakesift_schemas.language import current, translate

SENTENCE_COLUMNS = frozenset(
    {"reason", "reason_before", "reason_after", "details", "status_note", "limits_broken", "limits_unchecked"}
    | {"problem", "remedy", "other_problems", "message", "doubts", "tbdy_verdict"}
    | {"description", "referral", "why_not"}
)
ONLY_IN = dict.fromkeys(("pushover_assumptions", "analysis_assumptions"), ("name", "value", "basis"))
"""In other tables, these names hold codes or users' text."""
SENTENCE_KEYS = SENTENCE_COLUMNS | {"caveat", "equation", "title"}
SENTENCE_LISTS, SENTENCE_MAPS = ("warnings", "notes", "assumptions", "doubts"), ("findings", "rule_sets")
"""In JSON, these keys hold a sentence, a list of sentences, and sentences by name."""


def sentence_columns(names: Iterable[str], table: str = "") -> list[str]:
    return [name for name in names if name in SENTENCE_COLUMNS or name in ONLY_IN.get(table, ())]


def translate_column(sentences: pl.Series) -> pl.Series:
    """Return the column in the current language. Each distinct sentence is translated once."""
    if current() == "en" or sentences.dtype != pl.String:
        return sentences
    distinct = sentences.drop_nulls().unique()
    translated = pl.Series(map(translate, distinct.to_list()), dtype=pl.String)
    return sentences.replace_strict(distinct, translated, default=None, return_dtype=pl.String)


def translate_rows(rows: pl.DataFrame, table: str = "") -> pl.DataFrame:
    """Return English rows with their sentences in the current language."""
    if current() == "en":
        return rows
    return rows.with_columns(translate_column(rows[name]) for name in sentence_columns(rows.columns, table))


def translate_content(content: Any, key: str = "") -> Any:
    """Return the dictionaries and lists of a JSON answer with their sentences in the current language."""
    if isinstance(content, str):
        return translate(content) if key in SENTENCE_KEYS else content
    if isinstance(content, list):
        return [translate_content(each, "message" if key in SENTENCE_LISTS else "") for each in content]
    if isinstance(content, dict):
        return {
            name: translate_content(value, "message" if key in SENTENCE_MAPS else name)
            for name, value in content.items()
        }
    return content
