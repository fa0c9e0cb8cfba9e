"""The example buildings of Matamoros et al. (2004). Each pair is E-W, then N-S.

Its figure was not at hand, so the walls are assumed to fill the middle bay of each facade.
"""

from ast import literal_eval
from typing import Any, NamedTuple

from comparisons.briefs import design
from frames import GROSS, model
from quakesift_engine.design.sheet import Sheet
from quakesift_engine.design.survey_row import Row, worst_terms
from quakesift_engine.modes import natural_modes
from support import RULES

Pair = tuple[float, float]
STOREY_HEIGHTS_M, FLOOR_M2, COLUMNS, BAYS_M = [3.8, 3.5, 3.5, 3.5, 3.5], 405, 16, (7.5, 6.0)
WALL_BAYS = [([1, 0], [2, 0]), ([1, 3], [2, 3]), ([0, 1], [0, 2]), ([3, 1], [3, 2])]


class Sizes(NamedTuple):
    storeys: int
    column_mm: float
    depth_mm: float
    width_mm: float
    walls_mm: Pair | None = None

    @property
    def members(self) -> dict[str, Any]:
        """As a building file gives them."""
        thicknesses_mm = [mm for mm in self.walls_mm or () for _ in range(2)]
        return {
            "storey_heights_m": STOREY_HEIGHTS_M[: self.storeys],
            "columns": dict.fromkeys(("size_x_m", "size_y_m"), self.column_mm / 1000),
            "beams": {"width_m": self.width_mm / 1000, "depth_m": self.depth_mm / 1000},
            "walls": [
                {"from": start, "to": end, "thickness_m": mm / 1000}
                for (start, end), mm in zip(WALL_BAYS, thicknesses_mm, strict=False)
            ],
        }


class Trial(NamedTuple):
    """A column of Tables 1 to 3, as printed."""

    sizes: Sizes
    concrete_m3: float
    si_pct: Pair
    period_s: Pair
    effective_period_s: Pair
    drift_pct: Pair
    base_shear_ratio: Pair
    required_strength: Pair
    correction_factor: Pair | None = None


class WallDesign(NamedTuple):
    """A column of Table 4, as printed."""

    sizes: Sizes
    allowed_drift_pct: float
    cp_pct: float
    effective_area_m2: float
    areas_m2: Pair
    thicknesses_mm: Pair


def _trials(table: str) -> list[Trial]:
    """A table has a line for each quantity, as in the paper, and a comma within each pair."""
    lines = [line.split()[1:] for line in table.strip().splitlines()]
    trials = []
    for cells in zip(*lines, strict=True):
        sizes, walls, volume, *pairs = (literal_eval(cell) for cell in cells)
        trials.append(Trial(Sizes._make((*sizes, walls)), volume, *pairs))
    return trials


