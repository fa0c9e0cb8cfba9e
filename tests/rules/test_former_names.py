"""Released files spell `max_` and `min_` keys with `most_` and `least_`, and must keep working."""

from operator import attrgetter

import pytest

from quakesift_rules.catalogue import built_in, parse_rule
from quakesift_schemas.errors import InputError

RENAMED_KEYS = pytest.mark.parametrize(
    ("identity", "path", "former"),
    [
        ("hassan_sozen@1", "scope.max_storeys", "most_storeys"),
        ("time_history@1", "min_records", "least_records"),
        ("target_displacement@1", "n2_max_amplification", "n2_most_amplification"),
        ("target_displacement@1", "mass_factor_min_storeys", "mass_factor_least_storeys"),
    ],
)


def rule_with(identity, former, **values):
    """Return a built-in rule set with `values` in place of the line that sets the key `former`."""
    lines = built_in()[identity].content.decode().splitlines()
    [index] = [index for index, line in enumerate(lines) if line.startswith(f"{former} =")]
    lines[index : index + 1] = [f"{key} = {value}" for key, value in values.items()]
    return parse_rule("\n".join(lines).encode(), "ours.toml").rule


@RENAMED_KEYS
def test_either_name_sets_the_value(identity, path, former):
    for key in (former, path.split(".")[-1]):
        assert attrgetter(path)(rule_with(identity, former, **{key: 17})) == 17


@RENAMED_KEYS
def test_both_names_together_are_refused(identity, path, former):
    name = path.split(".")[-1]
    with pytest.raises(InputError, match=f"{former}: it is the former name of {name}, so give only one"):
        rule_with(identity, former, **{former: 17, name: 17})


def test_a_bad_value_is_reported_under_the_name_that_the_file_uses():
    for key in ("most_storeys", "max_storeys"):
        with pytest.raises(InputError, match=f"scope.{key}: Input should be greater than 0"):
            rule_with("hassan_sozen@1", "most_storeys", **{key: -1})
