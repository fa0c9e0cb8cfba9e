"""This is the four-step flat-rate design of Matamoros et al. (2004). Equation numbers are the paper's."""

import math
from dataclasses import dataclass

import polars as pl

from quakesift_engine.design import plan
from quakesift_engine.design.actions import combined, floor_loads
from quakesift_engine.design.beams import MAX_FILED_RATIO, RATIO_STEP
from quakesift_engine.design.flat_rate_limits import SCOPE, check_scope, check_sizes
from quakesift_engine.design.limit_analysis import weakest_mechanism
from quakesift_engine.design.members import GROSS
from quakesift_engine.design.reinforcement import reinforced, show_quantities
from quakesift_engine.design.sheet import Design, Sheet, merged, revised, rounded_up
from quakesift_engine.design.survey_row import Row, bare_row, one_wall_length_m, worst_terms
from quakesift_engine.grid import Grid
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.design.concrete import Concrete, ConcreteCode
from quakesift_rules.design.sizes import FlatRateSizes
from quakesift_rules.flat_rate import FlatRate
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.constants import GRAVITY_M_S2, KPA_PER_MPA
from quakesift_schemas.design_brief import Brief
from quakesift_schemas.errors import InputError

MAX_ENLARGEMENTS, MIN_WEB_RATIO = 10, 0.0025
STEP_1 = "Step 1: sizes"
NOT_CHECKED = (
    "Not checked: wind, slabs, foundations, anchorage, and near-source shaking, which is outside the method."
)


