"""Listens to `moving_obstacles`."""

from collections.abc import Callable

from drvg.errors import BadInput
from drvg.mapping.moving import MovingObstacles
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import DrvgNode
from drvg_msgs import msg


def listen_for_moving_obstacles(node: DrvgNode, report: Callable[[MovingObstacles], None]) -> None:
    """Report each message that is well formed. Call this before subscribing to the scans.

    A node then reads the obstacles first, when both messages are waiting.
    """
    frame = node.global_frame()

    def read(message: msg.MovingObstacles) -> None:
        try:
            report(convert.from_moving_obstacles(message, frame))
        except BadInput as error:
            node.warn_once(f"ignoring moving_obstacles: {error}")

    node.create_subscription(msg.MovingObstacles, "moving_obstacles", read, qos.LATEST)
