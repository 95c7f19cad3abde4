"""One stack with a lidar, and one fault after another while it drives round a wall.

After each, the fixture checks that nothing was touched and that the next goal is reached. These are
the faults that need real processes and messages: test/navigation has the policy's other cases.
The predictive controller drives, except in the last tests, which start a second stack.
"""

import math
from contextlib import ExitStack, contextmanager

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from ros.harness import box, goal_at, paused, probe_in, write_scenario
from ros.relay import SIMULATOR_REMAPPINGS, Relay, delayed, dropped, reordered
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.messages.step import Forget
from drvg.planners.factory import load_kernels
from drvg.ros.bringup.processes import running_nodes, unused_domain
from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.bond import SILENCE
from drvg.ros.runtime.node import BEAT
from drvg.settings import PREDICTIVE, REST_TO_REST
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode, PlanningStep

HOME, AWAY = Pose(1, 1, 0), Pose(5, 1, 0)
MARGIN, POSE_TIMEOUT, SCAN_TIMEOUT = 0.1, 0.5, 1.0
PARAMETERS = {
    "margin": MARGIN,
    "layers": 12,
    "budget": 60,
    "fault_timeout": 1.5,
    "progress_timeout": 2,
}
PERCEPTION, ROADMAP = "lidar_perception", "roadmap_server"
GOAL_SERVER, EXECUTOR = "sensing_goal_server", "path_executor"
resting_between_routes = pytest.mark.parametrize("stack", [REST_TO_REST], indirect=True)


@pytest.fixture(scope="module")
def stack(request, tmp_path_factory):
    room = {"workspace": box(0, 0, 6, 3.5), "obstacles": [box(2.9, 0, 3.1, 1.2)], "goal": AWAY}
    file = write_scenario(tmp_path_factory.mktemp("faults"), **room)
    load_kernels("holonomic")  # here, or every node would compile them at once
    nodes = online_stack(
        load_scenario(file), 0.0, "lidar", controller=getattr(request, "param", PREDICTIVE)
    )
    with unused_domain() as domain, probe_in(domain) as probe, ExitStack() as scope:

        def start(name):
            remappings = SIMULATOR_REMAPPINGS if name == "simulator" else []
            run = running_nodes({name: nodes[name] | PARAMETERS}, domain, remappings=remappings)
            probe.nodes |= scope.enter_context(run).processes

        probe.nodes, probe.start, probe.relay = {}, start, Relay(probe)
        for name in nodes:
            start(name)
        probe.contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        probe.reports = probe.record(DiagnosticArray, "/diagnostics")
        probe.steps = probe.record(PlanningStep, "planning_step")
        probe.navigate = probe.client(NavigateToPose, "navigate_to_pose")
        wait_until_well(probe, nodes)
        yield probe
        for process in probe.nodes.values():
            process.terminate()


@pytest.fixture
def probe(stack):
    """A little way into a drive to its `goal`, at the other end of the room."""
    stack.goal = HOME if stack.pose.x > 3 else AWAY
    stack.feedback, start = [], stack.pose
    stack.navigate.send(order(stack, stack.goal), stack.feedback.append)
    stack.wait_until(lambda: abs(stack.pose.x - start.x) > 0.3 or stack.navigate.has_ended())
    assert not stack.navigate.has_ended(), stack.navigate.result().error_msg
    stack.began = stack.relay.now
    for record in (stack.reports, stack.steps):
        record.clear()
    yield stack
    stack.relay.mend()
    wait_until_well(stack, [PERCEPTION, EXECUTOR, GOAL_SERVER])
    # Not quite where the robot may already be, so that there is something to drive.
    nearest = AWAY if stack.pose.x > 3 else HOME
    assert_reaches(stack, nearest._replace(y=1.3 if stack.pose.y < 1.15 else 1.0))
    assert not stack.contacts


def order(probe, pose):
    """To a true pose, wherever the localiser has the map."""
    return goal_at(pose._replace(y=pose.y + probe.relay.map_shift))


def assert_reaches(probe, pose):
    probe.navigate.send(order(probe, pose))
    assert_ends(probe, ErrorCode.NONE)
    probe.wait_until(lambda: math.dist(probe.pose[:2], pose[:2]) < MARGIN)


def assert_ends(probe, code, cause=""):
    result = probe.result(probe.navigate)
    assert (result.error_code, cause in result.error_msg) == (code, True), result.error_msg
    if cause:
        wait_for_report(probe, GOAL_SERVER, cause)


def assert_stopped_within(probe, seconds):
    """By the clock of the nodes, with a few steps for what was on its way."""
    probe.wait_for_zero_twist()
    twists = map(convert.from_cmd_vel, reversed(probe.cmd_vel))
    last_moved = next(stamp for twist, stamp in twists if twist != STOP)
    assert (last_moved - probe.began) / convert.SECOND <= seconds + 0.3


