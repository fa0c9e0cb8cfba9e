"""Akalp et al.'s preliminary design needs no analysis. Equation numbers are the paper's."""

import math
from typing import Any

from quakesift_engine.design import plan
from quakesift_engine.design.actions import floor_loads
from quakesift_engine.design.beams import RATIO_STEP, end_zone_spacing_m
from quakesift_engine.design.reinforcement import seismic_detailing, show_quantities
from quakesift_engine.design.sheet import Design, Sheet, revised, rounded_up, shaking_g
from quakesift_engine.grid import Grid, axis_of, place_name
from quakesift_rules.akalp import Akalp
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.design.concrete import Concrete, ConcreteCode
from quakesift_rules.design.sizes import PreliminarySizes
from quakesift_schemas.building_file import BuildingFile, Point
from quakesift_schemas.design_brief import Brief
from quakesift_schemas.errors import InputError

SECTION_2, SECTION_4 = "Section 2", "Section 4"
NOT_CHECKED = (
    "Not checked: cantilevers up to 2 m, solid slabs, and no soft storey, captive column or strong "
    "twist, which the "
    "method asks. It designs no beam for gravity or capacity shear; 'design members' does, from the "
    "file written."
)


class PreliminaryDesign:
    def __init__(
        self, brief: Brief, rule: Akalp, sizes: PreliminarySizes, code: ConcreteCode, standards: Standards
    ) -> None:
        self._brief = brief
        self._rule = rule
        self._sizes = sizes
        self._code = code
        self._standards = standards
        building, options = brief.building, brief.options
        self._floor_m2, self._grid = plan.floor_area_m2(building), Grid(building)
        if building.loads is None or options.adds_self_weight or options.keep:
            raise InputError(
                "This method needs [loads], with the frame's own weight in dead_kn_m2, and sizes every "
                "member anew."
            )
        self._loads = floor_loads(building, options, standards.stiffness)
        self._system = options.system or ("wall-frame" if building.walls else "frame")
        dead_kn, live_kn = self._loads.dead_kn.sum(), self._loads.live_kn.sum()
        self._gravity_kn = float(dead_kn + live_kn)
        self._seismic_kn = float(shaking_g(building)[0] * (dead_kn + rule.live_load_share * live_kn))
        self._sheet = Sheet(notes=[NOT_CHECKED], results={"system": self._system})

    def design(self) -> Design:
        building, has_walls = self._loads.carried_by(self._brief.building), self._system == "wall-frame"
        self._check_scope(building)
        sides_m = self._column_sides_m(building)
        columns_m2 = sum(side_m**2 for side_m in sides_m.values())
        walls = self._walls(building, columns_m2) if has_walls else {"walls": ()}
        building = revised(
            building,
            infills=(),
            columns=self._columns(building, sides_m),
            beams=self._beams(building),
            **walls,
        )
        building = revised(building, detailing=seismic_detailing(building, self._code))
        show_quantities(building, self._standards, self._sheet)
        return Design(building, self._sheet, (self._rule, self._sizes, self._code))

    def _check_scope(self, building: BuildingFile) -> None:
        scope, sheet, spans = self._rule.scope, self._sheet, (building.bays_x_m, building.bays_y_m)
        lengths_m, sheet.section = sorted(map(sum, spans)), "Scope"
        sheet.at_least("Storeys", len(building.storeys), scope.storeys[0], "", SECTION_2)
        sheet.at_most("Storeys", len(building.storeys), scope.storeys[1], "", SECTION_2)
        sheet.at_least("Spans each way", min(map(len, spans)), scope.min_spans, "", SECTION_2)
        sheet.at_most(
            "Storey height", max(building.storey_heights_m), scope.max_storey_height_m, "m", SECTION_2
        )
        sheet.at_most("Plan length", lengths_m[1], scope.max_plan_length_m, "m", SECTION_2)
        sheet.at_most(
            "Plan length over width", lengths_m[1] / lengths_m[0], scope.max_plan_ratio, "", SECTION_2
        )
        sheet.at_least("Shortest span", min(map(min, spans)), scope.span_m[0], "m", SECTION_2)
        sheet.at_most("Longest span", max(map(max, spans)), scope.span_m[1], "m", SECTION_2)
        span_ratio = max(map(plan.largest_step, spans))
        sheet.at_most("Ratio of neighbouring spans", span_ratio, self._sizes.max_span_ratio, "", SECTION_2)
        sheet.at_least("Concrete", building.materials.concrete_mpa, scope.min_concrete_mpa, "MPa", SECTION_2)
        sheet.at_least("Steel", building.materials.steel_mpa, scope.min_steel_mpa, "MPa", SECTION_2)

    def _column_sides_m(self, building: BuildingFile) -> dict[Point, float]:
        sizes, sheet, is_frame = self._sizes, self._sheet, self._system == "frame"
        terms, clauses = (
            (self._rule.frame, ("Eq. 1", "Eq. 2"))
            if is_frame
            else (self._rule.wall_frame, ("Eq. 4", "Eq. 5"))
        )
        shares = {point: plan.tributary_m2(building, point) / self._floor_m2 for point in self._grid.points}
        totals_m2 = terms.axial * self._gravity_kn, terms.shear * self._seismic_kn
        sides_m = {
            point: rounded_up(max(math.sqrt(share * max(totals_m2)), sizes.min_column_m), sizes.step_m)
            for point, share in shares.items()
        }
        needed_m2 = self._rule.frame.stiffness * self._seismic_kn * is_frame

        def stiffness_m2() -> float:
            return sum(side_m**4 / 12 for side_m in sides_m.values()) / building.storey_heights_m[0] ** 2

        while stiffness_m2() < needed_m2:
            min_m = rounded_up(min(sides_m.values()) + sizes.step_m, sizes.step_m)
            sides_m = {point: max(side_m, min_m) for point, side_m in sides_m.items()}
        sheet.section = "Columns"
        for point in {round(share, 9): point for point, share in reversed(shares.items())}.values():
            area_m2 = shares[point] * self._floor_m2
            name = f"{sides_m[point]:g} m square at {place_name(point)}, for {area_m2:.3g} m2"
            for need, total_m2, clause in zip(("axial", "shear"), totals_m2, clauses, strict=True):
                sheet.at_least(f"{name}: {need}", sides_m[point] ** 2, shares[point] * total_m2, "m2", clause)
        if is_frame:
            sheet.at_least("Sum of I/H^2", stiffness_m2(), needed_m2, "m2", "Eq. 3")
        sheet.results["column_sizes_m"] = {place_name(point): side_m for point, side_m in sides_m.items()}
        return sides_m

    def _columns(self, building: BuildingFile, sides_m: dict[Point, float]) -> dict[str, Any]:
        """Return the `[columns]` table. One tie ratio sets shear and ductility, so the lesser is used."""
        sizes, sheet, min_m = self._sizes, self._sheet, min(sides_m.values())
        cover_m = seismic_detailing(building, self._code)["cover_m"]
        confining = Concrete(self._code, building.materials).confining_ratio((min_m, min_m), cover_m)
        sheet.show("Steel ratio", sizes.column_steel_ratio, "", SECTION_4)
        sheet.show("Ties at the ends, Ash/(b s)", rounded_up(confining, RATIO_STEP), "", "Eq. 9")
        sheet.show("Ties between, Asw/(b s)", sizes.column_tie_ratio, "", SECTION_4)
        sheet.show("Their spacing", spacing_m := min(sizes.column_tie_spacing_m, min_m / 2), "m", SECTION_4)
        return {
            "size_x_m": min_m,
            "size_y_m": min_m,
            "steel_ratio": sizes.column_steel_ratio,
            "tie_ratio": sizes.column_tie_ratio,
            "tie_spacing_m": spacing_m,
            "members": [
                {"at": at, "size_x_m": side, "size_y_m": side} for at, side in sides_m.items() if side > min_m
            ],
        }

    def _beams(self, building: BuildingFile) -> dict[str, Any]:
        sizes, sheet, code = self._sizes, self._sheet, self._code
        (width_m, min_m), span_m = sizes.min_beam_m, max(*building.bays_x_m, *building.bays_y_m)
        needed_m = max(span_m / sizes.span_over_beam[self._system], min_m)
        depth_m, sheet.section = rounded_up(needed_m, sizes.step_m), "Beams"
        effective_m = depth_m - seismic_detailing(building, code)["cover_m"]
        table = {
            "width_m": width_m,
            "depth_m": depth_m,
            "top_steel_ratio": sizes.beam_top_steel_ratio,
            "bottom_steel_ratio": sizes.beam_bottom_steel_ratio,
            "tie_ratio": sizes.beam_tie_ratio,
            "tie_spacing_m": end_zone_spacing_m(code, effective_m),
        }
        sheet.at_least("Depth", depth_m, needed_m, "m", SECTION_4)
        for name, key in [
            ("Width", "width_m"),
            ("Top steel ratio", "top_steel_ratio"),
            ("Bottom steel ratio", "bottom_steel_ratio"),
            ("Ties, Asw/(b s)", "tie_ratio"),
            ("Tie spacing at the ends", "tie_spacing_m"),
        ]:
            sheet.show(name, table[key], "m" * key.endswith("_m"), SECTION_4)
        sheet.results["beams"] = table
        return table

    def _walls(self, building: BuildingFile, columns_m2: float) -> dict[str, Any]:
        terms, sizes, sheet, grid = self._rule.wall_frame, self._sizes, self._sheet, self._grid
        needs_m2 = {
            "Eq. 6": terms.walls * self._seismic_kn,
            "Eq. 7": terms.walls_per_floor * self._seismic_kn / len(building.storeys),
            "Eq. 8": terms.columns_and_walls * self._seismic_kn - columns_m2,
        }
        needed_m2 = max(needs_m2.values())
        lines = [(w.start, w.end, plan.wall_length_m(grid, w)) for w in building.walls]
        for pairs in () if lines else plan.wall_places(grid):
            length_m = 0.0
            for pair in pairs:
                if length_m * sizes.usual_max_wall_m < needed_m2:
                    lines += [(*bay, grid.span_m(bay)) for bay in pair]
                    length_m += sum(map(grid.span_m, pair))
        plan.require_walls_both_ways(
            revised(building, walls=[plan.wall_table(line[:2], 1) for line in lines]).walls
        )
        sheet.section, walls, thicknesses_m = "Walls", [], {}
        critical_m, tops_m = sizes.wall_critical_share * sum(building.storey_heights_m), grid.lines_m[2]
        lower = [storey for storey in building.storeys if tops_m[storey - 1] < critical_m]
        upper = [storey for storey in building.storeys if storey not in lower]
        for axis, name in enumerate("xy"):
            on_axis = [line for line in lines if axis_of(line[:2]) == axis]
            length_m = sum(line[2] for line in on_axis)
            thicknesses_m[name] = thickness_m = rounded_up(
                max(needed_m2 / length_m, sizes.min_wall_m), sizes.step_m
            )
            sheet.show(f"Along {name}", f"{len(on_axis)}, {thickness_m:g} m thick, {length_m:g} m in all")
            sheet.at_least(f"Walls along {name}", len(on_axis), sizes.min_walls, "", SECTION_4)
            for clause, need_m2 in needs_m2.items():
                sheet.at_least(
                    f"Wall area along {name}", thickness_m * length_m, max(need_m2, 0), "m2", clause
                )
            walls += [
                plan.wall_table(line[:2], thickness_m, storeys=storeys, end_steel_ratio=ratio)
                for line in on_axis
                for storeys, ratio in zip((upper, lower), sizes.wall_end_ratios, strict=True)
                if storeys
            ]
        sheet.show("Web steel ratio, each way", sizes.wall_web_ratio, "", SECTION_4)
        end_ratios = "{1:g} and {0:g}".format(*sizes.wall_end_ratios)
        sheet.show(f"Steel at each end, to storey {lower[-1]} and above it", end_ratios, "", SECTION_4)
        sheet.results["wall_thicknesses_m"] = thicknesses_m
        steel = {
            "steel_ratio": sizes.wall_web_ratio,
            "tie_ratio": sizes.wall_web_ratio,
            "end_steel_ratio": sizes.wall_end_ratios[0],
        }
        return {"walls": walls, "wall_steel": steel}
