"""A section's flexural strength follows from strain compatibility with ACI 318's stress block."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Member, wall_outline
from quakesift_rules.analysis.strength import StressBlock
from quakesift_schemas.constants import KPA_PER_MPA

NEUTRAL_DEPTHS = np.geomspace(1e-3, 30, 300)
"""The trial depths of the neutral axis are shares of the section's depth."""
INTERACTION_POINTS = 129
COLUMN_LAYERS = np.array([3, 2, 3]) / 8
"""Unless its bars are given, a column has eight: at the corners and at the middle of each face."""
USUAL_BARS, WALL_LAYERS, ROUND_STRIPS = 8, 16, 24


def bars_on_faces(count: int, sizes_m: tuple[float, float]) -> list[int]:
    """Return how many bars lie between the corners on each face. Faces 0 and 2 are along local y."""
    faces = [0, 0, 0, 0]
    for _ in range(count - 4):
        # Each bar goes where the gaps are widest, and faces fill in opposite pairs.
        faces[max((0, 2, 1, 3), key=lambda face: round(sizes_m[face % 2] / (faces[face] + 1), 6))] += 1
    return faces


def perimeter_bars(count: int, sizes_m: tuple[float, float]) -> Floats:
    """Return each bar's place in a rectangular column, from -1 to 1 along local y and z."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    faces = enumerate(bars_on_faces(count, sizes_m))
    return np.vstack(
        [np.linspace(corners[at], corners[at + 1], bars + 1, endpoint=False) for at, bars in faces]
    )


class Layers(NamedTuple):
    """Layers describe a section in one plane: concrete strips and bars, placed from the member's axis."""

    edges_m: Floats
    widths_m: Floats
    places_m: Floats
    bars_m2: Floats

    def mirrored(self) -> "Layers":
        return Layers(-self.edges_m[::-1], self.widths_m[::-1], -self.places_m, self.bars_m2)