def statuses(probe, node):
    return [s for report in probe.reports for s in report.status if s.name == f"/{node}"]


def wait_for_report(probe, node, cause):
    def is_reported():
        return any(cause in s.message for s in statuses(probe, node) if s.level != s.OK)

    probe.wait_until(is_reported)


def wait_until_well(probe, nodes):
    def is_well(node):
        reports = statuses(probe, node)
        return reports and reports[-1].level != DiagnosticStatus.ERROR

    probe.wait_until(lambda: all(map(is_well, nodes)))


def was_cleared(probe):
    return any(step.forget == Forget.SCANS for step in probe.steps)


@contextmanager
def killed(probe, node):
    """It starts again at once, but only runs from the end of the block."""
    probe.nodes[node].kill()
    probe.start(node)
    with paused(probe, node):
        yield
    probe.reports.clear()
    wait_until_well(probe, [node])


def wait(probe, seconds):
    probe.wait_until(probe.countdown(seconds))


def drive_on(probe, seconds):
    """By the clock of the nodes."""
    until = probe.relay.now + seconds * convert.SECOND
    probe.wait_until(lambda: probe.relay.now > until)


def test_without_perception_the_robot_stops(probe):
    with killed(probe, PERCEPTION):
        assert_ends(probe, ErrorCode.STALE_SCAN, "visible_region")
        assert_stopped_within(probe, SCAN_TIMEOUT)
        wait_for_report(probe, EXECUTOR, "visible_region is stale")


@pytest.mark.parametrize("fault", [paused, killed])
def test_a_lost_roadmap_server_is_named_and_only_a_new_one_begins_empty(probe, fault):
    with fault(probe, ROADMAP):
        assert_ends(probe, ErrorCode.UNAVAILABLE, "the roadmap server is silent")
        probe.wait_for_zero_twist()
    wait_until_well(probe, [GOAL_SERVER])
    probe.wait_until(lambda: probe.steps and probe.steps[-1].status)
    probe.steps.clear()
    assert_reaches(probe, probe.pose._replace(y=2.2))
    probe.wait_until(lambda: probe.steps and probe.steps[-1].status == "reached")
    assert was_cleared(probe) == (fault is killed)


@pytest.mark.parametrize("fault", [paused, killed])
def test_a_lost_executor_is_named_and_does_not_drive_on_when_it_is_back(probe, fault):
    with fault(probe, EXECUTOR):
        assert_ends(probe, ErrorCode.UNAVAILABLE, "the path executor is silent")
        halt = probe.rest()
        probe.reports.clear()
    wait_until_well(probe, [EXECUTOR, GOAL_SERVER])
    wait(probe, 0.5)
    assert math.dist(probe.pose, halt) < MARGIN


@pytest.mark.parametrize("fault", [paused, killed])
def test_the_robot_does_not_drive_on_without_its_goal_server(probe, fault):
    probe.relay.step_time = BEAT  # silence is a matter of wall time
    with fault(probe, GOAL_SERVER):
        wait_for_report(probe, EXECUTOR, "the goal server is silent")
        assert_stopped_within(probe, SILENCE)
        if fault is paused:
            wait(probe, 2 * PARAMETERS["fault_timeout"])
    if fault is paused:
        assert_ends(probe, ErrorCode.UNAVAILABLE, "the goal server is silent")
    else:
        wait_for_report(probe, EXECUTOR, "the last goal failed: the goal server")


def restart_the_simulator_on_the_way(probe):
    # It restarts at home, which must not lie on the route.
    assert_reaches(probe, start := probe.pose._replace(y=2.2))
    probe.navigate.send(order(probe, probe.goal._replace(y=2.2)))
    probe.wait_until(lambda: abs(probe.pose.x - start.x) > 0.2)
    with killed(probe, "simulator"):
        wait_for_report(probe, EXECUTOR, "clock stands still")


def test_a_goal_outlives_a_restarted_simulator_that_sets_the_robot_and_the_clock_back(probe):
    restart_the_simulator_on_the_way(probe)
    assert_ends(probe, ErrorCode.NONE)
    assert math.dist(probe.rest()[:2], (probe.goal.x, 2.2)) < MARGIN


@pytest.mark.parametrize(
    ("topic", "timeout", "code", "cause", "complaint"),
    [
        ("tf", POSE_TIMEOUT, ErrorCode.STALE_POSE, "base_link", "tf does not connect 'laser'"),
        ("scan", SCAN_TIMEOUT, ErrorCode.STALE_SCAN, "no scans come", "no scans come on /scan"),
    ],
    ids=["tf", "scan"],
)
def test_dropped_messages_stop_the_robot(probe, topic, timeout, code, cause, complaint):
    probe.relay.filters[topic] = dropped
    assert_ends(probe, code, cause)
    assert_stopped_within(probe, timeout)
    wait_for_report(probe, PERCEPTION, complaint)


