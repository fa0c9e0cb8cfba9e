"""These rules give a storey's performance level from its members' damage zones. TBDY 2018, 15.8."""

from dataclasses import dataclass
from typing import Literal, get_args

from quakesift_rules.rule_set import Share
from quakesift_schemas.documents import Strict

TbdyLevel = Literal["SH", "KH", "GÖ", "collapse"]
TBDY_LEVELS: tuple[TbdyLevel, ...] = get_args(TbdyLevel)
"""The levels run from best to worst."""
ZONES = ("limited", "marked", "advanced", "collapse")
LIMITED, MARKED, ADVANCED, COLLAPSE = range(4)
ROUNDING = 1e-9


@dataclass(frozen=True)
class StoreyDamage:
    """This is one storey under one push. Each list has a value for each of `ZONES`."""

    beams: list[int]
    verticals: list[int]
    shear_shares: list[float]
    """The columns and walls in each zone carry this share of the storey's shear."""
    both_ends_shear_share: float
    brittle_beams: int = 0
    brittle_verticals: int = 0


class StoreyRules(Strict):
    sh_marked_beams: Share
    kh_advanced_beams: Share
    kh_advanced_shear: Share
    kh_advanced_top_shear: Share
    go_collapsed_beams: Share
    both_ends_shear: Share

    def level(self, damage: StoreyDamage, *, is_top: bool) -> tuple[TbdyLevel, str | None]:
        """Return the best level that the storey reaches, and why it misses the one above that.

        Brittle members must already be counted in the collapse zone.
        """
        beams = [count / max(sum(damage.beams), 1) - ROUNDING for count in damage.beams]
        advanced_shear = damage.shear_shares[ADVANCED]
        carries_too_much = (
            advanced_shear > self.kh_advanced_top_shear + ROUNDING
            if is_top
            else advanced_shear >= self.kh_advanced_shear - ROUNDING
        )
        misses: list[tuple[TbdyLevel, bool, str]] = [
            ("collapse", damage.brittle_verticals > 0, "a column, wall or joint is brittle"),
            ("collapse", damage.verticals[COLLAPSE] > 0, "a column or wall is in the collapse zone"),
            (
                "collapse",
                damage.both_ends_shear_share > self.both_ends_shear + ROUNDING,
                f"members damaged at both ends carry over {self.both_ends_shear:.0%} of the shear",
            ),
            (
                "collapse",
                beams[COLLAPSE] > self.go_collapsed_beams,
                f"over {self.go_collapsed_beams:.0%} of the beams are brittle or in the collapse zone",
            ),
            ("GÖ", damage.beams[COLLAPSE] > 0, "a beam is brittle or in the collapse zone"),
            ("GÖ", carries_too_much, "members in the advanced zone carry too much of the shear"),
            (
                "GÖ",
                beams[ADVANCED] > self.kh_advanced_beams,
                f"over {self.kh_advanced_beams:.0%} of the beams are in the advanced zone",
            ),
            ("KH", any(damage.verticals[MARKED:]), "a column or wall has yielded"),
            ("KH", damage.beams[ADVANCED] > 0, "a beam is in the advanced zone"),
            (
                "KH",
                beams[MARKED] > self.sh_marked_beams,
                f"over {self.sh_marked_beams:.0%} of the beams are in the marked zone",
            ),
        ]
        return next(((level, why) for level, applies, why in misses if applies), ("SH", None))
