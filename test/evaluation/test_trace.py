import numpy as np
import pytest
from worlds import box

from drvg.evaluation.trace import Trace
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.stamps import SECOND
from drvg.world.scenario import Scenario

HALL = Scenario(
    robot=Footprint(box(-0.4, -0.3, 0.4, 0.3)),
    workspace=np.array(box(-2, -2, 12, 2), float),
    obstacles=[np.array(box(4, 0.5, 5, 1), float)],
    start=Pose(0, 0, 0),
    goal=Pose(10, 0, 0),
)


def trace_of(xs):
    """Return the trace of a robot that is at one of these places each second."""
    trace = Trace(HALL)
    for second, x in enumerate(xs):
        trace.add(second * SECOND, Pose(x, 0, 0))
    return trace


def measured(xs, **outcome):
    return trace_of(xs).measure(SECOND, **{"has_arrived": True, "has_touched": False} | outcome)


def test_the_time_runs_from_the_goal_to_the_last_motion():
    xs = [0, 0, 0, 2, 6, 9, 10, 10.0001, 10.0001]
    driving = measured(xs)
    assert driving.time_to_goal == 5
    assert driving.speeds == pytest.approx([0, 2, 4, 3, 1, 0.0001])
    assert driving.least_clearance == pytest.approx(np.hypot(0.6, 0.2))
    assert [trace_of(xs).row_at(second * SECOND) for second in (2, 3, 8)] == [0, 1, 5]


@pytest.mark.parametrize(
    ("xs", "stops"),
    [
        ([0, 2, 4, 6, 8, 10, 10], 0),
        ([0, 0.45, 0.45, 2, 4, 6, 8, 9.7, 9.7, 10], 0),
        ([0, 2, 2.2, 2.4, 4, 6, 8, 10], 0),
        ([0, 2, 2, 2, 4, 6, 6.01, 8, 10], 2),
        ([0, 2, 2.01, 2.2, 2.21, 4, 6, 8, 10], 1),
        ([0, 0], 0),
    ],
    ids=["steady", "at the ends", "slow", "twice", "dithering", "never off"],
)
def test_a_stop_is_a_halt_away_from_the_start_and_the_goal(xs, stops):
    assert measured(xs).stops == stops


def test_a_contact_leaves_no_clearance_and_no_time():
    driving = measured([0, 1, 2], has_arrived=False, has_touched=True)
    assert (driving.time_to_goal, driving.least_clearance) == (None, 0)
