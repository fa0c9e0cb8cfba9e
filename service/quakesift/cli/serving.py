"""These commands are for operators: `serve`, `token`, `backup` and `restore`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from quakesift.cli.options import Out
from quakesift.text import show


def serve(
    out: Out,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65_535, help="0 takes any free one.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but loopback needs --tokens.")
    ] = "127.0.0.1",
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Allows uploads, whose runs use this config.")
    ] = None,
    tokens: Annotated[Path | None, typer.Option(metavar="FILE", help="Written by 'quakesift token'.")] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this PEM file.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="The certificate's private key.")] = None,
    no_runner: Annotated[
        bool, typer.Option("--no-runner", help="Leave uploads to a Dagster daemon.")
    ] = False,
) -> None:
    """Serve the latest run: the dashboard, OGC API Features, tiles and POST /screen."""
    from quakesift.server import start

    start.serve(
        out,
        (host, port),
        config=config,
        tokens=tokens,
        certificate=certificate,
        key=key,
        runs_uploads=not no_runner,
    )


def token(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Whose it is.")],
    tokens: Annotated[Path, typer.Option(metavar="FILE", help="Its hash is added to this file.")],
    write: Annotated[bool, typer.Option("--write", help="It may also send surveys and events.")] = False,
    district: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="It sees only this district. It may be repeated.")
    ] = None,
    expires: Annotated[
        datetime | None,
        typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help="Its last day, in UTC."),
    ] = None,
) -> None:
    """Make a token for the server, and print it. It cannot be shown again."""
    from quakesift.server.auth.tokens import add_token

    show(
        add_token(
            tokens, name, "write" if write else "read", district or (), expires.date() if expires else None
        )
    )


def backup(out: Out, to: Annotated[Path, typer.Option(metavar="FILE", help="A new zip file.")]) -> None:
    """Save what cannot be rebuilt: uploads, events, the audit log, and the latest and pinned runs."""
    from quakesift_pipelines.operations.backup import back_up

    count = back_up(out, to, lambda: show("Waiting for a run to finish.", on_stderr=True))
    show(f"Wrote {to}. Files: {count:,}.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Written by 'quakesift backup'.")], out: Out
) -> None:
    """Restore a backup into a new or empty output folder."""
    from quakesift_pipelines.operations import backup

    show(f"Restored {out}. Files: {backup.restore(file, out):,}.")