# Sizes are the storeys, then the columns' side and the beams' depth and width in mm.
TABLE_1 = _trials("""
sizes    5,650,550,250  5,750,650,300  5,850,750,350  5,900,800,400  5,950,850,400  5,1050,950,450
walls    None           None           None           None           None           None
m3       208            280            362            421            452            550
SI       0.17,0.17      0.22,0.22      0.29,0.29      0.32,0.32      0.36,0.36      0.44,0.44
T        0.83,0.79      0.65,0.58      0.50,0.45      0.44,0.40      0.41,0.36      0.34,0.30
T_eff    1.18,1.12      0.92,0.83      0.71,0.64      0.63,0.56      0.57,0.51      0.47,0.43
SDR_est  1.98,1.89      1.54,1.39      1.20,1.08      1.06,0.95      0.96,0.87      0.80,0.72
Vb/W     0.21,0.11      0.23,0.17      0.26,0.24      0.29,0.29      0.32,0.32      0.40,0.41
Vr/W     0.08,0.08      0.08,0.08      0.08,0.08      0.08,0.08      0.08,0.08      0.08,0.11
""")
TABLE_2 = _trials("""
sizes    5,400,600,300  5,400,600,300  5,400,600,300  5,450,600,300  2,300,550,250
walls    150,150        200,200        250,250        350,450        150,150
m3       252            276            300            379            81.7
SI       0.38,0.29      0.48,0.37      0.58,0.45      0.81,0.77      0.99,0.79
T        0.32,0.38      0.30,0.36      0.29,0.35      0.26,0.30      0.10,0.12
T_eff    0.45,0.54      0.43,0.51      0.40,0.49      0.37,0.42      0.14,0.17
SDR_est  0.76,0.91      0.72,0.87      0.68,0.83      0.61,0.71      0.59,0.71
Vb/W     0.30,0.20      0.32,0.31      0.30,0.21      0.32,0.23      0.82,0.51
Vr/W     0.09,0.08      0.11,0.08      0.13,0.08      0.17,0.12      0.37,0.34
""")
TABLE_3 = _trials("""
sizes    2,650,550,300  2,750,650,350  2,850,750,350
walls    None           None           None
m3       92.8           123.6          146.8
SI       0.42,0.42      0.56,0.56      0.71,0.71
T        0.31,0.28      0.23,0.21      0.19,0.17
T_eff    0.43,0.40      0.33,0.30      0.26,0.24
SDR_est  1.81,1.67      1.36,1.25      1.09,1.00
Vb/W     0.61,0.42      0.70,0.61      0.88,0.82
Vr/W     0.11,0.14      0.21,0.23      0.27,0.29
CF       0.90,0.91      0.78,0.78      0.64,0.64
""")
TRIALS = [*TABLE_1, *TABLE_2, *TABLE_3]
INCONSISTENT = TABLE_3[0]
"""Its printed periods do not give its printed drifts."""
WITH_WALLS = TABLE_2[1].sizes
"""The paper's worked design with walls."""
TABLE_4 = [
    WallDesign(WITH_WALLS, 2.0, 0.17, 2.21, (0.80, 0.86), (53, 72)),
    WallDesign(WITH_WALLS, 1.5, 0.23, 3.37, (1.21, 1.31), (81, 110)),
    WallDesign(WITH_WALLS, 1.0, 0.34, 5.70, (2.05, 2.22), (137, 185)),
    WallDesign(WITH_WALLS._replace(storeys=2, column_mm=300), 2.0, 0.42, 2.68, (0.83, 0.83), (60, 74)),
]
WORKED_DESIGN = {
    "cp_pct": (0.17, 2),
    "required_column_area_m2": (7.0, 1),
    "column_size_m": (0.7, 9),
    "beam_width_m": (0.3, 9),
    "beam_depth_m": (0.6, 9),
    "period_x_s": (0.73, 2),
    "period_y_s": (0.66, 2),
}
"""Its five-storey frame: each printed value, and the decimals to which ours must equal it."""


def both_ways(found: Row, key: str) -> list[float]:
    return [found[key.format(axis)] for axis in "xy"]


def periods_s(trial: Trial, *, with_shear: bool = False) -> list[float]:
    """Of five storeys. The paper gives no mass: it is taken as the dead load and the printed concrete."""
    document = {
        "id": "flat-rate",
        "bays_x_m": [BAYS_M[0]] * 3,
        "bays_y_m": [BAYS_M[1]] * 3,
        "floor_masses_t": [
            (FLOOR_M2 * kpa + 24 * trial.concrete_m3 / 5) / 9.81 for kpa in (6.9, 6.9, 6.9, 6.9, 5.9)
        ],
        "materials": {"concrete_mpa": 28, "steel_mpa": 420},
        "modelling": GROSS | {"shear_deformation": with_shear, "p_delta": False},
    }
    modes = natural_modes(model(document | trial.sizes.members))
    return [modes.periods_s[modes.dominant(axis)] for axis in (0, 1)]


def screened(trial: Trial) -> Row:
    """The screening rule set's terms, from the printed sizes, effective periods and strengths."""
    sizes = trial.sizes
    row = {
        "storeys": sizes.storeys,
        "height_m": sum(STOREY_HEIGHTS_M[: sizes.storeys]),
        "total_floor_area_m2": FLOOR_M2 * sizes.storeys,
        "column_area_m2": COLUMNS * (sizes.column_mm / 1000) ** 2,
        "sds_g": 1.25,
        "sd1_g": 0.6875,
    }
    for n, axis in enumerate("xy"):
        row |= {
            f"wall_area_{axis}_m2": 2 * BAYS_M[n] * (sizes.walls_mm or (0, 0))[n] / 1000,
            f"wall_length_{axis}_m": BAYS_M[n],
            f"period_{axis}_s": trial.effective_period_s[n] / 2**0.5,
            f"base_shear_ratio_{axis}": trial.base_shear_ratio[n],
        }
    return worst_terms(RULES.flat_rate, [row]).row(0, named=True)


def drift_rounding_pct(trial: Trial, drift_pct: float) -> float:
    """A drift from a printed period may differ by that period's rounding and its own."""
    return 0.005 * drift_pct / trial.effective_period_s[0] + 0.005


def checked(sizes: Sizes, allowed_drift_pct: float = 2.0) -> Sheet:
    """The design tool's sheet, with its own periods and strengths."""
    options = {"keep": ["columns", "beams", "walls"], "allowed_drift_pct": allowed_drift_pct}
    return design("flat-rate", **sizes.members, design=options).sheet
