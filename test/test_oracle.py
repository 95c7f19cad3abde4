"""The oracle's shortcut through open space must not hide a collision."""

import numpy as np
import pytest
import shapely
from oracle import stays_within
from worlds import RECTANGLE

ROOM = shapely.box(-9, -9, 9, 9)


@pytest.mark.parametrize("step", [0.01, 0.2])
@pytest.mark.parametrize(("y", "is_clear"), [(0.0, False), (0.74, False), (0.76, True)])
def test_it_sees_a_speck_anywhere_along_a_motion(step, y, is_clear):
    path = np.array([[-7.0, 0, 0], [7, 0, 0]])
    for x in np.linspace(-7.4, 7.4, 12):
        room = ROOM - shapely.box(x, y, x + 1e-3, y + 1e-3)
        assert stays_within(room, RECTANGLE, path, step=step) == is_clear


def test_a_robot_far_outside_the_room_is_not_within_it():
    assert not stays_within(ROOM, RECTANGLE, np.array([[50.0, 0, 0], [60, 0, 0]]))
