"""Navigate a robot in Stage: `ros2 launch drvg stage.launch.py scenario:=rooms`.

Goals come from RViz, the `goal_pose` topic or the `navigate_to_pose` action.
"""

from launch import Action, LaunchDescription

from drvg.errors import BadInput
from drvg.export.stage import stage_files
from drvg.ros.bringup.external_launching import (
    ARGUMENTS,
    chosen_scene,
    exported,
    foreign_node,
    navigation,
)
from drvg.ros.bringup.external_stack import map_link, stage_parameters
from drvg.ros.bringup.launch_arguments import Given
from drvg.ros.bringup.launching import describe, install_hint, is_installed


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, "simulators.yaml", _actions)


def _actions(given: Given) -> list[Action]:
    if not is_installed("stage_ros2"):
        raise BadInput(
            "Stage needs stage_ros2: add it and Stage to this workspace, "
            "as https://github.com/tuw-robotics/stage_ros2 describes"
        )
    if not is_installed("tf2_ros"):
        raise BadInput(f"Stage needs tf2_ros: {install_hint('tf2_ros')}")
    scene = chosen_scene(given)
    parameters = [stage_parameters(exported(stage_files(scene)))]
    simulator = foreign_node(
        given, "stage_ros2", "stage_ros2", ("base_scan", "scan"), parameters=parameters
    )
    return [*navigation(given, scene, False, [map_link(scene)]), simulator]
