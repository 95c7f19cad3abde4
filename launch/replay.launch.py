"""Play a bag into the nodes: `ros2 launch drvg replay.launch.py bag:=run`. See docs/bags.md.

They run in the namespace `replay`, on the bag's time, and nothing is driven.
"""

from launch import LaunchDescription

from drvg.ros.bringup.launch_adapter import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("replay")
