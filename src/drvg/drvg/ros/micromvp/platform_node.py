"""What the two nodes at the hardware share: the platform's file, and diagnostics."""

import math
from collections.abc import Mapping
from pathlib import Path

from drvg.control.health import Health, Level
from drvg.errors import BadInput
from drvg.micromvp.config import load_platform
from drvg.ros.runtime import convert
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.node import DrvgNode


class PlatformNode(DrvgNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        if not (file := self.parameter("config", "")):
            raise BadInput("set the parameter config to the platform's YAML file")
        self.platform = load_platform(Path(file).expanduser())
        self.car_id = self.parameter("car_id", 1)
        self._diagnostics = Diagnostics(self)
        self._logged: Health | None = None
        self._logged_at = -math.inf

    def report(self, health: Health, hardware: str, values: Mapping[str, object]) -> None:
        """Publish diagnostics on a change and once a second. Log a change, at most that often."""
        now = self.now()
        self._diagnostics.report(health, hardware, values)
        if health != self._logged and abs(now - self._logged_at) >= convert.SECOND:
            self._logged, self._logged_at = health, now
            if health.level == Level.OK:
                self.get_logger().info(health.message)
            else:
                self.get_logger().warning(health.message)
