"""These rules add minimum sizes and steel to the screening rule sets of the two preliminary methods."""

from typing import Annotated

from pydantic import PositiveFloat

from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, covering
from quakesift_schemas.design_brief import System


class FlatRateSizes(RuleSet):
    step_m: PositiveFloat
    min_column_m: PositiveFloat
    max_height_over_column: PositiveFloat
    max_column_aspect: PositiveFloat
    beam_share_of_span: Share
    beam_share_of_column: Share
    beam_width_shares: PositiveRange
    span_over_beam: PositiveRange
    min_beam_m: PositiveFloat
    min_wall_m: PositiveFloat
    max_wall_slenderness: PositiveFloat
    min_wall_length_over_thickness: PositiveFloat


class PreliminarySizes(RuleSet):
    step_m: PositiveFloat
    min_column_m: PositiveFloat
    column_steel_ratio: Share
    column_tie_ratio: Share
    column_tie_spacing_m: PositiveFloat
    span_over_beam: Annotated[dict[str, PositiveFloat], covering(System)]
    min_beam_m: tuple[PositiveFloat, PositiveFloat]
    beam_top_steel_ratio: Share
    beam_bottom_steel_ratio: Share
    beam_tie_ratio: Share
    min_wall_m: PositiveFloat
    usual_max_wall_m: PositiveFloat
    min_walls: int
    wall_web_ratio: Share
    wall_end_ratios: PositiveRange
    wall_critical_share: Share
    max_span_ratio: PositiveFloat
