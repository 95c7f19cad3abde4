"""Carries the share of the executor's goal tolerances that it leaves to planning."""

from collections.abc import Callable

from std_msgs.msg import Float64MultiArray

from drvg.ros.runtime import qos
from drvg.ros.runtime.node import DrvgNode

_TOPIC = "follow_route/_goal_tolerance"


def publish_planners_tolerance(node: DrvgNode, xy: float, yaw: float) -> None:
    publisher = node.create_publisher(Float64MultiArray, _TOPIC, qos.LATCHED)
    publisher.publish(Float64MultiArray(data=[xy, yaw]))


def listen_for_planners_tolerance(node: DrvgNode, report: Callable[[float, float], None]) -> None:
    node.create_subscription(
        Float64MultiArray, _TOPIC, lambda message: report(*message.data), qos.LATCHED
    )
