"""The stack of robot.launch.py, with its parameter file, drives a robot in IR-SIM."""

from pathlib import Path

import pytest
import yaml
from nav2_msgs.action import NavigateToPose
from ros.harness import goal_at, probe_in
from ros.irsim_base import GOAL, ROBOT, STEP, IrSimBase
from rosgraph_msgs.msg import Clock

from drvg.kinematics.twist import STOP, Twist
from drvg.planners.factory import load_kernels
from drvg.ros.bringup.processes import running_nodes, unused_domain
from drvg.ros.bringup.stack import TF_REMAPPINGS, robot_stack
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.goal_client import GoalClient
from drvg_msgs.msg import ErrorCode, VisibleRegion

CONFIG = yaml.safe_load((Path(__file__).parents[2] / "config" / "robot.yaml").read_text())
ARGUMENTS = {"footprint": str(ROBOT), "global_frame": "odom", "use_sim_time": True}
STAMP_STEP = round(STEP * convert.SECOND)


def from_the_file(node):
    return CONFIG["/**"]["ros__parameters"] | CONFIG[f"/**/{node}"]["ros__parameters"]


@pytest.fixture
def probe():
    load_kernels("differential")  # here, or every node would compile them at once
    stack = {node: from_the_file(node) | own for node, own in robot_stack(ARGUMENTS).items()}
    with (
        unused_domain() as domain,
        probe_in(domain, "rover", remappings=TF_REMAPPINGS) as probe,
        running_nodes(stack, domain, namespace="rover", remappings=TF_REMAPPINGS),
    ):
        yield probe


@pytest.mark.long
def test_it_arrives_on_odometry_and_a_lidar_without_contact(probe, tmp_path):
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
        patience = probe.beats + 20  # a best-effort scan may be lost
        probe.wait_until(lambda: twist == STOP or stamp_of(probe.cmd_vel) >= now or is_at_rest())
        probe.wait_until(lambda: now - stamp_of(regions) < 4 * STAMP_STEP or probe.beats > patience)
        if twist == STOP:
            probe.wait_for_beat()

    def is_at_rest():
        return probe.last_twist == STOP

    navigate = GoalClient(probe, NavigateToPose, "navigate_to_pose")
    probe.wait_until(lambda: navigate.is_ready() or step())
    navigate.send(goal_at(GOAL, "odom"))
    while not navigate.has_ended() and now < 200 * convert.SECOND:
        step()
    assert navigate.result().error_code == ErrorCode.NONE, navigate.result().error_msg
    assert base.pose == pytest.approx(GOAL, abs=0.1)
    assert not base.has_collided

    for _ in range(100):  # its collision test is awake
        base.step(Twist(0.5, 0, 0), now)
    assert base.has_collided
