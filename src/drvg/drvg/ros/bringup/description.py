"""Describes a launch as plain data, which `ros2 launch` and `drvg launch` both start."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drvg.ros.bringup.packages import share_folder
from drvg.ros.bringup.stack import Parameters
from drvg.settings import Settings

Arguments = Mapping[str, tuple[str, str]]
"""Maps the name of each launch argument to its default and its description."""
Given = Mapping[str, str]
"""Maps the name of each launch argument to its value. An empty one leaves the choice open."""
Remappings = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Node:
    """A ROS node to start.

    Attributes:
        name: Replaces the name that the node gives itself, unless it is empty.
        parameters: Values, and paths of parameter files, in the order that ROS is to read them.
        environment: Variables that are added to those of the launch.
        is_required: Whether the launch ends when this node does.
    """

    package: str
    executable: str
    name: str = ""
    namespace: str = ""
    remappings: Remappings = ()
    parameters: Sequence[Parameters | str] = ()
    arguments: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    is_required: bool = True


@dataclass(frozen=True)
class Program:
    """A process that is not a ROS node. The launch ends when it does."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)


class LaunchPlan(NamedTuple):
    """Says what a launch starts, once its arguments are known.

    Attributes:
        settings: Names the planner whose kernels must be compiled before the nodes start.
            Otherwise every node would compile them at once, and look as if it hung.
        notices: Messages for the user.
    """

    processes: list[Node | Program]
    settings: Settings
    notices: list[str]


@dataclass(frozen=True)
class Launch:
    """One launch file.

    Attributes:
        own_arguments: All but `params_file`, `rviz` and `record`, which every launch has.
        config: The default `params_file`, under `config/`.
        plan: Works out what to start from the value of every argument, and starts nothing.
            It raises `BadInput` if an argument is bad or a program is missing.
    """

    own_arguments: Arguments
    config: str
    plan: Callable[[Given], LaunchPlan]

    @property
    def arguments(self) -> Arguments:
        params_file = share_folder() / "config" / self.config
        return {
            **self.own_arguments,
            "params_file": (str(params_file), "Parameters of the nodes"),
            "rviz": ("auto", "true, false, or auto: if it is installed and there is a screen"),
            "record": ("", "A new folder to record a bag in"),
        }
