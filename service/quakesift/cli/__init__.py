"""This is the command line. Each command imports its work when called, so that `--help` starts at once."""

import atexit
import gc
import io
import sys
from collections.abc import Callable

import typer

from quakesift.cli import analyse, register, results, serving, surveys
from quakesift.text import show
from quakesift.text.page import printable
from quakesift_schemas.errors import InputError

BAD_INPUT, FAILURE = 2, 1
OBJECTS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(
    help="Ranks reinforced-concrete buildings for seismic strengthening, and says why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
COMMANDS: list[Callable[..., None]] = [surveys.screen, surveys.check, surveys.init, results.explain]
COMMANDS += [register.status, register.correct]
COMMANDS += [results.diff, serving.serve, serving.token, results.backtest, analyse.analyse, analyse.record]
COMMANDS += [analyse.design, results.plan, results.export, surveys.rules, surveys.schema]
COMMANDS += [serving.backup, serving.restore]
for command in COMMANDS:
    app.command()(command)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a scheduler's locale may lack a district's letters
    # Start-up makes many objects and no garbage, and by default they would be searched every 700.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nor is there any need to search them on the way out
    try:
        app(prog_name="quakesift")
    except (InputError, OSError) as error:
        show(f"Error: {printable(str(error))}", on_stderr=True)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILURE)
