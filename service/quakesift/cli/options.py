"""Several commands share these options."""

from pathlib import Path
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The output folder; its latest/ is the newest run.")]
Surveys = Annotated[list[Path], typer.Argument(metavar="SURVEY...", help="Files, or folders of them.")]
ConfigFile = Annotated[Path | None, typer.Option(metavar="FILE", help="Picks rule sets, layers and inputs.")]
Mapping = Annotated[
    str | None, typer.Option(metavar="NAME|FILE", help="The survey's own headers: aci133, purdue or a file.")
]
Members = Annotated[Path | None, typer.Option(metavar="FILE", help="A table of columns, walls and infills.")]
BuildingId = Annotated[str, typer.Argument(metavar="BUILDING_ID")]
