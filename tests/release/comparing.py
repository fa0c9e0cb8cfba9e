"""Comparisons that allow the working tree to add things, and that name whatever it has lost or changed."""

import math

import shapely

NUMBER_TOLERANCE = 1e-9
"""This is relative. It allows for sums that are taken in another order."""
GEOMETRY_TOLERANCE_DEGREES = 1e-7
"""This is about a centimetre on the ground."""
MAX_NAMED = 40


def _fail_on(problems, heading):
    if problems:
        raise AssertionError("\n  ".join([f"{heading} ({len(problems)}):", *problems[:MAX_NAMED]]))


def assert_kept(released, current):
    """Fail unless every name that the release had is among the current ones."""
    assert released, "The release gave no names, so nothing would be compared."
    _fail_on(sorted(set(released) - set(current)), "The working tree lacks what the release had")


def assert_same(released, current, ignoring=(), tolerance=NUMBER_TOLERANCE):
    """Fail unless two JSON-like values are equal under every key that the release had."""
    assert released, "The release gave no values, so nothing would be compared."

    def differences(old, new, path):
        if isinstance(old, dict) and isinstance(new, dict):
            for key in old:
                if key not in new:
                    yield f"{path}.{key} is missing"
                elif key not in ignoring:
                    yield from differences(old[key], new[key], f"{path}.{key}")
        elif isinstance(old, list) and isinstance(new, list):
            if len(old) != len(new):
                yield f"{path} had {len(old)} entries, and has {len(new)}"
            for index, pair in enumerate(zip(old, new, strict=False)):
                yield from differences(*pair, f"{path}[{index}]")
        elif not _is_equal(old, new, tolerance):
            yield f"{path} was {old!r}, and is {new!r}"

    _fail_on(list(differences(released, current, "")), "The working tree differs from the release")


def _is_equal(old, new, tolerance):
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=tolerance)
    if isinstance(old, shapely.Geometry) and isinstance(new, shapely.Geometry):
        # Each must lie within the tolerance of the other. The order and number of vertices may differ.
        return old.geom_type == new.geom_type and all(
            one.buffer(GEOMETRY_TOLERANCE_DEGREES).covers(other) for one, other in [(old, new), (new, old)]
        )
    return old == new
