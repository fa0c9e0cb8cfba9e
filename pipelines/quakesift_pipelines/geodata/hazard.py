"""A run's hazard layers give each building its design values, and what they know of its hazard curve."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.curve_files import CurveFile, holds_curves
from quakesift_pipelines.geodata.layers import HAZARD_FIELDS, LEVEL_MARK, open_hazard
from quakesift_pipelines.geodata.sampling import Sampler
from quakesift_pipelines.storage.published import Manifest
from quakesift_pipelines.storage.stored_inputs import stored_layers
from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import Rows, numbers, word_indices
from quakesift_rules.annual_risk.hazard_curves import design_values_of_curves
from quakesift_rules.annual_risk.hazard_inputs import Hazard, HazardLevel
from quakesift_rules.catalogue import Rules


class HazardLayers:
    """The files of hazard curves, one for each measure, act as one layer in the place of the first."""

    def __init__(self, layers: Sequence[Layer], rules: Rules, exceedance_pct: float) -> None:
        self._rules, self._exceedance_pct = rules, exceedance_pct
        self._curve_files: list[CurveFile] = []
        self.samplers: list[Sampler] = []
        for layer in layers:
            if not holds_curves(layer):
                self.samplers.append(open_hazard(layer, rules.spectrum.mapped_fields, exceedance_pct))
                continue
            if not self._curve_files:
                columns = dict.fromkeys(["sds_g", "sd1_g"], "(hazard curves)")
                self.samplers.append(Sampler(layer.file.name, columns, self._design_values))
            self._curve_files.append(CurveFile(layer))

    @classmethod
    def stored(cls, folder: Path, manifest: Manifest, rules: Rules) -> "HazardLayers":
        return cls(stored_layers(folder, manifest).hazard, rules, manifest["hazard_exceedance_pct"])

    def _design_values(self, x: Floats, y: Floats) -> pl.DataFrame:
        hazard = Hazard((), [file.at(x, y) for file in self._curve_files], self._exceedance_pct)
        return design_values_of_curves(self._rules.hazard_curve, self._rules.spectrum, hazard, len(x))

    def curves_at(self, places: Rows, values: Rows) -> Hazard:
        """`values` are the rows of `hazard_values`. A curve comes only from the layer that gave them."""
        x, y = (numbers(places, name) for name in ("longitude", "latitude"))
        levels: dict[float, dict[str, Floats]] = {}
        for sampler in self.samplers:
            if (
                sampler.other_levels
                and (is_its := word_indices(values, "hazard_layer", [sampler.name]) == 0).any()
            ):
                levels[self._exceedance_pct] = {name: numbers(values, name) for name in HAZARD_FIELDS}
                for column in sampler.other_levels.sample(x[is_its], y[is_its]):
                    pct, name = column.name.split(LEVEL_MARK)
                    level = levels.setdefault(float(pct), {})
                    level.setdefault(name, np.full(len(x), np.nan))[is_its] = column.to_numpy()
        if self._curve_files:
            x = np.where(word_indices(values, "hazard_layer", [self._curve_files[0].name]) == 0, x, np.nan)
        return Hazard(
            [HazardLevel(pct, pl.DataFrame(columns)) for pct, columns in levels.items()],
            [file.at(x, y) for file in self._curve_files],
            self._exceedance_pct,
        )
