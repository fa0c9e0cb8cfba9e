"""The five-storey frames of Vijayanarayanan et al., section 3. Lists go from the top storey down, as printed.

The scan has lost Fig. 4, and the spans of Table 4's merged cells. The cells are read in order, and a column's
steel ratio is carried down until another is printed.
"""

from typing import Any

from quakesift_schemas.constants import GRAVITY_M_S2

STOREY_WEIGHT_KN, BEAM_LIMIT_RAD, LEVELS_G = 6921, 0.025, (0.4, 0.6, 0.8, 1.0)
STOREY_M = 4.0
PLANS = {"4 bays of 6 m": ([6.0] * 4, 4), "3 bays of 9 m": ([9.0] * 3, 3)}
"""Assumed: a frame's bays, and how many frames there are. On either plan the printed loads and members come
to about the printed weight. In the second, as the paper advises, the span is 12 beam depths."""

COLUMNS_MM_AND_PCT = {
    "1": ([800] * 5, [1.92] * 5),
    "2": ([800, 850, 850, 850, 850], [1.23, 1.23, 1.70, 1.70, 1.70]),
    "3": ([800] * 5, [1.92] * 5),
    "4": ([800, 870, 880, 880, 880], [1.23, 1.95, 1.91, 1.91, 1.91]),
}
BEAMS_MM_AND_TOP_PCT = {
    "1A": ([750] * 5, [1.19, 1.44, 1.68, 1.74, 1.52]),
    "2A": ([750] * 5, [1.17, 1.43, 1.65, 1.67, 1.42]),
    "3A": ([750, 950, 900, 940, 620], [0.96, 1.00, 1.20, 1.32, 1.64]),
    "4A": ([750, 810, 820, 700, 500], [1.11, 1.32, 1.56, 1.80, 2.10]),
    "1B": ([750] * 5, [1.21, 1.50, 1.85, 2.13, 2.50]),
    "2B": ([750] * 5, [1.21, 1.56, 1.85, 2.13, 2.48]),
    "3B": ([750, 850, 860, 860, 810], [1.04, 1.19, 1.38, 1.68, 2.12]),
    "4B": ([750, 810, 820, 790, 690], [1.12, 1.38, 1.67, 2.09, 2.50]),
}
SUSTAINED = {
    "1A": (7, 7, 6, 2),
    "2A": (7, 7, 6, 6),
    "3A": (7, 6, 5, 4),
    "4A": (7, 7, 6, 6),
    "1B": (6, 1, 0),
    "2B": (7, 2, 1),
    "3B": (7, 6, 2),
    "4B": (7, 6, 1),
}
"""Of seven records, by its Table 5. A is fixed at the base and B pinned; no B was run at 1.0 g."""
WITH_COLUMNS_YIELDING = {
    "1A": (0, 0, 1, 2),
    "2A": (0, 0, 2, 5),
    "3A": (1, 5, 6, 7),
    "4A": (0, 0, 2, 4),
    "1B": (1, 7, 7),
    "2B": (7, 7, 7),
    "3B": (1, 6, 7),
    "4B": (0, 6, 7),
}


def frame(name: str, plan: str) -> dict[str, Any]:
    def upward(values: Any, unit: float) -> list[float]:
        return [value * unit for value in reversed(values)]

    bays_m, frames = PLANS[plan]
    (sides, column_steel), (depths, top_steel) = COLUMNS_MM_AND_PCT[name[0]], BEAMS_MM_AND_TOP_PCT[name]
    return {
        "id": name,
        "year_built": 2020,
        "storey_heights_m": [STOREY_M] * 5,
        "bays_x_m": bays_m,
        "bays_y_m": [],
        "floor_masses_t": [STOREY_WEIGHT_KN / frames / GRAVITY_M_S2] * 5,
        "base": "fixed" if name[1] == "A" else "pinned",
        "materials": {"concrete_mpa": 28, "steel_mpa": 415, "elastic_modulus_mpa": 5000 * 35**0.5},  # M35
        "columns": {
            "size_x_m": upward(sides, 0.001),
            "size_y_m": upward(sides, 0.001),
            "steel_ratio": upward(column_steel, 0.01),
        },
        "beams": {
            "width_m": 0.4,
            "depth_m": upward(depths, 0.001),
            "top_steel_ratio": upward(top_steel, 0.01),
            "bottom_steel_ratio": upward(top_steel, 0.005),
        },
        "modelling": {
            "column_stiffness_factor": 0.7,
            "beam_stiffness_factor": 0.4,
            "beam_load_share": 0.5,  # the beams across carry the rest
            "hinges": "elastic-plastic",
        },
    }
