"""This is the section of a building's report that has its assessment by TBDY 2018."""

from markupsafe import Markup

from quakesift_engine.tbdy import wording
from quakesift_engine.tbdy.result import TbdyResult
from quakesift_pipelines.reports import template
from quakesift_rules.tbdy import TbdyAssessment

MAX_MEMBERS = 15


def tbdy_section(result: TbdyResult, rule: TbdyAssessment) -> Markup:
    return Markup(
        template("tbdy.html.j2").render(
            result=result,
            rule=rule,
            verdict=wording.verdict(result),
            basis=wording.basis(result),
            caveat=wording.CAVEAT,
            key=wording.STOREY_KEY,
            headings=wording.STOREY_HEADINGS,
            tables={push.direction: [*map(wording.storey_row, push.storeys)] for push in result.pushes},
            members=result.governing.members[:MAX_MEMBERS],
        )
    )
