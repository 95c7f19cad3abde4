"""Opens the topics of an RViz configuration, and is as strict with markers as RViz.

The classes, spellings and rules are those of the `jazzy` branch of github.com/ros2/rviz.
"""

from importlib import import_module
from pathlib import Path

import numpy as np
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped
from rcl_interfaces.msg import Log
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from ros.live_graph import Endpoint
from visualization_msgs.msg import Marker

from drvg.ros.runtime import convert

DISPLAYS = {
    "Image": "sensor_msgs/msg/Image",
    "LaserScan": "sensor_msgs/msg/LaserScan",
    "Map": "nav_msgs/msg/OccupancyGrid",
    "MarkerArray": "visualization_msgs/msg/MarkerArray",
    "Path": "nav_msgs/msg/Path",
    "Polygon": "geometry_msgs/msg/PolygonStamped",
}
TOOLS = {
    "Measure": None,
    "MoveCamera": None,
    "SetGoal": "geometry_msgs/msg/PoseStamped",
    "SetInitialPose": "geometry_msgs/msg/PoseWithCovarianceStamped",
}
POLICIES = {
    "history": {"Keep Last": HistoryPolicy.KEEP_LAST},
    "reliability": {
        "Reliable": ReliabilityPolicy.RELIABLE,
        "Best Effort": ReliabilityPolicy.BEST_EFFORT,
    },
    "durability": {
        "Volatile": DurabilityPolicy.VOLATILE,
        "Transient Local": DurabilityPolicy.TRANSIENT_LOCAL,
    },
}
HISTORY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CORNERS = {Marker.LINE_LIST: 2, Marker.TRIANGLE_LIST: 3}


def endpoints_in(name):
    """Those of the displays and the tools, by topic."""
    text = (Path(__file__).parents[2] / "rviz" / name).read_text()
    manager, found = yaml.safe_load(text)["Visualization Manager"], {}
    for section, classes in (("Displays", DISPLAYS), ("Tools", TOOLS)):
        for entry in manager[section]:
            package, kind = entry["Class"].split("/")
            assert package == "rviz_default_plugins"
            if classes[kind]:
                topic = entry["Topic"]
                assert not topic["Value"].startswith("/"), "it would leave its namespace"
                chosen = {p: words[topic[f"{p.title()} Policy"]] for p, words in POLICIES.items()}
                profile = QoSProfile(depth=topic["Depth"], **chosen)
                endpoint = Endpoint(topic["Value"], classes[kind], profile, section == "Tools")
                found[endpoint.topic] = endpoint
    return found


def message_class(endpoint):
    package, _, name = endpoint.type.split("/")
    return getattr(import_module(f"{package}.msg"), name)


def open_tool(probe, endpoint):
    publisher = probe.create_publisher(message_class(endpoint), endpoint.topic, endpoint.qos)
    probe.wait_until(publisher.get_subscription_count)
    return publisher


class PoseEstimate:
    def __init__(self, probe, endpoint):
        self._probe, self._logs = probe, probe.record(Log, "/rosout", HISTORY)
        self._publisher = open_tool(probe, endpoint)

    def click(self, pose, frame="map"):
        """The line that the simulator logs in answer."""
        request = PoseWithCovarianceStamped(header=convert.to_header(frame, 0))
        request.pose.pose = convert.to_pose(pose)
        self._logs.clear()
        self._publisher.publish(request)
        self._probe.wait_until(self._answers)
        return self._answers()[0]

    def _answers(self):
        return [log.msg for log in self._logs if log.file.endswith("initial_pose.py")]


def drawn(array):
    """The points of each namespace's lines or triangles, rounded as RViz rounds them."""
    shapes = {}
    for marker in array.markers:
        assert marker.ns not in shapes
        assert (marker.header.frame_id, marker.header.stamp.sec, marker.id) == ("map", 0, 0)
        points = np.float32([(p.x, p.y) for p in marker.points]).astype(float)
        at, colour, scale = marker.pose.position, marker.color, marker.scale
        shapes[marker.ns] = points.reshape(-1, CORNERS[marker.type], 2) + np.array([at.x, at.y])
        assert marker.action == (Marker.ADD if len(points) else Marker.DELETE)
        if len(points):
            assert np.isfinite(shapes[marker.ns]).all()
            assert marker.pose.orientation.w == 1
            assert 0 <= min(colour.r, colour.g, colour.b) <= max(colour.r, colour.g, colour.b) <= 1
            assert 0 < colour.a <= 1
            assert scale.x > 0
            assert marker.type == Marker.LINE_LIST or scale.x == scale.y == scale.z == 1
    return shapes
