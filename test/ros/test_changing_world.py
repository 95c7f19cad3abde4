"""Two rooms with two doors between them, in which obstacles come and go. One stack to a source."""

import json
import signal
from contextlib import contextmanager

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid, Path
from ros.harness import PATIENCE, box, cell_at, goal_at, probed, write_scenario
from std_srvs.srv import Empty

from drvg.geometry.pose import Pose, place
from drvg.planners.factory import load_kernels
from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import qos
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode, GoalReport
from drvg_msgs.srv import GetSize, SetObstacle

HOME, AWAY = Pose(1, 1, 0), Pose(8, 1, 3)
DOORS = {"near": box(3.8, 0, 4.2, 2), "far": box(3.8, 3, 4.2, 5)}
DRIVES = {"ideal": "holonomic", "lidar": "differential"}
MARGIN = 0.06


@pytest.fixture(scope="module", params=DRIVES)
def stack(request, tmp_path_factory):
    file = write_scenario(
        tmp_path_factory.mktemp("doors"),
        workspace=box(0, 0, 10, 5),
        obstacles=[box(3.8, 2, 4.2, 3)],
        goal=AWAY,
    )
    shared = {"drive": DRIVES[request.param], "margin": MARGIN, "blocked_timeout": 3}
    shared["fault_timeout"] = PATIENCE  # the tests hold the executor back
    load_kernels(shared["drive"])  # here, or every node would compile them at once
    nodes = online_stack(load_scenario(file), 0.0, request.param)
    with probed({name: own | shared for name, own in nodes.items()}) as probe:
        probe.source = request.param
        probe.contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        probe.maps = probe.record(OccupancyGrid, "seen_map", qos.LATCHED)
        probe.plans = probe.record(Path, "plan", qos.LATCHED)
        probe.reports = probe.record(GoalReport, "goal_report", qos.LATCHED)
        probe.navigate = probe.client(NavigateToPose, "navigate_to_pose")
        yield probe


@pytest.fixture
def probe(stack):
    """Away, having come from home through the near door. Both doors are open."""
    for name in (*DOORS, "post"):
        set_obstacle(stack, name, [])
    stack.call(Empty, "roadmap/clear")
    for pose in (HOME, AWAY):
        send(stack, pose)
        assert_arrives(stack, pose)
    yield stack
    assert not stack.contacts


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
        assert probe.plans[0].poses[-1].pose.position.x < 3
        probe.truth.clear()
        yield
    finally:
        probe.nodes["path_executor"].send_signal(signal.SIGCONT)


def shut(probe, *doors):
    for door in doors:
        assert set_obstacle(probe, door, DOORS[door]).error_code == ErrorCode.NONE


def door_taken(probe):
    position = next(m.pose.pose.position for m in probe.truth if m.pose.pose.position.x < 4)
    return "near" if position.y < 2.5 else "far"


def test_a_door_that_shuts_on_the_route_is_gone_round(probe):
    with once_bound_for_home(probe):
        shut(probe, "near")
    assert_arrives(probe, HOME)
    assert door_taken(probe) == "far"
    assert probe.feedback[0].number_of_recoveries == 0 < probe.feedback[-1].number_of_recoveries
    if probe.source == "lidar":  # noisy scans reach the roadmap on the move too
        probe.wait_until(lambda: probe.reports)
        assert len(probe.reports[-1].scan_stamps) > len(probe.plans)


def feedback_at_rest(probe):
    """Of the last recovery."""
    last = probe.feedback[-1] if probe.feedback else NavigateToPose.Feedback()
    still = [m for m in probe.feedback if m.current_pose.pose == last.current_pose.pose]
    return [message for message in still if message.number_of_recoveries]


def is_near_door_drawn(probe):
    return any(cell_at(probe.maps[-1], x, 1) == 100 for x in (4.18, 4.22, 4.26))


def test_it_waits_for_someone_to_leave_the_door(probe):
    with once_bound_for_home(probe):
        shut(probe, *DOORS)
    probe.wait_until(lambda: len(feedback_at_rest(probe)) > 2)
    set_obstacle(probe, "near", [])
    assert_arrives(probe, HOME)
    assert door_taken(probe) == "near"


def test_it_gives_up_on_doors_that_stay_shut_and_passes_once_they_open(probe):
    with once_bound_for_home(probe):
        shut(probe, *DOORS)
    result = probe.result(probe.navigate)
    assert result.error_code == ErrorCode.NO_PATH
    assert "seal" in result.error_msg
    reports = probe.record(DiagnosticArray, "/diagnostics")
    probe.wait_until(lambda: any(result.error_msg in each.status[0].message for each in reports))
    first, *_, last = feedback_at_rest(probe)
    assert last.navigation_time.sec - first.navigation_time.sec >= 2
    probe.wait_until(lambda: is_near_door_drawn(probe))

    for name in DOORS:
        set_obstacle(probe, name, [])
    send(probe, HOME)
    assert_arrives(probe, HOME)
    probe.wait_until(lambda: not is_near_door_drawn(probe))


def test_a_robot_that_finds_a_post_inside_its_margin_backs_out_and_goes_on(probe):
    post = place(np.array(box(0.45, -0.1, 0.65, 0.1)), probe.rest())
    assert set_obstacle(probe, "post", post.tolist()).error_code == ErrorCode.NONE
    send(probe, HOME)
    assert_arrives(probe, HOME)


def test_a_goal_outlives_the_clearing_of_the_roadmap(probe):
    with once_bound_for_home(probe):
        probe.wait_until(lambda: probe.maps and cell_at(probe.maps[-1], *HOME[:2]) == 0)
        probe.call(Empty, "roadmap/clear")
        probe.wait_until(lambda: set(probe.maps[-1].data) == {-1})
        assert probe.call(GetSize, "roadmap/get_size").vertices == 0
        shut(probe, "near")  # so that the goal must be planned for again
    assert_arrives(probe, HOME)
