"""Doors shut and open before a two-wheeled robot with a lidar. test/navigation has more cases."""

import json
import signal
from contextlib import contextmanager

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid, Path
from ros.harness import PATIENCE, box, cell_at, goal_at, probed, write_scenario
from std_srvs.srv import Empty

from drvg.geometry.pose import Pose
from drvg.planners.factory import load_kernels
from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import qos
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode, GoalReport
from drvg_msgs.srv import GetSize, SetObstacle

HOME, AWAY = Pose(1, 1, 0), Pose(8, 1, 3)
DOORS = {"near": box(3.8, 0, 4.2, 2), "far": box(3.8, 3, 4.2, 5)}
MARGIN = 0.06


@pytest.fixture
def probe(tmp_path):
    """Away, having come from home through the near door. Both doors are open."""
    file = write_scenario(
        tmp_path,
        workspace=box(0, 0, 10, 5),
        obstacles=[box(3.8, 2, 4.2, 3)],
        goal=AWAY,
    )
    shared = {"drive": "differential", "margin": MARGIN, "blocked_timeout": 1}
    shared["fault_timeout"] = PATIENCE  # the tests hold the executor back
    load_kernels(shared["drive"])  # here, or every node would compile them at once
    nodes = online_stack(load_scenario(file), 0.0, "lidar")
    with probed({name: own | shared for name, own in nodes.items()}) as probe:
        probe.contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        probe.maps = probe.record(OccupancyGrid, "seen_map", qos.LATCHED)
        probe.plans = probe.record(Path, "plan", qos.LATCHED)
        probe.reports = probe.record(GoalReport, "goal_report", qos.LATCHED)
        probe.navigate = probe.client(NavigateToPose, "navigate_to_pose")
        send(probe, AWAY)
        assert_arrives(probe, AWAY)
        yield probe
        assert not probe.contacts


def set_obstacle(probe, name, polygon):
    return probe.call(SetObstacle, "simulator/set_obstacle", name=name, polygon=json.dumps(polygon))


def send(probe, pose):
    probe.feedback = []
    probe.navigate.send(goal_at(pose), probe.feedback.append)


def assert_arrives(probe, pose):
    result = probe.result(probe.navigate)
    assert result.error_code == ErrorCode.NONE, result.error_msg
    assert probe.rest()[:2] == pytest.approx(pose[:2], abs=MARGIN)


@contextmanager
def once_bound_for_home(probe):
    """Holds the robot back, so that what the block does comes between planning and driving."""
    probe.nodes["path_executor"].send_signal(signal.SIGSTOP)
    try:
        probe.plans.clear()
        probe.reports.clear()
        send(probe, HOME)
        probe.wait_until(lambda: probe.plans)
        yield
    finally:
        probe.nodes["path_executor"].send_signal(signal.SIGCONT)


def shut(probe, *doors):
    for door in doors:
        assert set_obstacle(probe, door, DOORS[door]).error_code == ErrorCode.NONE


def is_far_door_drawn(probe):
    return any(cell_at(probe.maps[-1], x, 4) == 100 for x in (4.18, 4.22, 4.26))


def test_it_gives_up_on_shut_doors_and_goes_on_once_one_opens_or_its_map_is_cleared(probe):
    with once_bound_for_home(probe):
        shut(probe, *DOORS)
    result = probe.result(probe.navigate)
    assert (result.error_code, "seal" in result.error_msg) == (ErrorCode.NO_PATH, True)
    assert probe.feedback[0].number_of_recoveries == 0 < probe.feedback[-1].number_of_recoveries
    reports = probe.record(DiagnosticArray, "/diagnostics")
    probe.wait_until(lambda: any(result.error_msg in each.status[0].message for each in reports))
    probe.wait_until(lambda: probe.reports and is_far_door_drawn(probe))
    assert len(probe.reports[-1].scan_stamps) > len(probe.plans)  # some were taken on the move

    set_obstacle(probe, "far", [])
    with once_bound_for_home(probe):
        probe.wait_until(lambda: not is_far_door_drawn(probe))
    assert_arrives(probe, HOME)

    probe.call(Empty, "roadmap/clear")
    probe.wait_until(lambda: set(probe.maps[-1].data) == {-1})
    assert probe.call(GetSize, "roadmap/get_size").vertices == 0
    send(probe, ahead := HOME._replace(x=1.3))
    assert_arrives(probe, ahead)
