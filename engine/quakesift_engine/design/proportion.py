"""This tool sizes a plane frame's members to give it a chosen first mode, after Vijayanarayanan et al.

The top storey's sizes are given. Slope-deflection equations for one column and its share of the beams give
the others. They leave out the columns' axial strain, so one kind of member is then corrected on the frame's
own model.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, least_squares

from quakesift_engine.design.sheet import Design, Sheet, merged, revised
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.grid import Grid
from quakesift_engine.modes import natural_modes
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.design_brief import Brief
from quakesift_schemas.errors import InputError

PAPERS_MODEL = {"column_stiffness_factor": 0.7, "beam_stiffness_factor": 0.4} | dict.fromkeys(
    ("rigid_joints", "shear_deformation", "p_delta"), False
)
SIZES_M, BUILT_DECIMALS, TOLERANCE = (0.1, 3.0), 2, 1e-6
ALPHAS = (-3.0, 0.999)


def target_shape(heights_m: Floats, alpha: float) -> Floats:
    """Return the mode shape in which each storey drifts (1 - alpha) times the one below. Eq. 2."""
    shape = (heights_m * (1 - alpha) ** np.arange(len(heights_m))).cumsum()
    return np.asarray(shape / shape[-1])


def mass_ratio(masses_t: Floats, shape: Floats) -> float:
    return float((masses_t @ shape) ** 2 / (masses_t @ shape**2) / masses_t.sum())


@dataclass(frozen=True)
class Strip:
    """A strip is one column line. Each stiffness is EI/L, of the column or of the beams at one joint."""

    drifts: Floats
    moments: Floats
    """Each is a storey's shear times its height, to any scale."""
    is_pinned: bool

    def below(self, turns: Floats) -> Floats:
        base = (3 * self.drifts[0] - turns[0]) / 2 if self.is_pinned else 0.0
        return np.concatenate([[base], turns[:-1]])

    def sways(self, turns: Floats) -> Floats:
        """Return each storey's moment over its columns' stiffness."""
        return np.asarray(6 * (2 * self.drifts - turns - self.below(turns)))

    def joint_moments(self, columns: Floats, turns: Floats) -> Floats:
        """Return the moment that the columns put on each joint, which its beams resist with 6 k theta."""
        heads = 2 * columns * (3 * self.drifts - 2 * turns - self.below(turns))
        feet = 2 * columns * (3 * self.drifts - turns - 2 * self.below(turns))
        return np.asarray(heads + np.append(feet[1:], 0))

    def top_unbalance(self, column: float, beam: float, turns: Floats) -> float:
        return float(self.joint_moments(np.full(len(turns), column), turns)[-1] - 6 * beam * turns[-1])

    def option_3(self, column: float, beam: float) -> tuple[Floats, Floats]:
        """Return column and beam stiffnesses with equal columns, for which the equations are linear."""

        def unbalance(unknowns: Floats) -> Floats:
            turns, load = unknowns[:-1], unknowns[-1]
            return np.append(
                self.sways(turns) - load * self.moments, self.top_unbalance(1, beam / column, turns)
            )

        count = len(self.drifts) + 1
        at_rest = unbalance(np.zeros(count))
        turns = np.linalg.solve(
            np.transpose([unbalance(unit) - at_rest for unit in np.eye(count)]), -at_rest
        )[:-1].astype(float)
        columns = np.full(len(turns), column)
        return columns, self.joint_moments(columns, turns) / (6 * turns)

    def option_4(self, column: float, beam: float) -> tuple[Floats, Floats]:
        """Return column and beam stiffnesses with rotations in the top joint's ratio to drift. Eq. 6."""
        at_rest, at_one = (self.top_unbalance(column, beam, share * self.drifts) for share in (0, 1))
        turns = at_rest / (at_rest - at_one) * self.drifts
        columns = self.moments / self.sways(turns)
        columns *= column / columns[-1]
        return columns, self.joint_moments(columns, turns) / (6 * turns)


def proportion(brief: Brief, rules: StiffnessRules) -> Design:
    brief.require_sizes("columns", "beams", why="must give the top storey's")
    building, option, wanted = brief.building, brief.options.option, brief.options.mass_ratio
    if not building.is_plane or building.has_walls or building.infills or len(building.storeys) < 2:
        raise InputError(
            "Proportioning takes a bare plane frame of two storeys or more: bays_y_m = [], and no walls."
        )
    chosen = building.modelling.model_dump(exclude_unset=True)
    building = merged(building, modelling=PAPERS_MODEL | chosen)
    heights_m, masses_t = np.array(building.storey_heights_m), np.array(building.floor_masses_t)
    least, most = (mass_ratio(masses_t, target_shape(heights_m, alpha)) for alpha in ALPHAS)
    if not least < wanted < most:
        raise InputError(f"design.mass_ratio: this frame's shapes give from {least:.3f} to {most:.3f}.")
    alpha = brentq(
        lambda each: mass_ratio(masses_t, target_shape(heights_m, each)) - wanted, *ALPHAS, xtol=1e-14
    )
    shape = target_shape(heights_m, alpha)
    frames = _Frames(building, rules, shape)
    closed_m = frames.closed_form_m(option)
    sizes_m = closed_m if option == 1 else frames.corrected_m(closed_m, 0 if option == 2 else 1)
    if sizes_m is None:
        raise InputError(
            f"Option {option} has no solution with sizes from {SIZES_M[0]:g} to {SIZES_M[1]:g} m for a "
            "mass ratio of "
            f"{wanted:g} on a {building.base} base. Try another option, ratio, or top storey."
        )
    sheet = Sheet("Target", notes=["This sets stiffness only. Strength and steel are for 'design members'."])
    sheet.show("First-mode mass ratio", wanted, "", "Eq. 1")
    sheet.show("Alpha", alpha, "", "Eqs. 1, 2")
    sheet.section = f"Option {option}, {building.base} base: column side, and beam depth"
    for storey in reversed(building.storeys):
        closed = (
            "" if option in (1, 2) else "; Eq. 3 alone gives {:.3f}, {:.3f}".format(*closed_m[:, storey - 1])
        )
        sheet.show(
            f"Storey {storey}", "{:.4f}, {:.4f}".format(*sizes_m[:, storey - 1]), "m", f"Table 1{closed}"
        )
    period_s, ratio, mode_shape = frames.first_mode(sizes_m)
    _, built_ratio, _ = frames.first_mode(sizes_m.round(BUILT_DECIMALS))
    sheet.section = "The frame's own first mode"
    sheet.show("Period", period_s, "s")
    sheet.at_least("Mass ratio", ratio, wanted - TOLERANCE, "", "Eq. 1")
    if option != 1:
        sheet.at_most(
            "Largest difference from the target shape",
            np.abs(mode_shape - shape).max(),
            TOLERANCE,
            "",
            "Eq. 3",
        )
    sheet.show("Mass ratio with sizes rounded to 10 mm", built_ratio)
    sheet.results = {
        "alpha": alpha,
        "target_shape": shape.tolist(),
        "shape": mode_shape.tolist(),
        "mass_ratio": ratio,
        "period_s": period_s,
    }
    sheet.results |= dict(zip(("column_sizes_m", "beam_depths_m"), sizes_m.tolist(), strict=True))
    return Design(frames.sized(sizes_m), sheet, (rules,))


