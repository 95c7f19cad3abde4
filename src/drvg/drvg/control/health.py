"""How a node, or a part of the robot, is doing."""

from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """As in ROS diagnostics."""

    OK = 0
    WARN = 1
    ERROR = 2


class Health(NamedTuple):
    level: Level
    message: str
