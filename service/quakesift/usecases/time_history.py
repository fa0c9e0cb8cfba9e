"""This runs a time history or an incremental dynamic analysis of one building file."""

from collections.abc import Sequence
from dataclasses import asdict
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

from quakesift.usecases.pushover import about_model, naming, nonlinear_model, refuse_to_write, write_texts
from quakesift.usecases.time_history_options import HistoryOptions
from quakesift_engine.history.curves import Study, governing, studies
from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.result import read_history
from quakesift_engine.history.setup import first_period_s
from quakesift_engine.history.shaking import Loading, shake
from quakesift_engine.history.wording import model_doubts, study_doubts
from quakesift_engine.opensees import history_script
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Direction, Procedure, sign_and_axis
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_pipelines.compute.pool import usable_cores
from quakesift_pipelines.operations.progress import Progress, Watcher
from quakesift_pipelines.readers.ground_motions.reader import read_record
from quakesift_pipelines.readers.ground_motions.suites import motion_of, read_suite, suite_files
from quakesift_pipelines.reports.building import report_page
from quakesift_pipelines.reports.sections import filled
from quakesift_pipelines.reports.time_history import history_section, ida_section
from quakesift_pipelines.storage.context import Count
from quakesift_rules.catalogue import Rules
from quakesift_rules.target.problem import Demand
from quakesift_schemas.errors import InputError


def history_of_file(
    path: Path,
    rules: Rules,
    options: HistoryOptions,
    direction: Direction,
    report: Path | None,
    opensees: Path | None,
) -> tuple[dict[str, Any], NonlinearModel]:
    if not 1 <= len(options.record) <= 2:
        raise InputError("A time history needs --record FILE, and takes a second for the other component.")
    records = [read_record(each, options.units) for each in options.record]
    motion = motion_of(" and ".join(each.name for each in options.record), records)
    model, applied = nonlinear_model(path, rules), options.applied_to(rules.history)
    with naming(path):
        site, axis = model.building.site, sign_and_axis(direction, is_plane=model.frame.is_plane)[1]
        demand = Demand(site, model.standards.spectrum_shape) if site else None
        period_s = first_period_s(model, axis)
        factor, scaled = options.factor(motion, period_s, demand)
        shaking = shake(model, Loading(motion, factor, direction, options.step, options.beam_limit), applied)
    result = read_history(shaking)
    doubts = [*result.doubts, *(d for each in records for d in each.doubts), *model_doubts(model.building)]
    texts = {opensees: history_script(shaking)} if opensees else {}
    if report:
        texts[report] = _page(model, history_section(shaking, result, scaled, doubts))
    write_texts(texts, [path, *options.record])
    results = {
        **about_model(model, "history", rules, "history"),
        "direction": direction,
        "records": [{"file": each.path.name, "format": each.format, "units": each.units} for each in records],
        "scale": factor,
        "scaled": scaled,
        "pga_g": abs(factor) * motion.pga_g,
        "sa_g": abs(factor) * motion.sa_g(period_s),
        "damping_ratio": applied.damping_ratio,
        **asdict(result),
        "doubts": doubts,
    }
    return results, model


def ida_of_file(
    path: Path,
    rules: Rules,
    options: HistoryOptions,
    direction: Direction | None,
    report: Path | None,
    watch: Watcher,
) -> tuple[dict[str, Any], list[Study], NonlinearModel]:
    if not options.record:
        raise InputError(
            "An incremental dynamic analysis needs --record, with a folder of records or each file."
        )
    sources = [path, *(file for files in suite_files(options.record).values() for file in files)]
    if report:
        refuse_to_write(report, sources)  # before the long wait
    suite, applied = read_suite(options.record, options.units), options.applied_to(rules.history)
    model = nonlinear_model(path, rules)
    both: Sequence[Direction] = ("+x",) if model.frame.is_plane else ("+x", "+y")
    tasks = [(motion, each) for each in ([direction] if direction else both) for motion in suite]
    curves = []
    # The kernels release the interpreter, and these threads do not hold up Ctrl-C.
    with naming(path), ThreadPool(usable_cores()) as pool:
        for curve in pool.imap(lambda task: trace_curve(model, *task, applied, options.beam_limit), tasks):
            curves.append(curve)
            watch(Progress("ida", "", 0, 1, Count("IDA: curve", len(curves), len(tasks))))
    found = studies(curves, applied)
    worst, doubts = governing(found), study_doubts(found) + model_doubts(model.building)
    if options.beam_limit:
        doubts.append(f"A beam's plastic rotation of {options.beam_limit:g} rad counts as collapse too.")
    if direction and len(both) > 1:
        doubts.append("This is one direction. Leave --direction out to find the building's worse.")
    if report:
        write_texts({report: _page(model, ida_section(found, doubts, applied))}, sources)
    results = {
        **about_model(model, "ida", rules, "history"),
        "damping_ratio": applied.damping_ratio,
        "direction": worst.direction,
        "fragility": worst.fragility and asdict(worst.fragility),
        "collapse_probability": worst.collapse_probability,
        "doubts": doubts,
        "directions": [asdict(study) for study in found],
    }
    return results, found, model


def _page(model: NonlinearModel, section: dict[str, str]) -> str:
    pushover = run_pushover(model, Procedure())
    page = report_page(pushover, model.assumptions, pushover.doubts, is_equivalent=False)
    return filled(page, section)
