"""These are the options of `analyse history` and `analyse ida`. Each field is named for its flag."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from quakesift_engine.history.scaling import Scaling
from quakesift_pipelines.readers.ground_motions.units import Units
from quakesift_rules.analysis.history import Damping, HistoryRules, Intensities


class HistoryOptions(Scaling):
    record: tuple[Path, ...] = ()
    units: Units | None = None
    damping: Damping | None = None
    step: Annotated[float, Field(ge=1e-5, le=0.05)] | None = None
    beam_limit: Annotated[float, Field(gt=0, le=0.2)] | None = None
    levels: Intensities | None = None

    def applied_to(self, rules: HistoryRules) -> HistoryRules:
        given = {"damping_ratio": self.damping, "intensities_g": self.levels}
        return rules.model_copy(update={name: value for name, value in given.items() if value is not None})
