import os
from importlib.util import find_spec

# rclpy then refuses a wrongly typed field, which it would otherwise send as garbage.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

if not (find_spec("rclpy") and find_spec("drvg_msgs")):
    collect_ignore_glob = ["test_*.py"]


def pytest_report_header():
    return "ROS 2 is absent: test/ros is left out" if "collect_ignore_glob" in globals() else []
