"""These modules lay out all that the terminal shows. No others print."""

import json
from collections.abc import Callable
from typing import Any

import typer


def show(text: str | bytes, *, on_stderr: bool = False) -> None:
    typer.echo(text, nl=isinstance(text, str), err=on_stderr)


def show_results(results: Any, lay_out: Callable[[Any], str] | None = None, as_json: bool = False) -> None:
    show(json.dumps(results, indent=2) if as_json or lay_out is None else lay_out(results))
