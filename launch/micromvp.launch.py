"""Navigate a microMVP car under an overhead camera. See docs/micromvp.md.

On hardware:          `ros2 launch drvg micromvp.launch.py config:=table.yaml`
On the virtual table: `ros2 launch drvg micromvp.launch.py scenario:=tabletop-1`
"""

from launch import LaunchDescription

from drvg.ros.bringup.launch_adapter import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("micromvp")
