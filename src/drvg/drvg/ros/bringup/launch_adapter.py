"""Turns the description of a launch into the actions of `ros2 launch`."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    Shutdown,
)
from launch_ros.actions import Node as NodeAction

from drvg.planners.factory import load_for_live_scans
from drvg.ros.bringup.description import Node, Program
from drvg.ros.bringup.launches import find_launch


def launch_description(name: str) -> LaunchDescription:
    """Return what the launch file of this name hands to `ros2 launch`."""
    launch = find_launch(name)

    def actions(context: LaunchContext) -> list[Action]:
        plan = launch.plan(context.launch_configurations)
        load_for_live_scans(plan.settings)
        return [*map(_action, plan.processes), *(LogInfo(msg=text) for text in plan.notices)]

    declarations = [
        DeclareLaunchArgument(argument, default_value=default, description=description)
        for argument, (default, description) in launch.arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=actions)])


def _action(process: Node | Program) -> Action:
    options = {"name": process.name or None, "additional_env": dict(process.environment) or None}
    required = {"output": "screen", "on_exit": Shutdown()}
    if isinstance(process, Program):
        return ExecuteProcess(cmd=list(process.command), **options, **required)
    return NodeAction(
        package=process.package,
        executable=process.executable,
        namespace=process.namespace or None,
        remappings=list(process.remappings),
        parameters=list(process.parameters),
        arguments=list(process.arguments),
        **options,
        **(required if process.is_required else {}),
    )
