"""These commands work on one building or one record: `analyse`, `record` and `design`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from quakesift.cli.options import AsJson
from quakesift.text import show, show_results
from quakesift_pipelines.readers.ground_motions.units import Units
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError

RecordUnits = Annotated[Units | None, typer.Option(help="Of a record that does not state its own.")]
ONLY_FOR = {
    ("pushover", "history", "ida"): ("report",),
    ("pushover", "history"): ("opensees",),
    ("history", "ida"): ("record", "units", "damping", "beam_limit"),
    ("history",): ("scale", "pga", "sa", "to_spectrum", "periods", "step"),
    ("ida",): ("levels",),
}


def _numbers(text: str | None, flag: str) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between them, such as 0.2,1.5.") from None


def _refuse_strays(kind: str, direction: str | None, given: dict[str, Any]) -> None:
    if direction == "all" and kind not in ("pushover", "ida"):
        raise InputError("--direction all is only for pushover and ida.")
    for kinds, names in ONLY_FOR.items():
        for name in names:
            if name in given and kind not in kinds:
                raise InputError(f"--{name.replace('_', '-')} is only for {', '.join(kinds)}.")


def analyse(
    kind: Annotated[Literal["modal", "lateral", "spectrum", "pushover", "history", "ida"], typer.Argument()],
    building: Annotated[Path, typer.Argument(metavar="BUILDING.toml")],
    direction: Annotated[
        Literal["+x", "-x", "+y", "-y", "all"] | None,
        typer.Option(help="By default +x, and in ida +x and +y. all: every one, in a pushover."),
    ] = None,
    combination: Annotated[Literal["cqc", "srss"], typer.Option(help="Of the modes, in spectrum.")] = "cqc",
    pattern: Annotated[
        Literal["modal", "triangular", "uniform"], typer.Option(help="Of a pushover's loads.")
    ] = "modal",
    target: Annotated[
        Literal["asce41", "fema356", "atc40", "fema440", "n2"] | None,
        typer.Option(help="The method that sets a pushover's target; by default, the standard's own."),
    ] = None,
    record: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="In history, once for each component. In ida, each file or folder of the suite.",
        ),
    ] = None,
    units: RecordUnits = None,
    scale: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="Multiply the record by this.")
    ] = None,
    pga: Annotated[float | None, typer.Option(metavar="G", help="Scale the record to this PGA.")] = None,
    sa: Annotated[float | None, typer.Option(metavar="G", help="Scale the record to this Sa(T1).")] = None,
    to_spectrum: Annotated[
        bool, typer.Option("--to-spectrum", help="Scale the record to the site's spectrum.")
    ] = False,
    periods: Annotated[
        str | None, typer.Option(metavar="S,S", help="The range for that; by default, 0.2 to 1.5 T1.")
    ] = None,
    levels: Annotated[str | None, typer.Option(metavar="G,...", help="The values of Sa(T1) in ida.")] = None,
    damping: Annotated[
        float | None, typer.Option(metavar="RATIO", help="In history and ida; by default, 0.05.")
    ] = None,
    step: Annotated[float | None, typer.Option(metavar="S", help="A history's time step.")] = None,
    beam_limit: Annotated[
        float | None, typer.Option(metavar="RAD", help="Count this plastic rotation of a beam as failure.")
    ] = None,
    standard: Annotated[
        Literal["asce41-17", "asce41-13", "fema356", "tbdy2018"] | None,
        typer.Option(
            help="Of stiffness, hinges and acceptance; by default, asce41-17. tbdy2018 adds its own level."
        ),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its [rules] pick the rule sets.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the building's report page.")
    ] = None,
    opensees: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the analysis as an OpenSeesPy script.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Analyse one building file."""
    from quakesift.usecases import linear
    from quakesift_pipelines.compute.compiling import announcing_compilation

    flags = {
        "record": record or None,
        "units": units,
        "scale": scale,
        "pga": pga,
        "sa": sa,
        "to_spectrum": to_spectrum or None,
        "periods": _numbers(periods, "--periods"),
        "levels": _numbers(levels, "--levels"),
        "damping": damping,
        "step": step,
        "beam_limit": beam_limit,
    }
    given = {name: value for name, value in flags.items() if value is not None}
    files = {name: path for name, path in [("report", report), ("opensees", opensees)] if path}
    _refuse_strays(kind, direction, given | files)
    from quakesift_rules.corrections import uncorrected

    if standard == "tbdy2018" and kind != "pushover":
        raise InputError("--standard tbdy2018 is only for pushover.")
    rules, one = linear.analysis_rules(config, standard), None if direction == "all" else direction
    for warning in uncorrected(rules) if kind in ("pushover", "history", "ida") else ():
        show(f"Warning: {warning}", on_stderr=True)
    with announcing_compilation(partial(show, on_stderr=True)):
        if kind == "pushover":
            from quakesift.text.pushover import pushover_text
            from quakesift.text.tbdy import tbdy_text
            from quakesift.usecases.pushover import (
                push_file,
                pushover_results,
                tbdy_of_file,
                with_tbdy,
                write_files,
            )
            from quakesift_engine.pushover.options import Procedure
            from quakesift_pipelines.reports.tbdy import tbdy_section

            procedure = Procedure(patterns=(pattern,), target_method=target)
            pushover = push_file(building, rules, procedure, one if direction else "+x")
            results, text, section = pushover_results(pushover, rules), pushover_text(pushover), ""
            if standard == "tbdy2018":
                tbdy = tbdy_of_file(building, rules)
                results, section = with_tbdy(results, tbdy, rules), tbdy_section(tbdy, rules.tbdy_assessment)
                text = f"{tbdy_text(results['id'], tbdy)}\n\n{text}"
            write_files(pushover, building, report=report, opensees=opensees, tbdy=section)
        elif kind in ("history", "ida"):
            from quakesift.text.progress import progress_display
            from quakesift.text.time_history import history_text, ida_text
            from quakesift.usecases.time_history import history_of_file, ida_of_file
            from quakesift.usecases.time_history_options import HistoryOptions

            options = validate_document(HistoryOptions, given, "Options")
            if kind == "history":
                results, model = history_of_file(building, rules, options, one or "+x", report, opensees)
                text = history_text(results, model)
            else:
                with progress_display() as watch:
                    results, studies, model = ida_of_file(building, rules, options, one, report, watch)
                text = ida_text(studies, results["doubts"], model)
        else:
            from quakesift.text.linear import analysis_text

            results = linear.analyse(kind, building, rules, one or "+x", combination)
            text = analysis_text(results)
    show_results(results, lambda _: text, as_json)


def record(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    units: RecordUnits = None,
    periods: Annotated[str | None, typer.Option(metavar="S,...", help="Of the spectrum.")] = None,
    damping: Annotated[float, typer.Option(metavar="RATIO", help="Of the spectrum.")] = 0.05,
    as_json: AsJson = False,
) -> None:
    """Check a ground-motion record, and print its response spectrum."""
    from quakesift.text.ground_motion import record_text
    from quakesift.usecases.ground_motion import describe_record

    results = describe_record(file, units, _numbers(periods, "--periods") or [], damping)
    show_results(results, partial(record_text, file), as_json)


def design(
    method: Annotated[Literal["flat-rate", "preliminary", "proportion", "members"], typer.Argument()],
    building: Annotated[Path, typer.Argument(metavar="BUILDING.toml")],
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The building file to write; by default, NAME-METHOD.toml."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Size and reinforce a new building, with a calculation sheet."""
    from quakesift.text.design import design_text
    from quakesift.usecases.design import design_file
    from quakesift_pipelines.compute.compiling import announcing_compilation

    with announcing_compilation(partial(show, on_stderr=True)):
        results = design_file(method, building, output)
    show_results(results, design_text, as_json)
