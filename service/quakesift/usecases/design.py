"""`quakesift design` runs a design tool on a brief, and writes its building file."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from quakesift.usecases.pushover import naming
from quakesift_engine.design.flat_rate import FlatRateDesign
from quakesift_engine.design.members import design_members
from quakesift_engine.design.preliminary import PreliminaryDesign
from quakesift_engine.design.proportion import proportion
from quakesift_engine.design.sheet import Design
from quakesift_engine.grid import require_grid
from quakesift_rules.catalogue import load_rule, select_rules
from quakesift_schemas.building_file import as_toml
from quakesift_schemas.design_brief import Brief, read_brief
from quakesift_schemas.documents import parse_toml, read_document
from quakesift_schemas.errors import InputError

HEADER = "# Written by quakesift design, which overwrites this file while this line is its first.\n"
CAVEAT = "A preliminary design. It is no substitute for an engineer's own analysis and drawings."
RULE_SETS = {
    "flat-rate": ("flat_rate@1", "flat_rate_sizes@1", "aci318_02@1"),
    "preliminary": ("akalp@1", "akalp_sizes@1", "ts500_tbdy2018@1"),
    "members": ("ts500_tbdy2018@1",),
    "proportion": (),
}


def designed(method: str, brief: Brief, folder: Path = Path()) -> Design:
    require_grid(brief.building)
    chosen: dict[str, Any] = {file.role: file.rule for file in map(load_rule, RULE_SETS[method])}
    for reference in brief.options.rules:
        if (own := load_rule(reference, folder)).role not in chosen:
            raise InputError(
                f"design.rules: '{reference}' is a rule set for {own.role}, which {method} does not use."
            )
        chosen[own.role] = own.rule
    standards = select_rules().standards
    if method == "proportion":
        return proportion(brief, standards.stiffness)
    if method == "members":
        return design_members(brief, chosen["concrete_code"], standards)
    rule, sizes, code = chosen.values()
    if method == "preliminary":
        return PreliminaryDesign(brief, rule, sizes, code, standards).design()
    if allowed_pct := brief.options.allowed_drift_pct:
        rule = rule.model_copy(update={"drift": rule.drift.model_copy(update={"allowed_pct": allowed_pct})})
    return FlatRateDesign(brief, rule, sizes, code, standards).design()


def design_file(method: str, path: Path, output: Path | None) -> dict[str, Any]:
    output = output or Path(f"{path.stem}-{method}.toml")
    brief = read_brief(parse_toml(read_document(path), str(path)), str(path))
    if output.resolve() == path.resolve() or (
        output.exists() and not read_document(output).startswith(HEADER.encode())
    ):
        raise InputError(
            f"{output}: it exists, and is not an earlier design. Name another file with --output."
        )
    with naming(path):
        design = designed(method, brief, path.parent)
    failed = "".join(f"# FAILS: {line.section}: {line.name}\n" for line in design.sheet.failures)
    try:
        output.write_text(HEADER + failed + as_toml(design.building), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{output}: it cannot be written: {error.strerror}.") from error
    return {
        "id": design.building.id,
        "method": method,
        "passes": not design.sheet.failures,
        "building_file": str(output),
        **design.sheet.results,
        "sheet": [asdict(line) for line in design.sheet.lines],
        "notes": [*design.sheet.notes, CAVEAT],
        "rule_sets": {rule.identity: rule.verification.status for rule in design.rule_sets},
    }
