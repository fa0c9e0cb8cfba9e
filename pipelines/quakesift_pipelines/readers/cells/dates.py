"""This module reads dates in English and Turkish spellings, and the time of day that may follow one."""

import re
from datetime import date, timedelta

import polars as pl

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import plain

ENGLISH = "january february march april may june july august september october november december"
TURKISH = "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik"
MONTHS = {
    name[:length]: number
    for names in (ENGLISH, TURKISH)
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, None)
}
TIME = r"(?:T|,? +)\d{1,2}:\d\d.*$"
CLOCK = (
    r"(?i)(?:T| )(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d+)?))?"
    r" *(?<half>[ap]\.?m|ö[ös])?\.? *(?<zone>Z|UTC|GMT)?"
    r" *(?:(?<sign>[+-])(?<zone_hour>\d\d?):?(?<zone_minute>\d\d)?)?"
)
DAY_S = 86_400
IN_FIGURES = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?")
YEARS = range(1950, 2101)
SPREADSHEET_EPOCH = date(1899, 12, 30)


class Dates:
    """This reads a table's dates, and learns from them whether the day or the month comes first."""

    def __init__(self, label: str, given: str | None) -> None:
        self._label, self._given = label, given
        self._shown_by: dict[str, str] = {}
        self._first_unclear: str | None = None

    def read(self, text: pl.Series) -> pl.Series:
        text = text.str.replace(TIME, "")
        if not self._given:
            self._learn(text.drop_nulls().unique(maintain_order=True))
        return by_distinct(text, self._date, pl.Date())

    def _learn(self, distinct: pl.Series) -> None:
        for match in filter(None, map(IN_FIGURES.fullmatch, distinct)):
            first, second = int(match[1]), int(match[3])
            if (first > 12) != (second > 12):
                self._shown_by.setdefault("day-first" if first > 12 else "month-first", match[0])
            elif first != second and first <= 12 and (match[2] != "." or "month-first" in self._shown_by):
                self._first_unclear = (
                    self._first_unclear or match[0]
                )  # nobody puts the month first with points
        if self._first_unclear and len(self._shown_by) != 1:
            raise InputError(
                f"{self._label}: in the date {self._first_unclear}, either the day or the month could "
                "come first. "
                'Say date_order = "day-first" or "month-first" in a mapping.'
            )

    def _date(self, text: str) -> date | None:
        try:
            found = self._parse(text)
        except (ValueError, OverflowError):
            return None
        return found if found and found.year in YEARS else None

    def _parse(self, text: str) -> date | None:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            return SPREADSHEET_EPOCH + timedelta(int(text[:5]))
        if match := re.fullmatch(r"(\d{4})([./-])(\d{1,2})\2(\d{1,2})|(\d{4})(\d\d)(\d\d)", text):
            return date(*(int(part) for part in match.groups() if part and part.isdigit()))
        if match := IN_FIGURES.fullmatch(text):
            day, month = int(match[1]), int(match[3])
            order = self._given or (
                "month-first" if month > 12 or list(self._shown_by) == ["month-first"] else ""
            )
            return date(_year(match[4]), *((day, month) if order == "month-first" else (month, day)))
        months = [MONTHS[word] for word in map(plain, re.findall(r"[^\W\d_]+", text)) if word in MONTHS]
        figures = re.findall(r"\d+", text)
        if not months or len(figures) != 2:
            return None
        day_text, year_text = figures[::-1] if len(figures[0]) == 4 else figures
        return date(_year(year_text), months[0], int(day_text))


def read_times(text: pl.Series) -> pl.DataFrame:
    """Return each cell's `time_s` after midnight and its `zone_s` ahead of UTC, or nulls if it gives none.

    A bare midnight is no time, because spreadsheets and databases write it after every plain date.
    """
    parts = text.str.extract_groups(CLOCK).struct.unnest().with_columns(cell=text)
    hour, minute, second, zone_hour, zone_minute = (
        pl.col(name).cast(pl.Float64, strict=False)
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    is_afternoon = pl.col("half").str.contains("(?i)p|s")
    hour = pl.coalesce(hour % 12 + 12 * is_afternoon.cast(pl.Float64), hour)
    day_share = pl.col("cell").str.extract(r"^\D?\d{5}([.,]\d+)$").str.replace(",", ".").cast(pl.Float64)
    time_s = pl.coalesce(3600 * hour + 60 * minute + second.fill_null(0), (day_share * DAY_S).round())
    sign = pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    zone_s = pl.coalesce(
        sign * (3600 * zone_hour + 60 * zone_minute.fill_null(0)),
        pl.when(pl.col("zone").is_not_null()).then(0),
    )
    is_time = time_s.is_between(0, DAY_S, closed="none")
    return parts.select(time_s=pl.when(is_time).then(time_s), zone_s=pl.when(is_time).then(zone_s))


def _year(text: str) -> int:
    return int(text) + (0 if len(text) > 2 else 2000 if int(text) < 70 else 1900)
