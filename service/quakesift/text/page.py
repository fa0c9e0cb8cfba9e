"""A page lays out plain text for a terminal."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from quakesift_schemas.language import figure, translate

WIDTH = 118
WORDED = (
    "reason",
    "why not",
    "problem",
    "outcome",
    "meaning",
    "basis",
    "what differs",
    "its start is",
    "class",
)
USERS_OWN = ("building", "not funded", "value", "header", "who", "why")
"""These headers stand over sentences, and over users' text, in which 1.5 need not be a number."""


def printable(text: str) -> str:
    """Return it without control characters, which would let a survey's text command the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def shown(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else printable(str(value))


def _cell(header: str, value: Any) -> str:
    if header in WORDED or isinstance(value, bool):
        return translate(shown(value))
    return shown(value) if header in USERS_OWN and isinstance(value, str) else figure(shown(value))


class Page:
    """A page collects paragraphs and tables. Nothing in them is read as markup."""

    def __init__(self) -> None:
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer, width=WIDTH, color_system=None, markup=False, emoji=False, highlight=False
        )

    def line(self, text: str = "") -> None:
        self._console.print(printable(translate(text)))

    def heading(self, text: str) -> None:
        self.line()
        self.line(text)
        self.line("=" * min(len(translate(text)), WIDTH))

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for header in headers:
            table.add_column(printable(translate(header)), overflow="fold")
        for row in rows:
            table.add_row(*map(_cell, headers, row))
        self._console.print(table)

    def first_rows(self, most: int, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """Add a table that says so when it is cut short, and is left out when it has no rows."""
        if rows:
            self.line()
            self.table(headers, rows[:most])
        if len(rows) > most:
            self.line(f"Only the first {most} are shown.")

    def __str__(self) -> str:
        return "\n".join(line.rstrip() for line in self._buffer.getvalue().splitlines()).strip("\n")
