"""Plans what every launch starts: a stack of drvg's nodes, the recorder and RViz."""

import atexit
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from drvg.errors import BadInput
from drvg.ros.bringup.description import Given, LaunchPlan, Node, Remappings
from drvg.ros.bringup.launch_arguments import file_parameters, parse_argument
from drvg.ros.bringup.packages import install_hint, is_installed, share_folder
from drvg.ros.bringup.stack import Parameters
from drvg.settings import Settings

_NAME = re.compile(r"(~?/)?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)


def plan_stack(
    given: Given,
    stack: Mapping[str, Parameters],
    chosen: Parameters,
    remappings: Remappings,
    view: str = "drvg.rviz",
) -> LaunchPlan:
    """Plan the stack's nodes, and RViz and the recorder if they are wanted.

    Args:
        stack: Each node's executable, and the parameters that fit it to the robot.
        chosen: Parameters from launch arguments. They win over the file's, which win over `stack`.
        view: RViz's configuration, under `rviz/`.
    """
    namespace = given["namespace"].rstrip("/")
    for name in (namespace, *(target for _, target in remappings)):
        if not _NAME.fullmatch(name):
            raise BadInput(
                f"{name!r} cannot be a namespace or a topic. Use letters, digits and underscores, "
                "in words that are joined by '/' and do not start with a digit"
            )
    fitted = stack.get("sensing_goal_server") or stack.get("baseline_planner", {})
    shared = fitted | file_parameters(given) | chosen
    if given["record"]:
        stack = {**stack, "recorder": fitted | {"bag": given["record"]}}
    planner, drive = (str(shared.get(key, getattr(Settings, key))) for key in ("planner", "drive"))
    radius = parse_argument(
        "minimum_turning_radius", str(shared.get("minimum_turning_radius", 0)), float
    )
    plan = LaunchPlan([], Settings(planner=planner, drive=drive, minimum_turning_radius=radius), [])
    for executable, own in stack.items():
        parameters: list[Parameters | str] = [own, given["params_file"], chosen]
        plan.processes.append(Node("drvg", executable, "", namespace, remappings, parameters))

    is_optional = given["rviz"] == "auto"
    if _has_screen() if is_optional else parse_argument("rviz", given["rviz"], bool):
        missing = f"RViz is not installed: {install_hint('rviz2')}"
        if is_installed("rviz2"):
            plan.processes.append(_rviz(namespace, shared, remappings, view))
        elif is_optional:
            plan.notices.append(missing)
        else:
            raise BadInput(missing)
    return plan


def scratch_folder() -> Path:
    """Return a new folder that is removed when the launch ends."""
    folder = tempfile.mkdtemp(prefix="drvg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _rviz(namespace: str, shared: Parameters, remappings: Remappings, view: str) -> Node:
    frame = str(shared.get("global_frame", "map"))
    return Node(
        "rviz2",
        "rviz2",
        namespace=namespace,
        remappings=remappings,
        arguments=["-d", str(share_folder() / "rviz" / view), "-f", frame],
        parameters=[{"use_sim_time": shared.get("use_sim_time", False)}],
        is_required=False,
    )


def _has_screen() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
