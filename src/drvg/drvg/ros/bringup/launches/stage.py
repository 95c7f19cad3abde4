"""Navigates a robot in Stage."""

from dataclasses import replace

from drvg.errors import BadInput
from drvg.export.stage import stage_files
from drvg.ros.bringup.description import Given, Launch, LaunchPlan
from drvg.ros.bringup.external_stack import map_link, stage_parameters
from drvg.ros.bringup.launches.external import (
    ARGUMENTS,
    chosen_scene,
    exported,
    foreign_node,
    plan_navigation,
)
from drvg.ros.bringup.packages import install_hint, is_installed


def _plan(given: Given) -> LaunchPlan:
    if not is_installed("stage_ros2"):
        raise BadInput(
            "Stage needs stage_ros2: add it and Stage to this workspace, "
            "as https://github.com/tuw-robotics/stage_ros2 describes"
        )
    if not is_installed("tf2_ros"):
        raise BadInput(f"Stage needs tf2_ros: {install_hint('tf2_ros')}")
    scene = chosen_scene(given)
    parameters = [stage_parameters(exported(stage_files(scene)))]
    simulator = foreign_node(given, "stage_ros2", "stage_ros2", ("base_scan", "scan"))
    plan = plan_navigation(given, scene, False, [map_link(scene)])
    plan.processes.append(replace(simulator, parameters=parameters))
    return plan


LAUNCH = Launch(ARGUMENTS, "simulators.yaml", _plan)
