"""A real node from which tests watch and prod the others."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions

from drvg.kinematics.twist import STOP
from drvg.ros.bringup.processes import running_nodes, stay_on_this_machine, unused_domain
from drvg.ros.bringup.stack import REMAPPINGS
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.goal_client import GoalClient
from drvg.ros.runtime.node import DrvgNode

PATIENCE = 90
"""Seconds after which a wait fails the test, so that nothing hangs."""
ROBOT = [[-0.4, -0.3], [0.4, -0.3], [0.4, 0.3], [-0.4, 0.3]]


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def write_scenario(folder, **changes):
    """By default, a room in which a wall hides the goal, and a block stands behind that wall."""
    scenario = {
        "format": 1,
        "robot": ROBOT,
        "workspace": box(0, 0, 10, 6),
        "obstacles": [box(4.8, 0, 5.2, 4), box(7.5, 3.5, 9.5, 5.5)],
        "start": [1, 1, 0],
        "goal": [7, 1, 3],
    }
    file = Path(folder, "scenario.yaml")
    file.write_text(json.dumps(scenario | changes))
    return file


def goal_at(pose, frame="map"):
    return NavigateToPose.Goal(pose=convert.to_pose_stamped(pose, convert.to_header(frame, 0)))


def cell_at(grid, x, y):
    """The value of an `OccupancyGrid` at a point."""
    info, corner = grid.info, grid.info.origin.position
    cells = np.reshape(grid.data, (info.height, info.width))
    return cells[int((y - corner.y) / info.resolution), int((x - corner.x) / info.resolution)]


class Probe(DrvgNode):
    """Records the true poses and the twists."""

    def __init__(self, context, namespace, stamped, remappings):
        remaps = [word for source, target in remappings for word in ("-r", f"{source}:={target}")]
        super().__init__(
            "probe", context=context, namespace=namespace, cli_args=["--ros-args", *remaps]
        )
        self.truth = self.record(Odometry, "ground_truth")
        self.cmd_vel = self.record(TwistStamped if stamped else Twist, "cmd_vel")

    def record(self, message_type, topic, profile=qos.LOSSLESS):
        messages = []
        self.create_subscription(message_type, topic, messages.append, profile)
        return messages

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        super().wait_until(lambda: condition() or time.monotonic() > deadline)
        assert time.monotonic() <= deadline, "the condition never held"

    def client(self, action_type, name):
        client = GoalClient(self, action_type, name)
        self.wait_until(client.is_ready)
        return client

    def call(self, service_type, name, /, **fields):
        client = self.create_client(service_type, name)
        self.wait_until(client.service_is_ready)
        reply = client.call_async(service_type.Request(**fields))
        self.wait_until(reply.done)
        self.destroy_client(client)
        return reply.result()

    def result(self, client):
        self.wait_until(client.has_ended)
        return client.result()

    @property
    def pose(self):
        if not self.truth:  # the simulator may be the last node to be discovered
            self.wait_until(lambda: self.truth)
        return convert.from_pose(self.truth[-1].pose.pose)

    @property
    def last_twist(self):
        return convert.from_cmd_vel(self.cmd_vel[-1])[0]

    def wait_for_zero_twist(self):
        """It can come after the result and the pose that follow from it: topics keep no order."""
        self.wait_until(lambda: self.cmd_vel and self.last_twist == STOP)

    def rest(self):
        """The pose at which the robot comes to stand still."""
        fresh = self.record(Odometry, "ground_truth", qos.LATEST)
        self.wait_until(lambda: len(fresh) > 2 and fresh[-1].pose == fresh[-3].pose)
        self.destroy_subscription([*self.subscriptions][-1])
        self.wait_until(lambda: self.truth and self.truth[-1].pose == fresh[-1].pose)
        return self.pose


@contextmanager
def probe_in(domain, namespace="", stamped=True, remappings=REMAPPINGS):
    stay_on_this_machine()
    context = rclpy.Context()
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        context=context,
        domain_id=domain,
        signal_handler_options=SignalHandlerOptions.NO,
    )
    probe = Probe(context, namespace, stamped, remappings)
    try:
        yield probe
    finally:
        probe.destroy_node()
        context.try_shutdown()


@contextmanager
def probed(stack, stamped=True):
    """Run some nodes in a domain of their own. The probe's `nodes` are their processes."""
    with (
        unused_domain() as domain,
        probe_in(domain, stamped=stamped) as probe,
        running_nodes(stack, domain) as run,
    ):
        probe.nodes = run.processes
        yield probe


@contextmanager
def paused(probe, node):
    probe.nodes[node].send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        probe.nodes[node].send_signal(signal.SIGCONT)


@contextmanager
def drvg_up(*arguments):
    """The command, as a user starts it."""
    command = [sys.executable, "-m", "drvg", "up", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.terminate()
