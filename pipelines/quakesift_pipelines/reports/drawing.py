"""This is just enough SVG for the report. A plotting library would take longer than the analysis."""

import math
from collections.abc import Iterable, Sequence

from markupsafe import Markup, escape

Span = tuple[float, float]
MM_PER_M = 1000


class Drawing:
    """A drawing takes its own units, with y upward. Colours and strokes come from the page's styles."""

    def __init__(
        self, x: Span, y: Span, size: tuple[float, float], margins: tuple[int, int, int, int]
    ) -> None:
        """`size` is that of the drawn area, and `margins` are left, top, right and bottom, in pixels."""
        self._x, self._y, self._size, self._margins = x, y, size, margins
        self._parts: list[str] = []

    def place(self, x: float, y: float) -> tuple[float, float]:
        across, up = ((value - low) / (high - low) for value, (low, high) in [(x, self._x), (y, self._y)])
        return self._margins[0] + across * self._size[0], self._margins[1] + (1 - up) * self._size[1]

    def line(self, points: Iterable[Sequence[float]], style: str) -> None:
        path = " ".join("{:.1f},{:.1f}".format(*self.place(x, y)) for x, y in points)
        self._parts.append(f'<polyline class="{style}" points="{path}"/>')

    def polygon(self, points: Iterable[Sequence[float]], style: str) -> None:
        path = " ".join("{:.1f},{:.1f}".format(*self.place(x, y)) for x, y in points)
        self._parts.append(f'<polygon class="{style}" points="{path}"/>')

    def box(self, x: Span, y: Span, style: str) -> None:
        (left, top), (right, bottom) = self.place(x[0], y[1]), self.place(x[1], y[0])
        size = f'width="{max(right - left, 1):.1f}" height="{max(bottom - top, 1):.1f}"'
        self._parts.append(f'<rect class="{style}" x="{left:.1f}" y="{top:.1f}" {size}/>')

    def dots(self, points: Iterable[Sequence[float]], radius: float, style: str) -> None:
        dot = f'<circle class="{style}" cx="{{:.1f}}" cy="{{:.1f}}" r="{radius:g}"/>'
        self._parts += [dot.format(*self.place(x, y)) for x, y in points]

    def mark(self, x: float, y: float, shape: str) -> None:
        self._parts.append('<use href="#{}" x="{:.1f}" y="{:.1f}"/>'.format(shape, *self.place(x, y)))

    def text(self, x: float, y: float, words: str, style: str = "", shift: Span = (0, 0)) -> None:
        left, top = self.place(x, y)
        at = f'x="{left + shift[0]:.1f}" y="{top + shift[1]:.1f}"'
        self._parts.append(f'<text class="{style}" {at}>{escape(words)}</text>')

    def svg(self, title: str) -> Markup:
        width, height = (self._size[side] + self._margins[side] + self._margins[side + 2] for side in (0, 1))
        size = f'viewBox="0 0 {width:.0f} {height:.0f}" width="{width:.0f}" height="{height:.0f}"'
        return Markup(f'<svg {size} role="img" aria-label="{escape(title)}">{"".join(self._parts)}</svg>')


def ticks(largest: float) -> list[float]:
    """Return round numbers from 0 to just past `largest`."""
    largest = max(largest, 1e-6)
    power = 10 ** math.floor(math.log10(largest / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if largest / (factor * power) <= 6)
    return [index * step for index in range(math.ceil(largest / step) + 1)]


def chart(
    x_ticks: Sequence[float], y_ticks: Sequence[float], x_label: str, y_label: str, *, y_grid: bool = True
) -> Drawing:
    x, y = (x_ticks[0], x_ticks[-1]), (y_ticks[0], y_ticks[-1])
    drawing = Drawing(x, y, (270, 190), (46, 24, 18, 36))
    for value in x_ticks:
        drawing.line([(value, y[0]), (value, y[1])], "grid")
        drawing.text(value, y[0], f"{value:,g}", "middle", (0, 14))
    for value in y_ticks if y_grid else ():
        drawing.line([(x[0], value), (x[1], value)], "grid")
        drawing.text(x[0], value, f"{value:,g}", "end", (-5, 4))
    drawing.text(sum(x) / 2, y[0], x_label, "middle", (0, 30))
    drawing.text(x[0], y[1], y_label, "", (-42, -11))
    return drawing
