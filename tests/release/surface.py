"""Describes the public names of whichever Quakesift this process imports. Both versions run this code."""

import inspect
import os
from importlib import import_module
from unittest.mock import patch

import dagster as dg
import typer.main

import quakesift
from quakesift import cli

PACKAGES = ("quakesift", "quakesift_pipelines", "quakesift_engine", "quakesift_rules", "quakesift_schemas")


def describe(config, out):
    """Return the names by kind. `required` maps each thing that can be called to what it must be given."""
    required = {}
    return {
        "packages": [import_module(name).__file__ for name in PACKAGES],
        "commands": list(_commands(typer.main.get_command(cli.app), "quakesift", required)),
        "python": list(_python_names(required)),
        "dagster": list(_dagster_names(config, out, required)),
        "required": required,
    }


def _commands(command, name, required):
    yield name
    required[name], position = [], 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            spellings = [f"argument {(position := position + 1)}"]
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
        if parameter.required:
            required[name].append(spellings[0])
        for label in (f"{name} {spelling}" for spelling in spellings):
            yield label
            yield from (f"{label} = {choice}" for choice in parameter.type_descriptor.choices or ())
            if parameter.multiple or parameter.nargs == -1:
                yield f"{label} takes several values"
            if getattr(parameter, "is_flag", False):
                yield f"{label} takes no value"
            if parameter.default is not None:
                yield f"{label} defaults to {parameter.default}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}", required)


def _python_names(required):
    for name in quakesift.__all__:
        value, label = getattr(quakesift, name), f"quakesift.{name}"
        yield label
        if inspect.isclass(value):
            yield from (f"{label} is a {base.__name__}" for base in value.__mro__)
            continue
        required[label] = []
        for position, each in enumerate(inspect.signature(value).parameters.values(), start=1):
            if each.kind is each.VAR_POSITIONAL:
                yield f"{label} takes any number of arguments from position {position}"
                continue
            if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
                yield f"{label} takes {each.name} at position {position}"
            if each.kind is not each.POSITIONAL_ONLY:
                yield f"{label} takes {each.name} by name"
            if each.default is not each.empty:
                yield f"{label} has {each.name} default to {each.default!r}"
            elif each.kind is not each.VAR_KEYWORD:
                required[label].append(each.name)


def load_definitions(module):
    defs = import_module(f"quakesift_pipelines.{module}").defs
    return defs if isinstance(defs, dg.Definitions) else defs()


def _dagster_names(config, out, required):
    for module in ("definitions", "scheduled"):
        with patch.dict(os.environ, QUAKESIFT_CONFIG=config, QUAKESIFT_OUT=out):
            repository = load_definitions(module).get_repository_def()
        graph = repository.asset_graph
        yield from (f"{module}: asset {key.to_user_string()}" for key in graph.get_all_asset_keys())
        yield from (f"{module}: check {key.to_user_string()}" for key in graph.asset_check_keys)
        yield from (f"{module}: sensor {sensor.name}" for sensor in repository.sensor_defs)
        yield from (f"{module}: schedule {schedule.name}" for schedule in repository.schedule_defs)
        yield from (f"{module}: job {name}" for name in repository.job_names if not name.startswith("__"))
        for name, resource in repository.get_top_level_resources().items():
            label, fields = f"{module}: resource {name}", resource.config_schema.config_type.fields
            yield from (f"{label}, field {field}" for field in fields)
            required[label] = [key for key, field in fields.items() if field.is_required]
