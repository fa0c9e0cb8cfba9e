"""A language has its own way with numbers, dates and capitals. Its catalogue shows the first two."""

import re
from collections.abc import Mapping

NUMBER_SAMPLE, PERCENT_FORM, DATE_FORM = "1,234.5", "{number}%", "{year}-{month}-{day}"
NUMBER = re.compile(r"[-+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?%?|–|nan|-?inf")
DATE = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?:[T ](?P<time>\d\d:\d\d[\d:.]*Z?))?")
CODE = re.compile(r"[a-z]+[._][a-z]")
DOTTED_I = ("tr", "az")


class Conventions:
    def __init__(self, language: str, entries: Mapping[str, str]) -> None:
        sample, self._percent, self._date = (
            entries.get(form, form) for form in (NUMBER_SAMPLE, PERCENT_FORM, DATE_FORM)
        )
        self._marks = str.maketrans({",": sample[1], ".": sample[-2]})
        self._upper, self._lower = (
            ({"i": "İ"}, {"İ": "i", "I": "ı"}) if language in DOTTED_I else (dict[str, str](),) * 2
        )

    def number(self, text: str) -> str | None:
        """Return None unless the text is a number as Python writes it."""
        if not NUMBER.fullmatch(text):
            return None
        text = text.translate(self._marks)
        return self._percent.format(number=text[:-1]) if text.endswith("%") else text

    def date(self, text: str) -> str | None:
        """Return None unless the text is an ISO date, perhaps with a time."""
        if not (found := DATE.fullmatch(text)):
            return None
        return self._date.format(**found.groupdict()) + (f" {found['time']}" if found["time"] else "")

    def upper_first(self, text: str) -> str:
        """Leave a key or a column's name as it is."""
        if CODE.match(text):
            return text
        return self._upper.get(text[:1], text[:1].upper()) + text[1:]

    def lower_first(self, text: str) -> str:
        """Leave an abbreviation, such as TBDY, as it is."""
        return self._lower.get(text[:1], text[:1].lower()) + text[1:] if text[1:2].islower() else text
