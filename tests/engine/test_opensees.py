"""The 3D model against OpenSees, given the same nodes, sections and loads."""

import pytest

from comparisons.opensees_linear import BUILDINGS, is_second_order, largest_difference
from opensees import PACKAGE

pytestmark = pytest.mark.skipif(PACKAGE is None, reason="OpenSeesPy is installed only on x86-64 Linux")


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("name", BUILDINGS)
def test_periods_displacements_and_member_forces(name, axis):
    assert largest_difference(BUILDINGS[name], axis) <= (1e-4 if is_second_order(BUILDINGS[name]) else 1e-6)
