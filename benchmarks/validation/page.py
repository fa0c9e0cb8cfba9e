"""Puts the page together. Comments mark each section's text and verdict, so that later runs can keep them."""

import re
import time
from collections.abc import Collection
from importlib import import_module
from pathlib import Path

from validation import SECTIONS
from validation.context import PLOTS, Context
from validation.wording import PageError, rendered

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
OPENING = """\
<!-- Generated: edit benchmarks/validation/, not this file. -->
# Validation

How far each result can be trusted. `make validation` computes our figures and writes this page, given the
[reference data](development.md); `SECTIONS="linear sources"` measures only those. Speed and memory are under
[Performance](performance.md).
"""
Sections = dict[str, tuple[str, list[str]]]
"""Each one's text, and its lines of the verdict."""


def regenerate(page: Path, names: Collection[str], reference_data: Path) -> None:
    """The page is written after each section, so that a failure does not lose the slow ones before it."""
    sections = _standing(page.read_text(encoding="utf-8") if page.exists() else "")
    if absent := [name for name in SECTIONS if name not in sections and name not in names]:
        raise PageError(f"The page has no text to keep for {', '.join(absent)}. Measure that too.")
    modules = {name: import_module(f"validation.sections.{name}") for name in names}
    for name, module in modules.items():
        started, context = time.perf_counter(), Context(reference_data)
        try:
            sections[name] = rendered(name, module.measure(context))
        except PageError as error:
            raise PageError(f"{name}: {error}\nIt and the sections after it keep their old text.") from error
        _write(page, _joined(sections), context.plots)
        print(f"{name}: {time.perf_counter() - started:.0f} s", flush=True)


def _joined(sections: Sections) -> str:
    names = [name for name in SECTIONS if name in sections]
    verdict = "".join(f"{line} <!-- {name} -->\n" for name in names for line in sections[name][1])
    bodies = (f"<!-- section: {name} -->\n\n{sections[name][0]}\n" for name in names)
    return "\n".join([OPENING, verdict, *bodies])


def _standing(text: str) -> Sections:
    opening, *parts = re.split(r"<!-- section: (\w+) -->", text)
    return {
        name: (body.strip(), re.findall(rf"^(.*) <!-- {name} -->$", opening, re.MULTILINE))
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }


def _write(page: Path, text: str, plots: dict[str, bytes]) -> None:
    (page.parent / PLOTS).mkdir(exist_ok=True)
    for link, content in plots.items():
        (page.parent / link).write_bytes(content)
    page.write_text(text, encoding="utf-8", newline="\n")
    for plot in (page.parent / PLOTS).glob("*.png"):
        if f"({PLOTS}/{plot.name})" not in text:
            plot.unlink()
