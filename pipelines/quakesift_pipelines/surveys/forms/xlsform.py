"""The form for ODK and KoboToolbox is in English and Turkish. Its questions have the fields' names."""

import hashlib
from pathlib import Path

import xlsxwriter

from quakesift_pipelines.surveys.forms.questions import answers, groups, question
from quakesift_schemas.contracts import Contract
from quakesift_schemas.vocabulary import GROUP_LABELS, Language

LANGUAGES: dict[Language, str] = {"en": "English (en)", "tr": "Türkçe (tr)"}
LABELS = [f"label::{name}" for name in LANGUAGES.values()]
HINTS = [f"hint::{name}" for name in LANGUAGES.values()]
QUESTION_TYPES = {"string": "text", "number": "decimal", "integer": "integer", "date": "dateTime"}
"""A survey's time of day lets an afternoon's correction follow the morning's row."""
BLANK_HINT = "Bakmadıysanız boş bırakın."


def write_xlsform(path: Path, language: Language) -> None:
    survey = [["type", "name", *LABELS, *HINTS, "required", "constraint", "default"]]
    choices = [["list_name", "name", *LABELS]]
    for group, fields in groups().items():
        survey.append(["begin_group", group, *GROUP_LABELS[group]])
        for field in fields:
            if field.name == "longitude":
                survey.append(["geopoint", "location", "Location", "Konum"])
            elif field.name != "latitude":
                survey.append(_question(field))
                english, turkish = (answers(field, each) for each in LANGUAGES)
                choices += [[field.name, choice, english[choice], turkish[choice]] for choice in english]
        survey.append(["end_group"])
    version = hashlib.sha256(repr([survey, choices]).encode()).hexdigest()[:8]
    settings = [
        ["form_title", "form_id", "version", "default_language"],
        ["Quakesift building survey", "quakesift_survey", version, LANGUAGES[language]],
    ]
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for title, rows in {"survey": survey, "choices": choices, "settings": settings}.items():
            sheet = book.add_worksheet(title)
            sheet.set_column(0, len(rows[0]), 28)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def _question(field: Contract) -> list[str]:
    kind = f"select_one {field.name}" if answers(field, "en") else QUESTION_TYPES[field.kind]
    constraint = ""
    if field.is_numeric:
        above = ">=" if field.minimum_is_allowed else ">"
        constraint = f". {above} {field.minimum:.10g} and . <= {field.maximum:.10g}"
    elif kind == "text":
        constraint = f"string-length(.) <= {field.max_length}"
    labels = [question(field, language) for language in LANGUAGES]
    hints = field.description, "Zorunlu." if field.required else BLANK_HINT
    return [
        kind,
        field.name,
        *labels,
        *hints,
        "yes" * field.required,
        constraint,
        "now()" * (field.kind == "date"),
    ]
