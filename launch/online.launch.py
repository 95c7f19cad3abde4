"""Navigate a simulated robot: `ros2 launch drvg online.launch.py scenario:=rooms`.

Goals come from RViz, the `goal_pose` topic or the `navigate_to_pose` action.
"""

from launch import LaunchDescription

from drvg.ros.bringup.launch_adapter import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("online")