class _Frames:
    """This builds the brief's frame from a row of square columns' sides and a row of beam depths."""

    def __init__(self, building: BuildingFile, rules: StiffnessRules, shape: Floats) -> None:
        self._building, self._rules, self._shape = building, rules, shape
        grid, top = Grid(building), building.storeys[-1]
        (self._side_m, across_m), (self._width_m, self._depth_m) = (
            next(iter(members[top].values())).sizes_m for members in (grid.columns, grid.beams)
        )
        if self._side_m != across_m or building.columns.members or building.beams.members:
            raise InputError(
                "Proportioning takes square columns, and no [[columns.members]] or [[beams.members]]."
            )
        self._loads = np.array(building.floor_masses_t) * shape

    def sized(self, sizes_m: Floats) -> BuildingFile:
        sides_m, depths_m = sizes_m.tolist()
        return revised(
            self._building,
            columns={"size_x_m": sides_m, "size_y_m": sides_m},
            beams={"width_m": self._width_m, "depth_m": depths_m},
        )

    def first_mode(self, sizes_m: Floats) -> tuple[float, float, Floats]:
        modes = natural_modes(ElasticModel(self.sized(sizes_m), self._rules))
        return (
            float(modes.periods_s[0]),
            float(modes.mass_ratios[0, 0]),
            modes.shapes[0] / modes.shapes[0, -1],
        )

    def closed_form_m(self, option: int) -> Floats:
        """Return the sizes by Eq. 3, with NaN for a negative stiffness. Options 1 and 2 repeat the top's."""
        building, modelling = self._building, self._building.modelling
        heights_m, spans_m = np.array(building.storey_heights_m), np.array(building.bays_x_m)
        if option in (1, 2):
            return np.outer([self._side_m, self._depth_m], np.ones(len(heights_m)))
        assert modelling.column_stiffness_factor and modelling.beam_stiffness_factor
        per_side = modelling.column_stiffness_factor / heights_m
        per_depth = (
            modelling.beam_stiffness_factor * self._width_m * 2 * (1 / spans_m).sum() / (len(spans_m) + 1)
        )
        strip = Strip(
            np.diff(self._shape, prepend=0) / heights_m,
            self._loads[::-1].cumsum()[::-1] * heights_m,
            building.base == "pinned",
        )
        solve = strip.option_3 if option == 3 else strip.option_4
        columns, beams = solve(per_side[-1] * self._side_m**4, per_depth * self._depth_m**3)
        with np.errstate(invalid="ignore"):
            sides_m = (
                (columns / per_side) ** (1 / 4) if option == 4 else np.full(len(heights_m), self._side_m)
            )
            sizes_m = np.array([sides_m, (beams / per_depth) ** (1 / 3)])
        sizes_m[:, -1] = self._side_m, self._depth_m
        return sizes_m

    def corrected_m(self, start_m: Floats, row: int) -> Floats | None:
        """Adjust one row of sizes below the top until loads of mass times shape produce that shape."""
        if not (SIZES_M[0] <= start_m[1 - row].min() and start_m[1 - row].max() <= SIZES_M[1]):
            return None

        def at(logs: Floats) -> Floats:
            sizes_m = start_m.copy()
            sizes_m[row, :-1] = np.exp(logs).clip(*SIZES_M)
            return sizes_m

        def misfit(logs: Floats) -> Floats:
            try:
                moved = np.linalg.solve(
                    ElasticModel(self.sized(at(logs)), self._rules).floor_stiffness, self._loads
                )
            except InputError:
                return np.full(len(logs), 10.0)
            return np.asarray(np.diff(moved / moved[-1], prepend=0) / np.diff(self._shape, prepend=0) - 1)[
                :-1
            ]

        first = np.log(
            np.nan_to_num(start_m[row, :-1], nan=start_m[row, -1]).clip(1.01 * SIZES_M[0], 0.99 * SIZES_M[1])
        )
        fit = least_squares(
            misfit, first, bounds=np.log(SIZES_M), xtol=1e-13, ftol=1e-10, gtol=None, max_nfev=60
        )
        return at(fit.x) if np.abs(fit.fun).max() < TOLERANCE / 10 else None
