"""What the two nodes at the hardware share: the platform's file, and diagnostics."""

import math
from collections.abc import Mapping
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray

from drvg.errors import BadInput
from drvg.micromvp.config import load_platform
from drvg.micromvp.health import Health, Level
from drvg.ros import convert, qos
from drvg.ros.micromvp.messages import to_diagnostics
from drvg.ros.node import DrvgNode


class PlatformNode(DrvgNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        if not (file := self.parameter("config", "")):
            raise BadInput("set the parameter config to the platform's YAML file")
        self.platform = load_platform(Path(file).expanduser())
        self.car_id = self.parameter("car_id", 1)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.STREAM)
        self._reported: Health | None = None
        self._logged: Health | None = None
        self._reported_at = self._logged_at = -math.inf

    def report(self, health: Health, hardware: str, values: Mapping[str, object]) -> None:
        """Publish diagnostics on a change and once a second. Log a change, at most that often."""
        now = self.now()
        if health != self._reported or abs(now - self._reported_at) >= convert.SECOND:
            self._reported, self._reported_at = health, now
            name, header = self.get_fully_qualified_name(), convert.to_header("", now)
            self._diagnostics.publish(to_diagnostics(name, hardware, health, values, header))
        if health != self._logged and abs(now - self._logged_at) >= convert.SECOND:
            self._logged, self._logged_at = health, now
            if health.level == Level.OK:
                self.get_logger().info(health.message)
            else:
                self.get_logger().warning(health.message)
