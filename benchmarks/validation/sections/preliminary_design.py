"""Buildings designed by the method of Akalp et al., and then pushed."""

from itertools import product
from typing import Any

from comparisons import akalp
from validation.context import Context


def measure(context: Context) -> dict[str, Any]:
    buildings = [
        {"system": system, "storeys": storeys, "plan": plan, **akalp.assessed(system, storeys, plan)}
        for system, storeys, plan in product(akalp.PRINTED_DRIFTS, (4, 8), akalp.PLANS)
    ]
    ratios = [ratio for each in buildings for ratio in each["shear"].values()]
    return {
        "akalp": akalp,
        "buildings": buildings,
        "finding_holds": all(map(akalp.keeps_life_safety, buildings)) and all(ratio > 1 for ratio in ratios),
        # Each is beside the middle of the paper's range.
        "drift_less": all(
            each["drift"] < sum(akalp.PRINTED_DRIFTS[each["system"]]) / 2 for each in buildings
        ),
        "more_shear_to_spare": all(
            each["shear"][kind] > sum(akalp.PRINTED_SHEAR[each["system"]][kind]) / 2
            for each in buildings
            for kind in ("columns", "beams")
        ),
        "columns_keep_io": all(sum(each["shares"]["columns"][2:]) == 0 for each in buildings),
    }
