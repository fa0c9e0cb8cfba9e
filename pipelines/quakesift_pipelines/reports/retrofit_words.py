"""These are the words in which a page names an option and its outcome."""

from quakesift_schemas.retrofit_tables import PARTIAL

KINDS = {
    "walls": "new walls",
    "jackets": "column jackets",
    "frp": "FRP wraps",
    "strengthen_infills": "strengthened infills",
    "separate_infills": "separated infills",
    "close_soft_storey": "soft storey closed",
    "free_columns": "captive columns freed",
    "repair": "defects only",
}
OUTCOMES = {
    "meets_objective": "sized for the objective, on a model",
    "prevents_collapse": "its model escapes collapse, and no more",
    "reduces_risk": "it lowers the risk, but may still collapse",
    "not_checked": "not checked on a model",
    "new_building": "a new building",
    "vacant": "left empty",
}


def option_label(name: str) -> str:
    words = ", ".join(KINDS.get(kind, kind) for kind in name.removesuffix(PARTIAL).split("+"))
    return words[:1].upper() + words[1:] + " (partial)" * name.endswith(PARTIAL)
