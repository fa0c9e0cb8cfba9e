"""This module finds text that was decoded in the wrong code page, here or by an earlier program."""

import polars as pl

SIGNS = (
    "[ÃÄÅ][\u0080-\u00bfŸžœ‡–]",  # UTF-8 read as a Western code page, as in KadÄ±kÃ¶y
    "^[^áéíóúæÁÉÍÓÚÆ]*[ÞþÐðÝý][^áéíóúæÁÉÍÓÚÆ]*$",  # cp1254 read as cp1252, as in Þiþli
    r"[A-Za-z][Ÿ‡”˜¦§™][A-Za-z]|\B[‡˜][a-z]",  # noqa: RUF001 (DOS's cp857 read as cp1252)
    "\ufffd|[\u0080-\u009f]",
    r"^[^/]*[A-Za-z]\?[A-Za-z]",  # letters that a program could not save, as in Kad?köy
)


def first_garbled(text: pl.Series) -> str | None:
    # Few cells have anything but ASCII, and this test is far quicker than the signs.
    suspects = text.filter(
        (text.str.len_bytes() != text.str.len_chars()) | text.str.contains("?", literal=True)
    )
    distinct = suspects.unique(maintain_order=True)
    return next(iter(distinct.filter(distinct.str.contains("|".join(SIGNS)))), None)
