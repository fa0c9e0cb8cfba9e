"""This module reads OpenQuake's hazard-curve CSV, which has one intensity measure in each file."""

import re
from collections.abc import Sequence

import numpy as np

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.layers import investigation_years
from quakesift_pipelines.geodata.sampling import vector_sampler
from quakesift_pipelines.geodata.vector import read_vector
from quakesift_pipelines.readers.formats import first_bytes
from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.hazard_inputs import TabulatedCurves
from quakesift_schemas.errors import InputError

POE_HEADER = re.compile(r"poe-(\d+\.?\d*(?:[eE][+-]?\d+)?)")
NEAREST_SITE_M = 1_000
"""A file may hold a few sites rather than a grid. A building this near to one takes its curve."""


def holds_curves(layer: Layer) -> bool:
    return b"poe-" in first_bytes(layer.file, str(layer.file))


class CurveFile:
    def __init__(self, layer: Layer) -> None:
        self.name, start = layer.file.name, first_bytes(layer.file, str(layer.file))
        self._years = investigation_years(start, self.name)
        if not (measure := re.search(r"imt='([^']+)'", start.decode(errors="replace"))):
            raise InputError(f"{self.name}: its first line must name its measure, as in imt='SA(1.0)'.")
        self.measure, levels_g = measure[1], dict[str, float]()

        def aliases(headers: Sequence[str]) -> dict[str, list[str]]:
            found = {h: float(match[1]) for h in headers if (match := POE_HEADER.fullmatch(h.strip()))}
            names = {
                f"point{n}_share": header for n, header in enumerate(sorted(found, key=found.__getitem__))
            }
            levels_g.update({name: found[header] for name, header in names.items()})
            return {name: [header] for name, header in names.items()}

        vector = read_vector(layer, [], aliases)
        self._intensities_g = np.array([levels_g[name] for name in vector.values.columns])
        try:
            self._curves(vector.values.to_numpy())
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error
        nearby = layer.model_copy(update={"reach_m": NEAREST_SITE_M}) if layer.reach_m is None else layer
        self._samplers = [vector_sampler(vector, nearby, interpolates=False)]
        if layer.reach_m is None and vector.points is not None and _spans_an_area(vector.points):
            self._samplers.insert(0, vector_sampler(vector, layer, interpolates=True))

    def _curves(self, poes: Floats) -> TabulatedCurves:
        return TabulatedCurves.from_probabilities(self.measure, self._intensities_g, poes, self._years)

    def at(self, longitudes: Floats, latitudes: Floats) -> TabulatedCurves:
        """Return each place's curve, which is NaN beyond the file's reach or where a coordinate is."""
        poes = np.full((len(longitudes), len(self._intensities_g)), np.nan)
        for sampler in self._samplers:
            if (is_left := np.isnan(poes).any(axis=1) & ~np.isnan(longitudes + latitudes)).any():
                poes[is_left] = sampler.sample(longitudes[is_left], latitudes[is_left]).to_numpy()
        return self._curves(poes.clip(0, 1))


def _spans_an_area(points: Floats) -> bool:
    return bool(np.linalg.matrix_rank(points - points[0], tol=1e-7) == 2)
