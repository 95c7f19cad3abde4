"""`drvg launch robot`, with its default parameter file, drives a robot in IR-SIM."""

import pytest
from nav2_msgs.action import NavigateToPose
from ros.harness import goal_at, probe_in
from ros.irsim_base import GOAL, ROBOT, START, STEP, IrSimBase
from ros.launched import assert_ends_cleanly, drvg_launch, nodes_of
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose, composed
from drvg.kinematics.twist import STOP, Twist
from drvg.ros.bringup.processes import unused_domain
from drvg.ros.bringup.stack import TF_REMAPPINGS
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.goal_client import GoalClient
from drvg_msgs.msg import ErrorCode, VisibleRegion

ARGUMENTS = {"footprint": ROBOT, "global_frame": "odom", "use_sim_time": True, "namespace": "rover"}
STAMP_STEP = round(STEP * convert.SECOND)
FIRST_FIX, LOOP_CLOSURE = Pose(9.5, 20.0, 0.0), Pose(10.0, 20.0, 0.0)
"""A localiser puts `odom` at these places in `map`, one after the other."""


@pytest.fixture
def probe():
    with (
        unused_domain() as domain,
        probe_in(domain, "rover", remappings=TF_REMAPPINGS) as probe,
        drvg_launch(domain, "robot", **ARGUMENTS) as launch,
    ):
        probe.launch = launch
        yield probe


def test_planning_in_odom_it_reaches_a_goal_that_moves_with_map_and_sigterm_stops_it(
    probe, tmp_path
):
    base, regions = IrSimBase(probe, tmp_path), probe.record(VisibleRegion, "visible_region")
    clock, now = probe.create_publisher(Clock, "/clock", qos.LATEST), 0

    def stamp_of(messages):
        return convert.from_time(messages[-1].header.stamp) if messages else 0

    def step():
        """While the robot is driven time waits for the nodes, so a busy machine changes nothing."""
        nonlocal now
        twist = probe.last_twist if probe.cmd_vel else STOP
        now += STAMP_STEP
        clock.publish(Clock(clock=convert.to_time(now)))
        base.step(twist, now)
        fix = LOOP_CLOSURE if base.pose.x > START.x + 0.6 else FIRST_FIX
        link = convert.to_transform(fix, convert.to_header("map", now), "odom")
        base.tf.publish(TFMessage(transforms=[link]))
        patience = probe.beats + 20  # a best-effort scan may be lost
        probe.wait_until(lambda: twist == STOP or stamp_of(probe.cmd_vel) >= now or is_at_rest())
        probe.wait_until(lambda: now - stamp_of(regions) < 4 * STAMP_STEP or probe.beats > patience)
        if twist == STOP:
            probe.wait_for_beat()

    def is_at_rest():
        return probe.last_twist == STOP

    navigate = GoalClient(probe, NavigateToPose, "navigate_to_pose")
    probe.wait_until(lambda: navigate.is_ready() or step())
    navigate.send(goal_at(composed(LOOP_CLOSURE, GOAL), "map"))
    while not navigate.has_ended() and now < 200 * convert.SECOND:
        step()
    assert navigate.result().error_code == ErrorCode.NONE, navigate.result().error_msg
    assert base.pose == pytest.approx(GOAL, abs=0.1)
    assert not base.has_collided

    probe.wait_for_zero_twist()
    navigate.send(goal_at(START, "odom"))
    probe.wait_until(lambda: not is_at_rest() or step())
    nodes = nodes_of(probe.launch)
    probe.launch.terminate()
    assert_ends_cleanly(probe.launch, nodes, probe)
    assert probe.launch.returncode == 0

    # IR-SIM's collision test is awake.
    assert any(base.step(Twist(0.5, 0, 0), now) or base.has_collided for _ in range(100))
