"""This lays out an assessment by TBDY 2018, for a person to read."""

from quakesift.text.page import Page
from quakesift.text.pushover import figure
from quakesift_engine.tbdy import wording
from quakesift_engine.tbdy.result import TbdyResult


def tbdy_text(building_id: str, result: TbdyResult) -> str:
    page = Page()
    page.heading(f"{building_id}: TBDY 2018 chapter 15, single-mode pushover")
    for sentence in [*wording.verdict(result), wording.basis(result)]:
        page.line(sentence)
    for note in result.notes:
        page.line(f"Warning: {note}")
    page.line()
    rows = [
        (
            push.direction,
            push.level,
            push.target and figure(push.target.period_s, 3),
            figure(push.mass_ratio, 0, 100),
            figure(push.torsion_ratio, 2),
            push.target and figure(push.target.displacement_ratio, 2),
            push.target and figure(push.target.roof_m, 1, 1000),
        )
        for push in result.pushes
    ]
    page.table(["push", "level", "period, s", "mass, %", "torsion ratio", "CR", "target, mm"], rows)
    if storeys := result.governing.storeys:
        page.heading(
            f"Storeys, pushed along {result.governing.direction}; --report and --json give every push"
        )
        page.table([*wording.STOREY_HEADINGS[:-1]], [wording.storey_row(each)[:-1] for each in storeys])
        page.line(wording.STOREY_KEY)
        for each in (each for each in storeys if each.reason):
            page.line(f"Storey {each.storey}: {each.reason}.")
    page.line(wording.CAVEAT)
    return str(page)
