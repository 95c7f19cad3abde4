import os

import pytest

# rclpy then refuses a wrongly typed field, which it would otherwise send as garbage.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

pytest.importorskip("drvg_msgs", reason="ROS 2 and drvg's interfaces are not installed")
