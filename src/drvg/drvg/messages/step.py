"""One planning step, which a node takes and a replay takes again: `drvg_msgs/PlanningStep`."""

from dataclasses import asdict, fields
from enum import IntEnum
from typing import NamedTuple

import yaml

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.settings import Settings

FORMAT = 1
TOP_SPEED = 20.0
"""No robot drives faster than this many of its radii in a second."""


class Forget(IntEnum):
    NOTHING = 0
    PLANNER = 1
    SCANS = 2


class Setup(NamedTuple):
    """A setup holds the parameters of the node that took a step."""

    robot: Footprint
    settings: Settings
    base_frame: str

    @classmethod
    def parse(cls, text: str) -> "Setup":
        """Read a setup. Raises `BadInput` if it is malformed, or of a newer format."""
        try:
            given = yaml.safe_load(text)
            if given["format"] != FORMAT:
                raise BadInput(f"this drvg reads format {FORMAT}, not {given['format']}: upgrade")
            # A setting that came after the bag keeps its default.
            names = given.keys() & {field.name for field in fields(Settings)}
            settings = Settings(**{name: given[name] for name in names})
            return cls(Footprint(given["footprint"]), settings, given["robot_base_frame"])
        except (yaml.YAMLError, KeyError, TypeError):
            raise BadInput(f"a planning step's parameters cannot be {text!r:.60}") from None

    def __str__(self) -> str:
        own = {"footprint": self.robot.vertices.tolist(), "robot_base_frame": self.base_frame}
        parameters = {"format": FORMAT, **own, **asdict(self.settings)}
        return yaml.safe_dump(parameters, default_flow_style=True, sort_keys=False).strip()


def is_jump(radii: float, seconds: float) -> bool:
    """Return whether a robot that moved so far in that time was put there, and did not drive."""
    return radii > max(1.0, TOP_SPEED * seconds)