def test_a_goal_outlives_a_paused_simulator_and_late_messages(probe):
    with paused(probe, "simulator"):
        wait_for_report(probe, EXECUTOR, "clock stands still")
    probe.relay.filters = {"tf": delayed, "scan": delayed}
    drive_on(probe, 2)
    probe.relay.filters = {"tf": reordered, "scan": reordered}
    assert_ends(probe, ErrorCode.NONE)


def test_a_goal_outlives_jumps_of_the_clock_and_a_transform_from_the_future(probe):
    def drive_a_little():
        start = probe.pose
        probe.wait_until(lambda: math.dist(probe.pose, start) > 0.3 or probe.navigate.has_ended())
        assert not probe.navigate.has_ended(), probe.navigate.result().error_msg

    for seconds in (3600, -600, -3, -0.7):
        probe.relay.clock_shift += round(seconds * convert.SECOND)
        drive_a_little()
    header = convert.to_header("odom", probe.relay.now + 3600 * convert.SECOND)
    probe.relay.tf.publish(TFMessage(transforms=[convert.to_transform(HOME, header, "base_link")]))
    assert_ends(probe, ErrorCode.NONE)


def test_a_goal_outlives_corrections_that_are_dated_ahead(probe):
    probe.relay.map_lead = 9 * convert.SECOND // 10
    for margins in (0.9, -0.9):
        drive_on(probe, 0.6)
        probe.relay.map_shift += margins * MARGIN
    assert_ends(probe, ErrorCode.NONE)
    assert not was_cleared(probe)


def test_after_a_large_jump_the_robot_goes_to_where_the_goal_now_is(probe):
    probe.relay.map_shift -= 1.5  # by the old map, the wall is now out of the way
    assert_ends(probe, ErrorCode.NONE)
    assert math.dist(probe.rest()[:2], (probe.goal.x, probe.goal.y + 1.5)) < MARGIN


def test_wheels_that_spin_end_the_goal(probe):
    probe.relay.grip = 1e-6
    assert_ends(probe, ErrorCode.NO_PROGRESS, "stuck")
    probe.wait_for_zero_twist()


def test_every_goal_of_a_burst_gets_its_result(probe):
    client = ActionClient(probe, NavigateToPose, "navigate_to_pose", **qos.ACTION)
    probe.wait_until(client.server_is_ready)
    with paused(probe, GOAL_SERVER):  # as if it were busy, so that they pile up
        sent = [client.send_goal_async(order(probe, pose)) for pose in [HOME, AWAY] * 15]
        sent.append(client.send_goal_async(order(probe, probe.goal)))
    probe.wait_until(lambda: all(goal.done() for goal in sent))
    for goal in sent[:-1:2]:
        goal.result().cancel_goal_async()
    results = [goal.result().get_result_async() for goal in sent]
    probe.wait_until(lambda: all(result.done() for result in results))
    *earlier, last = (result.result() for result in results)
    assert {each.result.error_code for each in earlier} <= {ErrorCode.CANCELED, ErrorCode.REPLACED}
    assert last.status == GoalStatus.STATUS_SUCCEEDED
    assert_ends(probe, ErrorCode.REPLACED)
    client.destroy()


@resting_between_routes
def test_after_a_jump_a_base_that_rolls_on_is_at_rest_before_it_looks_again(probe):
    probe.relay.rolling_steps, probe.relay.step_time = 8, BEAT
    probe.relay.map_shift += 3 * MARGIN
    probe.wait_until(lambda: was_cleared(probe))
    probe.relay.step_time = 0.0
    afresh = next(step for step in probe.steps if step.forget == Forget.SCANS)
    assert probe.began < probe.relay.rolled_at < convert.from_time(afresh.scan.header.stamp)
    assert_ends(probe, ErrorCode.NONE)
    assert probe.feedback[-1].number_of_recoveries


@resting_between_routes
def test_a_large_jump_ends_the_goal_and_the_next_begins_with_an_empty_map(probe):
    probe.relay.map_shift -= 1.5  # by the old map, the wall is now out of the way
    assert_ends(probe, ErrorCode.OFF_ROUTE, "jumped by 1.5")
    assert_stopped_within(probe, 0)
    assert_reaches(probe, probe.pose._replace(y=probe.pose.y + 0.3))
    probe.wait_until(lambda: was_cleared(probe))


@resting_between_routes
def test_a_restarted_simulator_ends_the_goal_of_a_robot_that_must_keep_to_its_route(probe):
    restart_the_simulator_on_the_way(probe)
    assert_ends(probe, ErrorCode.OFF_ROUTE, "the robot")
    assert probe.rest() == pytest.approx(HOME, abs=MARGIN)
