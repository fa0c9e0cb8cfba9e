"""Generates docs/validation.md: `make validation`.

A section is `sections/NAME.py`, whose `measure(context)` returns the values that `sections/NAME.md.j2` shows.
A template may set `verdict` to a list, in Markdown, for the top of the page.
"""

SECTIONS = (
    "field_damage",
    "assumed_models",
    "fragility",
    "annual_risk",
    "capacity_fragility",
    "screening_methods",
    "linear",
    "pushover",
    "history",
    "collapse",
    "laboratory",
    "flat_rate_design",
    "preliminary_design",
    "member_design",
    "proportioning",
    "proportioning_study",
    "sources",
)
