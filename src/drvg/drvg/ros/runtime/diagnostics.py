"""Publishes a node's status on `/diagnostics`, as REP 107 describes."""

import math
from collections.abc import Callable, Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from drvg.control.health import Health
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import BEAT, DrvgNode

PERIOD, POLL = 1.0, 0.25
"""Wall seconds between two reports that say the same, and between two checks."""


class Diagnostics:
    """Reports keep wall time, so they go on while the clock is paused.

    Args:
        check: Asked over and over. Without one, the node must `report` for itself.
    """

    def __init__(self, node: DrvgNode, check: Callable[[], Health] | None = None) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", qos.STREAM)
        self._reported: Health | None = None
        self._due = -math.inf
        if check:
            node.every(POLL, lambda: self.report(check()))

    def report(
        self, health: Health, hardware: str = "", values: Mapping[str, object] | None = None
    ) -> None:
        """Publish the status if it has changed, or is due again."""
        node = self._node
        if health == self._reported and node.beats < self._due:
            return
        self._reported, self._due = health, node.beats + PERIOD / BEAT - 1
        status = DiagnosticStatus(
            level=bytes([health.level]),
            name=node.get_fully_qualified_name(),
            message=health.message,
            hardware_id=hardware,
            values=[KeyValue(key=key, value=str(value)) for key, value in (values or {}).items()],
        )
        header = convert.to_header("", node.now())
        self._publisher.publish(DiagnosticArray(header=header, status=[status]))
