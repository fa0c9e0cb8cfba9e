"""Building files for the engine's tests."""

import tomllib

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.linear import LinearAnalysis
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_rules.catalogue import load_rule, select_rules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import validate_document
from support import SAMPLES

WORKED, BLOCK = (
    tomllib.loads((SAMPLES / f"{name}.toml").read_text()) for name in ("worked_frame", "synthetic_block")
)
GROSS = {f"{kind}_stiffness_factor": 1 for kind in ("column", "beam", "wall")}


def changed(document, **changes):
    """Tables are merged, one level deep."""
    return document | {
        key: document.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in changes.items()
    }


def building(document):
    return validate_document(BuildingFile, document, "building")


def model(document):
    return ElasticModel(building(document), load_rule("asce41_17_stiffness@1").rule)


def nonlinear(document, standard="asce41_17"):
    return NonlinearModel(
        building(document), select_rules({"acceptance": f"{standard}_acceptance@2"}).standards
    )


def push(document, direction="+x", pattern="modal", standard="asce41_17", method=None):
    procedure = Procedure(patterns=(pattern,), target_method=method)
    return run_pushover(nonlinear(document, standard), procedure, direction).governing


def analysis(document, axis=0):
    rules = load_rule("tbdy2018@1").rule, load_rule("tbdy2018_linear@1").rule
    return LinearAnalysis(model(document), axis, building(document).site, *rules)