@dataclass(frozen=True)
class SectionSolver:
    concrete_mpa: float
    steel_mpa: float
    cover_m: float
    block: StressBlock

    def effective_depth_m(self, depth_m: Floats | float) -> Floats:
        return np.asarray(depth_m - np.minimum(self.cover_m, depth_m / 3))

    def layers(self, member: Member, plane: int) -> Layers:
        """Return the layers of a column or wall. A wall's flanges count only in its own plane."""
        depth_m, width_m = member.sizes_m[plane], member.sizes_m[1 - plane]
        area_m2 = depth_m * width_m
        ratio = member.steel.steel_ratio or 0
        ends = member.steel.end_steel_ratio or 0
        if member.is_round:
            return self._circle(depth_m, ratio + 2 * ends, member.steel.bar_count or USUAL_BARS)
        if member.kind == "column" and (count := member.steel.bar_count):
            places = perimeter_bars(count, member.sizes_m)[:, plane]
            outline = self._rectangle(depth_m, width_m, COLUMN_LAYERS)
            bars_m2 = np.full(count, area_m2 * (ratio + 2 * ends) / count)
            return outline._replace(places_m=places * outline.places_m[-1], bars_m2=bars_m2)
        if member.kind == "column" or depth_m < width_m:
            return self._rectangle(depth_m, width_m, area_m2 * (ratio + 2 * ends) * COLUMN_LAYERS)
        end_m = depth_m * (0.5 - self.block.wall_end_share)
        bars = [
            (depth_m * ((i + 0.5) / WALL_LAYERS - 0.5), area_m2 * ratio / WALL_LAYERS)
            for i in range(WALL_LAYERS)
        ]
        bars += [
            (-end_m, area_m2 * ends),
            (end_m, area_m2 * ends),
            *((f.offset_m, f.bars_m2) for f in member.flanges),
        ]
        return Layers(*wall_outline(member), *np.transpose(bars))

    def _rectangle(self, depth_m: float, width_m: float, bars_m2: Floats) -> Layers:
        reach_m = float(self.effective_depth_m(depth_m)) - depth_m / 2
        return Layers(
            depth_m * np.array([-0.5, 0.5]), np.array([width_m]), reach_m * np.array([-1, 0, 1]), bars_m2
        )

    def _circle(self, diameter_m: float, ratio: float, count: int) -> Layers:
        """Return strips that have the exact areas of a circle's, with the bars evenly round it."""
        angles = np.linspace(-np.pi / 2, np.pi / 2, ROUND_STRIPS + 1)
        edges_m, up_to_m2 = (
            diameter_m / 2 * np.sin(angles),
            diameter_m**2 / 8 * (2 * angles + np.sin(2 * angles)),
        )
        reach_m = float(self.effective_depth_m(diameter_m)) - diameter_m / 2
        places_m = reach_m * np.cos(2 * np.pi * (np.arange(count) + 0.5) / count)
        bars_m2 = np.full(count, ratio * np.pi * diameter_m**2 / 4 / count)
        return Layers(edges_m, np.diff(up_to_m2) / np.diff(edges_m), places_m, bars_m2)

    def axial_strengths_kn(self, layers: Layers) -> tuple[float, float]:
        """Return the axial strengths in compression and in tension, in kN."""
        area_m2, bars_m2 = float(layers.widths_m @ np.diff(layers.edges_m)), float(layers.bars_m2.sum())
        crushing_mpa = min(self.steel_mpa, self.block.crushing_strain * self.block.steel_modulus_mpa)
        compression = self.block.stress_share * self.concrete_mpa * area_m2 + crushing_mpa * bars_m2
        return KPA_PER_MPA * compression, KPA_PER_MPA * self.steel_mpa * bars_m2

    def interaction_knm(self, layers: Layers) -> Floats:
        """Return the weaker sense's moment strength at even steps from crushing to tensile yield."""
        crushing_kn, tension_kn = self.axial_strengths_kn(layers)
        steps_kn = np.linspace(crushing_kn, -tension_kn, INTERACTION_POINTS)
        senses = [np.interp(steps_kn, *self.sweep(side), left=0) for side in (layers, layers.mirrored())]
        moments: Floats = np.minimum(*senses).clip(min=0)
        return moments

    def beam_knm(self, depth_m: float, width_m: float, pulled_ratio: float, pressed_ratio: float) -> float:
        """Return a beam's moment strength, in kNm. The steel ratios are over b d."""
        return float(
            np.interp(0, *self.sweep(self.beam_layers(depth_m, width_m, pulled_ratio, pressed_ratio)))
        )

    def beam_layers(
        self, depth_m: float, width_m: float, pulled_ratio: float, pressed_ratio: float
    ) -> Layers:
        """Return a beam's layers, with the pressed face first."""
        bars_m2 = width_m * self.effective_depth_m(depth_m) * np.array([pressed_ratio, 0, pulled_ratio])
        return self._rectangle(depth_m, width_m, bars_m2)

    def sweep(self, layers: Layers) -> tuple[Floats, Floats]:
        """Return axial force and moment with the first edge crushing, for each neutral-axis depth."""
        block, face_m = self.block, layers.edges_m[0]
        neutral_m = (layers.edges_m[-1] - face_m) * NEUTRAL_DEPTHS[:, None]
        pressed_m = np.minimum(layers.edges_m, face_m + block.depth_share(self.concrete_mpa) * neutral_m)
        concrete = block.stress_share * self.concrete_mpa * layers.widths_m * np.diff(pressed_m)
        stresses = (
            block.steel_modulus_mpa * block.crushing_strain * (1 - (layers.places_m - face_m) / neutral_m)
        )
        bars = stresses.clip(-self.steel_mpa, self.steel_mpa) * layers.bars_m2
        moment = (concrete * (pressed_m[:, 1:] + pressed_m[:, :-1]) / 2).sum(axis=1) + bars @ layers.places_m
        return KPA_PER_MPA * (concrete.sum(axis=1) + bars.sum(axis=1)), -KPA_PER_MPA * moment