@dataclass(frozen=True)
class FlatRateDesign:
    brief: Brief
    rule: FlatRate
    sizes: FlatRateSizes
    code: ConcreteCode
    standards: Standards

    def design(self) -> Design:
        """Enlarge the members until they pass. If they never do, return step 1's sizes and failures."""
        keep = self.brief.options.keep
        self.brief.require_sizes(*keep, why="design.keep asks to keep")
        building, steps = self._with_walls(self.brief.building), [0, 0]
        first = attempt = self._attempt(building, *steps)
        for _ in range(MAX_ENLARGEMENTS):
            if not (failures := [line for line in attempt.sheet.failures if line.section != SCOPE]):
                return attempt
            of_walls = bool(building.walls) and all(
                line.section.startswith(("Step 2", "Step 3", "Walls")) for line in failures
            )
            if ("walls" if of_walls else "columns") in keep:
                break
            steps[of_walls] += 1
            try:
                attempt = self._attempt(building, *steps)
            except InputError:
                break
        return first

    def _with_walls(self, building: BuildingFile) -> BuildingFile:
        plan.floor_area_m2(building)
        if any(change.is_wall for change in building.columns.members):
            raise InputError("The flat-rate method takes its walls from [[walls]], each a whole bay or more.")
        if self.brief.options.system == "wall-frame" and not building.walls:
            places = plan.wall_places(Grid(building))
            walls = [
                plan.wall_table(bay, self.sizes.min_wall_m)
                for pairs in places
                for pair in pairs[:1]
                for bay in pair
            ]
            building = revised(building, walls=walls)
        if building.walls or self.brief.options.system == "wall-frame":
            plan.require_walls_both_ways(building.walls)
        return revised(building, infills=())

    def _terms(self, building: BuildingFile, **more: float) -> Row:
        row, grid = bare_row(building) | more, Grid(building)
        for axis, name in enumerate("xy"):
            on_axis = [wall for wall in building.walls if plan.wall_axis(wall) == axis and wall.is_in(1)]
            walls = [
                (w.thickness_m * plan.wall_length_m(grid, w), plan.wall_length_m(grid, w)) for w in on_axis
            ]
            row[f"wall_area_{name}_m2"] = sum(area_m2 for area_m2, _ in walls)
            row[f"wall_length_{name}_m"] = one_wall_length_m(self.rule, row["height_m"], walls)
        return row | worst_terms(self.rule, [row]).row(0, named=True)

    def _attempt(self, building: BuildingFile, column_steps: int, wall_steps: int) -> Design:
        sheet = Sheet(STEP_1, notes=[NOT_CHECKED])
        building = self._sized(building, column_steps, wall_steps, sheet)
        check_sizes(building, self.sizes, self._terms(building), sheet)
        loads = floor_loads(building, self.brief.options, self.standards.stiffness)
        building = loads.carried_by(building)
        # A frame's own shear strain is small, and the paper's periods leave it out. A wall's is not.
        modelling = GROSS | {"p_delta": False, "rigid_joints": True, "shear_deformation": building.has_walls}
        detailing = Sheet()
        actions = combined(merged(building, modelling=modelling), loads, self.code, self.standards.stiffness)
        building = reinforced(building, actions, self.code, self.standards, detailing)
        if building.walls:
            steel = {"steel_ratio": MIN_WEB_RATIO, "end_steel_ratio": 0, "tie_ratio": MIN_WEB_RATIO}
            building = revised(building, wall_steel=steel)
        strengths_kn = self._drift_and_strength(merged(building, modelling=modelling), sheet)
        sheet.section = "Step 4: detailing"
        sheet.show("Main steel", "for gravity and the code's least", clause=self.code.clauses["combinations"])
        sheet.lines += detailing.lines
        sheet.results |= detailing.results
        if building.walls:
            building = self._with_wall_ties(building, strengths_kn, sheet)
        check_scope(building, self.rule.scope, loads.masses_t.tolist(), sheet)
        show_quantities(building, self.standards, sheet)
        return Design(building, sheet, (self.rule, self.sizes, self.code))

    def _sized(
        self, building: BuildingFile, column_steps: int, wall_steps: int, sheet: Sheet
    ) -> BuildingFile:
        sizes, keep, terms = self.sizes, self.brief.options.keep, self._terms(building)
        needed_m2, share = terms["cp_pct"] * terms["total_floor_area_m2"] / 100, self.rule.index.column_share
        sheet.show("Allowed storey drift", self.rule.drift.allowed_pct, "%")
        sheet.show("Performance constant Cp", terms["cp_pct"], "%", "Eq. 12")
        sheet.show("Least 0.5 Ac + Awe", needed_m2, "m2", "Eq. 13")
        sheet.results |= {"cp_pct": terms["cp_pct"], "required_effective_area_m2": needed_m2}
        if not building.walls:
            sheet.show("Least column area", needed_m2 / share, "m2", "Eq. 13")
            sheet.results["required_column_area_m2"] = needed_m2 / share
        if "columns" not in keep:
            each_m2 = (
                self._gravity_column_m2(building)
                if building.walls
                else needed_m2 / share / len(Grid(building).points)
            )
            min_m = max(
                math.sqrt(each_m2),
                sizes.min_column_m,
                max(building.storey_heights_m) / sizes.max_height_over_column,
            )
            side_m = rounded_up(min_m + column_steps * sizes.step_m, sizes.step_m)
            building = revised(building, columns={"size_x_m": side_m, "size_y_m": side_m})
        column_m = max(max(column.sizes_m) for column in Grid(building).columns[1].values())
        if "beams" not in keep:
            span_m = max(*building.bays_x_m, *building.bays_y_m)
            min_m = max(
                sizes.beam_share_of_span * span_m, sizes.beam_share_of_column * column_m, sizes.min_beam_m
            )
            depth_m = rounded_up(min_m, sizes.step_m)
            width_m = rounded_up(max(sizes.beam_width_shares[1] * depth_m, sizes.min_beam_m), sizes.step_m)
            building = revised(building, beams={"width_m": width_m, "depth_m": depth_m})
        beam_m = max(beam.sizes_m for beam in Grid(building).beams[1].values())
        sheet.show("Columns", column_m, "m", "Eq. 13; gravity, with walls")
        sheet.show("Beams", "{:g} x {:g}".format(*beam_m), "m", "Girder dimensions")
        sheet.results |= {"column_size_m": column_m, "beam_width_m": beam_m[0], "beam_depth_m": beam_m[1]}
        if not building.walls:
            return building
        return self._with_wall_sizes(
            building, needed_m2 - self._terms(building)["effective_columns_m2"], wall_steps, sheet
        )

    def _gravity_column_m2(self, building: BuildingFile) -> float:
        loads = floor_loads(building, self.brief.options, self.standards.stiffness)
        total_kn = max(
            each.dead * loads.dead_kn.sum() + each.live * loads.live_kn.sum()
            for each in self.code.combinations
        )
        tributary_m2 = max(plan.tributary_m2(building, point) for point in Grid(building).points)
        allowed_kpa = self.code.columns.max_axial_share * KPA_PER_MPA * building.materials.concrete_mpa
        return float(tributary_m2 / plan.floor_area_m2(building) * total_kn / allowed_kpa)

    def _with_wall_sizes(
        self, building: BuildingFile, needed_m2: float, steps: int, sheet: Sheet
    ) -> BuildingFile:
        grid, sizes, needed_m2, least = Grid(building), self.sizes, max(needed_m2, 0), {}
        sheet.show("Least effective wall area Awe", needed_m2, "m2", "Eq. 13")
        for axis, name in enumerate("xy"):
            lengths = pl.DataFrame(
                {"m": [plan.wall_length_m(grid, w) for w in building.walls if plan.wall_axis(w) == axis]}
            )
            efficiency = self.rule.wall_efficiency(pl.lit(sum(building.storey_heights_m)), pl.col("m"))
            thickness_m = needed_m2 / lengths.select((pl.col("m") * efficiency).sum()).item()
            least[name] = {"area_m2": thickness_m * float(lengths["m"].sum()), "thickness_m": thickness_m}
            sheet.show(f"Least wall area along {name}", least[name]["area_m2"], "m2", "Eq. 11")
            sheet.show(f"Least thickness along {name}, for that", thickness_m, "m", "Eq. 11")
        sheet.results |= {"required_effective_wall_area_m2": needed_m2, "required_walls": least}
        if "walls" in self.brief.options.keep:
            return building
        chosen_m = [
            rounded_up(max(least[name]["thickness_m"], sizes.min_wall_m) + steps * sizes.step_m, sizes.step_m)
            for name in "xy"
        ]
        return revised(
            building,
            walls=[plan.wall_table((w.start, w.end), chosen_m[plan.wall_axis(w)]) for w in building.walls],
        )

    def _drift_and_strength(self, gross: BuildingFile, sheet: Sheet) -> list[float]:
        model = NonlinearModel(gross, self.standards)
        weight_kn = GRAVITY_M_S2 * model.frame.floor_masses_t.sum()
        collapses = [weakest_mechanism(model, axis) for axis in (0, 1)]
        found = {
            f"period_{name}_s": float(model.modes.periods_s[model.modes.dominant(axis)])
            for axis, name in enumerate("xy")
        }
        found |= {
            f"base_shear_ratio_{name}": float(collapse.base_shear_kn / weight_kn)
            for name, collapse in zip("xy", collapses, strict=True)
        }
        terms = self._terms(gross, **found)
        for name in "xy":
            sheet.section = f"Step 2: drift along {name}"
            sheet.show("Period, gross sections", found[f"period_{name}_s"], "s")
            sheet.show("Effective period", terms[f"effective_period_{name}_s"], "s", "Eq. 1")
            sheet.show("Estimated storey drift", drift_pct := terms[f"drift_{name}_pct"], "%", "Eq. 6")
            sheet.show("Correction factor", factor := terms[f"correction_factor_{name}"], "", "Eq. 9")
            sheet.at_most(
                "Corrected storey drift", factor * drift_pct, self.rule.drift.allowed_pct, "%", "Eq. 14"
            )
        for name, collapse in zip("xy", collapses, strict=True):
            sheet.section = f"Step 3: strength along {name}"
            sheet.show(
                "Weakest mechanism", f"storeys {collapse.lowest} to {collapse.highest}", clause="Fig. 4"
            )
            sheet.show("Base shear strength", collapse.base_shear_kn, "kN", "Virtual work")
            sheet.at_least(
                "Vb/W", found[f"base_shear_ratio_{name}"], terms[f"required_strength_{name}"], "", "Eqs. 7, 8"
            )
        shown = ("si_{}_pct", "drift_{}_pct", "correction_factor_{}", "required_strength_{}")
        sheet.results |= found | {key.format(name): terms[key.format(name)] for key in shown for name in "xy"}
        return [collapse.base_shear_kn for collapse in collapses]

    def _with_wall_ties(
        self, building: BuildingFile, strengths_kn: list[float], sheet: Sheet
    ) -> BuildingFile:
        """Return the building with wall ties that carry the whole base shear at probable strength."""
        concrete, grid, ratios = Concrete(self.code, building.materials), Grid(building), [MIN_WEB_RATIO]
        sheet.section = "Walls"
        for axis, name in enumerate("xy"):
            web_m2 = plan.wall_area_m2(grid, (w for w in building.walls if plan.wall_axis(w) == axis))
            shear_kn = self.code.factors.overstrength * strengths_kn[axis]
            sheet.at_most(f"Shear along {name}", shear_kn, concrete.max_shear_kn(web_m2), "kN", "ACI 21.7.4")
            ratio = rounded_up(concrete.tie_ratio(shear_kn, web_m2, with_concrete=True), RATIO_STEP)
            ratios.append(min(ratio, MAX_FILED_RATIO))
        sheet.at_least("Horizontal steel ratio", max(ratios), MIN_WEB_RATIO, "", "ACI 21.7.2")
        sheet.show("Boundary elements", "the end columns, confined throughout", clause="Step 4")
        return merged(building, wall_steel={"tie_ratio": max(ratios)})
