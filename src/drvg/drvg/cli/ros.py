"""Prepares the commands that start ROS nodes."""

import signal
import sys
from importlib.util import find_spec

from drvg.errors import BadInput
from drvg.signals import STOP_SIGNALS


def require_ros(command: str) -> None:
    """Raise `BadInput` unless ROS 2 and drvg's interfaces are installed."""
    if missing := [name for name in ("rclpy", "drvg_msgs") if find_spec(name) is None]:
        raise BadInput(
            f"`drvg {command}` needs ROS 2, and {missing[0]} is not installed. Run `make setup` "
            "and use .venv/bin/drvg, or source a colcon build. `drvg run` needs no ROS."
        )


def interrupt_on_stop_signals() -> None:
    """Make every signal to stop raise `KeyboardInterrupt`, unless one is being handled.

    A second Ctrl-C therefore cannot cut the stopping of the nodes short.
    """

    def interrupt(*_: object) -> None:
        if not isinstance(sys.exc_info()[1], KeyboardInterrupt):
            raise KeyboardInterrupt

    for number in STOP_SIGNALS:
        signal.signal(number, interrupt)
