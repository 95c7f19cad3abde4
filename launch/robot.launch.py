"""Navigate a real base with a lidar: `ros2 launch drvg robot.launch.py robot_radius:=0.2`.

Goals come from RViz, the `goal_pose` topic or the `navigate_to_pose` action. See docs/robot.md.
"""

from launch import LaunchDescription

from drvg.ros.bringup.launch_adapter import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("robot")
