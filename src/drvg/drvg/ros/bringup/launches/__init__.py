"""Describes each launch file, in a module of the same name."""

import importlib
from typing import TYPE_CHECKING

from drvg.errors import BadInput

if TYPE_CHECKING:
    from drvg.ros.bringup.description import Launch

NAMES = ("online", "robot", "micromvp", "replay", "gazebo", "stage")
SUFFIX = ".launch.py"


def find_launch(name: str) -> "Launch":
    """Return the launch of a name, which may end in `.launch.py`.

    Raises:
        BadInput: There is none.
    """
    if name.removesuffix(SUFFIX) not in NAMES:
        raise BadInput(f"unknown launch {name!r}: choose from {', '.join(NAMES)}")
    launch: Launch = importlib.import_module(f"{__name__}.{name.removesuffix(SUFFIX)}").LAUNCH
    return launch
