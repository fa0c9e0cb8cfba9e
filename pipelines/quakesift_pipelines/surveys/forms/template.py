"""This module writes the Excel templates."""

from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from quakesift_pipelines.readers.cells.dates import YEARS
from quakesift_pipelines.surveys.forms.questions import answers, groups, question
from quakesift_schemas.contracts import Contract, contracts
from quakesift_schemas.records import MemberRecord
from quakesift_schemas.vocabulary import Language

LAST_ROW = 1_048_575
GROUP_COLOURS = ("#dbe7f3", "#fdf0cf", "#e2efda", "#ededed")
FORMATS = {"string": "@", "date": "yyyy-mm-dd"}
ADVICE = {
    "en": "Leave a cell blank if you did not look. Write 0 or no only if you looked and found none. "
    "Write (clear) to remove a value that an earlier survey gave.",
    "tr": "Bakmadıysanız hücreyi boş bırakın. Yalnızca bakıp bulamadıysanız 0 ya da hayır yazın. "
    "Önceki bir incelemenin değerini kaldırmak için (sil) yazın.",
}
MEMBERS_ADVICE = {
    "en": "Give each column, wall, infill and beam its own row, with the position of its centre in m. The "
    "building then gets a model of its own plan. List a storey in full. Beams and bars may be left out.",
    "tr": "Her kolon, perde, dolgu duvar ve kiriş için ayrı bir satır açın ve merkezinin konumunu m olarak "
    "yazın. Bina böylece kendi planıyla modellenir. Katı eksiksiz listeleyin. "
    "Kirişler ve donatı boş kalabilir.",
}


def write_members_template(path: Path, language: Language) -> None:
    with xlsxwriter.Workbook(path) as book:
        members, guide = book.add_worksheet("Members"), book.add_worksheet("Guide")
        bold = book.add_format({"bold": True})
        guide.write(0, 0, MEMBERS_ADVICE[language], bold)
        guide.write_row(2, 0, ["Column", "Meaning", "Allowed"], bold)
        guide.set_column(0, 0, 16)
        guide.set_column(1, 2, 75)
        for column, field in enumerate(contracts(MemberRecord).values()):
            colour = GROUP_COLOURS[0 if field.required else 1]
            members.write_string(0, column, field.name, book.add_format({"bold": True, "bg_color": colour}))
            style = book.add_format({"num_format": FORMATS.get(field.kind, "General")})
            members.set_column(column, column, 14, style)
            choices = ["yes", "no"] if field.kind == "boolean" else list(field.choices)
            rule = {"validate": "list", "source": choices} if choices else _limits(field)
            messages = {"input_message": field.description, "error_message": field.allowed}
            members.data_validation(1, column, LAST_ROW, column, rule | messages)
            guide.write_row(3 + column, 0, [field.name, field.description, field.allowed])
        members.freeze_panes(1, 1)


def write_template(path: Path, language: Language) -> None:
    with xlsxwriter.Workbook(path) as book:
        survey, guide, lists = (book.add_worksheet(name) for name in ("Survey", "Guide", "Lists"))
        bold = book.add_format({"bold": True})
        guide.write(0, 0, ADVICE[language], bold)
        guide.write_row(2, 0, ["Column", "Field", "Meaning", "Allowed"], bold)
        guide.set_column(0, 1, 36)
        guide.set_column(2, 3, 75)
        coloured = [
            (f, colour) for own, colour in zip(groups().values(), GROUP_COLOURS, strict=True) for f in own
        ]
        for column, (field, colour) in enumerate(coloured):
            header, labels = question(field, language), list(answers(field, language).values())
            style = {"bold": True, "bg_color": colour, "text_wrap": True, "valign": "top", "border": 1}
            survey.write_string(0, column, header, book.add_format(style))
            # As text, an id keeps its leading zeros.
            survey.set_column(
                column, column, 17, book.add_format({"num_format": FORMATS.get(field.kind, "General")})
            )
            # A list written into the rule itself would depend on the locale's separator.
            lists.write_column(0, column, labels)
            choices = (
                {"validate": "list", "source": f"=Lists!{xl_range_abs(0, column, len(labels) - 1, column)}"}
                if labels
                else None
            )
            allowed = ", ".join(labels) or field.allowed
            messages = {"input_message": field.description[:255], "error_message": allowed[:255]}
            survey.data_validation(1, column, LAST_ROW, column, (choices or _limits(field)) | messages)
            guide.write_row(3 + column, 0, [header, field.name, field.description, allowed])
        survey.set_row(0, 48)
        survey.freeze_panes(1, 1)
        lists.hide()


def _limits(field: Contract) -> dict[str, Any]:
    if field.kind == "string":
        return {"validate": "length", "criteria": "<=", "value": field.max_length}
    low, high = (
        (date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31))
        if field.kind == "date"
        else (field.minimum, field.maximum)
    )
    kind = "decimal" if field.kind == "number" else field.kind
    return {"validate": kind, "criteria": "between", "minimum": low, "maximum": high}
