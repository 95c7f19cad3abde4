"""The stack of gazebo.launch.py fits the exported world and its bridge."""

from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from export.readers import numbers
from rclpy.qos import QoSProfile
from rclpy.validate_node_name import validate_node_name
from ros.harness import probed, write_scenario
from ros.live_graph import Endpoint, mismatches
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from drvg.export.gazebo import gazebo_files
from drvg.export.scene import Scene
from drvg.geometry.pose import Pose, place
from drvg.planners.factory import load_kernels
from drvg.ros.bringup.external_stack import external_stack, lidar_link, map_link
from drvg.ros.runtime import convert, laser, qos
from drvg.sensing.lidar import Sweep
from drvg.settings import Settings
from drvg.world.load import load_scenario
from drvg_msgs.msg import VisibleRegion

BRIDGE_QOS = QoSProfile(depth=10)
"""What ros_gz_bridge gives every topic."""
EAST, NORTH = 500_000, 4_000_000


def bridged(scene, is_stamped):
    entries = yaml.safe_load(gazebo_files(scene, is_stamped)["bridge.yaml"])
    return [
        Endpoint(e["ros_topic_name"], e["ros_type_name"], BRIDGE_QOS, e["direction"] == "GZ_TO_ROS")
        for e in entries
    ]


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    """Far from the origin, with a lidar that is not at the rotation centre."""
    start = [EAST + 2, NORTH + 3, 0.5]
    file = write_scenario(
        tmp_path_factory.mktemp("world"),
        robot={"rectangle": [[0.1, 0.1], [0.5, 0.4]]},
        workspace={"rectangle": [[EAST, NORTH], [EAST + 10, NORTH + 6]]},
        obstacles=[],
        start=start,
        goal=start,
    )
    return load_scenario(file)


@pytest.fixture(scope="module")
def scene(scenario):
    return Scene(scenario, Settings(drive="holonomic"))


@pytest.fixture(scope="module")
def probe(scene, tmp_path_factory):
    load_kernels("holonomic")  # here, or every node would compile them at once
    recorder = {"bag": str(tmp_path_factory.mktemp("bags") / "run")}  # no other node reads odom
    with probed(external_stack(scene) | {"recorder": recorder}) as probe:
        yield probe


def test_the_bridge_fits_the_nodes(probe, scene):
    assert mismatches(probe, bridged(scene, is_stamped=True)) == []
    (fault,) = mismatches(probe, bridged(scene, is_stamped=False))
    assert fault.endswith("TwistStamped, not geometry_msgs/msg/Twist")


def test_the_bridge_carries_every_topic_of_the_world(scene):
    files = gazebo_files(scene)
    world = ElementTree.fromstring(files["world.sdf"])
    used = {f"/{leaf.text}" for leaf in world.iter() if leaf.tag.endswith("topic")}
    carried = {entry["gz_topic_name"] for entry in yaml.safe_load(files["bridge.yaml"])}
    assert carried == used | {"/clock"}


def test_each_fixed_link_can_name_a_node(scene):
    assert all(validate_node_name(link(scene).name) for link in (map_link, lidar_link))


def test_the_frames_of_the_world_put_a_scan_at_the_start(probe, scenario, scene):
    robot = ElementTree.fromstring(gazebo_files(scene)["world.sdf"]).find(".//model[@name='robot']")
    x, y, *_, heading = numbers(robot, "pose")
    eye = numbers(robot, ".//sensor/pose")[:2]
    # Gazebo joins these names with "::", and the bridge puts "/" for that.
    scopes = (robot, robot.find("link/sensor/.."), robot.find("link/sensor"))
    lidar_frame = "/".join(scope.get("name") for scope in scopes)
    fixed = [
        convert.to_transform(Pose(*shift[:2], 0.0), convert.to_header(parent, 0), child)
        for parent, child, shift in (map_link(scene), lidar_link(scene))
    ]
    statics = probe.create_publisher(TFMessage, "/tf_static", qos.STATIC_TF)
    statics.publish(TFMessage(transforms=fixed))
    tf = probe.create_publisher(TFMessage, "/tf", BRIDGE_QOS)
    scans = probe.create_publisher(LaserScan, "scan", BRIDGE_QOS)
    regions = probe.record(VisibleRegion, "visible_region")
    sweep = Sweep(-2.0, 0.01, scene.range_min, scene.range_max, np.full(400, 1.5))

    def publish():
        stamp = probe.now()
        odom = convert.to_header(robot.findtext("plugin/odom_frame"), stamp)
        base = robot.findtext("plugin/robot_base_frame")
        tf.publish(TFMessage(transforms=[convert.to_transform(Pose(x, y, heading), odom, base)]))
        scans.publish(laser.to_laser_scan(sweep, convert.to_header(lidar_frame, stamp)))
        probe.wait_for_beat()

    probe.wait_until(lambda: regions or publish())
    scan = convert.from_visible_region(regions[0])
    assert scan.pose == pytest.approx(scenario.start, abs=1e-6)
    assert scan.origins == pytest.approx(place(np.array([eye]), scenario.start), abs=1e-6)
