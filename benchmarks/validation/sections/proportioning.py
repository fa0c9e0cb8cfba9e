"""Proportioned frames against their own first modes, and against the paper's sizes."""

from typing import Any

from comparisons import vijayanarayanan
from comparisons.briefs import design
from quakesift import InputError
from validation.context import Context


def measure(context: Context) -> dict[str, Any]:
    requests = vijayanarayanan.REQUESTS
    return {
        "requests": requests,
        "mode_errors": [vijayanarayanan.first_mode_error(vijayanarayanan.proportioned(r)) for r in requests],
        "columns_mm": [1000 * side for side in design("proportion").sheet.results["column_sizes_m"][:0:-1]],
        "printed_mm": vijayanarayanan.OPTION_4_COLUMNS_MM,
        "option_3_refusal": _refusal(3),
    }


def _refusal(option: int) -> str:
    try:
        design("proportion", design={"option": option})
    except InputError as error:
        return str(error)
    return ""
