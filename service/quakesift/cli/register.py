"""These commands add to the register: `status` and `correct`."""

import getpass
from pathlib import Path
from typing import Annotated, Literal

import typer

from quakesift.cli.language import spoken
from quakesift.cli.options import BuildingId, Out
from quakesift.text import show
from quakesift_schemas.errors import InputError

Why = Annotated[str, typer.Option(metavar="TEXT", help="The reason, which is kept with the event.")]
Who = Annotated[str | None, typer.Option(metavar="NAME", help="Who decided it; by default, your login name.")]


def status(
    building_id: BuildingId,
    new_status: Annotated[
        Literal["standing", "retrofitted", "vacated", "demolished"],
        typer.Argument(metavar="{standing,retrofitted,vacated,demolished}"),
    ],
    out: Out,
    why: Why,
    who: Who = None,
) -> None:
    """Record what has become of a building."""
    _enter(out, building_id, {"status": new_status}, who, why)


def correct(
    building_id: BuildingId,
    changes: Annotated[list[str], typer.Argument(metavar="FIELD=VALUE...", help="FIELD= clears a value.")],
    out: Out,
    why: Why,
    who: Who = None,
) -> None:
    """Correct a building's values, and leave its survey files as they are."""
    values: dict[str, str | None] = {}
    for name, has_value, value in (change.partition("=") for change in changes):
        if not has_value or name.strip() in values:
            raise InputError(f"'{name}': give each field once, as FIELD=VALUE.")
        values[name.strip()] = value.strip() or None
    _enter(out, building_id, values, who, why)


def _enter(out: Path, building_id: str, values: dict[str, str | None], who: str | None, why: str) -> None:
    from quakesift.text.events import entered_text
    from quakesift.usecases.events import enter_event
    from quakesift_pipelines.storage.published import open_latest

    try:
        who = who or getpass.getuser()
    except (KeyError, OSError) as error:
        raise InputError("This account has no login name. Give --who NAME.") from error
    with spoken(out=out), open_latest(out) as latest:
        show(entered_text(enter_event(out, latest, building_id, values, who=who, why=why, sender="command")))
