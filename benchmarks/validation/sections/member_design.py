"""Member design against METU's worked frame."""

from typing import Any

from comparisons import metu
from comparisons.briefs import design, line
from validation.context import Context


def measure(context: Context) -> dict[str, Any]:
    sheet = design("members").sheet
    return {
        "metu": metu,
        "from_its_inputs": metu.figures_from_its_inputs(),
        "forces": metu.member_forces(sheet),
        "on_our_sheet": {
            "sway": line(sheet, "Earthquake", "Sway index").value,
            "ve_kn": line(sheet, "Columns of storey 1", "Capacity shear").value,
            "vcr_kn": line(sheet, "Columns of storey 1", "Cracking shear").value,
            "steel_mm2": line(sheet, "Beams of storey 1", "Bottom steel for it").value,
        },
        "failures": sheet.failures,
    }
