"""The release's process. It answers one JSON request a line, so that the imports are paid for only once.

This is the only module that uses the release's internals. The working tree never imports it.
"""

import json
import os
import pkgutil
import sys
import tomllib
import traceback
from importlib import import_module

import surface


def run_cli(*arguments):
    done = import_module("support").run_cli(*arguments)
    return done.returncode, done.stdout, done.stderr


def internals():
    """Return what the release accepts but lists nowhere in public."""
    from quakesift_pipelines.intake import mapping
    from quakesift_pipelines.settings import Config

    from quakesift.server import routes
    from quakesift_rules.catalogue import DEFAULTS, built_in
    from quakesift_schemas.building_file import BuildingFile
    from quakesift_schemas.design_brief import DesignOptions

    modules = [import_module(f"{routes.__name__}.{m.name}") for m in pkgutil.iter_modules(routes.__path__)]
    models = {
        "config": Config,
        "mapping": mapping.SurveyMapping,
        "building": BuildingFile,
        "design": DesignOptions,
    }
    return {
        "keys": {kind: _keys(model.model_json_schema()) for kind, model in models.items()},
        "default_rules": DEFAULTS,
        "rule_sets": list(built_in()),
        "mappings": {
            path.stem: [
                header
                for source in mapping.SurveyMapping(**tomllib.loads(path.read_text("utf-8"))).columns.values()
                for header in source.headers
            ]
            for path in mapping.BUILT_IN_FOLDER.glob("*.toml")
        },
        "routes": [
            (method, route.path_format)
            for module in modules
            for route in module.router.routes
            for method in route.methods
        ],
    }


def _keys(document):
    """Return each dotted key of a JSON Schema with its choices. A `*` stands for a name of the user's own."""
    found = {}

    def visit(schema, path):
        if "$ref" in schema:
            schema = document["$defs"][schema["$ref"].rpartition("/")[2]]
        if path and path[-1] != "*":
            found.setdefault(".".join(path), []).extend(schema.get("enum", ()))
        for inner in [*schema.get("anyOf", ()), *filter(None, [schema.get("items")])]:
            visit(inner, path)
        for name, inner in schema.get("properties", {}).items():
            visit(inner, [*path, name])
        if isinstance(inner := schema.get("additionalProperties"), dict):
            visit(inner, [*path, "*"])

    visit(document, [])
    return found


def main(release_tests):
    sys.path.append(release_tests)
    functions = {"run_cli": run_cli, "internals": internals, "describe": surface.describe}
    # Whatever else is printed must not be taken for an answer.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            answer = json.dumps({"result": functions[name](*arguments)})
        except Exception:
            answer = json.dumps({"error": traceback.format_exc()})
        print(answer, file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
