"""A robot that is put down somewhere else between goals, and keeps what it has seen."""

import math
from itertools import islice

import numpy as np
import pytest
from oracle import stays_within
from worlds import PLANNERS_AND_DRIVES, ROVER, box, lidar_sensor, make_scenario, with_drive

from drvg.geometry.pose import Pose
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings

REACH = 2.5


@pytest.mark.parametrize(("name", "drive"), PLANNERS_AND_DRIVES)
@pytest.mark.parametrize("source", ["ideal", "lidar"])
def test_it_crosses_places_that_it_saw_before_it_was_carried_off(source, name, drive):
    corridor = make_scenario([], (1, 1, 0), (19, 1, 0), ROVER, box(0, 0, 20, 2))
    settings = Settings(planner=name, **with_drive(drive, ROVER), margin=0.03, range=REACH)
    sensor = make_sensor(corridor.free_space, ROVER, settings)
    if source == "lidar":
        # A car has no room here to turn and look behind it.
        view = {"field_of_view": math.tau} if drive == "ackermann" else {}
        sensor = lidar_sensor(corridor, reach=REACH, **view)
    planner = make_planner(ROVER, settings)
    for begin, end in [(9, 10), (18, 17), (1, 19), (5, 19)]:
        routes = navigate(planner, sensor, Pose(begin, 1, 0), Pose(end, 1.2, 0))
        path = np.vstack([route.path for route in islice(routes, 100)])
        assert path[[0, -1], 0] == pytest.approx((begin, end))
        assert stays_within(corridor.free_space, ROVER, path, step=0.1)
