"""Uses a running stack as someone in front of RViz would."""

import math
from contextlib import contextmanager

from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from ros.harness import probed
from ros.viewer import HISTORY, PoseEstimate, endpoints_in, message_class, open_tool

from drvg.ros.runtime import convert, qos


@contextmanager
def viewed(stack, scenario, configuration, missing=()):
    with probed(stack) as probe:
        probe.scenario, probe.missing = scenario, missing
        probe.contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        probe.statuses = probe.record(GoalStatusArray, "navigate_to_pose/_action/status", HISTORY)
        probe.navigate = probe.client(NavigateToPose, "navigate_to_pose")
        probe.endpoints = endpoints_in(configuration)
        probe.goals = open_tool(probe, probe.endpoints["goal_pose"])
        probe.estimate = PoseEstimate(probe, probe.endpoints["initialpose"])
        yield probe
        assert not probe.contacts


def click_goal(probe, pose):
    """Use "2D Goal Pose", and wait for the robot to get there."""

    def arrivals():
        statuses = probe.statuses[-1].status_list if probe.statuses else []
        done = [s for s in statuses if s.status == GoalStatus.STATUS_SUCCEEDED]
        return {bytes(status.goal_info.goal_id.uuid) for status in done}

    before = arrivals()
    probe.goals.publish(convert.to_pose_stamped(pose, convert.to_header("map", 0)))
    probe.wait_until(lambda: arrivals() - before)
    assert math.dist(probe.rest()[:2], pose[:2]) < 0.3 * probe.scenario.robot.radius


def open_displays(probe):
    """What each receives, once all have received something."""
    displays = [
        e for e in probe.endpoints.values() if not (e.publishes or e.topic in probe.missing)
    ]
    received = {e.topic: probe.record(message_class(e), e.topic, e.qos) for e in displays}
    probe.wait_until(lambda: all(received.values()))
    return received
